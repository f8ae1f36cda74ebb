"""The types of arrays, and the search and the sum that all tables use."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.floating[Any]]


def find(keys: Ints, wanted: Ints) -> tuple[Ints, NDArray[np.bool_]]:
    """Return an index into the sorted `keys` for each wanted key, and whether it is there."""
    index = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return index, keys[index] == wanted


def sums(groups: Ints, values: ArrayLike, size: int = 0) -> Floats:
    """Return the sum of each group's values."""
    return np.bincount(groups, np.asarray(values, np.float64), size).astype(np.float64, copy=False)
