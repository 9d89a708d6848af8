"""Spüler's filters, chain and split, against fits to the paper's X and Y written out in full."""

import mne
import numpy as np
import pandas as pd
import pytest
from scipy import linalg
from scipy.io import loadmat
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.metrics import accuracy_score, balanced_accuracy_score, roc_auc_score
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVR

from sparsebci import CCAFilter, RegressionFilter, load
from sparsebci.course import printed_table
from sparsebci.course.spueler import halves, in_halves, scores_of
from sparsebci.course.spueler.baselines import CommonAverage, Laplacian, Whitening, Xdawn
from sparsebci.evaluation import cross_validation_splits
from sparsebci.evaluation.statistics import resampled_scores
from sparsebci.methods._core.erp_chain import ERPFeatures
from sparsebci.methods._core.rank import RankWarning
from sparsebci.solvers.svr import linear_svr

WAVE = np.sin(np.linspace(0, 2 * np.pi, 20))
PATTERN = np.array([1.0, 0.5, 0, -0.5, 0])


def planted(n_trials=45, seed=0):
    rng = np.random.default_rng(seed)
    labels = (np.arange(n_trials) % 3 == 0).astype(int)
    mixing = np.random.default_rng(0).normal(size=(5, 5)) + np.eye(5)
    noise = mixing @ rng.normal(size=(n_trials, 5, 20))
    return noise + 3 * labels[:, None, None] * np.outer(PATTERN, WAVE) + 7, labels


def written_out(trials, labels):
    """The paper's X and Y, one sample a row, centred."""
    X = np.hstack(trials).T
    Y = np.hstack([trials[labels == label].mean(axis=0) for label in labels]).T
    return X - X.mean(axis=0), Y - Y.mean(axis=0)


def as_epochs(trials, labels, step=1000, metadata=None):
    events = np.column_stack([step * np.arange(len(labels)), 0 * labels, labels + 1])
    info = mne.create_info(list(map(str, range(trials.shape[1]))), 32, "eeg")
    return mne.EpochsArray(trials, info, events, metadata=metadata, verbose="error")


@pytest.mark.parametrize("one_class", [False, True])
@pytest.mark.parametrize("subset", [None, [0, 3]])
def test_cca_gives_the_principal_angles(one_class, subset):
    trials, labels = planted()
    X, Y = written_out(trials, labels * (not one_class))
    Y = Y[:, subset or slice(None)]
    cca = CCAFilter(template_channels=subset, one_class=one_class).fit(trials, None if one_class else labels)
    expected = np.cos(linalg.subspace_angles(X, Y))[::-1]
    outputs = X @ cca.filters_.T
    np.testing.assert_allclose(cca.correlations_, expected)
    np.testing.assert_allclose(LinearRegression().fit(Y, outputs).predict(Y).std(axis=0), expected)
    np.testing.assert_allclose(np.cov(outputs.T, bias=True), np.eye(len(expected)), atol=1e-10)


@pytest.mark.parametrize("spatial_filter", [CCAFilter(1), Xdawn()])
def test_a_pattern_recovers_the_planted_source(spatial_filter):
    patterns = spatial_filter.fit(*planted(600)).patterns_
    assert np.abs(np.corrcoef(PATTERN, patterns)[0, 1:]).max() > 0.98


@pytest.mark.parametrize("spatial_filter", [CCAFilter(), RegressionFilter(), Xdawn()])
def test_mne_reads_the_filters_and_their_evoked_shares(spatial_filter):
    trials, labels = planted()
    epochs = as_epochs(trials, labels)
    read = mne.decoding.get_spatial_filter_from_estimator(
        spatial_filter.fit(epochs), epochs.info, patterns_method="haufe"
    )
    X, Y = written_out(spatial_filter.transform(trials), labels)
    np.testing.assert_allclose(read.evals, Y.var(axis=0) / X.var(axis=0))


def test_template_channels_by_name():
    trials, labels = planted()
    by_name = CCAFilter(template_channels=["3", "0"]).fit(as_epochs(trials, labels))
    np.testing.assert_allclose(
        by_name.filters_, CCAFilter(template_channels=[0, 3]).fit(trials, labels).filters_
    )
    with pytest.raises(ValueError, match="indices from 0 to 4"):
        CCAFilter(template_channels=["Cz"]).fit(trials, labels)


