"""The one view of a new recording: its pattern of correlations beside that of training."""

from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import eigvalsh

from sparsebci import load
from sparsebci.data import DataWarning
from sparsebci.tool import comparison
from sparsebci.tool.adaptation import doubt_from_scores
from sparsebci.tool.decoder import Decoder
from synthetic import covariances, noise
from two_days import CAP, day, epochs_of, with_fault

X, Y = day(1)


@pytest.fixture
def decoder():
    return Decoder(None, 0, 2.99).fit(epochs_of(*day(0)))


@pytest.mark.parametrize("seed", range(3))
def test_the_misfit_of_every_exchange_is_that_of_the_reordered_matrix(seed, monkeypatch):
    monkeypatch.setattr(comparison, "FLOOR", 0)
    new, old = covariances(noise(seed, 2, 5, 12)[0])
    misfits = comparison.misfits_after_exchange(1e6 * new, old)
    for one, other in np.ndindex(5, 5):
        order = np.arange(5)
        order[[one, other]] = other, one
        ratios = eigvalsh(new[np.ix_(order, order)], old)
        assert misfits[one, other] ** 2 == pytest.approx(np.log(ratios.mean() * (1 / ratios).mean()))


def test_every_swap_is_named(decoder):
    for pair in map(list, combinations(range(8), 2)):
        swapped = X.copy()
        swapped[:, pair] = X[:, pair[::-1]]
        assert [fault[:2] for fault in decoder.faults(swapped * 1e-5)] == [
            (CAP[row], "swapped") for row in pair
        ]


@pytest.mark.parametrize("fault", ["noisy", "dead", 3, 1 / 3])
def test_one_faulty_electrode_is_no_swap_and_no_other_cap(decoder, fault):
    for row, name in enumerate(CAP):
        assert [each.channel for each in decoder.faults(with_fault(X, fault, row) * 1e-5)] == [name]


def test_noise_against_a_shared_reference_is_unlike_the_training(decoder):
    white = noise(3, 40, 9, 300)[0]
    assert {fault.kind for fault in decoder.faults(1e-5 * (white[:, 1:] - white[:, :1]))} == {"unlike"}


def test_adapting_to_noise_changes_nothing(decoder):
    white, before = epochs_of(*noise(3, 40, 8, 300)), decoder.to_json()
    with pytest.warns(DataWarning, match="not EEG like the training's"):
        assert decoder.adapt(white).to_json() == before and not decoder.has_shifted(white)
    with pytest.warns(DataWarning, match="not EEG like the training's"):
        decoder.predict(white[0])


def test_c3_and_c4_of_a_real_run(real_data):
    epochs = load("physionet", 7)
    is_later, channels = (epochs.metadata["run"] == 12).to_numpy(), ["C4", "FCz", "CP3", "C3", "O1", "O2"]
    decoder, later = Decoder().fit(epochs[~is_later], channels=channels), epochs[is_later]
    assert decoder.faults(later) == []
    later.rename_channels({"C3": "C4", "C4": "C3"})
    assert [fault[:2] for fault in decoder.faults(later)] == [("C4", "swapped"), ("C3", "swapped")]


def test_a_loud_electrode_is_not_swapped_with_one_that_was_always_louder():
    def cap(*sizes):
        return np.outer(sizes, sizes) * (0.3 + 0.7 * np.eye(4))

    found = comparison.compare(np.array([cap(5, 2, 1, 1)] * 10), CAP[:4], np.ones(4), cap(1, 2, 1, 1))
    assert [fault[:2] for fault in found.faults] == [("FC3", "gain")]


@pytest.mark.parametrize(
    ("n_first", "spread", "is_doubted"),
    [(16, 0.7, True), (16, 0.9, False), (15, 0.7, False), (10, 0.3, True)],
)
def test_unlabelled_scores_that_are_narrow_and_one_sided_speak_against_adapting(n_first, spread, is_doubted):
    scores, adapted = np.eye(2)[(np.arange(20) >= n_first) * 1], spread * np.tile([[1, -1], [-1, 1]], (10, 1))
    assert bool(doubt_from_scores(scores, adapted, 1)) == is_doubted
