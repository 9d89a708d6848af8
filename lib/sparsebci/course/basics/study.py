"""The study behind the first notebook: one person's raw EEG."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import mne
import numpy as np
from matplotlib.figure import Figure

from ...evaluation.statistics import Estimate, accuracy_interval, chance_level
from ...io.channels import positions
from ...plots.display import say, titled
from ...plots.filters import Map, scalp_maps
from .. import study
from ..building import independent_channels
from ..people import Data
from . import figures as plots
from . import recording, toy

SECONDS_AROUND_A_BLINK = 2.5


class Study(study.Study):
    """From raw EEG to CSP. Arrays are (n_trials, n_channels, n_times), in microvolts."""

    name = "basics"
    # Left against right hand, as that shows the two hemispheres. One clear person is enough here.
    data = Data([["physionet", "iia", "iva"]], {"n_trials": 60}, task="left-right", clearest=["S007", "S002"])
    window = (0.5, 3.5)

    def _example_recording(self) -> Any:
        self.groups = [self.groups[0][:1]]
        return self.groups[0][0]

    @property
    def span(self) -> dict[str, Any]:
        """Unfiltered, and from before the cue."""
        return {"band": None, "tmin": -1.5, "tmax": self.window[1] + 0.5}

    def raw_trials(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """The trials, their classes (0 and 1), each sample's time from the cue, and the rate in Hz."""
        self._need_time_series()
        return self.example.get_data() * 1e6, self.y, self.example.times, self.example.info["sfreq"]

    def recording_files(self) -> tuple[list[Path], dict[str, int], dict[str, int]]:
        """The example as files that MNE reads, the event code of each mark in them, and that of each class.

        PhysioNet's are its own. Any other recording is written to a temporary file first.
        """
        if self.first.dataset == "physionet":
            paths, marks = recording.physionet_files(self.first)
        else:
            self._need_time_series()
            covariance = study.two_classes(self.example)[0].mean(axis=0)
            self.example.pick(independent_channels(covariance, range(len(covariance))))
            self._folder = tempfile.TemporaryDirectory()  # it goes when the study does
            paths = [Path(self._folder.name) / "example_raw.fif"]
            marks = recording.write_recording(self.example, paths[0])
        codes = self.example.event_id
        return paths, {mark: codes[name] for mark, name in marks.items()}, codes

    @property
    def forehead(self) -> int:
        """The index of the frontmost electrode; without positions, of the first."""
        places = positions(self.example.info)
        return 0 if places is None else int(np.nanargmax(places[:, 1]))

    def plot_blink(self, raw: mne.io.BaseRaw, filtered: mne.io.BaseRaw, blinks: np.ndarray) -> Figure:
        """Seconds around a typical one of `blinks`, MNE's events, before and after the band-pass."""
        rate, channels = raw.info["sfreq"], list(dict.fromkeys([self.forehead, *self.motor]))
        reach = round(SECONDS_AROUND_A_BLINK * rate)
        peaks = [each for each in blinks[:, 0] - raw.first_samp if reach <= each < raw.n_times - reach]
        forehead = raw.get_data(self.forehead)[0]
        peaks.sort(key=lambda peak: np.ptp(forehead[peak - reach // 8 : peak + reach // 8]))
        middle = peaks[len(peaks) * 3 // 4] if peaks else reach
        panels = {
            title: 1e6 * each.get_data(channels, middle - reach, middle + reach)
            for title, each in [("Raw", raw), ("{:g} to {:g} Hz".format(*self.band), filtered)]
        }
        seconds, label = np.arange(-reach, reach) / rate, "time from the peak (s)"
        figure = plots.traces(panels, seconds, self._names(channels), self.source, label)
        alt = "The frontmost and the motor electrodes around a large slow wave, raw and band-passed."
        return titled(figure, alt, "basics_fig1_blink")

    def toy(self) -> None:
        """A filter over two made-up channels, at any angle."""
        plots.turn_a_filter(*toy.two_channels(), toy.CHANNELS, toy.CLASSES, toy.SOURCE).show(self.interactive)

    def toy_trials(self) -> tuple[np.ndarray, np.ndarray]:
        """The toy's trials, shape (n_trials, 2, n_times), and classes."""
        return toy.two_channels()

    def plot_toy_clouds(self, outputs: np.ndarray) -> Figure:
        """The toy's samples, and the `outputs` of two filters, each scaled to the same size."""
        X, y = toy.two_channels()
        panels = {
            "Before: two channels": (X, toy.CHANNELS),
            "After: two CSP filters": (
                outputs / outputs.std(axis=(0, 2))[:, None],
                ["first filter", "last filter"],
            ),
        }
        alt = "Two clouds of samples: alike before CSP, and of different widths after it."
        return titled(plots.clouds(panels, y, toy.CLASSES, toy.SOURCE), alt, "basics_fig4_before_and_after")

    def _need_time_series(self) -> None:
        if not hasattr(self.example, "times"):
            raise ValueError("This notebook needs time series, but the data set has only covariances.")

    @cached_property
    def y(self) -> np.ndarray:
        """The example's classes, 0 and 1."""
        return study.two_classes(self.example)[1]

    @cached_property
    def classes(self) -> list[str]:
        """Their names."""
        return study.two_classes(self.example)[2]

    @property
    def motor(self) -> list[int]:
        """The indices of C3, Cz and C4; without them, of the first three channels."""
        names = self.example.ch_names
        motor = [names.index(name) for name in ("C3", "Cz", "C4") if name in names]
        return motor if len(motor) == 3 else list(range(len(names)))[:3]

    @property
    def pair(self) -> list[int]:
        """The two of `motor` that lie over the classes' limbs."""
        return [self.motor[0], self.motor[1 if {"feet", "foot"} & set(self.classes) else -1]]

    def _names(self, channels: Sequence[int]) -> list[str]:
        return [self.example.ch_names[index] for index in channels]

    def plot_trial(self, raw: np.ndarray, filtered: np.ndarray) -> Figure:
        """Three channels of one trial, shape (n_channels, n_times), before and after the band-pass."""
        panels = {"Raw": raw[self.motor], "{:g} to {:g} Hz".format(*self.band): filtered[self.motor]}
        figure = plots.traces(panels, self.example.times, self._names(self.motor), self.source)
        return titled(figure, "Three channels of one trial, raw and band-passed.", "basics_fig1_traces")

    def _plot_classes(self, x: np.ndarray, curves: Any, shown: np.ndarray, labels: tuple[str, str]) -> Any:
        curves = np.array(curves)[:, self.motor][..., shown]
        return plots.class_curves(
            x[shown], curves, self._names(self.motor), self.classes, labels, self.source
        )

    def plot_spectra(self, hertz: np.ndarray, spectra: Sequence[np.ndarray]) -> Figure:
        """Each class's power density, shape (n_channels, n_frequencies), over the motor areas."""
        labels = "frequency (Hz)", "power (dB re 1 µV²/Hz)"
        figure = self._plot_classes(hertz, 10 * np.log10(spectra), (hertz >= 3) & (hertz <= 35), labels)
        return titled(
            figure, "Power against frequency at three electrodes, for each class.", "basics_fig2_spectra"
        )

    def plot_change(self, change: Sequence[np.ndarray], times: np.ndarray | None = None) -> Figure:
        """Each class's change in power, shape (n_channels, n_times), over the motor areas."""
        times = self.example.times if times is None else times
        labels = ("time from the cue (s)", "change in power (%)")
        figure = self._plot_classes(times, change, (times > -1) & (times < self.window[1]), labels)
        return titled(figure, "Band power over time at three electrodes, for each class.", "basics_fig3_erd")

    def turn_a_filter(self, X: np.ndarray) -> None:
        """A filter over two channels, at any angle."""
        names = self._names(self.pair)
        plots.turn_a_filter(X[:, self.pair], self.y, names, self.classes, self.source).show(self.interactive)

    def plot_clouds(self, X: np.ndarray, outputs: np.ndarray) -> Figure:
        """The samples of two electrodes, and of two filters' `outputs`."""
        panels = {
            "Before: two electrodes": (X[:, self.pair], [f"{name} (µV)" for name in self._names(self.pair)]),
            "After: two CSP filters (training trials)": (outputs, ["first filter", "last filter"]),
        }
        figure = plots.clouds(panels, self.y, self.classes, self.source)
        return titled(
            figure,
            "Clouds of samples: overlapping before CSP, crossed after it.",
            "basics_fig4_before_and_after",
        )

    def plot_maps(self, filters: np.ndarray, patterns: Sequence[np.ndarray]) -> Figure:
        """Two filters and their patterns on the scalp."""
        maps = [
            Map(f"{kind}: loud in {name}", values[index], self.example.info)
            for index, name in enumerate(self.classes)
            for kind, values in {"Filter": filters, "Pattern": np.array(patterns)}.items()
        ]
        alt = "Scalp maps of two CSP filters, which are patchy, and their smoother patterns."
        return titled(scalp_maps([maps], self.source), alt, "basics_fig5_filters_and_patterns")

    def plot_features(self, features: np.ndarray, right: np.ndarray, y: np.ndarray | None = None) -> Figure:
        """Held-out trials in the plane of their features, and the accuracy from which were `right`."""
        y = self.y if y is None else y
        figure = plots.feature_plane(features, y, self.classes, self.source)
        say(
            f"Accuracy in percent: {_accuracy(right)}, with its 95% interval. Chance is "
            f"{chance_level(y):.0f}."
        )
        return titled(
            figure,
            "Held-out trials of both classes in the plane of the two features.",
            "basics_fig6_features",
        )

    def explore_leak(self, right: Mapping[int, Sequence[np.ndarray]]) -> None:
        """For each channel count, which trials were right with the leak and without."""
        ways = ["CSP fitted on all trials", "CSP fitted in each fold"]
        scores = {count: dict(zip(ways, map(_accuracy, pair), strict=True)) for count, pair in right.items()}
        plots.leakage_explorer(scores).show(self.interactive, "basics_fig7_leakage")


def _accuracy(right: np.ndarray) -> Estimate:
    return accuracy_interval(100 * right.mean(), len(right))
