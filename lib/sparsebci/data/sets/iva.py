"""BCI Competition III, data set IVa (Dornhege et al. 2004)."""

import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import mne
import numpy as np
from scipy.io import loadmat

from ..._problems import listed, reading, warn
from ...io.channels import standard_names
from ...io.epoching import IMAGERY, Run, Window, cut_epochs, is_number, resampled
from ...io.formats.berlin import VOLTS_A_COUNT
from ...io.formats.matlab import read_mat
from .base import DataSet, Remote, not_found, unless_at_hand
from .folders import Files, files_at_hand

DATA_URL = "https://www.bbci.de/competition/download/competition_iii/berlin/"
LABELS_URL = "https://www.bbci.de/competition/iii/results/berlin_IVa/"
EXPECTED = "a recording of data set IVa, with the variables cnt, mrk and nfo"
CLASSES = ["right", "foot"]
RATES = (100, 1000)


def _recordings(subject: str, files: Files, sfreq: int | None) -> list[Path]:
    """List the subject's files at that rate, or at any rate with the lowest first."""
    if sfreq is not None and sfreq not in RATES:
        raise ValueError(f"sfreq must be one of {listed(RATES)}; got {sfreq!r}.")
    stem = f"data_set_IVa_{subject}"
    paths = files.get(f"{stem}.mat", []) + files.get(f"{stem}_mat.zip", [])
    if sfreq is not None:
        return [path for path in paths if _rate_of(path) == sfreq]
    return sorted(paths, key=_rate_of) if len(paths) > 1 else paths


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    """Open a .mat file, or the one inside a zip."""
    with reading(path, EXPECTED), ExitStack() as stack:
        if path.suffix != ".zip":
            yield stack.enter_context(path.open("rb"))
            return
        archive = stack.enter_context(zipfile.ZipFile(path))
        members = [name for name in archive.namelist() if Path(name).match("data_set_IVa_*.mat")]
        if not members:
            raise ValueError("the zip has no such file")
        yield stack.enter_context(archive.open(members[0]))


def _rate_of(path: Path) -> float:
    """Both rates' files have the same name, so only the content tells."""
    with _opened(path) as stream:
        return float(loadmat(stream, variable_names=["nfo"], simplify_cells=True)["nfo"]["fs"])


def remotes(subject: str, files: Files, sfreq: int | None = None) -> list[Remote]:
    archive, labels = f"{sfreq or RATES[0]}Hz/data_set_IVa_{subject}_mat.zip", f"true_labels_{subject}.mat"
    size = 0.7 * (sfreq or RATES[0])  # 50 minutes of 118 channels at 16 bits
    recording = (
        [] if _recordings(subject, files, sfreq) else [Remote(DATA_URL + archive, archive, None, size)]
    )
    return recording + unless_at_hand([Remote(LABELS_URL + labels, labels)], files)


def read(subject: str, window: Window, sfreq: int | None = None, max_sfreq: float = RATES[-1]) -> mne.Epochs:
    if not (is_number(max_sfreq) and max_sfreq >= 1):
        raise ValueError(f"max_sfreq must be a rate in Hz, such as 250; got {max_sfreq!r}.")
    files = files_at_hand()
    paths = _recordings(subject, files, sfreq)
    if not paths:
        raise not_found("iva", subject, remotes(subject, files, sfreq))
    with _opened(paths[0]) as stream:
        variables = loadmat(stream, simplify_cells=True)
        counts, rate = variables["cnt"].T, float(variables["nfo"]["fs"])
        names = standard_names([str(name) for name in variables["nfo"]["clab"]])
        cues = variables["mrk"]["pos"].astype(int) - 1  # MATLAB counts from 1
        given = variables["mrk"]["y"].astype(float)  # NaN for the competition's test trials
        if len(counts) != len(names) or cues.shape != given.shape:
            raise ValueError("their sizes do not match")
    codes = _true_labels(subject, files, given)
    labels = [{1: CLASSES[0], 2: CLASSES[1]}.get(code, "unlabelled") for code in codes]
    # The counts stay 16-bit until they are filtered: at 1000 Hz they would take 3 GB as floats.
    run = Run(paths[0].name, counts, rate, names, cues, labels)
    del variables, counts
    if rate > max_sfreq:
        run = _slowed(run, max_sfreq)
    epochs = cut_epochs(
        [run], CLASSES, window, f"BCI Competition III IVa, {subject}, right hand against foot"
    )
    volts = epochs.get_data(copy=False)
    volts *= VOLTS_A_COUNT  # in place: at 1000 Hz a copy takes half a gigabyte or more
    return epochs


def _slowed(run: Run, sfreq: float) -> Run:
    """Resample one channel at a time, so that the recording is never all in memory as floats."""
    for index, channel in enumerate(run.eeg):
        slow = resampled(replace(run, eeg=channel[np.newaxis].astype(float)), sfreq)
        if not index:
            eeg = np.empty((len(run.eeg), slow.eeg.shape[1]), dtype=np.float32)
        eeg[index] = slow.eeg[0]
    return replace(slow, eeg=eeg)


def _true_labels(subject: str, files: Files, given: np.ndarray) -> np.ndarray:
    name, known = f"true_labels_{subject}.mat", ~np.isnan(given)
    if name not in files:
        if not known.all():
            warn(
                f"{name} not found, so only the {known.sum()} labelled trials of {len(given)} are loaded. "
                f"Run `sparsebci download iva`, or put {LABELS_URL + name} beside the recording."
            )
        return given
    codes = np.ravel(read_mat(files[name][0], "IVa's true labels").get("true_y", []))
    if codes.shape != given.shape or (codes != given)[known].any() or not np.isin(codes, (1, 2)).all():
        raise ValueError(
            f"{name} does not fit the recording: true_y should hold {len(given)} labels that agree with its "
            f"training trials. Fetch it again from {LABELS_URL + name}."
        )
    return codes


IVA = DataSet(
    name="iva",
    content="BCI Competition III IVa: imagined right hand/foot; 5 subjects, 118 channels, 280 trials",
    terms=(
        "Credit the Berlin group that recorded it, cite Dornhege et al. 2004, and tell the competition's "
        "organisers of any publication"
    ),
    size="under 100 MB a subject at 100 Hz",
    subjects=("aa", "al", "av", "aw", "ay"),
    window=IMAGERY,
    read=read,
    missing=remotes,
)
