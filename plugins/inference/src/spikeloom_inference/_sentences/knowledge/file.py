"""The knowledge file: the tables' arrays, whole numbers in the fewest bytes that hold them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.files import StoredFormat, checked_path
from spikeloom_inference._checks import FilePath
from spikeloom_inference._sentences.knowledge.tables import Tables

_FORMAT = StoredFormat("spikeloom knowledge", 1, "Make one with 'spikeloom learn'.")


def write_tables(path: FilePath, tables: Tables) -> None:
    _FORMAT.write(path, {}, {name: _narrow(array) for name, array in tables.arrays().items()})


def read_tables(path: FilePath) -> Tables:
    if not checked_path(path).exists():
        raise sl.FileError(f"{path} does not exist. {_FORMAT.remedy}")
    with _FORMAT.reading(path) as (_, arrays):
        size = 8 * sum(array.size for array in arrays.values())
        sl.require_memory(2 * size, f"Loading {path}", "Learn from less text.")
        return Tables.from_arrays({name: _wide(array) for name, array in arrays.items()})


def _narrow(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.min_scalar_type(array.max())) if array.dtype.kind == "i" else array


def _wide(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.int64) if array.dtype.kind == "u" else array
