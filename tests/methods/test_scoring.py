"""Our shortcuts give what scikit-learn's own estimators give."""

from itertools import product

import numpy as np
import pytest
from sklearn import svm
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale

from sparsebci import CSP, ChannelSelector
from sparsebci.methods._core import classifiers
from sparsebci.methods._core.scoring import (
    SVM_COSTS,
    SVM_GAMMAS,
    SVM_GRID,
    cross_validate,
    predict_with,
    stratified_folds,
)
from synthetic import covariances, noise


def overlapping_classes(seed, n_features, classes):
    rng = np.random.default_rng(seed)
    codes = rng.permutation(np.repeat(classes, [8, 15, 11][: len(classes)]))
    mixing = np.eye(n_features) + rng.normal(size=(n_features, n_features)) / 2
    features = rng.normal(size=(len(codes), n_features)) @ mixing + codes[:, None] / 2
    return features, codes, 2 * rng.normal(size=(500, n_features))


@pytest.mark.parametrize("classes", [[0, 1], [0, 1, 2], [0, 2]], ids=str)
@pytest.mark.parametrize("n_features", [1, 2, 6, 16])
def test_the_classifiers_predict_as_scikit_learns(n_features, classes):
    for seed in range(3):
        features, codes, unseen = data = overlapping_classes(seed, n_features, classes)
        for ours, model in [
            (classifiers.lda_predictions(*data, False), LinearDiscriminantAnalysis("lsqr")),
            (classifiers.lda_predictions(*data, True), LinearDiscriminantAnalysis("lsqr", "auto")),
        ]:
            assert np.array_equal(ours, model.fit(features, codes).predict(unseen))


@pytest.mark.parametrize("classes", [[0, 1], [0, 1, 2]], ids=str)
@pytest.mark.parametrize("n_features", [1, 2, 6])
def test_a_batch_of_svms_predicts_as_scikit_learns(n_features, classes, monkeypatch):
    monkeypatch.setattr(classifiers, "BATCH_POINTS", 2 * 3 * 323)  # a batch of two kernels, and one of one
    known, labels, unseen = overlapping_classes(0, n_features, classes)
    features, codes = np.vstack([known, unseen[:300]]), np.concatenate([labels, np.zeros(300, int)])
    training = (np.arange(len(codes)) < len(known)) & (np.arange(len(codes)) != np.arange(9)[:, None])
    settings = np.array(list(product(SVM_GAMMAS, SVM_COSTS)))
    scaled = [features * np.sqrt(gamma) for gamma in SVM_GAMMAS]
    predicted = classifiers.svm_predictions(scaled, codes, (training * settings[:, 1:]).reshape(3, 3, -1))
    for ours, mask, (gamma, cost) in zip(predicted.reshape(9, -1), training, settings, strict=True):
        theirs = svm.SVC(C=cost, gamma=gamma).fit(features[mask], codes[mask]).predict(features)
        assert np.sum(ours != theirs) <= 1  # both stop within 0.001 of the optimum


@pytest.mark.parametrize("seed", range(5))
def test_rounding_does_not_decide_lda_with_more_features_than_trials(seed):
    rng = np.random.default_rng(seed)
    powers = np.exp(rng.normal(size=(140, 1)) + 0.2 * rng.normal(size=(140, 64)))  # as correlated as EEG's
    features, codes, unseen = powers[:40], np.arange(40) % 2, powers[40:]
    forwards = classifiers.lda_predictions(features, codes, unseen, False)
    backwards = classifiers.lda_predictions(features[:, ::-1], codes, unseen[:, ::-1], False)
    assert np.array_equal(forwards, backwards)


@pytest.mark.filterwarnings("ignore::sparsebci.methods._core.rank.RankWarning")
@pytest.mark.parametrize("case", ["two classes", "three classes", "average reference", "one live trial"])
@pytest.mark.parametrize("classifier", ["lda", "svm", "tuned_svm"])
def test_scoring_equals_a_pipeline_in_each_fold(classifier, case):
    X = noise(n_channels=9)[0]
    codes = np.arange(len(X)) % (3 if case == "three classes" else 2)
    if case == "average reference":
        X -= X.mean(axis=1, keepdims=True)
    elif case == "one live trial":  # the folds differ in rank
        X[1:, 0] = X[1:, 1]
    matrices, channels, folds = covariances(X), np.arange(9), stratified_folds(codes, 3)
    hits = []
    for train, test in folds:
        if classifier == "lda":
            steps = [CSP(precomputed=True), LinearDiscriminantAnalysis("lsqr", "auto")]
        else:
            width = 18 if case == "three classes" else 6
            settings = SVM_GRID if classifier == "tuned_svm" else [(1, 1)]
            grid = [{"C": [cost], "gamma": [gamma / width]} for cost, gamma in settings]
            search = GridSearchCV(svm.SVC(), grid, scoring=lambda fit, X, y: (fit.predict(X) == y).sum())
            csp = CSP(precomputed=True, normalize_trace=True, transform_into="variance")
            steps = [csp, StandardScaler(), search]
        expected = make_pipeline(*steps).fit(matrices[train], codes[train]).predict(matrices[test])
        assert np.array_equal(predict_with(channels, matrices, codes, (train, test), classifier), expected)
        hits += list(expected == codes[test])
    assert cross_validate([channels] * 6, matrices, codes, folds, classifier) == pytest.approx(
        [100 * np.mean(hits)] * 6
    )


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_svm_ranking_first_drops_the_channel_with_the_least_weight(n_classes):
    X = noise(n_channels=12)[0]
    codes = np.arange(len(X)) % n_classes
    weights = svm.SVC(kernel="linear").fit(scale(np.log(X.var(axis=2))), codes).coef_
    assert ChannelSelector("svm").fit(X, codes).ranking_[-1] == (weights**2).sum(axis=0).argmin()
