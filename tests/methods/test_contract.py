"""What every estimator promises, whatever it is given."""

import pickle
import warnings

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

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
from sparsebci.methods._core.rank import RankWarning
from sparsebci.methods._core.rankings import METHODS
from synthetic import NAMES, as_epochs, covariances, noise, planted

VARIANCE = [
    CSP(),
    YongSCSP(),
    YongSCSP("auto"),
    ArvanehSCSP(),
    ArvanehSCSP(0.005, "l1"),
    ArvanehSCSP(joint=False),
    SDPCSP(),
]
FILTERS = [*VARIANCE, CCAFilter(), RegressionFilter()]
SELECTORS = [
    *(ChannelSelector(method, 3) for method in METHODS),
    ChannelSelector(n_channels="fewest", n_folds=3),
]
# Every method gets its input through the same code; the tests of rank go through them all.
SOME_SELECTORS = [SELECTORS[0], ChannelSelector("yong", 3), ChannelSelector("svm", 3), SELECTORS[-1]]
EVERYTHING = [*FILTERS, *SOME_SELECTORS, RegressionFilter("rbf_svr", n_landmarks=150), FFTFeatures(100)]


def each(estimators):
    return pytest.mark.parametrize("estimator", estimators, ids=repr)


def classifier(estimator):
    if isinstance(estimator, FFTFeatures):
        return make_pipeline(clone(estimator), SRC())
    steps = [CSP(1)] if isinstance(estimator, ChannelSelector) else []
    flat = FunctionTransformer(lambda X: X.reshape(len(X), -1)[:, :: 1 if X.ndim == 2 else 7])
    return make_pipeline(
        clone(estimator), *steps, flat, StandardScaler(), LinearDiscriminantAnalysis("lsqr", 0.5)
    )


def fit_with_one_rank_warning(estimator, X, y, pattern):
    with pytest.warns(RankWarning, match=pattern) as caught:
        fitted = clone(estimator).fit(X, y)
    assert len(caught) == 1, [str(warning.message) for warning in caught]
    return fitted


@each(EVERYTHING)
def test_decodes_arrays_and_epochs_alike_in_scikit_learn(estimator):
    X, y = planted()
    labels = np.array(["left", "right"])[y]
    from_array = cross_val_score(classifier(estimator), X, labels, cv=2, error_score="raise")
    epochs = as_epochs(X, y, [f"E{index}" for index in range(8)])
    assert from_array.mean() > 0.85
    assert np.array_equal(
        from_array, cross_val_score(classifier(estimator), epochs, labels, cv=2, error_score="raise")
    )


@pytest.mark.parametrize(
    ("estimator", "parameter", "values"),
    [
        (CSP(), "n_pairs", [1, 2]),
        (YongSCSP(), "rho", [0.01, 0.5]),
        (ArvanehSCSP(), "r", [0.01, 0.2]),
        (SDPCSP(), "rho", [0.5, 0.99]),
        (ChannelSelector(), "n_channels", [2, 4]),
        (RegressionFilter(n_landmarks=150), "regressor", ["ridge", "rbf_svr"]),
    ],
)
def test_grid_search_on_epochs(estimator, parameter, values):
    X, y = planted()
    model = classifier(estimator)
    grid = {f"{model.steps[0][0]}__{parameter}": values}
    assert GridSearchCV(model, grid, cv=2, error_score="raise").fit(as_epochs(X, y), y).best_score_ > 0.85


@each(EVERYTHING + SELECTORS[2:-2])
def test_results_do_not_depend_on_the_unit(estimator):
    X, y = noise(n_channels=8, n_times=100)  # no signal, so that the smallest disturbance would show
    counts = np.round(X * 3000).astype(np.int16)
    models = [
        (classifier(estimator).fit(data[:30], y[:30]), data[30:])
        for data in (counts * 1.0, counts * 1e-6, counts * 1e6, counts)
    ]
    for model, test in models[1:]:
        assert np.array_equal(model.predict(test), models[0][0].predict(models[0][1]))
        assert np.array_equal(getattr(model[0], "support_", 0), getattr(models[0][0][0], "support_", 0))


