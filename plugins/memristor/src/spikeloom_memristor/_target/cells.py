"""Writes the placed weights to cells, and sees those through the wires."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_memristor._arrays.physics import Physics
from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._arrays.wires import Wires
from spikeloom_memristor._target.converters import Scaling
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.indexing import ranges, starts
from spikeloom_memristor._target.placement import Placement

_AT_A_TIME = 2**20  # Cells to write, or numbers that a solution of the wires holds.


@dataclass(frozen=True)
class Cells:
    """The conductances of all tiles, row by row. A cell left out equals its row's bias cell."""

    placed: Placement
    first: Ints
    """By row: where its cells begin."""
    column: Ints
    siemens: Floats
    bias: Floats

    def maps(self, tiles: Ints) -> Floats:
        """Return a matrix for each tile, with its bias column last and 0 where it has no device.

        Short tiles are padded at the top, and narrow ones on the right, where wires carry nothing.
        """
        placed, (rows, at_rows, cells, at_cells) = self.placed, self._locate(tiles)
        widths = placed.widths[tiles]
        shape = len(tiles), placed.heights[tiles].max(initial=0), widths.max(initial=0) + 1
        maps = np.zeros(shape)
        maps[at_rows] = self.bias[rows, None] * (np.arange(shape[2]) <= widths[at_rows[0], None])
        maps[at_cells] = self.siemens[cells]
        return maps

    def through(self, wire_resistance: float) -> "Cells":
        """Return what each cell adds to its column's current for a volt at its row's driver."""
        if not wire_resistance:
            return self
        siemens, bias = np.empty_like(self.siemens), np.empty_like(self.bias)
        for tiles in self._groups():
            effective = Wires(self.maps(tiles), wire_resistance).transfer()
            rows, at_rows, cells, at_cells = self._locate(tiles)
            siemens[cells], bias[rows] = effective[at_cells], effective[(*at_rows, -1)]
        return replace(self, siemens=siemens, bias=bias)

    def _groups(self) -> Iterator[Ints]:
        """Yield tiles of one width, of like heights, as many as can be solved together."""
        widths, heights = self.placed.widths, self.placed.heights
        for width in np.unique(widths):
            tiles = np.flatnonzero(widths == width)
            tiles = tiles[np.argsort(heights[tiles], kind="stable")]
            size = max(1, _AT_A_TIME // (heights[tiles[-1]] * (width + 1) ** 2))
            yield from np.split(tiles, range(size, len(tiles), size))

    @cached_property
    def _by_tile(self) -> tuple[Ints, Ints, Ints]:
        """All rows in the order of the tiles, and where each tile's rows and columns begin."""
        placed, first_row = self.placed, starts(self.placed.heights)
        rows = np.empty_like(placed.row_tile)
        rows[first_row[placed.row_tile] + placed.row_slot] = np.arange(len(rows))
        return rows, first_row, placed.first_column

    def _locate(self, tiles: Ints) -> tuple[Ints, tuple[Ints, ...], Ints, tuple[Ints, ...]]:
        """Return the rows of these tiles and their places in `maps`, and the same for the cells."""
        in_order, first_row, first_column = self._by_tile
        heights = self.placed.heights[tiles]
        rows = in_order[ranges(first_row[tiles], heights)]
        tile = np.repeat(np.arange(len(tiles)), heights)
        slot = ranges(heights.max(initial=0) - heights, heights)
        counts = self.first[rows + 1] - self.first[rows]
        cells, cell_tile = ranges(self.first[rows], counts), np.repeat(tile, counts)
        column = self.column[cells] - first_column[tiles][cell_tile]
        return rows, (tile, slot), cells, (cell_tile, np.repeat(slot, counts), column)


def write(placed: Placement, scaling: Scaling, hardware: Hardware, physics: Physics) -> Cells:
    """Program every tile. Only analog faults make it worth keeping the cells that hold 0."""
    row, column = placed.cell_row, placed.cell_column
    zero, widths = scaling.zero[placed.row_tile], placed.widths[placed.row_tile]
    first_column = placed.first_column[placed.row_tile]
    states = zero[row] + scaling.slope[column] * placed.cell_count
    first = starts(np.bincount(row, minlength=len(zero)))
    if hardware.analog_faults:
        sl.require_memory(
            56 * placed.devices,
            f"Modelling the faults of {placed.devices:,} devices",
            "Use tiles with fewer columns, or a smaller circuit.",
        )
        first, weighted = starts(widths), states
        states = np.repeat(zero, widths)
        states[first[row] + column - first_column[row]] = weighted
        row, column = np.repeat(np.arange(len(zero)), widths), ranges(first_column, widths)

    site = placed.row_tile * hardware.rows + placed.row_slot
    for begin in range(0, len(states), _AT_A_TIME):
        part = slice(begin, begin + _AT_A_TIME)
        across = column[part] - first_column[row[part]]
        states[part] = physics.written(states[part], site[row[part]], across)
    return Cells(placed, first, column, states, physics.written(zero, site, widths))
