"""Runs and groups in flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeloom_memristor._arrays.quantities import Floats, Ints


def starts(counts: NDArray[Any]) -> Ints:
    """Return where each of several runs of these lengths begins, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts)], dtype=np.int64, casting="unsafe")


def ranges(firsts: Ints, counts: Ints) -> Ints:
    """Return `counts[i]` numbers from each `firsts[i]`, one run after the other.

    >>> ranges(np.array([7, 2]), np.array([2, 3])).tolist()
    [7, 8, 2, 3, 4]
    """
    bounds = starts(counts)
    return np.repeat(firsts - bounds[:-1], counts) + np.arange(bounds[-1])


def runs(ascending: Ints) -> tuple[Ints, Ints]:
    """Return where each run of equal values begins, and the run of each value."""
    fresh = np.ones(len(ascending), bool)
    fresh[1:] = ascending[1:] != ascending[:-1]
    return np.flatnonzero(fresh), np.cumsum(fresh) - 1


def sum_by(groups: NDArray[Any], values: NDArray[Any], count: int) -> Floats:
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def largest_by(groups: NDArray[Any], values: NDArray[Any], count: int, least: float = 0) -> Floats:
    largest = np.full(count, least, np.float64)
    np.maximum.at(largest, groups, values.astype(np.float64, copy=False))
    return largest
