"""Our own channel ranking, made for few trials.

A sparse filter fits a weight to every channel, and a few dozen trials cannot pin down so many. Here the
labels answer only a small question, whether the rhythm under each electrode differs between the classes.
Which electrodes are needed to see those rhythms follows from the covariance, which needs no labels.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit

from ...io.channels import positions_by_name
from .covariances import contrasts, log_variances, variances

SHRINKAGE = 0.05  # added to the channels' correlation matrix, whose diagonal is 1
EFFECT_SIZE = 0.8  # Cohen's d to expect of a rhythm that does respond
PRIOR_AT = {"C3": 0.3, "C4": 0.3, "Cz": 0.15}  # chance that the rhythm under a hand or foot area responds
PRIOR_REACH = 0.03  # metres, about one electrode of a 64-channel cap
PRIOR_ELSEWHERE, PRIOR_UNPLACED = 0.02, 0.05


def stable_ranking(covariances: np.ndarray, codes: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Rank channels, best first.

    Parameters
    ----------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
    codes : ndarray of int, shape (n_trials,)
    positions : ndarray, shape (n_channels, 3)
        Metres in head coordinates; NaN where unknown.
    """
    pooled = covariances.mean(axis=0, dtype=float)
    scale = np.sqrt(np.diag(pooled))
    correlation = pooled / np.outer(scale, scale)
    # Shrunken symmetric whitening sharpens each channel into the activity just under it, like a Laplacian.
    values, vectors = np.linalg.eigh(correlation)
    sharpen = vectors / np.sqrt(values + SHRINKAGE) @ vectors.T
    from_raw = sharpen / scale
    local_power = np.array([variances(trial, from_raw) for trial in covariances])
    power, totals = log_variances(local_power), np.maximum(local_power.sum(axis=1), 1e-20)
    # Class means of the sharpened trials, each divided by its total power so that no loud trial dominates.
    shares = np.array([(codes == code) / (codes == code).sum() for code in np.unique(codes)]) / totals
    means = from_raw @ np.tensordot(shares, covariances, axes=1) @ from_raw.T

    filters, worth = [], []
    for side, contrast in enumerate(contrasts(means, np.eye(len(scale)))):
        known, unknown = _posterior(power, codes == side, sensorimotor_prior(positions))
        # CSP in the whitened space, with the class difference damped wherever we don't trust it.
        trust = np.sqrt(np.outer(known + unknown, known + unknown))
        differences, directions = np.linalg.eigh((contrast.first - contrast.second) * trust)
        # An expected squared effect is a squared mean plus a variance. The CSP filters share the first,
        # and each electrode keeps the second: what it may yet turn out to hold.
        filters += [directions.T @ sharpen, sharpen]
        worth += [known.sum() * differences**2 / (differences @ differences + 1e-300), unknown]
    return _eliminate(correlation + 1e-3 * np.eye(len(scale)), np.vstack(filters), np.concatenate(worth))


def sensorimotor_prior(positions: np.ndarray) -> np.ndarray:
    """The chance, before any data, that the rhythm under each electrode tells the classes apart."""
    distances = np.linalg.norm(positions[:, None] - positions_by_name(list(PRIOR_AT)), axis=2)
    near = (np.array(list(PRIOR_AT.values())) * np.exp(-0.5 * (distances / PRIOR_REACH) ** 2)).max(axis=1)
    return np.where(np.isnan(near), PRIOR_UNPLACED, PRIOR_ELSEWHERE + near)


def _posterior(power: np.ndarray, members: np.ndarray, prior: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The squared mean and the variance of each channel's effect, after seeing the labels.

    The effect is either zero or normal with a deviation of EFFECT_SIZE. The evidence grows with the
    number of trials while the prior stays, so the data can overrule it.
    """
    inside, outside = power[members], power[~members]
    spread = (len(inside) * inside.var(axis=0) + len(outside) * outside.var(axis=0)) / (len(power) - 2)
    n_effective = len(inside) * len(outside) / len(power)
    t_squared = n_effective * (inside.mean(axis=0) - outside.mean(axis=0)) ** 2 / (spread + 1e-12)
    belief = 1 - 1 / (1 + n_effective * EFFECT_SIZE**2)
    log_bayes_factor = (belief * t_squared + np.log(1 - belief)) / 2
    responds = expit(logit(prior) + log_bayes_factor)
    squared_mean = (responds * belief) ** 2 * t_squared
    return squared_mean, responds * (belief**2 * t_squared + belief) - squared_mean


def _eliminate(covariance: np.ndarray, filters: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """Drop, one by one, the channel that the worthwhile filters miss least.

    A filter refitted on the remaining channels explains a share R² of its full output, and keeps about R⁴
    of its squared class difference. Dropping a channel is a rank-one update of every such regression.
    """
    remaining, dropped = list(range(len(covariance))), []
    precision = np.linalg.inv(covariance)
    weights = filters / np.sqrt(variances(covariance, filters))[:, None]
    explained = np.ones(len(filters))
    while remaining:
        without = np.maximum(explained[:, None] - weights**2 / np.diag(precision), 0)
        weakest = int(np.argmax(worth @ without**2))
        explained, others = without[:, weakest], np.arange(len(remaining)) != weakest
        stand_ins = precision[weakest, others] / precision[weakest, weakest]
        weights = weights[:, others] - np.outer(weights[:, weakest], stand_ins)
        precision = precision[np.ix_(others, others)] - np.outer(precision[others, weakest], stand_ins)
        dropped.append(remaining.pop(weakest))
    return np.array(dropped[::-1])
