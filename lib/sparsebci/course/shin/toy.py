"""A sparse code in the plane."""

from __future__ import annotations

import numpy as np

from ...methods.shin import SRC
from ...plots.explorers.toy import Control, Explorer, Frame
from ..toys import DIRECTIONS
from . import figures


def cheapest_walk() -> Explorer:
    """Among six atoms in the plane, the smallest l1 norm picks a new trial's two neighbours."""
    atoms = DIRECTIONS[4 * np.array([5, 20, 38, 59, 71, 86])]
    src = SRC().fit(atoms, [0, 0, 0, 1, 1, 1])
    picture = figures.toy(src.dictionary_, src.atom_labels_)

    def draw(angle: int) -> Frame:
        new = DIRECTIONS[[4 * (angle % 360)]]
        code, residuals = src.sparse_code(new)[0], src.residuals(new)[0]
        shortest = np.linalg.pinv(atoms.T) @ new[0]
        return Frame(
            picture(new[0], code, residuals),
            f"At {angle}° the cheapest walk uses {np.count_nonzero(code)} of the atoms and costs "
            f"{np.abs(code).sum():.3f}. Class {'AB'[residuals.argmin()]} alone gets nearer to ★, so it wins. "
            f"The code of least ℓ₂ norm uses {np.count_nonzero(shortest)} atoms and costs "
            f"{np.abs(shortest).sum():.3f}.",
        )

    alt = "Six atoms in the plane, the cheapest walk to a new trial, its code and each class's residual."
    return Explorer(draw, alt, angle=Control("direction of ★ (degrees)", range(-4, 95, 3), start=44))
