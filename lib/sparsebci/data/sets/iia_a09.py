"""Subject 9 of BCI Competition IV IIa, as the trial covariances of Barachant's covariance toolbox."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._problems import reading, warn
from ...io.channels import eeg_info
from ...io.epoching import Window, describe_trials
from ...io.formats.matlab import read_mat
from ..caps import IIA_22
from ..trial_covariances import TrialCovariances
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


def read(subject: int, window: Window, classes: Sequence[str] | str = CLASSES[:2]) -> TrialCovariances:
    classes = chosen_classes(classes, CLASSES)
    [path] = located("iia-a09", subject, [FILE])
    if (tuple(window.band or ()), window.tmin, window.tmax) != (WINDOW.band, WINDOW.tmin, WINDOW.tmax):
        warn("iia-a09 holds covariances of 2 s at 8-30 Hz: band, tmin and tmax have no effect. See 'iia'.")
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
    terms="CC BY-ND 4.0, and GPLv3 by its host; cite Brunner et al. 2008; covariances by A. Barachant",
    size="1.5 MB",
    subjects=(9,),
    window=WINDOW,
    read=read,
    missing=lambda subject, files: unless_at_hand([FILE], files),
)
