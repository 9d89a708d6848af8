"""The study behind the notebook of replays."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import BaseEstimator

from ...data import subjects_at_hand
from ...data.recordings import OWN_FILES, Recording, describe
from ...data.sets.catalog import checked_subject, look_up
from ...evaluation.streaming import Stream
from ...io.channels import eeg_info
from ...plots.display import say
from ...plots.replays import CursorReplay, SpellerReplay
from .. import published
from ..study import THIS_RUN, is_full, trial_span
from . import people, protocol

NAME = "replays"
TASK = "imagery-rest"
BAND, WINDOW = (8, 30), (0.5, 2.5)
TOO_FEW_LETTERS = "DLP"  # has only as many as the others learn from
CLEAR_USER = "S015"  # does well on the motor strip alone
# The SVMs' scores crowd around -1, where a published list's three digits would change some letters.
SCORE_STEPS = 10_000


class Study:
    """The replays, and one person's data for each. Its arguments are the notebook's parameters.

    Attributes
    ----------
    session : Session
        The speller's example: `X`, shape (n_flashes, n_channels, n_times), and each flash's
        `is_target`, `codes` and `letters`. `early` marks the flashes to learn from.
    streams : list of Stream
        The cursor's example, unfiltered. The last run is the one to replay.
    band, window : (float, float)
        The cursor's, in Hz and in seconds after a cue.
    """

    def __init__(
        self,
        dataset: str = "auto",
        subjects: int | str | Sequence[int | str] | None = None,
        mode: str = "quick",
        seed: int = 0,
        interactive: bool | str = True,
        files: str | Path | Sequence[str | Path] | None = None,
        events: Mapping[Any, str] | Sequence[str] | None = None,
        band: Sequence[float] | None = None,
        window: Sequence[float] | None = None,
        n_jobs: int | None = -1,
        task: str | None = None,
        marker: str | int | None = None,
    ) -> None:
        self.full, self.seed, self.interactive, self.n_jobs = is_full(mode), seed, interactive, n_jobs
        low, high, start, end = (*BAND, *WINDOW) if files else (*(band or BAND), *(window or WINDOW))
        self.band, self.window = (low, high), (start, end)
        self._people = _choose_people(dataset, subjects, self.full)
        notes = []
        if files and marker is not None:
            paths = [str(path) for path in ([files] if isinstance(files, str | Path) else files)]
            span = trial_span(band or people.FLASH_BAND, window or people.FLASH_WINDOW)
            options = {"paths": paths, "events": events, "marker": marker, **span}
            self._people["speller"] = [Recording(OWN_FILES, options=options)]
        elif files:
            notes.append("Your files are not used: a speller's need marker, such as 'StimulusType'.")
        if dataset not in ("auto", "simulated", "akimpech", "physionet"):
            look_up(dataset)
            notes.append(f"{dataset} is not used: the replays need akimpech's flashes or PhysioNet's runs.")
        simulated = any(group[0].simulated for group in self._people.values())
        text = (
            f"Data: {'; '.join(describe(group) for group in self._people.values())}. "
            f"These outputs are from a {mode} run. "
            "What is marked “Published run” was not computed here: it comes with the package."
        )
        say(" ".join([text, *notes]), {"sparsebci": {"simulated": simulated}})

    @cached_property
    def session(self) -> protocol.Session:
        session = _load(self._example("speller"), self.seed)
        if session.codes.max() != 12:
            raise ValueError(
                f"The lesson's steps are for a grid of 6 by 6, but your codes reach {session.codes.max()}. "
                "Replay it with study.speller(pipelines, n_rows=...) alone."
            )
        return session

    @cached_property
    def streams(self) -> list[Stream]:
        return _load(self._example("cursor"), self.seed)

    def speller(
        self, pipelines: Mapping[str, BaseEstimator] | None = None, n_rows: int | None = None
    ) -> SpellerReplay:
        """Learn on the first half of each person's letters, and replay the rest.

        Parameters
        ----------
        pipelines : dict, optional
            Named scikit-learn classifiers of arrays of shape (n_flashes, n_channels, n_times). Without
            them it shows our four: as published, or in a full run for the real people at hand.
        n_rows : int, optional
            Of your own speller's grid, if it is not square.
        """
        table, _ = self._results("speller", partial(protocol.spell, n_rows=n_rows), pipelines)
        return SpellerReplay(
            table, interactive=self.interactive, name=None if pipelines else "replays_speller"
        )

    def cursor(
        self, pipelines: Mapping[str, BaseEstimator | Sequence[BaseEstimator]] | None = None
    ) -> CursorReplay:
        """Learn on each person's earlier runs, and replay the last.

        Parameters
        ----------
        pipelines : dict, optional
            Named scikit-learn classifiers of arrays of shape (n_trials, n_channels, n_times). A list of
            them gives the slider a stop for each number of electrodes that they keep. Without any it shows
            ours: as published, or in a full run for the real people at hand.
        """
        table, caps = self._results(
            "cursor", partial(protocol.steer, band=self.band, window=self.window), pipelines
        )
        subject = CLEAR_USER if CLEAR_USER in set(table["subject"]) else None
        method, name = (None, None) if pipelines else ("Motor strip", "replays_cursor")
        return CursorReplay(
            table, caps, subject=subject, method=method, interactive=self.interactive, name=name
        )

    def source(self, replay: str) -> str:
        """Whose data `session` (``"speller"``) or `streams` (``"cursor"``) are."""
        return describe([self._example(replay)])

    def _example(self, replay: str) -> Recording:
        return min(self._people[replay], key=lambda each: each.name != CLEAR_USER)

    def _results(
        self, name: str, compute: Callable[..., pd.DataFrame], pipelines: Mapping[str, Any] | None
    ) -> tuple[pd.DataFrame, dict[tuple[str, str], mne.Info]]:
        """A replay's table and caps."""
        group = self._people[name]
        if pipelines is not None and not (isinstance(pipelines, Mapping) and pipelines):
            raise TypeError(f'Give each pipeline a name, as in study.{name}({{"Mine": pipeline}}).')
        if pipelines is None and (group[0].simulated or not self.full):
            return published_results(name)
        work = partial(_one_person, partial(compute, pipelines=pipelines))
        if len(group) == 1:  # the example, whom the notebook may have loaded already
            outcomes = [
                work(group[0], self.seed, vars(self).get("session" if name == "speller" else "streams"))
            ]
        else:
            outcomes = Parallel(self.n_jobs)(delayed(work)(each, self.seed) for each in group)
        table = pd.concat([rows for rows, _ in outcomes], ignore_index=True).assign(data=describe(group))
        infos = {each.name: info for each, (_, info) in zip(group, outcomes, strict=True) if info}
        if pipelines is None and (folder := published.destination()):
            channels = {subject: info["ch_names"] for subject, info in infos.items()}
            settings = {"band": list(self.band), "window": list(self.window)} if infos else {}
            published.write(folder, NAME, name, published.Published(_in_steps(table), channels, settings))
        source = THIS_RUN + describe(group)
        return table.assign(source=source), {(source, subject): info for subject, info in infos.items()}


