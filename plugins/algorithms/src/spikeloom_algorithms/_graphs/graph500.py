"""The kernels of the Graph 500 benchmark."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._graphs.graph import Graph
from spikeloom_algorithms._graphs.kronecker import KroneckerGraph
from spikeloom_algorithms._graphs.shortest_paths import ShortestPaths, paths_program
from spikeloom_algorithms._graphs.validation import validate_tree

Kernel: TypeAlias = Literal["search", "shortest_paths"]
_MOST_BITS = 24


@dataclass(frozen=True, eq=False)
class SearchTree:
    """What a kernel finds. The root is its own parent, and -1 and `inf` stand for no path."""

    parents: Ints
    distances: NDArray[np.float64]
    cost: sl.Cost


class Graph500:
    """A kernel of Graph 500, compiled once for a graph and then run from any number of roots.

    Making it is the benchmark's kernel 1. "search" is kernel 2, breadth-first search, and
    "shortest_paths" is kernel 3. For that, each weight is raised to the next multiple of 2^-`bits`,
    and the tree is exact for these `lengths`. So a distance is never below the true one, and above
    it by at most 2^-`bits` for each edge of the true path.

    >>> graph = KroneckerGraph(8)
    >>> kernel = Graph500(graph, "shortest_paths")
    >>> root = graph.roots()[0]
    >>> tree = kernel.run(root)
    >>> kernel.validate(root, tree.parents, tree.distances)
    >>> kernel.traversed_edges(tree.parents)
    4096
    """

    def __init__(
        self,
        graph: KroneckerGraph,
        kernel: Kernel = "search",
        *,
        bits: int = 8,
        target: str | sl.Target = "reference",
        seed: int = 0,
        threads: int = 1,
    ) -> None:
        if not isinstance(graph, KroneckerGraph):
            raise sl.InputError(
                f"Graph500 takes a KroneckerGraph, not a {type(graph).__name__}. "
                "For other graphs, use breadth_first_search or shortest_paths."
            )
        if kernel not in get_args(Kernel):
            raise sl.unknown_name("kernel", kernel, get_args(Kernel))
        bits = whole_number(bits, "bits", 0, _MOST_BITS)
        # With no bits at all, every weight is raised to 1.
        self._unit = 1.0 if kernel == "search" else 2.0**-bits
        units = (graph.weights / self._unit).astype(np.int32) + 1
        self.graph, self.lengths = graph, units * self._unit
        self._edges = Graph(range(graph.node_count), graph.starts, graph.ends, self.lengths)
        simple = replace(self._edges, lengths=units).both_ways().merged()
        program = paths_program(ShortestPaths(simple, predecessors=True, variant="lanes"))
        self._machine = sl.compile(program, target, seed=seed, threads=threads)

    def run(self, root: int) -> SearchTree:
        """Return the tree from `root`. For "search", its distances are the levels."""
        result = self._machine.run({"source": self._checked(root)})
        return SearchTree(result["predecessors"], result["distances"] * self._unit, result.cost)

    def validate(self, root: int, parents: ArrayLike, distances: ArrayLike) -> None:
        """Raise InputError, naming the rule, unless the tree meets the specification's five."""
        tree = self._by_node(parents, "parents", "i"), self._by_node(distances, "distances", "iuf")
        validate_tree(self._edges, self._checked(root), *tree)

    def traversed_edges(self, parents: ArrayLike) -> int:
        """Return the listed edges in the tree's component, which the benchmark counts a second."""
        inside = self._by_node(parents, "parents", "i") >= 0
        return int(np.count_nonzero(inside[self.graph.starts]))

    def _checked(self, root: int) -> int:
        if whole_number(root, "The root") >= self.graph.node_count:
            raise sl.InputError(f"The root must be below {self.graph.node_count}, not {root}.")
        return int(root)

    def _by_node(self, values: ArrayLike, name: str, kinds: str) -> NDArray[Any]:
        array, count = np.asarray(values), self.graph.node_count
        if array.shape != (count,) or array.dtype.kind not in kinds:
            what = "numbers" if "f" in kinds else "signed integers"
            raise sl.InputError(
                f"The {name} must be {count} {what}, not {array.dtype} of shape {array.shape}."
            )
        return array
