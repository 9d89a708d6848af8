"""What every notebook needs: which data, a protocol over people, and the verdicts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..data.study import Recording, choose_recordings, describe
from ..evaluation.claims import Claim, weigh
from ..evaluation.folds import covariances_and_codes, rows
from ..evaluation.selectors import outside_decoder
from ..evaluation.statistics import MIN_SUBJECTS, accuracy_interval
from ..evaluation.subjects import channel_infos, evaluated, over_subjects
from ..methods.inputs import check_choice
from ..plots.claims import effects
from ..plots.display import say, show, show_table

Group = list[Recording]
CLEAR_SUBJECTS = {"S007": -2, "S002": -1}  # these go first: most of PhysioNet's people show little
SHOWN = ["claim", "paper", "ours", "holds if", "verdict", "remarks"]


def is_full(mode: str) -> bool:
    """Whether `mode` asks for the paper's whole protocol."""
    check_choice("mode", mode, ["quick", "full"])
    return mode == "full"


def trial_span(band: Sequence[float], window: Sequence[float]) -> dict[str, Any]:
    """A band and a window as the arguments of `Recording.load`."""
    return {"band": tuple(band), "tmin": window[0], "tmax": window[1]}


def two_classes(data: Any) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Trial covariances, class indices (0 and 1) and the classes' names."""
    names = sorted(data.event_id, key=data.event_id.get)
    if len(names) != 2:
        raise ValueError(
            f"This notebook follows a paper on two classes, but the data have {names}. "
            "Name two in `events`, or use notebook 06, which takes any number."
        )
    return *covariances_and_codes(data), names


def is_decodable(table: pd.DataFrame) -> list[bool]:
    """Whether each row's whole interval lies above chance."""
    return [accuracy_interval(row.accuracy, row.n_trials).low > row.chance for row in table.itertuples()]


def as_printed(table: pd.DataFrame) -> pd.DataFrame:
    """A table from `printed_table` for reading: the paper's headings, and no padded digits."""
    words = {"c3_cz_c4": "C3, Cz, C4", "all": "all channels", "rho": "ρ", "csp": "CSP", "cspv": "CSPv"}
    text = table.map(lambda cell: cell if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:g}")
    return text.rename(columns=lambda name: words.get(name, name.replace("scsp", "SCSP").replace("_", " ")))