def _in_steps(table: pd.DataFrame) -> pd.DataFrame:
    if "scores" not in table:
        return table
    return table.assign(scores=[np.rint(SCORE_STEPS * scores).astype(int) for scores in table["scores"]])


def published_results(name: str) -> tuple[pd.DataFrame, dict[tuple[str, str], mne.Info]]:
    """The published table of the ``"speller"`` or the ``"cursor"``, and the caps of the latter."""
    if (stored := published.read(NAME, name)) is None:
        raise ValueError(f"The {name} has no published table. Run: ./run_all.sh --publish --only 07")
    source = published.PREFIX + stored.table["data"][0]
    infos = {names: eeg_info(list(names), 1.0, source) for names in set(map(tuple, stored.channels.values()))}
    caps = {(source, subject): infos[tuple(names)] for subject, names in stored.channels.items()}
    table = stored.table.assign(source=source)
    if "scores" in table:
        table["scores"] = [np.divide(steps, SCORE_STEPS) for steps in table["scores"]]
    return table, caps


def _choose_people(dataset: str, subjects: Any, everyone: bool) -> dict[str, list[Recording]]:
    """For each replay: the `subjects` that its set has, or else those at hand, or else the simulator."""
    subjects = [subjects] if isinstance(subjects, str | int) else list(subjects or [])
    sets = {
        "speller": ("akimpech", {}, "simulated-errp"),
        "cursor": ("physionet", {"task": TASK}, "simulated-mi"),
    }
    groups, n_known = {}, 0
    for replay, (name, options, simulator) in sets.items():
        known = []
        for subject in subjects if dataset in ("auto", name) else []:
            with contextlib.suppress(ValueError):  # it may be one of the other set
                known.append(Recording(name, checked_subject(look_up(name), subject), options))
        at_hand = [] if dataset == "simulated" else subjects_at_hand(name, **options)
        usual = [Recording(name, each, options) for each in at_hand if each != TOO_FEW_LETTERS]
        if not everyone:
            usual = sorted(usual, key=lambda each: each.name != CLEAR_USER)[:1]
        missing = Recording(name, look_up(name).subjects[0], options)  # loading it says how to get it
        groups[replay] = known or usual or [missing if dataset == name else Recording(simulator, 1)]
        n_known += len(known)
    if n_known < len(subjects) and dataset in ("akimpech", "physionet"):
        raise ValueError(f"{dataset} lacks some of the subjects {subjects}. See: sparsebci datasets")
    return groups


def _load(recording: Recording, seed: int) -> Any:
    """A `Session`, or a list of `Stream`."""
    if recording.simulated:
        return (
            people.simulated_streams if recording.dataset == "simulated-mi" else people.simulated_session
        )(seed)
    if recording.dataset == "physionet":
        return people.physionet_streams(int(str(recording.subject)))
    epochs = recording.load()
    if not {"code", "letter"} <= set(epochs.metadata):
        raise ValueError(
            f"{recording.name} does not say which row or column flashed. A speller's files need the states "
            "StimulusCode and StimulusType, and marker='StimulusType'."
        )
    return people.session_of(epochs)


def _one_person(
    compute: Callable[[Any], pd.DataFrame], recording: Recording, seed: int, data: Any = None
) -> tuple[pd.DataFrame, mne.Info | None]:
    data = data or _load(recording, seed)
    return compute(data).assign(subject=recording.name), data[0].info if isinstance(data, list) else None
