"""The people and the published results of the notebook of replays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone

from ...data import subjects_at_hand
from ...data.recordings import OWN_FILES, Recording, describe
from ...data.sets.catalog import checked_subject, look_up
from ...evaluation.folds import rows
from ...evaluation.streaming import Stream
from ...methods._core.inputs import check_choice
from ...plots.display import say
from ...plots.replays import CursorReplay, SpellerReplay
from .. import published, study
from ..people import Events, Files, Group, Subjects
from ..tables import beside_published
from .people import FLASH_BAND, FLASH_WINDOW, Cursor, Session, Speller
from .rows import cursor_row, speller_row

TASK = "imagery-rest"
# For each replay: how it loads, its data set with that set's options, and its simulator.
SETS: dict[str, tuple[Any, str, dict[str, Any], str]] = {
    "speller": (Speller, "akimpech", {}, "simulated-errp"),
    "cursor": (Cursor, "physionet", {"task": TASK}, "simulated-mi"),
}
TOO_FEW_LETTERS = "DLP"  # has only as many as the others learn from
CLEAR_USER = "S015"  # does well on the motor strip alone
# The SVMs' scores crowd around -1, where a published list's three digits would change some letters.
SCORE_STEPS = 10_000


class Study(study.Study):
    """Two groups of people, one for each of the tables ``"speller"`` and ``"cursor"``.

    It takes the arguments of `course.Study`, and two more.

    Parameters
    ----------
    sfreq : float, optional
        Samples a second, for `files` that don't say.
    columns_first : bool
        The codes in `files` number the columns first, as the BCI competitions' do.

    Attributes
    ----------
    example : Session
        The speller's first person: `X`, shape (n_flashes, n_channels, n_times), and each flash's
        `is_target`, `codes` and `letters`. `early` marks the flashes to learn from.
    streams : list of Stream
        The cursor's first person, unfiltered. The last run is the one to replay.
    band, window : (float, float)
        The cursor's, in Hz and in seconds after a cue.
    """

    name, main_table = "replays", "speller"
    band: Sequence[float] = (8, 30)
    window: Sequence[float] = (0.5, 2.5)

    def __init__(
        self,
        dataset: str = "auto",
        subjects: Subjects = None,
        mode: str = "quick",
        seed: int = 0,
        interactive: bool | str = True,
        files: Files = None,
        events: Events = None,
        band: Sequence[float] | None = None,
        window: Sequence[float] | None = None,
        n_jobs: int | None = -1,
        task: str | None = None,
        marker: str | None = None,
        *,
        settings: Mapping[str, object] | None = None,
        sfreq: float | None = None,
        columns_first: bool = False,
    ) -> None:
        if not files and (events or marker or sfreq or columns_first):
            raise ValueError("`events`, `marker`, `sfreq` and `columns_first` describe `files`. Name those.")
        is_usual = not (seed or band or window or files)
        self._take(
            mode, seed, interactive, n_jobs, settings, is_usual, dataset == "auto" and subjects is None
        )

        # One command gives all notebooks the same parameters, so those meant for the others only get a note.
        notes = []
        if dataset not in ("auto", "simulated", "akimpech", "physionet"):
            look_up(dataset)
            notes.append(f"{dataset} and its people are not used: the replays need akimpech or physionet.")
            dataset, subjects = "auto", None
        if task not in (None, TASK):
            notes.append(f"The task {task} is not used: the cursor's is imagery against rest.")
        self.groups = _choose_people(dataset, subjects, self.full, seed)
        if files and marker is None:
            notes.append("Your files are not used: a speller's need marker, such as 'StimulusType'.")
        elif files:
            own = {"events": events, "marker": marker, "sfreq": sfreq}
            self.groups["speller"] = [_own_speller(files, band, window, columns_first, own)]
            band = window = None  # they were the files'
        self.band, self.window = tuple(band or self.band), tuple(window or self.window)
        self.people = [*self.groups["speller"], *self.groups["cursor"]]
        is_simulated = any(each.simulated for each in self.people)
        say(" ".join([self._introduction(subjects), *notes]), {"sparsebci": {"simulated": is_simulated}})

    @cached_property
    def example(self) -> Any:  # type: ignore[override]
        session: Any = self.groups["speller"][0].load()
        if session.codes.max() != 12:
            raise ValueError(
                f"The lesson's steps are for a grid of 6 by 6, but your codes reach {session.codes.max()}. "
                "Replay it with study.speller(pipelines, n_rows=...) alone."
            )
        return session

    @cached_property
    def streams(self) -> Any:
        return self.groups["cursor"][0].load()

    def source(self, replay: str) -> str:
        """Say whose data an example is.

        Parameters
        ----------
        replay : {"speller", "cursor"}
            For `example`, or for `streams`.

        Returns
        -------
        str
            For a caption.
        """
        return describe(self.groups[replay][:1])

    def speller(
        self, pipelines: Mapping[str, BaseEstimator] | None = None, n_rows: int | None = None
    ) -> SpellerReplay:
        """Learn on the first half of each person's letters, and replay the rest.

        Parameters
        ----------
        pipelines : dict, optional
            Named scikit-learn classifiers of arrays of shape (n_flashes, n_channels, n_times), for this run's
            people. Without them it shows the notebook's table.
        n_rows : int, optional
            Of your own speller's grid, if it is not square.

        Returns
        -------
        SpellerReplay
            It shows itself at the end of a cell.
        """
        if pipelines is None:
            table = self.results("speller")
            return SpellerReplay(table, interactive=self.interactive, name="replays_speller")
        spellers: list[Any] = self.groups["speller"]
        people = [replace(each, n_rows=n_rows) for each in spellers]
        table = self.run(partial(_spell, pipelines=_named(pipelines)), people)
        return SpellerReplay(table, interactive=self.interactive)

    def cursor(
        self, pipelines: Mapping[str, BaseEstimator | Sequence[BaseEstimator]] | None = None
    ) -> CursorReplay:
        """Learn on each person's earlier runs, and replay the last.

        Parameters
        ----------
        pipelines : dict, optional
            Named scikit-learn classifiers of arrays of shape (n_trials, n_channels, n_times), for this run's
            people. A list of them gives the slider a stop for each number of electrodes; if two keep equally
            many, the list goes into the menu instead. Without any it shows the notebook's table.

        Returns
        -------
        CursorReplay
            It shows itself at the end of a cell.
        """
        if pipelines is None:
            table, name = self.results("cursor"), "replays_cursor"
        else:
            steer = partial(_steer, pipelines=_named(pipelines), band=self.band, window=self.window)
            table, name = _told_apart(self.run(steer, self.groups["cursor"])), None
        info = self.streams[0].info if pipelines or self.chosen else self.caps[CLEAR_USER]
        caps = dict.fromkeys(zip(table["source"], table["subject"], strict=True), info)  # all wear one cap
        subject = CLEAR_USER if CLEAR_USER in set(table["subject"]) else None
        return CursorReplay(table, caps, subject=subject, interactive=self.interactive, name=name)

    @cached_property
    def caps(self) -> dict[str, mne.Info]:
        """The electrodes of the cursor's published people."""
        stored = published.read(self.name, "cursor")
        return {key: study._cap(tuple(names)) for key, names in stored.channels.items()} if stored else {}

    def results(self, name: str, experiment: study.Experiment | None = None, **options: Any) -> pd.DataFrame:
        """As `course.Study.results`, for the people of the ``"speller"`` or the ``"cursor"``."""
        check_choice("name", name, list(SETS))
        options.setdefault("people", self.groups[name])
        table = super().results(name, experiment, **options)
        self.tables[name] = _unpacked(table)
        return self.tables[name]

    @classmethod
    def published_results(cls, name: str) -> pd.DataFrame:
        """As `course.Study.published_results`."""
        return _unpacked(super().published_results(name))

    def run(
        self,
        experiment: study.Experiment,
        people: Group | None = None,
        window: Sequence[float] | None = None,
        given: pd.DataFrame | None = None,
    ) -> pd.DataFrame:
        """As `course.Study.run`, by default for the speller's people."""
        return super().run(experiment, people or self.groups["speller"], window, given)

    def beside_published(self, mine: pd.DataFrame, name: str | None = None) -> None:
        """As `course.Study.beside_published`; the cursor's rows are those of `streams`."""
        name = name or self.main_table
        theirs = self._published_rows(name, self.groups[name][:1])
        if name == "cursor":
            mine, theirs = _by_count(mine), _by_count(theirs)
        beside_published(mine, theirs, self.source(name), self.chosen)

    def _is_usual(self, person: Any) -> bool:
        return True

    def _stand_in(self, name: str) -> Recording:
        return _choose_people("simulated", None, False, 0)[name][0]

    def _to_store(self, name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, list[str]]]:
        if name == "cursor":
            return table, {each.name: self.streams[0].info["ch_names"] for each in self.groups[name]}
        steps = [np.rint(np.multiply(SCORE_STEPS, each)).astype(int) for each in table["scores"]]
        return table.drop(columns="scores").assign(score_steps=steps), {}

    def _introduction(self, subjects: Subjects) -> str:
        return f"The examples: {self.source('speller')}; {self.source('cursor')}. {self._whose_results()}"

    def _published_sources(self) -> str:
        return " and ".join(self.published_results(name)["source"].iloc[0] for name in SETS)


