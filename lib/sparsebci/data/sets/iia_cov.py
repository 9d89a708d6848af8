"""All nine people of BCI Competition IV IIa, left against right hand, as trial covariances.

The files were made with MOABB and pyRiemann. A row is the upper triangle of the logarithm of one trial's
shrunk (OAS) covariance. Nothing was learnt across trials, so both steps can be undone.
"""

from functools import cache
from importlib import resources

import numpy as np
import pandas as pd

from ..._problems import reading, warn
from ...io.channels import eeg_info
from ...io.epoching import Window, describe_trials
from ..caps import IIA_22
from ..trial_covariances import TrialCovariances
from .base import DataSet, Remote, located, unless_at_hand
from .iia import CLASSES

URL = (
    "https://raw.githubusercontent.com/aski97/federated-learning-clients-server-simulation"
    "/5f3f694a49947d2e745f6330a0d4826f904e1fd4/examples/BNCI2014_001/dataset"
)
WINDOW = Window((8, 35), 0, 4)
SFREQ, N_SAMPLES = 250.0, 1001
TRIALS_IN_A_SESSION, TRIALS_IN_A_RUN = 144, 24
LABELS = {"left_hand": CLASSES[0], "right_hand": CLASSES[1]}
MEGABYTES = {"data": 0.58, "labels": 0.01}
N_REFINEMENTS = 8  # each gains over two digits, as the shrinkage is only about 0.003


@cache
def _checksums() -> dict[str, str]:
    lines = (resources.files(__package__) / "iia_cov.sha256").read_text().splitlines()
    return {name: checksum for checksum, name in map(str.split, lines)}


def remotes(subject: int) -> list[Remote]:
    """A person's covariances and labels. Everyone's have the same names, so ours add the person's."""
    names = {part: f"A{subject:02d}_{part}.npy" for part in MEGABYTES}
    return [
        Remote(f"{URL}/{subject}/{part}.npy", name, _checksums()[name], MEGABYTES[part])
        for part, name in names.items()
    ]


def from_logarithms(triangles: np.ndarray, n_channels: int) -> np.ndarray:
    """Matrices from their logarithms' upper triangles, whose off-diagonal entries are times sqrt(2)."""
    rows, columns = np.triu_indices(n_channels)
    logarithms = np.empty((len(triangles), n_channels, n_channels))
    entries = triangles / np.where(rows == columns, 1, np.sqrt(2))
    logarithms[:, rows, columns] = logarithms[:, columns, rows] = entries
    values, vectors = np.linalg.eigh(logarithms)
    return (vectors * np.exp(values)[:, None]) @ vectors.mT


def without_shrinkage(shrunk: np.ndarray, n_samples: int) -> np.ndarray:
    """Undo scikit-learn's OAS on matrices of shape (n_trials, n_channels, n_channels).

    OAS mixes in a share of a sphere with the same trace. The share depends on the plain matrix that we are
    after, so we refine each from the other.
    """
    n_channels = shrunk.shape[1]
    mean_variance = np.trace(shrunk, axis1=1, axis2=2)[:, None, None] / n_channels
    plain = shrunk
    for _ in range(N_REFINEMENTS):
        mean_square = np.mean(plain**2, axis=(1, 2), keepdims=True)
        spread = mean_square - mean_variance**2 / n_channels
        share = (mean_square + mean_variance**2) / ((n_samples + 1) * spread)
        plain = (shrunk - share * mean_variance * np.eye(n_channels)) / (1 - share)
    return plain


def read(subject: int, window: Window) -> TrialCovariances:
    data_path, labels_path = located("iia-cov", subject, remotes(subject))
    if (tuple(window.band or ()), window.tmin, window.tmax) != (WINDOW.band, WINDOW.tmin, WINDOW.tmax):
        warn("iia-cov holds covariances of 0-4 s at 8-35 Hz: band, tmin and tmax have no effect. See 'iia'.")
    with reading(data_path, "an array of 288 x 253 numbers"):
        triangles = np.load(data_path).reshape(2 * TRIALS_IN_A_SESSION, -1)
        covariances = without_shrinkage(from_logarithms(triangles, len(IIA_22)), N_SAMPLES) * 1e-12
    numbers = np.arange(len(covariances))
    with reading(labels_path, "288 labels, left_hand or right_hand"):
        table = pd.DataFrame({"sample": numbers, "label": [LABELS[each] for each in np.load(labels_path)]})
    table["session"] = np.where(numbers < TRIALS_IN_A_SESSION, "T", "E")
    table["run"] = numbers % TRIALS_IN_A_SESSION // TRIALS_IN_A_RUN + 1
    classes = list(LABELS.values())
    description = f"BCI Competition IV IIa, A{subject:02d} (covariances), {' against '.join(classes)}"
    return TrialCovariances(
        covariances, *describe_trials(table, classes), eeg_info(IIA_22, SFREQ, description)
    )


IIA_COV = DataSet(
    name="iia-cov",
    content="IIa's left/right hand as trial covariances; 9 subjects, 22 channels, 2 sessions of 144 trials",
    terms="CC BY-ND 4.0, do not redistribute; cite Brunner et al. 2008",
    size="5 MB",
    subjects=range(1, 10),
    window=WINDOW,
    read=read,
    missing=lambda subject, files: unless_at_hand(remotes(subject), files),
)
