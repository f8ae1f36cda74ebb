"""Reads and writes spikes as `tick,neuron` tables."""

from typing import TextIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import (
    MAX_NEURONS,
    MAX_TICK,
    Ints,
    whole_number,
    whole_numbers,
)
from spikeloom.core.support.disk import PathLike
from spikeloom.files._table_columns import Column
from spikeloom.files._tables import Table, read_table
from spikeloom.files._text import shown

_COLUMNS = (
    Column(
        "tick", "whole", aliases=("ticks", "t", "time", "times", "step", "timestep", "spike time")
    ),
    Column(
        "neuron",
        "whole",
        aliases=("neurons", "neuron id", "neuron number", "n", "i", "id", "cell", "unit", "sender"),
    ),
)
_SPIKES_PER_WRITE = 2**16


def read_spikes(
    path: PathLike, *, neurons: int | None = None, header: bool | None = None
) -> tuple[Ints, Ints]:
    """Return the ticks and neuron ids in a table of `tick,neuron` rows, in the file's order.

    Raises FileError, naming the line, for a negative or fractional value, and for an id that a
    circuit of `neurons` neurons lacks. A file without rows holds no spikes.
    """
    count = MAX_NEURONS if neurons is None else whole_number(neurons, "neurons")
    table = read_table(path, _COLUMNS, header=header)
    if neurons is None:
        known = f"The last possible id is {count - 1}."
    else:
        known = f"The circuit has {f'neurons 0 to {count - 1}' if count else 'no neurons'}."
    return (
        _below(table, "tick", MAX_TICK + 1, f"The last possible tick is {MAX_TICK}."),
        _below(table, "neuron", count, known),
    )


def write_spikes(stream: TextIO, ticks: ArrayLike, neurons: ArrayLike) -> None:
    """Write spikes as CSV with the header `tick,neuron`, in the order given.

    >>> import sys
    >>> write_spikes(sys.stdout, [0, 12], [7, 3])
    tick,neuron
    0,7
    12,3
    """
    ticks, neurons = whole_numbers(ticks, "ticks"), whole_numbers(neurons, "neurons")
    if ticks.ndim != 1 or ticks.shape != neurons.shape:
        raise InputError(
            "ticks and neurons must be flat arrays of one length, "
            f"not of shapes {ticks.shape} and {neurons.shape}."
        )
    stream.write("tick,neuron\n")
    for start in range(0, len(ticks), _SPIKES_PER_WRITE):
        part = slice(start, start + _SPIKES_PER_WRITE)
        characters = np.vstack([_digits(ticks[part], ","), _digits(neurons[part], "\n")])
        stream.write(characters.T.tobytes().translate(None, b"\0").decode("ascii"))


def _below(table: Table, column: str, limit: int, advice: str) -> Ints:
    values = table[column]
    if values and max(values) >= limit:
        row = next(row for row, value in enumerate(values) if value >= limit)
        raise table.error(f"there is no {column} {shown(str(values[row]))[1:-1]}. {advice}", row)
    return np.array(values, dtype=np.int64)


def _digits(values: NDArray[np.integer], end: str) -> NDArray[np.uint8]:
    """Return each value's characters and `end` as a column, padded with zero bytes above."""
    width = len(str(values.max()))
    rest: NDArray[np.unsignedinteger] = values.astype(np.uint32 if width < 10 else np.uint64)
    characters = np.full((width + 1, len(values)), ord(end), dtype=np.uint8)
    for place in reversed(range(width)):
        higher = rest // 10
        characters[place] = rest - higher * 10 + ord("0")
        if place < width - 1:
            characters[place] *= rest > 0
        rest = higher
    return characters
