"""A description of a network that belongs to no simulator."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.int32]
Reals = NDArray[np.float64]


@dataclass
class Part:
    """A population of `lif` neurons and the synapses among them, numbered from 0."""

    size: int
    lif: dict[str, float | Reals]
    """Threshold, decay, bias, reset and potential."""
    leeway: dict[str, float]
    """How far a neuron's parameters may stray before the part behaves differently."""
    pre: Ids
    post: Ids
    weight: Reals
    delay: Ids
    forced: Ids = field(default_factory=lambda: np.empty((2, 0), np.int32))
    """The input spikes: a row of ticks, ascending, over a row of neurons."""
    sources: int = 0
    """So many of the first neurons are Poisson sources instead, which no synapse ends on."""
    rate: float = 0.0
    stdp: dict[str, float] | None = None
    """The parameters of `pair_stdp`, by which the synapses of positive weight learn."""

    def lif_after_sources(self) -> dict[str, float | Reals]:
        return {
            k: v[self.sources :] if isinstance(v, np.ndarray) else v for k, v in self.lif.items()
        }


@dataclass
class Network:
    """Parts that run side by side, with their neurons numbered one part after another."""

    parts: list[Part]
    ticks: int

    @property
    def neurons(self) -> int:
        return sum(part.size for part in self.parts)

    @property
    def synapses(self) -> int:
        return sum(part.pre.size for part in self.parts)

    @property
    def repeats_exactly(self) -> bool:
        """Whether simulators with other random numbers and other exponentials can agree on it."""
        return not any(part.sources or part.stdp for part in self.parts)

    def placed(self) -> list[tuple[int, Part]]:
        """Pair each part with the number of its first neuron."""
        firsts = accumulate((part.size for part in self.parts), initial=0)
        return list(zip(firsts, self.parts, strict=False))

    def forced(self) -> tuple[Ids, Ids]:
        """Return the ticks and the neurons of all input spikes."""
        ticks = [part.forced[0] for part in self.parts]
        neurons = [part.forced[1] + first for first, part in self.placed()]
        return np.concatenate(ticks), np.concatenate(neurons)

    def fan_out(self) -> NDArray[np.intp]:
        """Count each neuron's outgoing synapses."""
        # `pre` is sorted, and a search needs none of the memory that `bincount` would.
        edges = (p.pre.searchsorted(np.arange(p.size + 1, dtype=np.int32)) for p in self.parts)
        return np.concatenate([np.diff(edge) for edge in edges])

    def checksum(self) -> int:
        """Return a number that changes with anything that a simulator is given."""
        total = self.ticks
        for part in self.parts:
            wiring = (part.pre, part.post, part.weight, part.delay, part.forced)
            others = (part.sources, part.rate, *(part.stdp or {}).values())
            for values in (part.size, *part.lif.values(), *wiring, *others):
                total = zlib.crc32(np.ascontiguousarray(values).data, total)
        return total
