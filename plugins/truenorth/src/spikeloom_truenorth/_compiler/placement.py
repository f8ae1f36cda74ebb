"""The third pass: blocks share cores, and cores take places that keep their routes short."""

import math
from typing import NamedTuple

import numpy as np

from spikeloom_truenorth._arrays import Ints, ceil_divide, grouped, spread
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.limits import GRID, SIDE
from spikeloom_truenorth._compiler.flattening import Blocks
from spikeloom_truenorth._kernels.layout import share_cores, swap_cores

_NEIGHBOURS = 32
_MOST_SWEEPS, _FEWEST_SWEEPS = 200, 8
_PARTNERS_VISITED = 50_000_000  # Larger networks get fewer sweeps.


class Seats(NamedTuple):
    """Where the blocks' axons and neurons lie, as `256 * core + place`."""

    cores: int
    axons: Ints
    neurons: Ints


def seat(blocks: Blocks) -> Seats:
    """Among neighbours, the fans of splitters come last, widest first, to fill the gaps."""
    fan = blocks.axon_counts == 1
    turn = np.where(fan, -blocks.neuron_counts, blocks.order)
    order = np.lexsort((turn, fan, blocks.order // _NEIGHBOURS))
    places = np.empty((3, len(order)), np.int64)
    places[:, order] = share_cores(blocks.axon_counts[order], blocks.neuron_counts[order])

    def numbers(counts: Ints, first: Ints) -> Ints:
        block, place = spread(counts)
        return np.asarray((places[0] * SIDE + first)[block] + place)

    axons, neurons = (
        numbers(blocks.axon_counts, places[1]),
        numbers(blocks.neuron_counts, places[2]),
    )
    return Seats(int(places[0].max(initial=0)) + 1, axons, neurons)


def place(blocks: Blocks, seats: Seats) -> Chip:
    senders = np.flatnonzero(blocks.target >= 0)
    sources, targets = seats.neurons[senders], seats.axons[blocks.target[senders]]
    chip = Chip.empty(arrange(seats.cores, sources // SIDE, targets // SIDE))
    chip.neurons.reshape(-1)[seats.neurons] = blocks.cells
    route(chip, sources, targets)
    chip.axon_types.reshape(-1)[seats.axons] = blocks.axon_types
    cores, axons = np.divmod(seats.axons[blocks.synapse_axon], SIDE)
    chip.connect(cores, axons, seats.neurons[blocks.synapse_neuron] % SIDE)
    return chip


def route(chip: Chip, senders: Ints, axons: Ints) -> None:
    neurons = chip.neurons.reshape(-1)
    neurons["axon"][senders] = axons % SIDE
    neurons["offset"][senders] = chip.positions[axons // SIDE] - chip.positions[senders // SIDE]


def arrange(cores: int, source: Ints, target: Ints) -> Ints:
    """Return positions for cores with these routes: along a Hilbert curve, improved by swaps."""
    chips = ceil_divide(cores, GRID**2)
    width = math.isqrt(cores - 1) + 1 if chips == 1 else GRID * (math.isqrt(chips - 1) + 1)
    grid = np.full((width, ceil_divide(cores, width)), -1)
    if chips > 1:
        grid = np.full((width, GRID * ceil_divide(chips * GRID, width)), -1)
    cells = np.argwhere(grid < 0)
    places = np.ascontiguousarray(cells[np.argsort(_along_hilbert_curve(*cells.T))[:cores]])
    grid[tuple(places.T)] = np.arange(cores)
    grid = _without_spare_chips(grid)

    apart = source != target
    one, other = np.append(source[apart], target[apart]), np.append(target[apart], source[apart])
    number, firsts = grouped(one, other)
    if len(firsts):
        first = np.append(0, np.cumsum(np.bincount(one[firsts], minlength=cores)))
        partners, counts = other[firsts], np.bincount(number)
        for sweep in range(min(_MOST_SWEEPS, _FEWEST_SWEEPS + _PARTNERS_VISITED // len(firsts))):
            swap_cores(first, partners, counts, places, grid, sweep)
    return places


def _without_spare_chips(grid: Ints) -> Ints:
    """Bar the chips that hold no core yet, so that no swap calls for another chip."""
    if grid.size > GRID**2:
        tiles = grid.reshape(-1, GRID, grid.shape[1] // GRID, GRID)
        tiles -= (tiles < 0).all(axis=(1, 3), keepdims=True)
    return grid


def _along_hilbert_curve(x: Ints, y: Ints) -> Ints:
    distance, half = np.zeros_like(x), 2 * GRID
    while half:
        right, up = x // half, y // half
        distance += half * half * ((3 * right) ^ up)
        x, y = x % half, y % half
        mirrored = (up == 0) & (right == 1)
        x, y = np.where(mirrored, half - 1 - x, x), np.where(mirrored, half - 1 - y, y)
        x, y, half = np.where(up, x, y), np.where(up, y, x), half // 2
    return distance
