"""Array types, and operations on groups of rows."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]


def ceil_divide(top: Any, bottom: Any) -> Any:
    return -(-top // bottom)


def starts(sizes: Array) -> Ints:
    """Return where each of these groups begins, if they lie end to end."""
    return np.asarray(np.cumsum(sizes, dtype=np.int64) - sizes)


def spread(sizes: Array) -> tuple[Ints, Ints]:
    """Return the group of each member, and its place in the group.

    >>> [each.tolist() for each in spread(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    group = np.repeat(np.arange(len(sizes)), sizes)
    return group, np.arange(len(group)) - starts(sizes)[group]


def totals(group: Array, values: Array, count: int) -> Ints:
    return np.bincount(group, values, count).astype(np.int64)


def largest(group: Array, values: Array, count: int) -> Array:
    """Return each group's largest value, or 0 if that is more."""
    result = np.zeros(count, values.dtype)
    np.maximum.at(result, group, values)
    return result


def grouped(*columns: Array) -> tuple[Ints, Ints]:
    """Number the distinct rows of whole numbers in sorted order.

    Return each row's number, and a row for each number.

    >>> [each.tolist() for each in grouped(np.array([5, 2, 5]), np.array([-1, 0, -1]))]
    [[1, 0, 1], [1, 0]]
    """
    key, room = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        low = int(column.min(initial=0))
        span = int(column.max(initial=0)) - low + 1
        if room * span >= 2**63:
            key = np.unique(key, return_inverse=True)[1]
            column, low = np.unique(column, return_inverse=True)[1], 0
            room = span = len(key)
        key, room = key * span + (column - low), room * span
    order = np.argsort(key)
    fresh = np.diff(key[order], prepend=-1) != 0
    key[order] = np.cumsum(fresh) - 1
    return key, np.minimum.reduceat(order, np.flatnonzero(fresh))
