"""The replays as Python sees them: tables in, and the reader's choice out."""

import numpy as np
import pytest

import made_up_replays as made_up
from sparsebci.plots.explorers import hosts
from sparsebci.plots.replays import CursorReplay, SpellerReplay


def test_the_readers_choice_is_read_back():
    speller, cursor = made_up.speller(), made_up.cursor()
    assert (speller.rounds, len(cursor.channels)) == (2, 8)
    for replay in (speller, cursor):
        replay.widget().set_state({"choice": {"person": 1, "method": 1, "stop": 0}})
        assert (replay.subject, replay.method) == (made_up.PEOPLE[1], made_up.METHODS[1])
        replay.figure().canvas.draw()  # names that are not TeX
    assert speller.text == made_up.tally(speller.table.iloc[3], 1) != made_up.WORD
    assert cursor.channels == np.array(made_up.IIA_22)[cursor.table["kept"][9]].tolist()


@pytest.mark.parametrize(
    "source, words", [("Lab", "recording of P1, who saw no"), ("Simulated", "No person")]
)
def test_the_still_picture_says_what_it_replays(source, words, monkeypatch):
    shown = []
    monkeypatch.setattr(hosts, "publish", lambda data, metadata=None: shown.append(data))
    replay = SpellerReplay(made_up.speller_table().assign(source=source), interactive=False)
    replay.show()
    assert words in shown[1]["text/plain"] and f"{replay.text} for {made_up.WORD}" in shown[1]["text/plain"]
    assert any(words in text.get_text() for text in replay.figure().texts)


@pytest.mark.parametrize(
    "make, complaint",
    [
        (lambda table, caps: CursorReplay(table.drop(columns="kept"), caps), "lacks the columns .'kept'"),
        (lambda table, caps: CursorReplay(table.iloc[[0, 0]], caps), "two rows"),
        (lambda table, caps: CursorReplay(table.iloc[3:], caps), "every method for everyone"),
        (lambda table, caps: CursorReplay(table.iloc[:0], caps), "needs someone"),
        (lambda table, caps: CursorReplay(table, {}), "caps lacks"),
        (lambda table, caps: CursorReplay(table.assign(filter=1.0), caps), "each channel"),
        (lambda table, caps: CursorReplay(table, caps, subject="P9"), "Choose from: P1"),
    ],
)
def test_a_bad_table_is_refused_with_its_fault(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        make(*made_up.cursor_table())