@pytest.mark.parametrize("alpha", [1e-4, 500])
def test_ridge_is_scikit_learns_on_standardised_samples(alpha):
    trials, labels = planted()
    X, Y = written_out(trials, labels)
    expected = Ridge(alpha).fit(X / X.std(axis=0), Y).coef_ / X.std(axis=0)
    for spatial_filter in (RegressionFilter(alpha=alpha), RegressionFilter(Ridge(alpha))):
        spatial_filter.fit(trials, labels)
        np.testing.assert_allclose(spatial_filter.filters_, expected, atol=1e-10)
        haufe = LinearRegression().fit(X @ expected.T, X).coef_.T
        np.testing.assert_allclose(spatial_filter.patterns_, haufe, rtol=1e-5)


@pytest.mark.parametrize("alpha", [1, 300])
def test_linear_svr_reaches_libsvms_objective(alpha):
    X, Y = (each / each.std(axis=0) for each in written_out(*planted()))
    ours = linear_svr(X, Y, alpha)
    assert ours.converged and not linear_svr(X, Y, alpha, max_iterations=2).converged
    for target, weights, intercept in zip(Y.T, ours.weights.T, ours.intercepts, strict=True):
        exact = SVR(kernel="linear", C=1 / alpha).fit(X, target)
        mine, theirs = (
            alpha / 2 * w @ w + np.maximum(np.abs(target - X @ w - b) - 0.1, 0).sum()
            for w, b in [(weights, intercept), (exact.coef_[0], exact.intercept_)]
        )
        assert mine <= theirs * (1 + 1e-3)


def test_the_rbf_filter_approaches_the_exact_one_as_landmarks_grow():
    (trials, labels), new = planted(), planted(10, seed=1)[0]
    exact = RegressionFilter(SVR(gamma="auto")).fit(trials, labels).transform(new)
    errors = [
        np.std(RegressionFilter("rbf_svr", n_landmarks=count).fit(trials, labels).transform(new) - exact)
        for count in (20, 200, 900, None)
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[2] < 0.05 * exact.std() and errors[3] < 1e-9


def test_refitting_as_non_linear_forgets_the_linear_filters():
    spatial_filter = RegressionFilter().fit(*planted())
    assert not hasattr(spatial_filter.set_params(regressor="rbf_svr").fit(*planted(9)), "filters_")


def test_a_regressor_that_stops_early_is_reported():
    with pytest.warns(ConvergenceWarning, match="did not converge") as caught:
        fitted = RegressionFilter(MLPRegressor(max_iter=1, random_state=0)).fit(*planted())
    assert len(caught) == 1 and not fitted.converged_


@pytest.mark.parametrize("method", ["cca", "ridge", "linear_svr", "rbf_svr", "whitening", "xdawn"])
def test_dependent_channels_warn_once_and_leave_the_signal(method):
    trials, labels = planted()
    trials = (trials - trials.mean(axis=1, keepdims=True)).astype(np.float32)
    trials = np.concatenate([trials, trials[:, :1], np.full_like(trials[:, :1], 0.3)], axis=1)
    others = {"cca": CCAFilter(), "whitening": Whitening(), "xdawn": Xdawn()}
    with pytest.warns(RankWarning, match="rank 4 in 7 channels") as caught:
        fitted = others.get(method, RegressionFilter(method)).fit(trials, labels)
    assert len(caught) == 1
    assert fitted.transform(trials).std(axis=(0, 2)).min() > 0.01
    if method != "rbf_svr":
        assert not fitted.filters_[:, 5:].any() and np.abs(fitted.filters_).max() < 100


def test_the_unsupervised_filters_do_what_their_names_say():
    trials, _ = planted()
    np.testing.assert_allclose(CommonAverage().fit_transform(trials), trials - trials.mean(axis=1)[:, None])
    np.testing.assert_allclose(
        np.cov(np.hstack(Whitening().fit_transform(trials)), bias=True), np.eye(5), atol=1e-9
    )
    cross = np.array([[0, 0, 0], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]], dtype=float)
    np.testing.assert_allclose(Laplacian(cross).fit(trials).filters_[0], [1, -0.25, -0.25, -0.25, -0.25])
    with pytest.raises(ValueError, match="position"):
        Laplacian(cross * np.nan).fit(trials)


def test_the_chain_keeps_the_band_and_scales_to_one():
    seconds = np.arange(256) / 256
    slow, fast = np.cos(2 * np.pi * 4 * seconds), np.cos(2 * np.pi * 40 * seconds)
    waveform = ERPFeatures(256).waveforms(5 + slow + fast)
    np.testing.assert_allclose(waveform, slow[::8], atol=0.1)
    features = ERPFeatures(32).fit_transform(planted()[0])
    np.testing.assert_allclose([features.mean(axis=0) + 1, np.abs(features).max(axis=0)], 1)
    with pytest.raises(ValueError, match="Nyquist"):
        ERPFeatures(20).fit(planted()[0])


