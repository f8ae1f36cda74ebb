"""Links the instances of neighbouring stages by their slack, and says what the links carry."""

import heapq
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

Layers = Sequence[Sequence[int]]
_NOTHING = 1e-9


class Link(NamedTuple):
    """From one instance to another, by their places in the plan, with the items a second."""

    source: int
    consumer: int
    rate: float


class Tree:
    """Algorithm 2: the first stage fans out, and every later instance has one consumer.

    `input_slack` and `output_slack` are what each instance could take and give beyond its links.
    """

    def __init__(self, layers: Layers, rates: Sequence[float]) -> None:
        self._layers, self._rates = layers, rates
        self.input_slack, self.output_slack = list(rates), list(rates)
        self.pairs: list[tuple[int, int]] = []
        for at, (sources, consumers) in enumerate(pairwise(layers)):
            if at == 0:
                self.pairs += _attach(sources, self.output_slack, consumers, self.input_slack)
            else:
                pairs = _attach(consumers, self.input_slack, sources, self.output_slack)
                self.pairs += [(source, consumer) for consumer, source in pairs]

    def links(self) -> list[Link]:
        """Return a maximum flow, in which no instance passes more than its rate."""
        import networkx as nx

        graph, unit = nx.DiGraph(), min(self._rates) * 2.0**-40  # Whole numbers keep it exact.
        for at, rate in enumerate(self._rates):
            graph.add_edge(2 * at, 2 * at + 1, capacity=round(rate / unit))
        graph.add_edges_from((2 * source + 1, 2 * consumer) for source, consumer in self.pairs)
        graph.add_edges_from((-1, 2 * at) for at in self._layers[0])
        graph.add_edges_from((2 * at + 1, -2) for at in self._layers[-1])
        flow = nx.maximum_flow(graph, -1, -2)[1]
        return [Link(s, c, flow[2 * s + 1][2 * c] * unit) for s, c in self.pairs]


def _attach(
    hubs: Sequence[int], hub_slack: list[float], ends: Sequence[int], end_slack: list[float]
) -> list[tuple[int, int]]:
    """Give each of `ends`, fastest first, to the hub with the most slack left."""
    heap, pairs = sorted((-hub_slack[hub], hub) for hub in hubs), []
    for end in sorted(ends, key=lambda each: -end_slack[each]):
        hub = heap[0][1]
        carried = min(hub_slack[hub], end_slack[end])
        hub_slack[hub] -= carried
        end_slack[end] -= carried
        heapq.heapreplace(heap, (-hub_slack[hub], hub))
        pairs.append((hub, end))
    return pairs


def split_links(layers: Layers, rates: Sequence[float]) -> list[Link]:
    """Link as Algorithm 2 does, but go on until no slack is left, so that no rate is lost.

    Every instance of a stage runs at the same share of its rate.
    """
    totals = [sum(rates[at] for at in layer) for layer in layers]
    throughput, links = min(totals), []
    heaps = [
        sorted((-rates[at] * throughput / total, at) for at in layer)
        for layer, total in zip(layers, totals, strict=True)
    ]
    for sources, consumers in ((list(one), list(other)) for one, other in pairwise(heaps)):
        while sources and consumers:
            carried = -max(sources[0][0], consumers[0][0])
            links.append(Link(sources[0][1], consumers[0][1], carried))
            for heap in (sources, consumers):
                lack, at = heapq.heappop(heap)
                if -lack - carried > _NOTHING * throughput:
                    heapq.heappush(heap, (lack + carried, at))
    return sorted(links)
