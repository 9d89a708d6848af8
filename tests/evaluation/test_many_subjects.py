"""Evaluations over subjects: in parallel, on Dask, in MOABB, and through the cache."""

import json
import shutil
import threading
from functools import partial

import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

from sparsebci import (
    CSP,
    SDPCSP,
    SRC,
    ArvanehSCSP,
    CCAFilter,
    ChannelSelector,
    FFTFeatures,
    RegressionFilter,
    YongSCSP,
)
from sparsebci.data.recordings import subject_names
from sparsebci.evaluation import Recording, cache, evaluate, over_subjects
from sparsebci.evaluation.fingerprint import fingerprint

SMALL = {"n_channels": 22, "n_trials": 24, "n_sessions": 1}
SUBJECTS = [Recording("simulated-mi", subject, SMALL) for subject in (1, 2)]
MODELS = {"stable": make_pipeline(ChannelSelector(n_channels=4), CSP(), LinearDiscriminantAnalysis())}
calls = []


def mean_power(epochs, factor=1):
    calls.append(epochs.info["description"])
    return pd.DataFrame(
        {"power": [factor * epochs.get_data().var()], "gap": [float("nan")], "list": [[1.5, 2]]}
    )


def test_joblib_and_dask_equal_the_serial_run_and_survive_an_unreadable_subject(tmp_path):
    from distributed import LocalCluster

    (tmp_path / "broken.edf").write_bytes(b"not a recording")
    broken = Recording("files", options={"paths": [str(tmp_path / "broken.edf")], "events": ["a", "b"]})
    serial = evaluate(MODELS, SUBJECTS)
    assert serial["subject"].tolist() == ["sim1-22ch", "sim2-22ch"]
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        for options in ({"n_jobs": 2}, {"scheduler": cluster.scheduler_address}):
            with pytest.warns(UserWarning, match="Left out 1 of 3.*broken.edf"):
                parallel = evaluate(MODELS, [SUBJECTS[0], broken, SUBJECTS[1]], **options)
            pd.testing.assert_frame_equal(parallel, serial)
            assert list(parallel.attrs["failed"]) == ["broken"]
    with pytest.raises(ValueError, match="No subject could be evaluated.*broken.edf"):
        evaluate(MODELS, [broken])


def test_the_cache_resumes_and_never_trusts_a_stale_or_damaged_entry(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path))

    def computed(recordings=SUBJECTS[:1], **options):
        calls.clear()
        return over_subjects(mean_power, recordings, cache=True, **options), len(calls)

    first, _ = computed()
    (entry,) = tmp_path.iterdir()
    stored = json.loads(entry.read_text())
    assert computed(SUBJECTS)[1] == 1  # only the subject that was not done
    pd.testing.assert_frame_equal(computed()[0], first)
    tampered = stored | {"columns": stored["columns"] | {"power": [1.0]}}
    for damage in (
        "",
        "[]",
        entry.read_text()[:40],
        json.dumps(tampered),
        json.dumps(stored | {"format_version": 0}),
    ):
        entry.write_text(damage)
        table, n_computed = computed()
        assert n_computed == 1 and table.equals(first)
    assert computed(factor=2)[1] == computed(window={"tmax": 2})[1] == 1
    monkeypatch.setattr(cache, "_code_version", lambda: "newer")
    assert computed()[1] == 1


