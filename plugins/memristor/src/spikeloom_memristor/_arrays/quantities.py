"""Array types, and the range of physical quantities."""

import numpy as np
from numpy.typing import NDArray

from spikeloom.arguments import positive_number, real_number

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def quantity(value: object, what: str, high: float = 1e30) -> float:
    """Return `value` as a float above 0, in a range where products of a few stay finite."""
    return real_number(positive_number(value, what), what, 1e-30, high)
