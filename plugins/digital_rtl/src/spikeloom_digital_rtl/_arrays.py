"""Names for arrays, and numbering within groups."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


def starts(groups: Array, count: int) -> Ints:
    """Return where each of `count` groups begins once sorted, and where the last ends."""
    return np.append(0, np.cumsum(np.bincount(groups, minlength=count))).astype(np.int64)


def ranks(keys: Array) -> Ints:
    """Return how many earlier items have each item's key."""
    order = np.argsort(keys, kind="stable")
    ordered, places = keys[order], np.arange(len(keys))
    begins = np.ones(len(keys), bool)
    begins[1:] = ordered[1:] != ordered[:-1]
    result = np.empty(len(keys), np.int64)
    result[order] = places - np.maximum.accumulate(places * begins)
    return result


def largest(groups: Array, values: Array, count: int, otherwise: float) -> Array:
    """Return the largest of `otherwise` and each group's values."""
    result = np.full(count, otherwise, values.dtype)
    np.maximum.at(result, groups, values)
    return result