def test_the_split_follows_sessions():
    trials, labels = planted(40)
    sessions = pd.DataFrame({"session": ["a"] * 25 + ["b"] * 15, "run": np.arange(40) // 5})
    train, test = halves.split_in_time(as_epochs(trials, labels, metadata=sessions))
    assert (train[-1], test[0], len(test)) == (24, 25, 15)


def test_the_halves_share_no_sample_even_after_decimation():
    events = np.column_stack([22 * np.arange(60) + 50, np.zeros(60, int), np.arange(60) % 2 + 1])
    raw = mne.io.RawArray(np.random.default_rng(0).normal(size=(2, 1600)), mne.create_info(2, 128, "eeg"))
    epochs = mne.Epochs(raw, events, tmin=0, tmax=0.8, baseline=None, preload=True)
    train, test = halves.split_in_time(epochs.decimate(4, verbose="error"))
    assert 0.8 < (events[test[0], 0] - events[train[-1], 0]) / 128 < 1


def test_a_fast_recording_is_decimated_without_aliasing():
    seconds, labels = np.arange(359) / 512, np.arange(12) % 2
    slow, fast = np.cos(2 * np.pi * 5 * seconds), np.cos(2 * np.pi * 123 * seconds)  # 123 Hz would fold to 5
    trials = np.random.default_rng(0).normal(size=(12, 2, 1))
    events = np.column_stack([1000 * np.arange(12), 0 * labels, labels + 1])
    epochs = mne.EpochsArray(trials * (slow + fast), mne.create_info(2, 512, "eeg"), events, verbose="error")
    person = in_halves(epochs)
    assert person.sfreq == 128 and person.times.tolist() == seconds[::4].tolist()
    np.testing.assert_allclose(person.trials[..., 10:-10], (trials * slow[::4])[..., 10:-10], atol=0.02)


def test_scores_are_scikit_learns():
    rng = np.random.default_rng(0)
    truth = rng.random(80) < 0.3
    decisions = (rng.normal(size=80) + truth).round(1)
    expected = [f(truth, decisions > 0) for f in (accuracy_score, balanced_accuracy_score)]
    found = [scores_of(decisions, truth)[key] / 100 for key in ("accuracy", "balanced_accuracy", "auc")]
    np.testing.assert_allclose(found, [*expected, roc_auc_score(truth, decisions)])
    draws = rng.integers(80, size=(3, 80))
    aucs = [100 * roc_auc_score(truth[draw], decisions[draw]) for draw in draws]
    np.testing.assert_allclose(resampled_scores("auc", truth, decisions, draws), aucs)


def test_the_printed_table_gives_the_printed_means():
    printed = printed_table("spueler_table1")
    paper, methods = printed[printed["subject"] != "mean"], ["none", "cca", "ridge", "linear_svr", "rbf_svr"]
    assert len(paper) == 23
    for _, row in printed[printed["subject"] == "mean"].iterrows():
        members = paper if row["group"] == "all" else paper[paper["group"] == row["group"]]
        # A little more than rounding: H1's linear SVR averages 80.39 and is printed as 80.5.
        np.testing.assert_allclose(members[methods].mean(), row[methods].astype(float), atol=0.12)


def test_akimpechs_flashes_overlap_as_their_events_say_and_no_fold_parts_them(real_data):
    epochs = load("akimpech", "ACS")
    X, starts = epochs.get_data(), epochs.events[:, 0]
    alike = [np.corrcoef(X[:179, :, lag:].ravel(), X[1:180, :, :-lag].ravel())[0, 1] for lag in range(1, 10)]
    assert set(np.diff(starts[:180])) == {1 + np.argmax(alike)}
    for train, test in cross_validation_splits(epochs, 5, seed=0):
        assert np.abs(starts[train][:, None] - starts[test]).min() >= 13


def test_akimpech_loads_in_time_order_and_splits_between_characters(real_data):
    epochs = load("akimpech", "ACS")
    tenth = loadmat(next(real_data.rglob("ACS_char10.mat")))
    assert epochs.get_data().shape == (2880, 10, 14) and len(load("akimpech", "DLP")) == 1440
    np.testing.assert_array_equal(epochs.get_data()[9 * 180, 3], tenth["x"][0, 42:56])
    assert (epochs.events[9 * 180 : 10 * 180, 2] == 2).tolist() == (tenth["y"].ravel() > 0).tolist()
    person = in_halves(epochs)
    assert person.test[0] == 8 * 180 and not person.calibrated
