"""Evaluations over subjects: in parallel, on Dask and in MOABB."""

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
from sparsebci.evaluation import Recording, evaluate, over_subjects

SMALL = {"n_channels": 22, "n_trials": 24, "n_sessions": 1}
SUBJECTS = [Recording("simulated-mi", subject, SMALL) for subject in (1, 2)]
MODELS = {"stable": make_pipeline(ChannelSelector("stable", 4), CSP(), LinearDiscriminantAnalysis())}


def mean_power(epochs):
    return pd.DataFrame({"power": [epochs.get_data().var()]})


@pytest.mark.slow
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
