"""The positions and names of the points of a grid."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spikeloom_workbench._networks.checks import Floats, Shape

Texts: TypeAlias = NDArray[Any]


def grid_points(shape: Shape, step: Floats) -> Floats:
    """Return a row of x, y and z for each point, with the last index running fastest."""
    points: Floats = np.indices((*shape, 1, 1, 1)[:3]).reshape(3, -1).T * step
    return points


def grid_box(shape: Shape, step: Floats) -> Floats:
    """Return the lowest and the highest corner."""
    far = (np.array((*shape, 1, 1, 1)[:3]) - 1) * step
    return np.sort([np.zeros(3), far], axis=0)


def indexed(stems: Texts, shape: Shape) -> Texts:
    """Return each stem with each index of a grid, as in "stem[2,0]"."""
    for axis, side in enumerate(shape):
        opening, closing = "," if axis else "[", "]" * (axis == len(shape) - 1)
        indices = opening + np.arange(side).astype(str).astype(object) + closing
        stems = joined(stems, indices)
    return stems


def joined(stems: Texts, endings: Texts) -> Texts:
    texts: Texts = (stems[:, None] + endings).ravel()
    return texts
