"""Subject 9 of BCI Competition IV IIa, as the trial covariances of Barachant's covariance toolbox."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import mne
import numpy as np
import pandas as pd

from ..caps import IIA_22
from ..channels import eeg_info
from ..epoching import Window, describe_trials
from ..formats.matlab import read_mat
from ..problems import reading, tell
from .base import DataSet, Remote, chosen_classes, located, unless_at_hand
from .iia import CLASSES

FILE = Remote(
    "https://raw.githubusercontent.com/alexandrebarachant/covariancetoolbox"
    "/f1c088566eda2b2b63857b6563d7be5525ea4768/examples/data/MotorImagery.mat",
    "MotorImagery.mat",
    "13831ea413175b30f7df249be825a11bf70338af1d390bf84fa1ba4844fc1f5f",
    megabytes=1.5,
)
WINDOW = Window((8, 30), 0.5, 2.5)
TRIALS_IN_A_RUN = 48


@dataclass(repr=False, eq=False)
class TrialCovariances:
    """Trials of which only the covariances are known.

    The CSP family and the selector take them as they take Epochs, in scikit-learn's folds too. An index,
    a mask or a class name picks trials.

    Attributes
    ----------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
        In squared volts.
    events, event_id, metadata, info
        As in `mne.Epochs`, but the first column of `events` only counts the trials.
    """

    covariances: np.ndarray
    events: np.ndarray
    event_id: dict[str, int]
    metadata: pd.DataFrame
    info: mne.Info

    @property
    def ch_names(self) -> list[str]:
        return self.info["ch_names"]

    def __len__(self) -> int:
        return len(self.covariances)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.covariances.shape

    def __getitem__(self, key: Any) -> Self:
        picks = self.events[:, 2] == self.event_id[key] if isinstance(key, str) else key
        rows = np.atleast_1d(np.arange(len(self))[picks])
        metadata = None if self.metadata is None else self.metadata.iloc[rows]
        return replace(self, covariances=self.covariances[rows], events=self.events[rows], metadata=metadata)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.covariances, dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<TrialCovariances | {len(self)} trials, {self.info['description']}>"


def read(subject: int, window: Window, classes: Sequence[str] | str = CLASSES[:2]) -> TrialCovariances:
    classes = chosen_classes(classes, CLASSES)
    [path] = located("iia-a09", subject, [FILE])
    if (tuple(window.band or ()), window.tmin, window.tmax) != (WINDOW.band, WINDOW.tmin, WINDOW.tmax):
        tell("iia-a09 holds covariances of 2 s at 8-30 Hz: band, tmin and tmax have no effect. See 'iia'.")
    expected = "the covariance toolbox's example, with a struct named data"
    variables = read_mat(path, expected)
    with reading(path, expected):
        content = variables["data"]
        covariances = content["data"].transpose(2, 0, 1) * 1e-12
        numbers = np.arange(len(covariances))
        table = pd.DataFrame({"sample": numbers, "label": [CLASSES[int(y) - 1] for y in content["labels"]]})
        table["session"] = np.where(np.isin(numbers + 1, content["idxTraining"]), "T", "E")
    table["run"] = table.groupby("session").cumcount() // TRIALS_IN_A_RUN + 1
    wanted = table["label"].isin(classes).to_numpy()
    description = f"BCI Competition IV IIa, A09 (covariances), {' against '.join(classes)}"
    info = eeg_info(IIA_22, 250.0, description)
    return TrialCovariances(covariances[wanted], *describe_trials(table[wanted], classes), info)


IIA_A09 = DataSet(
    name="iia-a09",
    content="Subject 9 of IIa as trial covariances; 22 channels, 4 classes, 576 trials",
    terms="CC BY-ND 4.0; cite Brunner et al. 2008; covariances by A. Barachant",
    size="1.5 MB",
    subjects=(9,),
    window=WINDOW,
    read=read,
    missing=lambda subject, files: unless_at_hand([FILE], files),
)
