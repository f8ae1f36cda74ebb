"""A chip with RANC's input packets and output bus."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.display import counted
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.engine import MAX_TICK
from spikeloom_truenorth._chip.simulator import Simulator

MAX_OUTPUTS = 2**24
_BYTES_A_PIECE = 2**20


@dataclass(frozen=True, eq=False)
class RancNetwork:
    """A `chip`, the ticks and axons of its input `packets`, and the number of output `columns`."""

    chip: Chip
    packets: sl.Spikes
    columns: int

    def __repr__(self) -> str:
        sizes = {"core": len(self.chip), "packet": len(self.packets.ticks), "column": self.columns}
        return f"<RancNetwork: {', '.join(counted(n, noun) for noun, n in sizes.items())}>"

    def lines(self, ticks: int, *, progress: Callable[[int], None] | None = None) -> Iterator[str]:
        """Run from tick 0, and yield RANC's output in pieces of whole lines.

        There is a line for each tick, and a spike is on the line after its own.
        """
        ticks = whole_number(ticks, "ticks", 0, MAX_TICK)
        simulator, column_of = Simulator(self.chip), self.chip.neurons["output"].ravel()
        blank = np.frombuffer(b"0 " * self.columns + b"\n", np.uint8)
        if ticks:
            yield blank.tobytes().decode()
        while (start := simulator.tick) < ticks - 1:
            length = min(ticks - 1 - start, 1 + _BYTES_A_PIECE // len(blank))
            due = slice(*self.packets.ticks.searchsorted([start, start + length]))
            packets = self.packets.ticks[due], self.packets.neurons[due]
            spikes = simulator.run(length, packets=packets, progress=progress)
            text = np.tile(blank, (length, 1))
            text[spikes.ticks - start, 2 * column_of[spikes.neurons]] = ord("1")
            yield text.tobytes().decode()