class Study:
    """One notebook's data and results. Its arguments are the notebook's parameters.

    A paper's subclass declares its data and claims, and has a method for each figure or table. Results are
    computed when first asked for.

    Attributes
    ----------
    groups : list of list of Recording
        People who are pooled in a mean: each group is one data set and one task.
    example : mne.Epochs or TrialCovariances
        One person's trials, for the worked example.
    """

    name: ClassVar[str]  # opens the names of its figures
    sets: ClassVar[Sequence[Sequence[str]]]  # for each group, the data sets that `auto` tries in turn
    simulator: ClassVar[str] = "simulated-mi"
    simulations: ClassVar[Sequence[dict[str, Any]]]  # a group's options each, where no recording is at hand
    quick_people: ClassVar[int] = 1
    band: Sequence[float] = (8, 35)
    window: Sequence[float] = (0.5, 2.5)
    claims: ClassVar[Sequence[Claim]] = ()
    printed: ClassVar[Mapping[str, pd.DataFrame]] = {}  # the paper's rows, by data set
    screens: ClassVar[bool] = True  # whether `outside_decoder`, which reads band power, applies

    def __init__(
        self,
        dataset: str = "auto",
        subjects: Any = None,
        mode: str = "quick",
        seed: int = 0,
        interactive: bool | str = True,
        files: Any = None,
        events: Any = None,
        band: Sequence[float] | None = None,
        window: Sequence[float] | None = None,
        n_jobs: int | None = -1,
    ) -> None:
        self.full, self.seed, self.interactive, self.n_jobs = is_full(mode), seed, interactive, n_jobs
        self.band, self.window = tuple(band or self.band), tuple(window or self.window)
        self.groups = self._choose(dataset, subjects, files, events)
        if subjects is None:
            ordered = [
                sorted(group, key=lambda each: CLEAR_SUBJECTS.get(each.name, 0)) for group in self.groups
            ]
            self.groups = [group[: None if self.full else self.quick_people] for group in ordered]
        self.first = self._example_recording()
        self.example = self.first.load(**self.span)
        self.source = self.example.info["description"] or describe([self.first])
        chosen = ", chosen for being clear" if subjects is None and self.first.name in CLEAR_SUBJECTS else ""
        caveat = " Simulated EEG can teach a method, but not test a paper." if self.first.simulated else ""
        say(
            f"Data: {describe(self.recordings)}. These outputs are from a {mode} run. The example{chosen}: "
            f"{self.source}; {len(self.example)} trials, {len(self.example.ch_names)} channels.{caveat}"
        )

    def _choose(self, dataset: str, subjects: Any, files: Any, events: Any) -> list[Group]:
        def choose(preferred: Sequence[str], dataset: str, simulation: dict[str, Any]) -> Group:
            names = [*preferred, self.simulator]
            return choose_recordings(
                names, dataset, subjects, seed=self.seed, files=files, events=events, **simulation
            )

        if files or subjects is not None or dataset not in ("auto", "simulated"):
            return [choose([name for names in self.sets for name in names], dataset, self.simulations[0])]
        groups = [choose(names, dataset, {}) for names in self.sets]
        real = [group for group in groups if not group[0].simulated]
        return real or [choose([], "simulated", options) for options in self.simulations]

    def _example_recording(self) -> Recording:
        return self.groups[0][0]

    @property
    def recordings(self) -> Group:
        """Everyone, group after group."""
        return [recording for group in self.groups for recording in group]

    @property
    def span(self) -> dict[str, Any]:
        """How the trials are cut."""
        return trial_span(self.band, self.window)

    @cached_property
    def infos(self) -> dict[str, Any]:
        """Each person's channels, for scalp maps."""
        return channel_infos(self.recordings, **self.span)

    def class_covariances(self) -> tuple[np.ndarray, np.ndarray]:
        """The example's trial covariances, shape (n_trials, n_channels, n_channels), and classes (0, 1)."""
        return two_classes(self.example)[:2]

    def run(
        self, protocol: Callable[..., pd.DataFrame], only: Group | None = None, **settings: Any
    ) -> pd.DataFrame:
        """`protocol` on everyone, or on `only`, as one table. Whoever fails leaves the study."""
        options: dict[str, Any] = {"window": self.span, "n_jobs": self.n_jobs, "cache": self.full}
        table = over_subjects(protocol, only or self.recordings, **options, **settings)
        if only is None:
            self.groups = [left for group in self.groups if (left := evaluated(group, table))]
        return table

    def by_group(self, table: pd.DataFrame) -> Iterator[tuple[Group, pd.DataFrame]]:
        """Each group, with its rows of `table`."""
        for group in self.groups:
            yield group, rows(table, subject=[recording.name for recording in group])

    def show(self, figure: Any, alt: str, name: str, group: Group | None = None) -> None:
        """Show a figure and keep it under the paper's name. A later group's copy is named for its data."""
        later = f"_{group[0].dataset}" if group and group != self.groups[0] else ""
        show(figure, alt, f"{self.name}_{name}{later}")

    def results(self) -> pd.DataFrame:
        """The rows that `claims` compare, by `subject` and `method`."""
        raise NotImplementedError

    def results_on_shuffled(self, recordings: Group) -> pd.DataFrame:
        """Those that the claims of sparsity compare, for recordings whose labels are shuffled."""
        raise NotImplementedError

    def evidence(self) -> pd.DataFrame:
        """`results`, marked `decodable` or not, and for those who are, the same on `shuffled` labels."""
        table = self.results().assign(shuffled=False)
        screen = self.run(outside_decoder) if self.screens else None
        decodable = set(table["subject"] if screen is None else screen["subject"][is_decodable(screen)])
        again = [replace(each, shuffled=True) for each in self.recordings if each.name in decodable]
        if again and any(claim.share for claim in self.claims):
            table = pd.concat([table, self.results_on_shuffled(again).assign(shuffled=True)])
        return table.assign(decodable=table["subject"].isin(decodable)).reset_index(drop=True)

    def verdicts(self) -> None:
        """Judge every claim on every group, and show the paper's apart from our controls."""
        sections, tallies = {}, []
        for group, evidence in self.by_group(self.evidence()):
            n_tests = Counter(claim.control for claim in self.claims)
            judged = [
                weigh(claim, evidence, group, self.printed, n_tests[claim.control]) for claim in self.claims
            ]
            about = self._about(group, evidence)
            for control, heading in [(False, "The paper's claims"), (True, "Our own questions")]:
                if lines := [line for line in judged if line and line["control"] == control]:
                    caption, about = f"{heading}, on {describe(group)}. {about}".strip(), ""
                    note = {"sparsebci": {"claims": lines, "caption": caption}}
                    show_table(pd.DataFrame(lines)[SHOWN], caption, metadata=note)
            own = [line for line in judged if line and not line["control"]] or [
                line for line in judged if line
            ]
            sections[describe(group)] = own
            counts = Counter(line["verdict"] for line in own).most_common()
            tallies.append(f"On {describe(group)}: {'; '.join(f'{verdict} ({n})' for verdict, n in counts)}.")
        alt = "Each claim's effect in our data, with its interval, beside the paper's figure."
        self.show(effects(sections, "as in the headings"), alt, "verdicts")
        say(" ".join(tallies), {"sparsebci": {"finding": " ".join(tallies)}})

    def _about(self, group: Group, evidence: pd.DataFrame) -> str:
        people = evidence.drop_duplicates("subject")
        about = f"Chance is {people['chance'].mean():.1f}%. "
        if self.screens:
            about += f"A method outside the comparison decodes {people['decodable'].sum()} of {len(people)}. "
        if len(group) < MIN_SUBJECTS:
            about += f"Intervals are over trials here; a verdict on people needs {MIN_SUBJECTS} of them."
        return about
