"""What every notebook needs: whom it studies, and whose results it shows."""

from __future__ import annotations

import functools
import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import mne
import pandas as pd
from sklearn.base import BaseEstimator

from ..data.recordings import Person, Recording, describe
from ..evaluation.estimators import Splitter, score_on_splits
from ..evaluation.folds import rows
from ..evaluation.splits import held_out_splits
from ..evaluation.subjects import channel_infos, evaluated, over_subjects
from ..evaluation.verdicts import Claim
from ..io.channels import eeg_info
from ..methods._core.inputs import check_choice
from ..methods._core.own import Method, method_name
from ..plots.differences import show_scores
from ..plots.display import presented, say
from . import published
from .bench import Bench, bench_of
from .people import COVARIANCES_ONLY, Data, Events, Files, Group, Subjects
from .readings import Readings
from .scorecard import scorecard
from .tables import beside_published

Experiment = Callable[..., pd.DataFrame]
RUN_IT_YOURSELF = 'Name `subjects`, `settings` or mode="full" among the parameters to compute it.'


class Study:
    """One notebook's people and results. Its arguments are the notebook's parameters.

    One rule says whose results it gives. If the reader names data, people, files, a setting or the full
    mode, all are computed for that run alone. Otherwise all are the published ones, once there are any.

    Parameters
    ----------
    dataset : str
        ``"auto"`` for the first that is at hand, ``"simulated"``, or a name that `load` knows.
    subjects : subject or list of subjects, optional
        By default one person, or in a full run everyone at hand.
    mode : {"quick", "full"}
        Whether to take one person or everyone. The experiments are the same.
    seed : int
        For the folds and the simulator.
    interactive : bool or "frames"
        Live sliders, still pictures, or sliders for a page without a kernel.
    files : path or list of paths, optional
        One person's own recordings, in place of a data set.
    events : dict or list, optional
        Their classes, as for `read_recording`.
    band : (float, float), optional
        In Hz. By default the paper's.
    window : (float, float), optional
        In seconds from the cue. By default the paper's.
    n_jobs : int, optional
        People at once, as in joblib.
    task : str, optional
        PhysioNet's: ``"imagery-rest"``, ``"left-right"`` or ``"fists-feet"``.
    marker : str, optional
        The channel or state of `files` that holds the events, as for `read_recording`.
    settings : dict, optional
        Arguments for the notebook's experiments, such as ``{"n_pairs": 1}``.

    Attributes
    ----------
    people : list of Recording
        Whom this run computes.
    example : mne.Epochs or TrialCovariances
        The first person's trials.
    chosen : bool
        Whether the results are this run's, and not the published ones.
    tables : dict of str to DataFrame
        What `results` has given so far.
    """

    name: ClassVar[str]  # of its folder, and part of its notebook's name
    data: ClassVar[Data]
    own_data: ClassVar[Sequence[str]] = ()  # the sets of the paper's own people, who give the headline
    main_table: ClassVar[str] = "scores"  # the output of the notebook's `experiment`
    unpublished: ClassVar[Sequence[str]] = ()  # columns that are too large to ship, or that never repeat
    two_classes: ClassVar[bool] = True
    band: Sequence[float] = (8, 35)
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
    ) -> None:
        is_usual = not (seed or band or window or task or files)
        self._take(
            mode, seed, interactive, n_jobs, settings, is_usual, dataset == "auto" and subjects is None
        )
        self.band, self.window, self.task = tuple(band or self.band), tuple(window or self.window), task

        own = {"files": files, "events": events, "marker": marker}
        self.at_hand = self.data.groups(dataset, subjects, bool(band or window), seed=seed, task=task, **own)
        everyone = [person for group in self.at_hand for person in group]
        self.people = everyone if self.full or subjects is not None else everyone[:1]
        self.example: Person = self.people[0].load(**self.span)
        if self.two_classes and len(self.example.event_id) != 2:
            raise ValueError(
                f"This notebook follows a paper on two classes, but the data have "
                f"{list(self.example.event_id)}. Name two in `events`, or use notebook 06, which takes more."
            )
        say(self._introduction(subjects), {"sparsebci": {"simulated": self.people[0].simulated}})

    def _take(
        self,
        mode: str,
        seed: int,
        interactive: bool | str,
        n_jobs: int | None,
        settings: Mapping[str, object] | None,
        is_usual: bool,
        default_people: bool,
    ) -> None:
        """Apply the rule of whose results. `is_usual` says that the trials are cut as for the published."""
        check_choice("mode", mode, ["quick", "full"])
        self.full, self.seed, self.interactive, self.n_jobs = mode == "full", seed, interactive, n_jobs
        self.settings = dict(settings or {})
        self.tables: dict[str, pd.DataFrame] = {}
        self._as_published, self._default_people = is_usual and not settings, default_people
        is_published = published.exists(self.name, self.main_table)
        self.chosen = self.full or not (is_published and self._as_published and default_people)
        self._warned: set[str] = set()

    @property
    def span(self) -> dict[str, Any]:
        """How the trials are cut, as the arguments of `Recording.load`."""
        return {"band": tuple(self.band), "tmin": self.window[0], "tmax": self.window[1]}

    def results(
        self,
        name: str,
        experiment: Experiment | None = None,
        *,
        people: Group | None = None,
        window: Sequence[float] | None = None,
        given: str | None = None,
    ) -> pd.DataFrame:
        """Give an experiment's table: computed now for this run's people, or else as it was published.

        Parameters
        ----------
        name : str
            Of the table.
        experiment : callable, optional
            From one person's trials to a tidy DataFrame. It gets those `settings` that it has arguments for.
            Without it, the table must have been computed before, or published for these people and settings.
        people : list of Recording, optional
            In place of this run's, if only some of them will do.
        window : (float, float), optional
            In place of the study's.
        given : str, optional
            The name of an earlier table. Each person's rows of it are the experiment's second argument.

        Returns
        -------
        DataFrame
            Everyone's rows, with the columns `dataset`, `subject`, and `source`, which names their group.
        """
        stored = None if self.chosen else published.read(self.name, name)
        if stored:
            if experiment and getattr(experiment, "__name__", None) != stored.function:
                raise ValueError(f"The published {name!r} is of another function. {RUN_IT_YOURSELF}")
            self.tables[name] = stored.table
        elif experiment:
            if not self.chosen:
                raise ValueError(
                    f"No table {name!r} is published, and this run's other results are. {RUN_IT_YOURSELF} "
                    "For the example alone, call study.run(function)."
                )
            people = self.people if people is None else people
            self.tables[name] = self._compute(name, experiment, people, window, given)
        elif name not in self.tables:
            self.tables[name] = self._published_of_everyone(name)
        return self.tables[name]

    def run(
        self,
        experiment: Experiment,
        people: Group | None = None,
        window: Sequence[float] | None = None,
        given: pd.DataFrame | None = None,
    ) -> pd.DataFrame:
        """Compute an experiment for each person, whatever is published. A full run resumes if interrupted.

        Parameters
        ----------
        experiment : callable
            From one person's trials to a tidy DataFrame.
        people : list of Recording, optional
            By default this run's.
        window : (float, float), optional
            By default the study's.
        given : DataFrame, optional
            As for `over_subjects`.

        Returns
        -------
        DataFrame
            As from `results`.
        """
        people = people or self.people
        span = self.span | ({"tmin": window[0], "tmax": window[1]} if window else {})
        options: dict[str, Any] = {"n_jobs": self.n_jobs, "cache": self.full, "progress": len(people) > 1}
        with warnings.catch_warnings(record=True) as caught:
            table = over_subjects(experiment, people, window=span, given=given, **options)
        for each in caught:  # each table of a person would repeat them
            if str(each.message) not in self._warned:
                self._warned.add(str(each.message))
                warnings.warn(each.message, stacklevel=2)
        return with_sources(table, evaluated(people, table))

    def with_time_series(self, task: str | None = None) -> Group:
        """Pick those of this run's people whose trials are more than covariances.

        Parameters
        ----------
        task : str, optional
            For PhysioNet, in place of imagery against rest, unless the reader named a task.

        Returns
        -------
        list of Recording
            For `results`. If there is none, its table is empty.
        """
        people = [each for each in self.people if each.dataset not in COVARIANCES_ONLY]
        if task is None or self.task:
            return people
        return [
            replace(each, options={"task": task}) if each.options.get("task") == "imagery-rest" else each
            for each in people
        ]

    def beside_published(self, mine: pd.DataFrame, name: str | None = None) -> None:
        """Show the example's rows, and beside them the published ones of the same person, if there are any.

        Parameters
        ----------
        mine : DataFrame
            What the experiment gave for `example`, a row for each `method`.
        name : str, optional
            The published table; by default that of the notebook's `experiment`.
        """
        theirs = self._published_rows(name or self.main_table, self.people[:1])
        beside_published(mine, theirs, self.example.info["description"], self.chosen)

    @functools.cached_property
    def caps(self) -> dict[str, mne.Info]:
        """The electrodes of each `subject` in this run's results, for scalp maps."""
        stored = None if self.chosen else published.read(self.name, self.main_table)
        if stored:
            return {subject: _cap(tuple(names)) for subject, names in stored.channels.items()}
        return channel_infos(self.people, **self.span)

    def readings(self, table: pd.DataFrame, main: Mapping[str, str | float]) -> Readings:
        """Gather an experiment's readings, to draw them and to give the scorecard their range.

        Parameters
        ----------
        table : DataFrame
            From `results`, with a column for each choice.
        main : dict
            By its column, each choice of the reading on which the verdict rests.

        Returns
        -------
        Readings
            With its `effects`, `figure` and `explore`.
        """
        return Readings(table, main, self.own_data, self.interactive)

    def scorecard(
        self, claims: Sequence[Claim], results: pd.DataFrame, readings: Readings | None = None
    ) -> pd.DataFrame:
        """Judge some claims.

        Parameters
        ----------
        claims : list of Claim
            A paper's, or questions of your own.
        results : DataFrame
            From `results`, with the methods that the claims name.
        readings : Readings, optional
            For the range of each effect.

        Returns
        -------
        DataFrame
            A row for each claim and group of people. Its `headline` row is of the paper's own people if
            there are enough of them, and otherwise of everyone.
        """
        return scorecard(claims, results, readings, self.own_data)

    def compare(self, methods: Mapping[str, BaseEstimator]) -> pd.DataFrame:
        """Score any scikit-learn classifiers on the paper's splits, for this run's people.

        Parameters
        ----------
        methods : dict of str to classifier
            By name.

        Returns
        -------
        DataFrame
            A row for each `subject` and `method`, with the `accuracy` in percent.
        """
        return presented(self._scores(methods, self.people), show_scores)

    def bench(
        self,
        method: Method,
        name: str | None = None,
        measure: str = "accuracy",
        rivals: pd.DataFrame | None = None,
    ) -> Bench:
        """Compare a method of your own with this lesson's, on the same people and splits.

        Parameters
        ----------
        method : estimator or function
            Whatever `compare` takes. The study of electrodes also takes `ChannelSelector`'s methods.
        name : str, optional
            For the table and the figure. By default the function's or the class's.
        measure : {"accuracy", "balanced_accuracy", "auc"}
            The last two are for Spüler's study.
        rivals : DataFrame, optional
            The table of the notebook's `experiment`. By default the published rows of everyone at hand;
            other people or settings need it.

        Returns
        -------
        Bench
            Its `table`, `figure` and each person's `scores`.
        """
        everyone = [person for group in self.at_hand for person in group]
        theirs = self._rivals(self._rival_rows(everyone) if rivals is None else rivals)
        mine = self._scores({"mine": method}, evaluated(everyone, theirs))
        return bench_of(mine, theirs, name or method_name(method), measure)

    @classmethod
    def published_results(cls, name: str) -> pd.DataFrame:
        """Read a published table, with no data and no computation.

        Parameters
        ----------
        name : str
            As the notebook gives it to `results`.

        Returns
        -------
        DataFrame
            As from `results`.
        """
        stored = published.read(cls.name, name)
        if stored is None:
            raise ValueError(f"{cls.name} has no published table {name!r}. Its notebook names them.")
        return stored.table

    @classmethod
    def published_verdicts(cls) -> pd.DataFrame:
        """Read the published scorecards.

        Returns
        -------
        DataFrame
            A row for each claim, with the columns of `docs/verdicts.csv`.
        """
        return published.verdicts(cls.name)

    def _scores(self, methods: Mapping[str, Any], people: Group) -> pd.DataFrame:
        scoring = functools.partial(score_on_splits, estimators=dict(methods), splitter=self._splitter())
        return self.run(scoring, people)

    def _splitter(self) -> Splitter:
        """How the paper splits a person's trials. It goes to the workers, so it must not hold the study."""
        return held_out_splits

    def _rival_rows(self, people: Group) -> pd.DataFrame:
        found = self._published_rows(self.main_table, people)
        if found.empty:
            raise ValueError(
                "The published table has no rows for these people and settings. Compute them in the "
                "notebook, and pass its results: study.bench(method, rivals=results)."
            )
        return found

    def _rivals(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of `main_table` that `bench` compares with, one a person and method."""
        return table

    def _published_rows(self, name: str, people: Group) -> pd.DataFrame:
        """The published rows of these people, if this run has changed no setting."""
        stored = published.read(self.name, name) if self._as_published else None
        if stored is None:
            return pd.DataFrame()
        table = stored.everyone
        found = [
            rows(table, dataset=each.dataset, subject=each.name) for each in people if self._is_usual(each)
        ]
        return pd.concat(found) if found else pd.DataFrame()

    def _published_of_everyone(self, name: str) -> pd.DataFrame:
        found = self._published_rows(name, self.people)
        if found.empty or len(evaluated(self.people, found)) < len(self.people):
            raise ValueError(
                f"No table {name!r} is published for these people and settings. Give the notebook's function "
                f"that computes it: study.results({name!r}, function)."
            )
        return with_sources(found, self.people)

    def _is_usual(self, person: Recording) -> bool:
        """PhysioNet's other task stands in where the usual one's runs are missing."""
        return person.options.get("task", self.data.task) == self.data.task

    def _explorers_caps(self, table: pd.DataFrame) -> dict[tuple[str, str], mne.Info]:
        people = set(zip(table["source"], table["subject"], strict=True))
        return {(source, subject): self.caps[subject] for source, subject in people}

    def _compute(
        self,
        name: str,
        experiment: Experiment,
        people: Group,
        window: Sequence[float] | None,
        given: str | None,
    ) -> pd.DataFrame:
        if not people:
            say(f"There is no table {name!r}: it needs time series, and these data hold only covariances.")
            return pd.DataFrame()
        arguments = inspect.signature(experiment).parameters
        takes_any = any(each.kind == each.VAR_KEYWORD for each in arguments.values())
        settings = {key: value for key, value in self.settings.items() if takes_any or key in arguments}
        folder = published.destination()
        if not (folder and self.full and self._as_published and self._default_people) or people[0].simulated:
            earlier = self.tables[given] if given else None
            return self.run(functools.partial(experiment, **settings), people, window, earlier)

        before = published.read(self.name, given, folder) if given else None
        table = self.run(
            experiment, [*people, self._stand_in(name)], window, before.everyone if before else None
        )
        results = published.Published(experiment.__name__, *self._to_store(name, table))
        published.write(folder, self.name, name, results)
        stored = published.read(self.name, name, folder)  # rounded, as every later run will see it
        assert stored is not None
        return stored.table

    def _stand_in(self, name: str) -> Recording:
        """The simulated person whose rows are published after the real people's."""
        return self.data.stand_in()

    def _to_store(self, name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, list[str]]]:
        """A table as it is published, and the electrodes that go with it."""
        caps = self.caps if name == self.main_table else {}
        channels = {subject: info["ch_names"] for subject, info in caps.items()}
        return table.drop(columns=list(self.unpublished), errors="ignore"), channels

    def _introduction(self, subjects: Subjects) -> str:
        first = self.people[0]
        clear = ", chosen for being clear" if subjects is None and first.name in self.data.clearest else ""
        sentences = [
            f"The example{clear}: {self.example.info['description'] or describe([first])}; "
            f"{len(self.example)} trials, {len(self.example.ch_names)} channels."
        ]
        if first.simulated:
            sentences.append("Simulated EEG can teach a method, but not test a paper.")
        return " ".join([*sentences, self._whose_results()])

    def _whose_results(self) -> str:
        if self.chosen:
            return f"Every result below is computed in this run, for {describe(self.people)}."
        return f"The results for many people are the published ones, of {self._published_sources()}."

    def _published_sources(self) -> str:
        return " and ".join(self.published_results(self.main_table)["source"].unique())


def with_sources(table: pd.DataFrame, people: Group) -> pd.DataFrame:
    """Name each row's group: the people of its data set."""
    datasets = {each.dataset for each in people}
    sources = {name: describe([each for each in people if each.dataset == name]) for name in datasets}
    return table.assign(source=table["dataset"].map(sources))


@functools.cache
def _cap(names: tuple[str, ...]) -> mne.Info:
    return eeg_info(list(names), 1.0, "")  # maps need no sampling rate
