"""The types of arrays, and small steps on them that all parts take."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.floating[Any]]


def find(keys: Ints, wanted: Ints) -> tuple[Ints, NDArray[np.bool_]]:
    """Return an index into the sorted `keys` for each wanted key, and whether it is there."""
    index = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return index, keys[index] == wanted


def sums(groups: Ints, values: ArrayLike, size: int = 0) -> Floats:
    """Return the sum of each group's values."""
    return np.bincount(groups, np.asarray(values, np.float64), size).astype(np.float64, copy=False)


def split_by(values: ArrayLike, sizes: Ints, need: str) -> list[NDArray[Any]]:
    """Cut the last axis into parts of these `sizes`. `need` begins the message if it cannot be."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise sl.InputError(f"{need}, in rows of one length.") from None
    if array.shape[-1:] != (sizes.sum(),):
        raise sl.InputError(f"{need}, not shape {array.shape}.")
    return np.split(array, np.cumsum(sizes)[:-1], axis=-1)
