"""What is programmed into the cores."""

from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom.arguments import whole_numbers
from spikeloom.display import counted
from spikeloom_truenorth._arrays import Array, Bools, Ints
from spikeloom_truenorth._chip.limits import AXON_TYPES, GRID, MAX_THRESHOLD, SIDE

NEURON = np.dtype(
    [
        ("weights", "i2", AXON_TYPES),
        ("random_weights", "?", AXON_TYPES),
        ("leak", "i2"),
        ("random_leak", "?"),
        ("reversal", "?"),
        ("threshold", "i4"),
        ("floor", "i4"),
        ("mask", "i4"),
        ("reset", "i4"),
        ("potential", "i4"),
        ("output", "i4"),
        ("offset", "i2", 2),
        ("axon", "i2"),
        ("delay", "i2"),
        ("reset_mode", "i1"),
        ("saturate", "?"),
    ],
    align=True,
)


def idle_neurons(shape: int | tuple[int, ...]) -> Array:
    """Return neurons that have no weights and no target, and never fire."""
    idle = np.zeros((), NEURON)
    idle["threshold"], idle["floor"], idle["delay"] = 1, MAX_THRESHOLD, 1
    idle["axon"] = idle["output"] = -1
    return np.full(shape, idle.view(f"V{NEURON.itemsize}")).view(NEURON)


@dataclass(eq=False, repr=False)
class Chip:
    """Cores on a grid, of one chip or several. Fill in the arrays of `Chip.empty`.

    `positions` has each core's x and y, `axon_types` and `neurons` a row of 256 for each core, and
    `crossbar` 256 bits for each axon. The fields of `neurons` are in docs/truenorth.md.
    `inclusive` tests the negative threshold with <= rather than <.

    >>> chip = Chip.empty([(0, 0), (1, 0)])
    >>> chip.connect(core=0, axon=7, neuron=[1, 2])
    >>> chip.neurons["weights"][0, 1] = [3, 0, 0, -1]
    >>> chip, chip.synapses(0)[7, :4].tolist()
    (<Chip: 2 cores on 1 chip>, [False, True, True, False])
    """

    positions: Ints
    axon_types: NDArray[np.uint8]
    crossbar: NDArray[np.uint8]
    neurons: Array
    _: KW_ONLY
    inclusive: bool = False

    @classmethod
    def empty(cls, positions: ArrayLike) -> Self:
        """Return idle cores at these (x, y)."""
        places = whole_numbers(positions, "positions", -(2**62))
        if places.ndim != 2 or places.shape[1] != 2:
            raise sl.InputError("positions must have a row of whole x and y for each core.")
        count = len(places)
        sl.require_memory(count * SIDE * (NEURON.itemsize + 33), f"A chip of {count:,} cores")
        return cls(
            places.astype(np.int64),
            np.zeros((count, SIDE), np.uint8),
            np.zeros((count, SIDE, SIDE // 8), np.uint8),
            idle_neurons((count, SIDE)),
        )

    def __len__(self) -> int:
        return len(self.positions)

    def __repr__(self) -> str:
        return f"<Chip: {counted(len(self), 'core')} on {counted(self.chips, 'chip')}>"

    @property
    def chips(self) -> int:
        """The number of 64 x 64 tiles that hold a core."""
        return len(np.unique(self.positions // GRID, axis=0))

    def connect(self, core: ArrayLike, axon: ArrayLike, neuron: ArrayLike) -> None:
        """Set bits of the crossbars. The three arguments broadcast."""
        cores = checked_indices(core, "core", len(self))
        axons, neurons = checked_indices(axon, "axon"), checked_indices(neuron, "neuron")
        try:
            np.broadcast_shapes(cores.shape, axons.shape, neurons.shape)
        except ValueError:
            raise sl.InputError(
                f"These shapes do not match: core {cores.shape}, axon {axons.shape}, neuron "
                f"{neurons.shape}. Give arrays of one length, or single values."
            ) from None
        bits = (1 << neurons % 8).astype(np.uint8)
        np.bitwise_or.at(self.crossbar, (cores, axons, neurons // 8), bits)

    def synapses(self, core: int) -> Bools:
        """Return a core's crossbar, with a row for each axon and a column for each neuron."""
        rows = self.crossbar[checked_indices(core, "core", len(self))]
        return np.unpackbits(rows, axis=-1, bitorder="little").astype(bool)

    def _cores_at(self, x: Array, y: Array) -> Ints:
        """Return the number of the core at each position, or -1 where there is none."""
        keys = self.positions[:, 0] * 2**32 + self.positions[:, 1]
        order, wanted = np.argsort(keys), x * 2**32 + y
        found = order[np.searchsorted(keys[order], wanted).clip(max=len(self) - 1)]
        return np.where(keys[found] == wanted, found, -1)

    def target_cores(self) -> Ints:
        """Return the core that each neuron sends to, or -1 for none."""
        x, y = (self.positions[:, None, k] + self.neurons["offset"][..., k] for k in (0, 1))
        return np.where(self.neurons["axon"] >= 0, self._cores_at(x, y), -1)

    def hops(self) -> Ints:
        """Return the length of each neuron's route."""
        offset = self.neurons["offset"]
        length = np.abs(offset[..., 0]).astype(np.int64) + np.abs(offset[..., 1])
        return np.where(self.neurons["axon"] >= 0, length, 0)


def checked_indices(values: ArrayLike, what: str, count: int = SIDE) -> Ints:
    return whole_numbers(values, f"Each {what}", 0, count - 1).astype(np.int64, copy=False)
