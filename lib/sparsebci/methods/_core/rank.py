"""Find the channels and directions that carry no signal of their own, and say so once."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import mne
import numpy as np

from .inputs import Trials


class RankWarning(UserWarning):
    """The data span fewer dimensions than they have channels."""


@dataclass
class SignalSpace:
    """Where the signal lives.

    Attributes
    ----------
    usable : ndarray of bool, shape (n_channels,)
        False for a flat, duplicated, bad or non-EEG channel.
    basis : ndarray, shape (n_usable, rank)
        Orthonormal basis of the signal within the usable channels.
    """

    usable: np.ndarray
    basis: np.ndarray

    @property
    def rank(self) -> int:
        """Number of independent signals."""
        return self.basis.shape[1]


def flat_channels(variance: np.ndarray, among: np.ndarray | bool = True) -> np.ndarray:
    """Mask of the channels whose `variance`, shape (n_channels,), is rounding beside that of the others."""
    return among & (variance <= 1e-14 * np.median(variance[among & (variance > 0)].tolist() or [0]))


def find_signal_space(
    covariance: np.ndarray, trials: Trials, offered: np.ndarray | None = None
) -> SignalSpace:
    """Inspect the pooled `covariance` (n_channels, n_channels) of `trials`; warn once if it is deficient.

    Channels outside the mask `offered` are passed over in silence.
    """
    variance = np.diag(covariance)
    offered = np.ones(len(variance), dtype=bool) if offered is None else offered
    n_channels = int(offered.sum())
    ignored = offered & _not_brain_signals(trials.info, len(variance))
    flat = flat_channels(variance, offered & ~ignored)
    usable = offered & ~ignored & ~flat
    if not usable.any():
        raise ValueError("Every channel is flat, marked bad or not EEG. Check the recording and its window.")

    # Correlations, so that a quiet channel is not mistaken for a missing dimension.
    scale = np.sqrt(np.where(usable, variance, np.inf))
    correlation = covariance / np.outer(scale, scale)
    duplicated = np.tril(np.abs(correlation) > 1 - trials.rank_tolerance, -1).any(axis=1)
    usable &= ~duplicated
    values, vectors = np.linalg.eigh(correlation[np.ix_(usable, usable)])
    signal = values > trials.rank_tolerance * values[-1]
    basis = np.eye(len(values))
    if not signal.all():
        basis = np.linalg.qr(scale[usable, None] * vectors[:, signal])[0]

    causes = [
        f"{kind}, so never used: {', '.join(map(trials.channel, np.flatnonzero(mask).tolist()))}"
        for kind, mask in [("flat", flat), ("duplicated", duplicated), ("bad or not EEG", ignored)]
        if mask.any()
    ]
    if not signal.all():
        causes.append("average reference, removed components or too few samples make channels dependent")
    n_times = trials.data.shape[2]
    if not trials.precomputed and n_times < n_channels:
        causes.append(f"with {n_times} samples, a single trial has rank {n_times - 1} at most")
    if causes:
        warnings.warn(
            f"The data have rank {basis.shape[1]} in {n_channels} channels ({'; '.join(causes)}). "
            "The filters use only the directions that carry signal.",
            RankWarning,
            stacklevel=4,
        )
    return SignalSpace(usable, basis)


def _not_brain_signals(info: mne.Info | None, n_channels: int) -> np.ndarray:
    """Bad channels, and trigger or eye channels, which would give the labels away."""
    if info is None:
        return np.zeros(n_channels, dtype=bool)
    other = np.isin(info.get_channel_types(), ["stim", "eog", "ecg", "emg", "resp"])
    return other | np.isin(info["ch_names"], info["bads"])
