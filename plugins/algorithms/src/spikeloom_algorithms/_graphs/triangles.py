"""Triangle counting: the two ends of each edge call their neighbours, and some hear both."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import Ints, enumerate_groups
from spikeloom_algorithms._calls import call
from spikeloom_algorithms._graphs.graph import undirected, without_zeros


class CountTriangles(parts.WiredBrick):
    """`np.trace(a @ a @ a) // 6`, for the adjacency matrix `a = graph[present][:, present]`.

    `present` has a bit for each node, so one circuit serves every subgraph. `graph` and `nodes` are
    as for `ShortestPaths`; directions, lengths, loops and repeated edges are ignored, and a zero
    that a matrix stores is no edge.

    The edges take a tick each. Nodes call only neighbours of higher degree, so a triangle
    counts once, at its highest corner, and a run has at most O(m^1.5) synaptic events.

    Growth: 2m + O(n log d) neurons, 10m + O(n log d) synapses, m + O(log n) ticks, for n nodes, m
    edges and a greatest degree of d.
    """

    inputs = {"present": sl.Binary}

    def __init__(self, graph: Any) -> None:
        both_ways = undirected(without_zeros(graph))
        height = both_ways.fan_in * len(both_ways.nodes) + np.arange(len(both_ways.nodes))
        self._graph = both_ways.take(height[both_ways.tails] < height[both_ways.heads])
        self.nodes = self._graph.nodes

    def _wire(self, present: parts.Word) -> parts.Word:
        graph, bits = self._graph, present.bits[..., 0]
        graph.require("input", present.coding, graph.some_nodes())
        # A corner closes at most one triangle for each pair of the edges into it.
        most = _pairs(graph.fan_in)
        corner, place = enumerate_groups(np.frexp(most)[1].astype(np.int64))
        counts = _counted(self._closings(bits)[corner], bits[corner], place, len(graph.tails))
        high = min(most.sum(), _pairs(np.bincount(graph.tails)).sum())
        columns = np.arange(len(place))
        total = parts.sparse_product(
            parts.Word.flag(counts), 0 * columns, columns, 2**place, 1, within=(0, int(high))
        )
        return total[0]

    def function(self, present: Any) -> int:
        graph, kept = self._graph, np.asarray(present, bool)
        adjacent = np.zeros((len(kept), len(kept)), np.int64)
        adjacent[graph.tails, graph.heads] = adjacent[graph.heads, graph.tails] = 1
        a = adjacent[kept][:, kept]
        return int(np.trace(a @ a @ a)) // 6

    def _closings(self, present: parts.Bits) -> parts.Bits:
        """Return a neuron for each node, which fires k ticks late if both ends of edge k call."""
        net, graph = present.net, self._graph
        ends = np.stack([graph.tails, graph.heads])
        turns = net.neurons((len(graph.tails),), tick=1)
        net.connect(net.one, turns[:1])
        net.connect(turns[:-1], turns[1:], late=1)
        asked = net.gate((1, turns), parts.Along(1, present[ends.T]), at_least=3)
        calls = net.neurons(present.shape, tick=3)
        net.connect(asked, calls[ends])
        # Each call is taken back a tick later, so firing must leave the potential as it was.
        closings = net.neurons(present.shape, tick=4, threshold=1, reset=2)
        net.connect(calls[graph.tails], closings[graph.heads], [[1], [-1]], late=[[0], [1]])
        return closings


def _counted(spikes: parts.Bits, wanted: parts.Bits, place: Ints, ticks: int) -> parts.Bits:
    """Return bit `place` of how often each line fires within `ticks`, or 0 where not `wanted`.

    The bits of one count follow each other. Each has a neuron that carries at every second input,
    and one that holds the input left over.
    """
    net, lowest, higher = spikes.net, np.flatnonzero(place == 0), np.flatnonzero(place)
    carries, held = (net.neurons(place.shape, tick=spikes.tick + 1, threshold=1) for _ in range(2))
    for late, receivers in enumerate((carries, held)):
        net.connect(spikes[lowest], receivers[lowest], late=late)
        net.connect(carries[higher - 1], receivers[higher], late=late + 1)
    net.connect(carries, held, -2, late=1)
    settled = ticks + int(place.max(initial=0)) + 1
    net.connect(wanted, held, late=settled)
    return held.later(settled)


def _pairs(counts: Ints) -> Ints:
    return counts * (counts - 1) // 2


def count_triangles(
    graph: Any,
    *,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return the number of triangles, as `sum(nx.triangles(graph).values()) // 3`.

    `graph` is a NetworkX graph or a SciPy sparse matrix. Three different nodes form one triangle if
    each two have an edge, in either direction.

    >>> import networkx as nx
    >>> count_triangles(nx.karate_club_graph())
    45
    """
    brick = CountTriangles(graph)
    return call(brick, brick._graph.all_present(), target, seed, return_cost)
