"""IIa's covariances, and PhysioNet's imagery against rest."""

import numpy as np
import pytest
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace

from sparsebci import load
from sparsebci.course.people import choose_recordings


def test_the_plain_covariances_come_back_from_what_pyriemann_stored(data_folder):
    rng = np.random.default_rng(0)
    trials = 4 * (rng.normal(size=(22, 22)) + 3) @ rng.normal(size=(288, 22, 1001))
    stored = TangentSpace().fit(np.eye(22)[None]).transform(Covariances("oas").transform(trials))
    np.save(data_folder / "A04_data.npy", stored)
    np.save(data_folder / "A04_labels.npy", np.tile(["right_hand", "left_hand"], 144))

    data = load("iia-cov", "A04")
    plain = [np.cov(trial, bias=True) for trial in trials]
    np.testing.assert_allclose(data.covariances * 1e12, plain, rtol=1e-8)
    assert data.events[:2, 2].tolist() == [2, 1]
    assert data.metadata.groupby(["session", "run"]).size().tolist() == [24] * 12


def test_person_9_is_the_one_of_the_other_covariances(real_data):
    data, other = load("iia-cov", 9), load("iia-a09")
    assert data.metadata.equals(other.metadata)
    assert np.corrcoef(data.covariances.mean(0).ravel(), other.covariances.mean(0).ravel())[0, 1] > 0.99
    np.testing.assert_allclose(load("iia-cov", 1).covariances[0, 0, :2] * 1e12, [20.174, 16.25551], atol=1e-5)


def test_imagery_against_rest_holds_both_hands_as_class_1(real_data):
    both, hands = load("physionet", 7, task="imagery-rest"), load("physionet", 7)
    assert both.event_id == {"imagery": 1, "rest": 2} and len(both) == 90
    np.testing.assert_array_equal(both["imagery"].get_data(), hands.get_data())


def test_a_name_from_one_set_never_loads_a_person_of_another(data_folder):
    assert choose_recordings(["physionet", "iia-cov"], "auto", ["A09"])[0].dataset == "iia-cov"
    assert choose_recordings(["iia-cov", "physionet"], "auto", ["S009"])[0].dataset == "physionet"
    with pytest.raises(ValueError, match="no subject 'A09'"):
        load("physionet", "A09")
