"""Names a workload, a variation of it and a size, and generates that network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from benchmarks import workloads
from benchmarks.network import Network, Part


def _spread_parameters(rng: Generator, part: Part) -> None:
    for name, leeway in part.leeway.items():
        values = part.lif[name] + rng.uniform(-leeway, leeway, part.size)
        part.lif[name] = np.abs(values) if name == "decay" else values


def _leave_the_grid(rng: Generator, part: Part) -> None:
    # A block at a time, because a second array of weights may not fit in memory.
    for block in np.array_split(part.weight, 100):
        block *= rng.uniform(0.9, 1.1, block.size)


WORKLOADS: dict[str, Callable[[Generator, float], Network]] = {
    "balanced": workloads.balanced,
    "sparse": workloads.sparse,
    "wavefront": workloads.wavefront,
    "layers": workloads.layers,
    "mixed": workloads.mixed,
    "stdp": workloads.stdp,
    "poisson": workloads.poisson,
}
VARIATIONS: dict[str, Callable[[Generator, Part], None]] = {
    "plain": lambda rng, part: None,
    "per-neuron": _spread_parameters,
    "float-weights": _leave_the_grid,
}


@dataclass(frozen=True)
class Case:
    """All that another process needs to generate the same network."""

    workload: str
    variation: str = "plain"
    scale: float = 1.0

    def __str__(self) -> str:
        return f"{self.workload}-{self.variation}-x{self.scale:.3g}"

    def generate(self) -> Network:
        """Build the arrays. The variations of a workload share its wiring and its input."""
        rng = np.random.default_rng(0)
        network = WORKLOADS[self.workload](rng, self.scale)
        for part in network.parts:
            VARIATIONS[self.variation](rng, part)
        return network
