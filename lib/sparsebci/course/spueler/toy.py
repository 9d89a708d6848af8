"""A wave, and a second channel that hears only noise."""

from __future__ import annotations

import numpy as np

from ...plots.explorers.toy import Control, Explorer, Frame
from . import figures


def noise_reference() -> Explorer:
    """A channel without the wave helps as far as it shares the other's noise."""
    wave = 2 * np.exp(-(((np.arange(200) - 100) / 22) ** 2))
    hum, own_noise = np.random.default_rng(0).normal(size=(2, 200))
    weights = np.linspace(-1.5, 1, 26).round(1)
    picture = figures.toy(wave, weights)

    def draw(weight: float, shared: float) -> Frame:
        channels = np.array([wave + hum, shared * hum + np.sqrt(1 - shared**2) * own_noise])
        errors = np.mean((hum + np.outer(weights, channels[1])) ** 2, axis=1)
        return Frame(
            picture(channels, weight, errors),
            f"With a weight of {weight:g} the mean squared error is "
            f"{np.interp(weight, weights, errors):.2f}. "
            f"Channel 1 alone has {np.mean(hum**2):.2f}, and the best weight gives {errors.min():.2f}.",
        )

    return Explorer(
        draw,
        "Two channels' samples with the filter, its output over the true wave, and the error by weight.",
        weight=Control("weight of channel 2", weights, start=-0.5, keep=[-1, -0.8, 0]),
        shared=Control("correlation of the noises", [0.0, 0.8, 1.0], start=0.8, keep=[0, 0.8, 1]),
    )
