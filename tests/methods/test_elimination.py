"""``method="auto"`` and its geometry, against pyRiemann."""

import numpy as np
import pytest
from pyriemann.channelselection import ElectrodeSelection
from pyriemann.utils import mean_riemann
from scipy.linalg import eigvalsh

from sparsebci import ChannelSelector
from sparsebci.methods._core.elimination import distances_without
from sparsebci.methods._core.riemann import distance, geometric_mean, recentring
from synthetic import covariances, noise, planted


@pytest.mark.parametrize("seed", range(4))
def test_one_eigenproblem_prices_every_channel(seed):
    rng = np.random.default_rng(seed)
    first, second = (np.cov(rng.normal(size=(9, 11)) * rng.lognormal(0, seed, (9, 1))) for _ in range(2))
    subsets = [np.ix_(kept, kept) for kept in ~np.eye(9, dtype=bool)]
    expected = [np.linalg.norm(np.log(eigvalsh(first[kept], second[kept]))) for kept in subsets]
    assert distances_without(first, second) == pytest.approx(expected, rel=1e-4)
    assert distance(first[subsets[0]], second[subsets[0]]) == pytest.approx(expected[0], rel=1e-4)


def test_the_mean_is_pyriemanns_and_recentring_moves_it():
    trials = covariances(planted()[0])
    mean, target = geometric_mean(trials), trials[0]
    assert distance(mean, mean_riemann(trials)) < 1e-3
    move = recentring(mean, target)
    assert distance(mean_riemann(move @ trials @ move.T), target) < 1e-3


@pytest.mark.parametrize("n_classes", [2, 3])
def test_it_keeps_what_pyriemann_keeps(n_classes):
    X, y = planted(n_trials=30, n_channels=14, n_classes=n_classes)
    for count in (3, 8):
        theirs = ElectrodeSelection(count).fit(covariances(X), y).subelec_
        assert ChannelSelector("auto", count).fit(X, y).get_support(indices=True).tolist() == theirs


def test_the_free_electrodes_add_to_those_that_must_be_kept():
    X, y = noise(n_trials=60, n_channels=6)
    X[y == 0, 0] *= 2
    X[y == 0, 2] *= 1.4
    X[:, 1] = X[:, 0] + 0.3 * X[:, 1]  # a slightly worse view of channel 0's source
    assert ChannelSelector("auto", 1).fit(X, y).ranking_[0] == 0
    assert ChannelSelector("auto", 2, must_keep=[1]).fit(X, y).ranking_[:2].tolist() == [1, 2]
    assert ChannelSelector("auto", 1, available=[1, 2, 3]).fit(X, y).ranking_[0] == 1


@pytest.mark.filterwarnings("ignore::sparsebci.methods._core.rank.RankWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("fault", ["average reference", "removed components", "short trials", "silent trial"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_deficient_rank(fault, dtype):
    X, y = noise(n_trials=60, n_channels=32, n_times=20 if fault == "short trials" else 200)
    X[np.arange(60), y] *= 3
    if fault == "average reference":
        X -= X.mean(axis=1, keepdims=True)
    if fault == "removed components":
        removed = np.linalg.qr(np.random.default_rng(0).normal(size=(32, 5)))[0]
        X -= removed @ removed.T @ X
    if fault == "silent trial":
        X[3] = 0
    selector = ChannelSelector("auto", 4, precomputed=True).fit(covariances(X).astype(dtype), y)
    assert selector.support_[:2].all()
