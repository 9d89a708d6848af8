"""Input that looks like something else gives the right number or an error, never a wrong number."""

import warnings

import mne
import numpy as np
import pytest
from mne.decoding import LinearModel, Scaler, get_coef
from pyriemann.estimation import Covariances
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.pipeline import make_pipeline

from sparsebci import (
    CSP,
    SDPCSP,
    ArvanehSCSP,
    CCAFilter,
    ChannelSelector,
    ERPFeatures,
    FFTFeatures,
    RegressionFilter,
    YongSCSP,
    load,
    read_recording,
)
from sparsebci.data import DataWarning
from sparsebci.methods._core.rank import RankWarning
from synthetic import NAMES, covariances, noise, planted

mne.set_log_level("error")


def epochs_of(X, codes, types="eeg", event_id=None):
    events = np.column_stack([300 * np.arange(len(X)), 0 * codes, codes])
    return mne.EpochsArray(X, mne.create_info(X.shape[1], 100.0, types), events, event_id=event_id)


@pytest.mark.parametrize("estimator", [CSP(), YongSCSP(), ArvanehSCSP(), SDPCSP()], ids=repr)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_covariances_are_recognised_without_a_flag(estimator, dtype):
    X, y = planted()
    from_covariances = clone(estimator).fit_transform(covariances(X).astype(dtype), y)
    np.testing.assert_allclose(from_covariances, clone(estimator).fit_transform(X, y), atol=1e-3)


def test_csp_is_right_after_a_step_that_gives_covariances():
    X, y = planted()
    selected = make_pipeline(ChannelSelector("auto", 4), CSP(1)).fit_transform(X, y)
    for steps in [
        (Covariances(), ChannelSelector("auto", 4)),
        (Covariances(), ChannelSelector("auto", 4, precomputed=True)),
    ]:
        np.testing.assert_allclose(make_pipeline(*steps, CSP(1)).fit_transform(X, y), selected, atol=1e-6)


def test_iias_covariances_score_the_same_as_an_array(real_data):
    person = load("iia-cov", 1)
    y = person.events[:, 2]
    model = make_pipeline(CSP(), LDA()).fit(person[:144], y[:144])
    with warnings.catch_warnings(action="error"):
        assert model.score(np.asarray(person[144:]), y[144:]) == model.score(person[144:], y[144:]) > 0.8


def test_signals_that_happen_to_be_square_stay_signals():
    X, y = planted(n_channels=8, n_times=8)
    np.testing.assert_allclose(CSP().fit_transform(X, y), CSP().fit_transform(covariances(X), y), atol=1e-8)


@pytest.mark.parametrize("estimator", [CCAFilter(), RegressionFilter(), FFTFeatures(100), ERPFeatures(100)])
def test_a_method_for_time_series_refuses_covariances(estimator):
    X, y = planted(n_channels=60)
    with pytest.raises(ValueError, match="only covariances"):
        estimator.fit(covariances(X), y)


def test_symmetric_matrices_that_are_no_covariances_are_refused():
    X, y = planted()
    with pytest.raises(ValueError, match="logarithms of covariances"):
        CSP().fit(covariances(X) - 3 * np.eye(8), y)


def test_a_misc_channel_with_the_stimulus_code_is_never_used():
    X, y = noise(n_channels=9, n_times=100)
    X[:, 8] *= 1 + 20 * y[:, None]
    epochs = epochs_of(1e-5 * X, y + 1, ["eeg"] * 8 + ["misc"])
    with pytest.warns(RankWarning, match="not EEG, so never used: 8"):
        assert not ChannelSelector("auto", 4).fit(epochs).support_[8]
        assert not CCAFilter(1).fit(epochs).filters_[0, 8]
    assert ChannelSelector("auto", 4).fit(epochs_of(X, y + 1, "misc")).support_[8]  # no type was given


def test_meg_beside_eeg_is_refused_and_the_remedy_works():
    X, y = planted()
    X *= np.repeat([1e-13, 1e-5], 4)[:, None]  # only the MEG sees the classes
    epochs = epochs_of(X, y + 1, ["mag"] * 4 + ["eeg"] * 4)
    with pytest.raises(ValueError, match="mixes eeg channels with mag.*Scaler"):
        YongSCSP().fit(epochs)
    model = make_pipeline(Scaler(epochs.info), CSP(1), LDA())
    assert model.fit(X[:20], y[:20]).score(X[20:], y[20:]) > 0.9


def test_runs_that_number_their_classes_differently_are_matched_by_name():
    X, y = planted()
    first = epochs_of(X[:20], y[:20] + 1, event_id={"left": 1, "right": 2})
    swapped = epochs_of(X[20:], 2 - y[20:], event_id={"left": 2, "right": 1})
    np.testing.assert_allclose(CSP().fit([first, swapped]).filters_, CSP().fit(X, y).filters_)
    other = epochs_of(X[20:], y[20:] + 1, event_id={"feet": 1, "tongue": 2})
    with pytest.warns(DataWarning, match="one number to classes"), pytest.raises(ValueError, match="labels"):
        CSP().fit([first, other])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("interpolated", [True, False])
def test_rank_lost_before_an_export_to_edf_is_noticed(tmp_path, seed, interpolated):
    X, y = planted(seed, n_times=200)
    eeg = 1e-5 * np.hstack(list(X))
    if interpolated:
        eeg[2] = eeg[[0, 3, 5]].mean(axis=0)
    eeg[:, 10] += 2e-3  # one artefact sets the range, and so the size of EDF's steps
    raw = mne.io.RawArray(eeg, mne.create_info(NAMES, 100.0, "eeg"))
    raw.set_annotations(mne.Annotations(2.0 * np.arange(2, 38), 0, np.where(y[2:38], "right", "left")))
    raw.export(tmp_path / "run.edf")
    epochs = read_recording(tmp_path / "run.edf", ["left", "right"], 0.1, 1.9)
    with warnings.catch_warnings(record=True, action="always") as caught:
        filters = CSP(4).fit(epochs).filters_
    assert len(filters) == 8 - interpolated
    assert ["rank 7 in 8" in str(each.message) for each in caught] == [True] * interpolated


def test_mnes_get_coef_reaches_the_channels_and_finds_the_sources():
    X, y = planted()
    ours, theirs = (
        get_coef(make_pipeline(step, LinearModel()).fit(X, y), "patterns_", inverse_transform=True)
        for step in (CSP(1), mne.decoding.CSP(2))
    )
    assert ours.shape == theirs.shape == (8, 2)
    assert np.abs(ours).argmax(axis=0).tolist() == [0, 1]
