"""Replays of made-up tables, which cost nothing to compute. No number here is a result."""

import numpy as np
import pandas as pd

from sparsebci.data.caps import IIA_22
from sparsebci.io.channels import eeg_info
from sparsebci.plots.replays import CursorReplay, SpellerReplay

GRID = np.array(list("ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_")).reshape(6, 6)
SOURCE, PEOPLE, METHODS = "Made up <i>here</i>", ["P1", "<img src=x>", "P3"], ["cca", "</script>$x$"]
WORD, ROUNDS, COUNTS = "HELLO_5", 4, [2, 8, 22]
CUES = 40 * np.arange(12)


def lit(code):
    """The cells that a code flashes."""
    cells = np.zeros((6, 6), bool)
    cells[np.s_[code - 1] if code <= 6 else np.s_[:, code - 7]] = True
    return cells


def tally(row, rounds):
    """What a row of the speller's table spells, by giving each flash's score to its six cells."""
    text = ""
    for letter in np.unique(row["letters"]):
        own = np.flatnonzero(np.equal(row["letters"], letter))[: 12 * rounds]
        text += GRID.flat[sum(row["scores"][at] * lit(row["codes"][at]) for at in own).argmax()]
    return text


def speller_table():
    generator, rows = np.random.default_rng(0), []
    for subject in PEOPLE:
        codes = np.concatenate([1 + generator.permutation(12) for _ in range(len(WORD) * ROUNDS)])
        letters = np.arange(len(WORD)).repeat(12 * ROUNDS)
        is_target = np.array([WORD[at] in GRID[lit(code)] for at, code in zip(letters, codes, strict=True)])
        flashes = {"subject": subject, "codes": codes, "letters": letters, "is_target": is_target}
        rows += [{**flashes, "method": each, "scores": generator.normal(is_target - 5.0)} for each in METHODS]
    return pd.DataFrame(rows).assign(source=SOURCE)


def cursor_table():
    """A table and its caps. The cursor follows each cue after a second, through noise."""
    generator, rows, classes = np.random.default_rng(0), [], np.arange(len(CUES)) % 2
    wanted = np.roll(classes.repeat(40), 10)
    run = {"cue_ticks": CUES, "classes": classes, "class_names": ["<b>off", "on"], "window": (0.5, 2.5)}
    for subject, method, count in pd.MultiIndex.from_product([PEOPLE, METHODS, COUNTS]):
        percent = np.clip(generator.normal(35 + 30 * wanted, 20), 0, 100).round()
        percent[:20] = np.nan
        kept = generator.permutation(22) < count
        decoder = {"n_channels": count, "kept": kept, "filter": kept * generator.normal(size=22)}
        outputs = {"percent": percent, "amplitude": generator.integers(2, 20, len(percent))}
        rows.append({"source": SOURCE, "subject": subject, "method": method, **run, **decoder, **outputs})
    return pd.DataFrame(rows), {(SOURCE, subject): eeg_info(IIA_22, 100, SOURCE) for subject in PEOPLE}


def speller(**options):
    return SpellerReplay(speller_table(), rounds=2, **options)


def cursor(**options):
    return CursorReplay(*cursor_table(), **options)
