"""Graphs as arrays of directed edges, from NetworkX or SciPy."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_algorithms._arrays import Ints

_USUAL_ATTRIBUTES = ("weight", "capacity")


@dataclass(frozen=True)
class Graph:
    """Edge i runs from node `tails[i]` to node `heads[i]`. Lengths may be exact objects."""

    nodes: Sequence[Hashable]
    tails: Ints
    heads: Ints
    lengths: NDArray[Any]

    @cached_property
    def fan_in(self) -> Ints:
        return np.bincount(self.heads, minlength=len(self.nodes))

    def both_ways(self) -> "Graph":
        tails, heads = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        return Graph(self.nodes, tails, heads, np.tile(self.lengths, 2))

    def take(self, edges: NDArray[Any]) -> "Graph":
        return Graph(self.nodes, self.tails[edges], self.heads[edges], self.lengths[edges])

    def merged(self, combine: np.ufunc = np.minimum) -> "Graph":
        """Return the edges in order of tail and head, with repeated ones combined into one."""
        pairs = self.tails.astype(np.int64) * len(self.nodes) + self.heads
        order = np.argsort(pairs)
        firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
        kept = order[firsts]
        lengths = combine.reduceat(self.lengths[order], firsts)
        return Graph(self.nodes, self.tails[kept], self.heads[kept], lengths)

    def index_of(self, node: Hashable, role: str = "source") -> int:
        try:
            return self.nodes.index(node)
        except ValueError:
            raise sl.unknown_name(f"{role} node", node, self.nodes) from None

    def one_node(self) -> sl.OneHot:
        """Return the coding of a port that picks a node."""
        return sl.OneHot(len(self.nodes))

    def some_nodes(self) -> sl.Binary:
        """Return the coding of a port that has a bit for each node."""
        return sl.Binary(high=1, shape=len(self.nodes))

    def all_present(self) -> dict[str, tuple[sl.Coding, Any]]:
        """Return the operands that leave no node out."""
        return {"present": (self.some_nodes(), np.ones(len(self.nodes), np.int64))}

    def require(self, role: str, given: sl.Coding, wanted: sl.Coding) -> None:
        if given != wanted:
            raise sl.CodingError(
                f"The graph has {len(self.nodes)} nodes, so its {role} must be "
                f"{str(wanted).replace('size=', '')}, not {given}."
            )


def as_graph(graph: Any, weight: str | None) -> Graph:
    """Return a graph to search: with its lengths checked, less its loops and infinite edges."""
    edges = checked_edges(graph, weight)
    if not edges.nodes:
        raise sl.InputError("The graph has no nodes. Add at least the source.")
    finite = edges.lengths != np.inf
    return edges if finite.all() else edges.take(finite)


def undirected(graph: Any) -> Graph:
    """Return one edge each way between every two different nodes that any edge joins."""
    return checked_edges(graph, None).both_ways().merged()


def without_zeros(graph: Any) -> Any:
    """Return a SciPy matrix less its stored zeros, such as those that fill up BSR's blocks."""
    if not hasattr(graph, "tocoo"):
        return graph
    entries = graph.tocoo(copy=True)
    entries.eliminate_zeros()
    return entries


def checked_edges(
    graph: Any, attribute: str | None, *, meaning: str = "length", default: float = 1
) -> Graph:
    """Return all but loops, with `default` where `attribute` is absent, or 1 if it is None."""
    if hasattr(graph, "tocsr"):
        edges = _from_scipy(graph, attribute)
    elif hasattr(graph, "is_directed"):
        edges = _from_networkx(graph, attribute, 1 if attribute is None else default)
    elif isinstance(graph, Graph):
        edges = graph
    else:
        raise sl.InputError(
            f"Expected a NetworkX graph or a SciPy sparse matrix, not a {type(graph).__name__}. "
            "scipy.sparse.csr_array(array) makes one of an array."
        )
    lengths = edges.lengths
    if lengths.dtype.kind in "biuf":
        good = lengths >= 0
    else:
        good = np.array(
            [isinstance(x, Real | Decimal) and x == x and not x < 0 for x in lengths], bool
        )
    if not good.all():
        bad = np.argmin(good)
        tail, head = edges.nodes[edges.tails[bad]], edges.nodes[edges.heads[bad]]
        raise sl.InputError(
            f"The edge from {tail!r} to {head!r} has {meaning} {lengths.item(bad)!r}. "
            f"A {meaning} must be a number, and not negative."
        )
    loops = edges.tails == edges.heads
    return edges.take(~loops) if loops.any() else edges


def edge_values(graph: Any, attribute: str | None, default: float) -> list[Any]:
    """Return an attribute of each NetworkX edge. Only a usual name may be absent from them all."""
    if callable(attribute) or not isinstance(attribute, Hashable):
        raise sl.InputError(
            f"Give the name of an edge attribute, not {attribute!r:.60}. "
            "nx.set_edge_attributes stores values under a name."
        )
    data = [each for *_, each in graph.edges(data=True)]
    if data and attribute is not None and all(attribute not in each for each in data):
        if attribute not in _USUAL_ATTRIBUTES:
            raise sl.unknown_name("edge attribute", attribute, {k for each in data for k in each})
        numeric = (k for k, v in data[0].items() if isinstance(v, Real) and not isinstance(v, bool))
        if (other := next(numeric, None)) is not None:
            sl.warn(
                f"No edge has a {attribute!r}, so each counts as {default:g}. "
                f"To use their {other!r}, pass {attribute}={other!r}."
            )
    return [each.get(attribute, default) for each in data]


def exact_array(values: Sequence[Any]) -> NDArray[Any]:
    """Return numbers as an array of a machine type if that loses nothing, or else of objects."""
    kinds = set(map(type, values))
    whole = all(issubclass(kind, Integral) for kind in kinds)
    if whole or all(issubclass(kind, Integral | float | np.floating) for kind in kinds):
        array = np.array(values)
        if array.dtype.kind in "biu" or (
            array.dtype.kind == "f" and not (abs(array) > 2.0**53).any()
        ):
            return array
    return np.fromiter(values, object, len(values))


def _from_scipy(matrix: Any, weight: str | None) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise sl.InputError(f"A graph's matrix must be square, not of shape {matrix.shape}.")
    count = matrix.shape[0]
    sl.require_memory(100 * count, f"A graph of {count:,} nodes")
    rows = (without_zeros(matrix) if matrix.format == "bsr" else matrix).tocsr()
    tails = np.repeat(np.arange(count, dtype=rows.indices.dtype), np.diff(rows.indptr))
    lengths = np.ones(len(tails), int) if weight is None else rows.data[: len(tails)]
    return Graph(range(count), tails, rows.indices[: len(tails)].copy(), lengths)


def _from_networkx(graph: Any, weight: str | None, default: float) -> Graph:
    index = {node: number for number, node in enumerate(graph)}
    edges = list(graph.edges())
    tails, heads = (np.array([index[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    lengths = exact_array(edge_values(graph, weight, default))
    directed = Graph(list(index), tails, heads, lengths)
    return directed if graph.is_directed() else directed.both_ways()
