"""The Graph 500 benchmark's random graphs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import Ints

# An edge falls in the top left, top right, bottom left or bottom right quarter of the matrix.
_QUARTERS = (0.57, 0.19, 0.19, 0.05)
_LARGEST_SCALE = 30
_BYTES_AN_EDGE = 48


@dataclass(frozen=True, init=False, eq=False, repr=False)
class KroneckerGraph:
    """A Graph 500 graph: 2^`scale` nodes, and `edge_factor` times as many undirected edges.

    Edge k joins `starts[k]` and `ends[k]`, and `weights[k]` is uniform in [0, 1). As the
    specification requires, the list keeps its loops and repeats, and the nodes are shuffled.

    >>> KroneckerGraph(10)
    <KroneckerGraph: 1,024 nodes, 16,384 edges>
    """

    node_count: int
    starts: Ints
    ends: Ints
    weights: NDArray[np.float64]

    def __init__(self, scale: int, *, edge_factor: int = 16, seed: int = 0) -> None:
        if whole_number(scale, "The scale") > _LARGEST_SCALE:
            raise sl.CapacityError(
                f"Scale {scale} means 2^{scale} nodes, more than a circuit can hold. "
                f"Choose a scale of at most {_LARGEST_SCALE}."
            )
        nodes = 2 ** int(scale)
        edges = whole_number(edge_factor, "The edge factor") * nodes
        sl.require_memory(
            _BYTES_AN_EDGE * (edges + nodes), f"A graph of {edges:,} edges", "Lower the scale."
        )
        rng = np.random.default_rng(whole_number(seed, "seed", 0, 2**64 - 1))
        second, third, fourth = np.cumsum(_QUARTERS[:-1])
        rows, columns = np.zeros((2, edges), np.int32)
        for _ in range(scale):
            draws = rng.random(edges)
            bottom = draws >= third
            rows = 2 * rows + bottom
            columns = 2 * columns + ((draws >= second) ^ bottom ^ (draws >= fourth))
        # The edges are drawn independently, so their order needs no shuffle.
        labels = rng.permutation(nodes)
        arrays = {"starts": labels[rows], "ends": labels[columns], "weights": rng.random(edges)}
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(node_count=nodes, **arrays)

    def roots(self, count: int = 64, *, seed: int = 0) -> Ints:
        """Return `count` different random nodes that have a neighbour, or all of those."""
        joining = self.starts != self.ends
        linked = np.zeros(self.node_count, bool)
        linked[self.starts[joining]] = linked[self.ends[joining]] = True
        rng = np.random.default_rng(whole_number(seed, "seed", 0, 2**64 - 1))
        return rng.permutation(np.flatnonzero(linked))[: whole_number(count, "The number of roots")]

    def __repr__(self) -> str:
        return f"<KroneckerGraph: {self.node_count:,} nodes, {len(self.starts):,} edges>"
