"""Gives each synapse a cell on a tile.

Neurons that have inputs are taken a tile's width at a time. The axons that reach such a block are
its rows, and fill as many tiles as they need. A tile has columns only for the neurons that its
rows reach. Synapses with one source, delay and target share a cell, and weights of 0 need none.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._target.grids import SLICE, Grids, find_grids
from spikeloom_memristor._target.indexing import runs, starts, sum_by

_MOST_SYNAPSES = 2**29  # Columns have 32-bit numbers, and a synapse can take two.


@dataclass(frozen=True)
class Placement:
    """Axons are sorted by source and delay, rows by axon, and cells by row and column.

    Rows and columns are numbered across all tiles. A tile's columns are consecutive.
    """

    axon_source: Ints
    axon_delay: Ints
    row_axon: Ints
    row_tile: Ints
    row_slot: Ints
    """A row's place within its tile, from the far end of the columns."""
    cell_row: Ints
    cell_column: Ints
    cell_count: Floats
    """A cell's weight, in its column's units."""
    column_tile: Ints
    column_neuron: Ints
    column_step: Floats
    column_divisor: Floats
    column_whole: NDArray[np.bool_]
    heights: Ints
    widths: Ints
    """By tile: the columns in use, without the bias column."""
    inexact: Ints
    """The neurons whose weights have no grid on which sums are exact."""

    @property
    def devices(self) -> int:
        return int(self.heights @ (self.widths + 1))

    @property
    def first_column(self) -> Ints:
        return starts(self.widths)


def place(circuit: sl.Circuit, height: int, width: int) -> Placement:
    """Place the synapses on tiles of `height` rows, and `width` columns beside the bias column."""
    synapses = circuit.synapses
    if len(synapses) > _MOST_SYNAPSES:
        raise sl.CapacityError(
            f"memristor takes at most {_MOST_SYNAPSES:,} synapses, not {len(synapses):,}. "
            'Use target="reference".'
        )
    sl.require_memory(220 * len(synapses), f"Placing {len(synapses):,} synapses on tiles")
    used = synapses.weight != 0
    has_input = np.bincount(synapses.post[used], minlength=circuit.neuron_count) > 0
    receivers, receiver = np.flatnonzero(has_input), (np.cumsum(has_input) - 1)[synapses.post[used]]
    grids = find_grids(synapses.weight[used], receiver, len(receivers))
    sources, delays, axon = _axons(synapses.pre[used], synapses.delay[used])

    # A lane is a receiver's low or high slice. The high ones come last, on tiles of their own.
    low_lanes = -(-len(receivers) // width) * width
    lanes = max(2 * low_lanes, width)
    counts = grids.counted(synapses.weight[used], receiver)
    keys, counts = _cells(axon * lanes + receiver, counts, grids, receiver, low_lanes)
    firsts, cell_row = runs(keys // width)
    row_axon, first_lane = np.divmod(keys[firsts], lanes)
    row_tile, row_slot = _tiles(first_lane, height, width)
    columns, cell_column = np.unique(row_tile[cell_row] * lanes + keys % lanes, return_inverse=True)
    column_tile, lane = np.divmod(columns, lanes)
    high, owner = np.divmod(lane, max(low_lanes, 1))
    return Placement(
        axon_source=sources,
        axon_delay=delays,
        row_axon=row_axon,
        row_tile=row_tile,
        row_slot=row_slot,
        cell_row=cell_row,
        cell_column=cell_column,
        cell_count=counts,
        column_tile=column_tile,
        column_neuron=receivers[owner],
        column_step=grids.step[owner] * SLICE**high,
        column_divisor=grids.divisor[owner],
        column_whole=grids.whole[owner],
        heights=np.bincount(row_tile),
        widths=np.bincount(column_tile),
        inexact=receivers[~grids.exact],
    )


def _axons(pre: NDArray[np.integer], delay: NDArray[np.integer]) -> tuple[Ints, Ints, Ints]:
    """Return the source and the delay of each axon, and each synapse's axon."""
    if (longest := int(delay.max(initial=0))) < 2**16:
        delays, rank = np.arange(longest + 1), delay
    else:
        delays, rank = np.unique(delay.astype(np.int64), return_inverse=True)
    keys, axon = np.unique(pre.astype(np.int64) * len(delays) + rank, return_inverse=True)
    return keys // len(delays), delays[keys % len(delays)], axon


def _cells(
    keys: Ints, counts: Floats, grids: Grids, receiver: Ints, to_high_lane: int
) -> tuple[Ints, Floats]:
    """Return the distinct keys in order, and their counts, with wide counts cut in two."""
    wide = grids.sliced[receiver] & (abs(counts) >= SLICE)
    high = np.trunc(counts[wide] / SLICE)
    counts[wide] -= high * SLICE
    keys, counts = np.append(keys, keys[wide] + to_high_lane), np.append(counts, high)
    keys, cell = np.unique(keys[counts != 0], return_inverse=True)
    return keys, sum_by(cell, counts[counts != 0], len(keys))


def _tiles(first_lane: Ints, height: int, width: int) -> tuple[Ints, Ints]:
    """Return each row's tile and slot. Rows that begin alike stay together, to save columns."""
    order = np.argsort(first_lane, kind="stable")
    firsts, block = runs(first_lane[order] // width)
    slots = (np.arange(len(order)) - firsts[block]) % height
    tile, slot = np.empty_like(order), np.empty_like(order)
    tile[order], slot[order] = np.cumsum(slots == 0) - 1, slots
    return tile, slot