@each(FILTERS + SELECTORS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("removed", ["channel mean", "one component"])
def test_a_missing_dimension_warns_once_and_is_never_a_filter(estimator, dtype, removed):
    X, y = noise(1, 20, 8, 100)
    null = np.ones(8) if removed == "channel mean" else np.random.default_rng(2).normal(size=8)
    null /= np.linalg.norm(null)
    X = X.astype(dtype)
    X -= np.outer(null, null).astype(dtype) @ X
    fitted = fit_with_one_rank_warning(estimator, X, y, "rank 7 in 8")
    assert np.isfinite(fitted.transform(X)).all()
    for w in getattr(fitted, "filters_", []):
        assert (w @ X).var() > 0.1 * (w @ w)


@each([*VARIANCE, *SELECTORS])
def test_singular_float32_covariances(estimator):
    X, y = noise(1, 20, 8, 100)
    matrices = covariances(X - X.mean(axis=1, keepdims=True)).astype(np.float32)
    fitted = fit_with_one_rank_warning(
        clone(estimator).set_params(precomputed=True), matrices, y, "rank 7 in 8"
    )
    for w in getattr(fitted, "filters_", []):
        assert w @ matrices.mean(axis=0) @ w > 0.1 * (w @ w)


@each(FILTERS + SELECTORS)
@pytest.mark.parametrize("n_trials", [8, 20])
@pytest.mark.filterwarnings("error")
def test_more_channels_than_samples_warn_only_if_all_trials_together_lack_rank(estimator, n_trials):
    X, y = noise(1, n_trials, 36, 4)
    if n_trials * 4 < 36:
        fitted = fit_with_one_rank_warning(estimator, X, y, r"rank (24|31) in 36")
    else:
        fitted = clone(estimator).fit(X, y)
    assert np.isfinite(fitted.transform(X)).all()
    for w in getattr(fitted, "filters_", []):
        assert (w @ X).var() > 1e-3 * (w @ w)


@each(FILTERS + SOME_SELECTORS)
@pytest.mark.parametrize("fault", ["flat", "duplicated", "bad"])
def test_a_useless_channel_is_named_and_never_used(estimator, fault):
    X, y = planted()
    X[:, 4] = {"flat": 3.3, "duplicated": X[:, 0], "bad": X[:, 4] * (1 + 9 * y[:, None])}[fault]
    epochs = as_epochs(X, y)
    epochs.info["bads"] = ["Pz"] * (fault == "bad")
    fitted = fit_with_one_rank_warning(estimator, epochs, y, f"{fault}.*Pz")
    assert np.isfinite(fitted.transform(epochs)).all()
    assert not (fitted.filters_[:, 4].any() if hasattr(fitted, "filters_") else fitted.support_[4])


@each(EVERYTHING)
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_located(estimator, value):
    X, y = planted()
    fitted = clone(estimator).fit(X, y)
    X[7, 2, 5] = value
    with pytest.raises(ValueError, match="trial 7, channel Cz"):
        clone(estimator).fit(as_epochs(X, y), y)
    with pytest.raises(ValueError, match="trial 7, channel 2"):
        fitted.transform(X)


@each(VARIANCE + SOME_SELECTORS)
def test_one_class_is_refused(estimator):
    X, y = planted()
    with pytest.raises(ValueError, match="two classes"):
        clone(estimator).fit(X, 0 * y)


@each(FILTERS + SOME_SELECTORS)
def test_bad_labels_are_refused(estimator):
    X, y = planted()
    with pytest.raises(ValueError, match="at least 2 trials in each class"):
        clone(estimator).fit(X, np.arange(40) == 3)
    with pytest.raises(ValueError, match="40 labels"):
        clone(estimator).fit(X, y[:-1])


@each(EVERYTHING)
def test_bad_shapes_and_channels_are_refused(estimator):
    X, y = planted()
    with pytest.raises(NotFittedError):
        clone(estimator).transform(X)
    with pytest.raises(ValueError, match="n_trials, n_channels, n_times"):
        clone(estimator).fit(X[:, 0], y)
    with pytest.raises(ValueError, match="limit is 1024"):
        clone(estimator).fit(np.zeros((40, 1025, 2)), y)
    fitted = clone(estimator).fit(as_epochs(X, y), y)
    with pytest.raises(ValueError, match="the 8 channels seen at fit"):
        fitted.transform(X[:, :7])
    if hasattr(fitted, "support_"):  # these go by name: see test_small_cap.py
        return
    with pytest.raises(ValueError, match="another order"):
        fitted.transform(as_epochs(X, y, NAMES[::-1]))
    with pytest.raises(ValueError, match="other channels"):
        fitted.transform(as_epochs(X, y, [*NAMES[:7], "F4"]))


@pytest.mark.parametrize(
    ("estimator", "valid"),
    [
        (YongSCSP(-0.1), r"\[0, infinity\)"),
        (YongSCSP(np.nan), r"\[0, infinity\)"),
        (ArvanehSCSP(1.1), r"\[0, 1\]"),
        (ArvanehSCSP(n_pairs=5), "1 to 4"),
        (ArvanehSCSP(penalty="l2"), "'l1/l2', 'l1'"),
        (SDPCSP(0), r"\(0, 1\]"),
        (CSP(0), "from 1"),
        (ChannelSelector(n_channels=9), "1 to 8"),
        (ChannelSelector(n_channels="most"), '"best" or "fewest"'),
        (ChannelSelector("magic"), "'stable'"),
        (ChannelSelector(info=["C3"]), "8 channels"),
        (FFTFeatures(100, (8, 60)), "50"),
        (CSP(precomputed=True), "precomputed=False"),
    ],
    ids=str,
)
def test_a_bad_setting_names_the_valid_range(estimator, valid):
    with pytest.raises(ValueError, match=valid):
        estimator.fit(*planted())


def test_the_sdp_refuses_a_huge_cap_at_once():
    with pytest.raises(ValueError, match="at most 300"):
        SDPCSP().fit(*noise(0, 4, 301, 400))


@each(EVERYTHING)
def test_clean_data_give_no_warning_stay_untouched_and_survive_pickling(estimator):
    X, y = planted()
    X.setflags(write=False)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fitted = clone(estimator).fit(X, y)
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).transform(X), fitted.transform(X))


@each(VARIANCE + SOME_SELECTORS)
def test_precomputed_covariances_give_the_same(estimator):
    X, y = planted()
    direct = clone(estimator).fit(X, y).transform(X)
    indirect = clone(estimator).set_params(precomputed=True).fit_transform(covariances(X), y)
    assert np.allclose(indirect, covariances(direct) if direct.ndim == 3 else direct, atol=1e-6)


@each(FILTERS)
def test_mne_reads_the_filters_and_patterns(estimator):
    epochs = as_epochs(*planted())
    fitted = clone(estimator).fit(epochs, epochs.events[:, 2])
    wrapped = mne.decoding.get_spatial_filter_from_estimator(fitted, epochs.info, patterns_method="haufe")
    assert np.array_equal(wrapped.filters, fitted.filters_)
    assert np.array_equal(wrapped.patterns, fitted.patterns_)