def _own_speller(
    files: str | Path | Sequence[str | Path],
    band: Sequence[float] | None,
    window: Sequence[float] | None,
    columns_first: bool,
    options: dict[str, Any],
) -> Speller:
    paths = [str(path) for path in ([files] if isinstance(files, str | Path) else files)]
    start, end = window or FLASH_WINDOW
    cut = {"paths": paths, "band": tuple(band or FLASH_BAND), "tmin": start, "tmax": end}
    return Speller(OWN_FILES, options=options | cut, columns_first=columns_first)


def _unpacked(table: pd.DataFrame) -> pd.DataFrame:
    """A table with `scores` in place of the published `score_steps`."""
    if "score_steps" not in table:
        return table
    scores = [np.divide(steps, SCORE_STEPS) for steps in table["score_steps"]]
    return table.drop(columns="score_steps").assign(scores=scores)


def _by_count(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return table
    table = rows(table, n_channels=[2, 4, 8, *table.groupby("method")["n_channels"].max()])
    return table.assign(method=table["method"] + ", " + table["n_channels"].astype(str) + " electrodes")


def _named(pipelines: Any) -> dict[str, Any]:
    if not (isinstance(pipelines, Mapping) and pipelines):
        raise TypeError('Give each pipeline a name, as in {"Mine": pipeline}.')
    return dict(pipelines)


def _spell(session: Session, pipelines: Mapping[str, BaseEstimator]) -> pd.DataFrame:
    X, y = session.X[session.early], session.is_target[session.early].astype(int)
    models = {name: clone(pipeline).fit(X, y) for name, pipeline in pipelines.items()}
    return pd.DataFrame({"method": name, **speller_row(model, session)} for name, model in models.items())


def _steer(streams: Sequence[Stream], pipelines: Mapping[str, Any], band: Any, window: Any) -> pd.DataFrame:
    *earlier, last = (stream.filtered(band) for stream in streams)
    X, y = map(np.concatenate, zip(*(stream.trials(window) for stream in earlier), strict=True))
    lines = []
    for name, given in pipelines.items():
        for place, pipeline in enumerate(given if isinstance(given, list | tuple) else [given], start=1):
            row = cursor_row(clone(pipeline).fit(X, y), X, last, window)
            lines.append({"method": name, "place": place, **row})
    return pd.DataFrame(lines)


def _told_apart(table: pd.DataFrame) -> pd.DataFrame:
    """Number the pipelines of each list that the slider could not tell apart."""
    clashing = table["method"][table.duplicated(["subject", "method", "n_channels"])]
    numbered = table["method"] + " " + table.pop("place").astype(str)
    return table.assign(method=numbered.where(table["method"].isin(clashing), table["method"]))


def _choose_people(dataset: str, subjects: Subjects, everyone: bool, seed: int) -> dict[str, Group]:
    """For each replay: the `subjects` that its set has, or else those at hand, or else the simulator's."""
    wanted = [subjects] if isinstance(subjects, str | int) else list(subjects or [])
    groups, unknown = {}, list(wanted)
    for replay, (kind, name, options, simulator) in SETS.items():
        if dataset == "simulated":
            name, options = simulator, {"seed": seed}
        named = [each for each in wanted if dataset in ("auto", "simulated", name) and _has(name, each)]
        unknown = [each for each in unknown if each not in named]
        at_hand = [] if dataset == "simulated" else subjects_at_hand(name, **options)
        if dataset == name and not at_hand:
            raise FileNotFoundError(f"{name} is not here. Run: sparsebci download {name}")
        usual = [kind(name, each, options) for each in at_hand if each != TOO_FEW_LETTERS]
        usual.sort(key=lambda each: each.name != CLEAR_USER)
        people = [kind(name, checked_subject(look_up(name), each), options) for each in named]
        groups[replay] = people or (usual if everyone else usual[:1]) or [kind(simulator, 1, {"seed": seed})]
    if unknown:
        raise ValueError(f"The replays' data have no subject {unknown[0]!r}. See: sparsebci datasets")
    return groups


def _has(dataset: str, subject: int | str) -> bool:
    try:
        found = checked_subject(look_up(dataset), subject)
    except ValueError:
        return False
    return isinstance(found, int) or not dataset.startswith("simulated")
