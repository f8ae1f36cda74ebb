"""Fugu's graphs of neurons. Its tick is that of `lif`, so the spikes are the same."""

from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx
import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import refuse_learning, refuse_neurons
from spikeloom_exchange._layers.lifting import unused

_PARAMETERS = ("threshold", "decay", "bias", "reset_voltage", "potential", "p")
_ALSO_READ = ("voltage", "leakage_constant")


def from_fugu(scaffold: Any) -> sl.Circuit:
    """Return the circuit of a Fugu scaffold whose bricks are laid, or of its `graph`.

    Neurons keep Fugu's numbers and names. A scaffold's input neurons fire only when forced.
    """
    is_graph = isinstance(scaffold, nx.Graph)
    source = scaffold if is_graph else getattr(scaffold, "graph", None)
    if not isinstance(source, nx.DiGraph):
        raise sl.InputError(
            f"Expected a directed graph, or a scaffold after lay_bricks(), not {scaffold!r:.60}."
        )
    inputs, nodes = set(() if is_graph else _input_neurons(scaffold)), source.nodes
    numbered = all("neuron_number" in data for data in nodes.values())
    graph = nx.MultiDiGraph()
    for node in sorted(nodes, key=lambda n: nodes[n]["neuron_number"]) if numbered else nodes:
        ignored = (*_PARAMETERS, *_ALSO_READ) if node in inputs else ()
        graph.add_nodes_from(
            [(node, {k: _one(v) for k, v in nodes[node].items() if k not in ignored})]
        )
    cut = 0
    for row, (pre, post, data) in enumerate(
        e for e in source.edges(data=True) if e[1] not in inputs
    ):
        data = {key: _one(value) for key, value in data.items()}
        if isinstance(delay := data.get("delay"), float) and delay > 1 and delay % 1 > 0:
            data["delay"], cut = int(delay), cut + 1
        graph.add_edges_from([(pre, post, row, data)])
    if cut:
        sl.warn(f"{cut:,} delays are cut to whole ticks, as Fugu does.", sl.ApproximationWarning)
    return sl.Circuit.from_networkx(graph)


def to_fugu(circuit: sl.Circuit) -> nx.DiGraph:
    """Return the graph that Fugu's backends read, with each neuron's id as its `neuron_number`.

    Fugu has one edge between two neurons. So parallel synapses of one delay are added up, and
    those of other delays pass through relay neurons, which are numbered last.
    """
    if not isinstance(circuit, sl.Circuit):
        raise sl.InputError(f"Expected a Circuit, not {circuit!r:.60}. Link a program first.")
    refuse_learning(circuit, "Fugu")
    neurons, count = circuit.neurons, circuit.neuron_count
    for model in set(neurons.model.used()) - {"lif"}:
        wrong = np.isin(np.arange(count), neurons.model.rows(model))
        fault = f"has the model {model!r}, which Fugu lacks"
        refuse_neurons(circuit, wrong, fault, "Use lif, or save it as .graphml.")
    whole, graph = circuit.to_networkx(), nx.DiGraph()
    names: list[Hashable] = [data.get("name") for data in whole.nodes.values()]
    if None in names or len(set(names)) < count:
        names = list(range(count))
    for number, data in whole.nodes(data=True):
        data["reset_voltage"] = data.pop("reset")
        del data["model"]
        graph.add_node(names[number], **data, neuron_number=number)
    for pre, post, (weight, delay), later in _merged(whole):
        graph.add_edge(names[pre], names[post], weight=weight, delay=delay)
        for weight, delay in later:
            relay = unused(f"relay {len(graph)}", graph)
            graph.add_node(relay, threshold=0.5, decay=1.0, neuron_number=len(graph))
            graph.add_edge(names[pre], relay, weight=1.0, delay=1)
            graph.add_edge(relay, names[post], weight=weight, delay=delay - 1)
    if len(graph) > count:
        sl.warn(
            f"Fugu has no parallel synapses, so {len(graph) - count:,} relay neurons are added."
        )
    if circuit.inputs or circuit.outputs:
        sl.warn("Fugu's graph has no place for ports and their codings, so they are left out.")
    return graph


def _merged(graph: nx.MultiDiGraph) -> Iterator[tuple[int, int, Any, list[Any]]]:
    """Yield each joined pair with its quickest (weight, delay), and the slower ones."""
    for pre, posts in graph.adjacency():
        for post, edges in posts.items():
            weights: dict[int, float] = {}
            for edge in edges.values():
                weights[edge["delay"]] = weights.get(edge["delay"], 0.0) + edge["weight"]
            first, *later = ((weights[delay], delay) for delay in sorted(weights))
            yield pre, post, first, later


def _input_neurons(scaffold: Any) -> Iterator[Hashable]:
    """Older bricks list their neurons, and newer ones have ports."""
    for _, brick in scaffold.circuit.nodes(data=True):
        if brick.get("layer") == "input":
            for port in (brick.get("ports") or {}).values():
                yield from port.channels["data"].neurons
            for neurons in brick.get("output_lists") or ():
                yield from neurons


def _one(value: Any) -> Any:
    """Bricks often leave a number in an array of its own."""
    single = isinstance(value, np.ndarray | np.generic) and value.size == 1
    return value.item() if single else value