def test_the_cache_notices_an_edit_to_a_papers_protocol(tmp_path, monkeypatch):
    shutil.copytree(cache.PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(cache, "PACKAGE", tmp_path / "copy")
    protocols, versions = (
        list(cache.PACKAGE.glob("course/*/protocol.py")),
        {cache._code_version.__wrapped__()},
    )
    for path in protocols:
        path.write_bytes(path.read_bytes() + b"EDITED = True\n")
        versions.add(cache._code_version.__wrapped__())
    assert len(versions) == len(protocols) + 1 > 5


def test_each_lambda_and_partial_gets_its_own_results(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path))
    lock = threading.Lock()  # cannot be pickled
    functions = [lambda data: mean_power(data), lambda data: mean_power(data, 2)]
    functions += [lambda data, factor=factor: mean_power(data, factor) for factor in (3, 4)]
    functions += [partial(mean_power, factor=5), lambda data: lock and mean_power(data, 6)]
    powers = []
    for function in functions:
        calls.clear()
        powers.append(over_subjects(function, SUBJECTS[:1], cache=True)["power"].item())
    assert [power / powers[0] for power in powers] == pytest.approx([1, 2, 3, 4, 5, 6])
    assert len(list(tmp_path.iterdir())) == 5


CELL = """
import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
POWER = [2]
def helper(X):
    return np.mean(X ** POWER[0], axis=2)
class Mine(TransformerMixin, BaseEstimator):
    def __init__(self, unused=1):
        super().__init__()
        self.unused = unused
    def transform(self, X):
        return np.log(helper(X))
"""


@pytest.mark.parametrize("edit", [("np.log", "np.sqrt"), ("np.mean", "np.max"), ("[2]", "[4]"), ("=1", "=2")])
def test_an_edited_estimator_has_another_fingerprint(edit):
    def after_running(source):
        notebook = {"__name__": "__main__"}
        exec(source, notebook)
        return fingerprint({"mine": make_pipeline(notebook["Mine"](), LinearDiscriminantAnalysis())})

    assert after_running(CELL) == after_running(CELL) is not None
    assert after_running(CELL.replace(*edit)) not in (after_running(CELL), None)


def test_people_whose_files_have_one_name_stay_apart(tmp_path):
    recordings = []
    for number, person in enumerate(["ann", "bob"]):
        (tmp_path / person).mkdir()
        SUBJECTS[number].load(band=None, tmin=-1, tmax=4).save(tmp_path / person / "run-epo.fif")
        options = {"paths": [str(tmp_path / person / "run-epo.fif")], "events": ["left", "right"]}
        recordings.append(Recording("files", options=options))
    names = over_subjects(mean_power, recordings)["subject"].tolist()
    assert names == ["run-epo (ann/run-epo.fif)", "run-epo (bob/run-epo.fif)"]
    tasks = [Recording("physionet", 1, {"task": task}) for task in ("left-right", "fists-feet")]
    assert subject_names(tasks) == ["S001", "S001"]
    assert len(set(subject_names([Recording("simulated-mi", 1, {"seed": seed}) for seed in (0, 1)]))) == 2


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("return_epochs", [False, True])
def test_the_estimators_run_in_a_moabb_evaluation(tmp_path, return_epochs):
    from mne.decoding import Vectorizer
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import WithinSessionEvaluation
    from moabb.paradigms import LeftRightImagery

    chains = [[CSP()], [YongSCSP()], [ArvanehSCSP()], [SDPCSP()], [ChannelSelector(n_channels=2), CSP()]]
    chains += [[CCAFilter(), Vectorizer()], [RegressionFilter(), Vectorizer()]]
    pipelines = {
        type(steps[0]).__name__: make_pipeline(*steps, LinearDiscriminantAnalysis()) for steps in chains
    }
    pipelines["SRC"] = make_pipeline(CSP(transform_into="signals"), FFTFeatures(128, n_bins=3), SRC())
    dataset = FakeDataset(
        ["left_hand", "right_hand"], n_sessions=1, n_runs=1, n_subjects=1, paradigm="imagery", seed=0
    )
    evaluation = WithinSessionEvaluation(
        paradigm=LeftRightImagery(),
        datasets=[dataset],
        hdf5_path=str(tmp_path),
        overwrite=True,
        random_state=0,
        return_epochs=return_epochs,
    )
    results = evaluation.process(pipelines)
    assert sorted(results["pipeline"]) == sorted(pipelines)
    assert results["score"].between(0.1, 0.9).all()  # the fake data are noise
