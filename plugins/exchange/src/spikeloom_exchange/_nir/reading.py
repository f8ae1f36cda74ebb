"""From a NIR graph to a network: the maps between two neuron nodes become one link."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import nir

import spikeloom as sl
from spikeloom.arguments import flag, one_of, positive_number
from spikeloom_exchange._checks import Shape, blaming, checked_shape, reading
from spikeloom_exchange._layers.lowering import to_circuit
from spikeloom_exchange._layers.network import Network
from spikeloom_exchange._layers.running import checked_inputs, run_network
from spikeloom_exchange._layers.signals import Signal, Timer
from spikeloom_exchange._nir.graph import PASSING, Graph, read_graph
from spikeloom_exchange._nir.maps import MAPS
from spikeloom_exchange._nir.neurons import NEURONS, RESETS, neuron_shape, population


def run_nir(
    path: str | os.PathLike[str] | nir.NIRGraph,
    inputs: Any,
    dt: float | None = None,
    *,
    reset: str | None = None,
    outputs: bool = False,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Run a NIR file or graph, and return a (steps, neurons) array for each neuron node, by name.

    `inputs` is a (steps, inputs) array of spikes or real values, or a dict of them by Input node.
    `dt` is the step in seconds. `reset` is "v_reset", the default, or "subtract". Spiking nodes
    give 0 and 1, and the others their potentials. `outputs=True` adds the Output nodes.
    """
    network, outputs = _read(path, dt, reset), flag(outputs, "outputs")
    tables = checked_inputs(network.inputs, inputs, "steps")
    history, cost = run_network(network, tables, target, seed)
    result = {name: history[name] for name in network.populations}
    if outputs:
        steps = len(next(iter(tables.values())))
        result |= {name: out.evaluated(history, 0, steps) for name, out in network.outputs.items()}
    return (result, cost) if return_cost else result


def load_nir(path: Path, *, dt: float | None = None, reset: str | None = None) -> sl.Circuit:
    network = _read(path, dt, reset)
    with reading(path):
        return to_circuit(network, "spikeloom_exchange.run_nir")


def _read(source: Any, dt: float | None, reset: str | None) -> Network:
    if not isinstance(source, str | os.PathLike | nir.NIRNode):
        raise sl.InputError(f"Expected a NIR file's path or a NIRGraph, not {source!r:.60}.")
    if reset is not None:
        one_of(reset, "reset rule", RESETS)
    step = None if dt is None else positive_number(dt, "dt")
    place = "The NIR graph" if isinstance(source, nir.NIRNode) else os.fspath(source)
    with reading(place):
        graph = read_graph(source)
        _refuse_unknown(graph)
    if step is None and "dt" not in graph.notes:
        raise sl.InputError(
            f"{place} does not state its time step. Give it in seconds, as in dt=1e-4 or --dt 1e-4."
        )
    with reading(place):
        return _network(graph, step or positive_number(graph.notes["dt"], "Its dt"), reset)


def _refuse_unknown(graph: Graph) -> None:
    known = ["Input", *(kind for kind in MAPS if kind != PASSING), *NEURONS]
    for name, node in graph.nodes.items():
        if node["type"] not in (*known, PASSING):
            raise sl.UnsupportedError(
                f"Node {name!r} has the type {node['type']!r}, which cannot be imported. "
                f"Replace it with some of {', '.join(known)}."
            )
        if node["type"] == "Input" and graph.edges.in_degree(name):
            raise sl.FileError(f"An edge leads into the Input {name!r}. Remove it.")


def _network(graph: Graph, dt: float, reset: str | None) -> Network:
    nodes, notes = graph.nodes, graph.notes
    shapes, work = _planned(graph, dt)
    senders = [name for name in shapes if name not in work]
    signals = {name: Signal.of(name, shapes[name]) for name in senders}
    if (start := notes.get("start")) in signals:
        signals[start] = Signal(shapes[start]).plus(1.0, Timer.START)

    def arriving(name: str, shape: Shape) -> Signal:
        return sum((signals[source] for source in graph.edges.predecessors(name)), Signal(shape))

    for name in _in_order(graph.edges.subgraph(work)):
        with blaming(f"Node {name!r}"):
            given, apply = work[name]
            signals[name] = apply(arriving(name, given))

    network = Network(origin=notes if notes.get("dt") == dt else None)
    closing = _closing({name: arriving(name, shapes[name]).sources for name in senders})
    for name in senders:
        if nodes[name]["type"] == "Input":
            network.inputs[name] = shapes[name]
        elif name != start:
            links = arriving(name, shapes[name]).links
            links = {
                (s, d + ((s, name) in closing)): m for (s, d), m in links.items() if m.data.any()
            }
            rule = reset or ("subtract" if name in notes.get("subtracting", ()) else "v_reset")
            with blaming(f"Node {name!r}"):
                made = population(nodes[name], Signal(shapes[name], links), dt, rule)
            network.populations[name] = made
    network.outputs = {name: signals[name] for name in nodes if nodes[name]["type"] == "Output"}
    if not network.inputs and not network.populations:
        raise sl.FileError("Its graph has no Input and no neurons. Export it again.")
    # NIR needs an Input, so we write one even for a circuit that has none.
    if not any(notes.get("filler") in p.drive.sources for p in network.populations.values()):
        network.inputs.pop(notes.get("filler", ""), None)
    return network


def _planned(
    graph: Graph, dt: float
) -> tuple[dict[str, Shape], dict[str, tuple[Shape, Callable[[Signal], Signal]]]]:
    """Find every shape before anything is built. Return them, and each map's input and work."""
    nodes, edges = graph.nodes, graph.edges
    shapes: dict[str, Shape] = {}
    given: dict[str, Shape] = {}
    work = {}
    inputs = [name for name, node in nodes.items() if node["type"] == "Input"]
    neurons = [name for name, node in nodes.items() if node["type"] in NEURONS]
    roots = [name for name in nodes if not edges.in_degree(name)]
    for first in (*inputs, *roots, *neurons):
        if first in shapes:
            continue
        for source, name in [(None, first), *nx.bfs_edges(edges, first)]:
            if name in shapes:
                continue
            node, shape = nodes[name], None if source is None else shapes[source]
            with blaming(f"Node {name!r}"):
                if node["type"] == "Input":
                    shapes[name] = checked_shape(node["shape"])
                elif node["type"] in NEURONS:
                    shapes[name] = given[name] = neuron_shape(node, shape)
                elif shape is None:
                    raise sl.FileError("No edge leads into it. Connect it, or remove it.")
                else:
                    shapes[name], apply = MAPS[node["type"]](node, shape, dt)
                    given[name], work[name] = shape, (shape, apply)
    _in_order(edges.subgraph(nodes.keys() - shapes.keys()))
    for source, name in edges.edges:
        if math.prod(shapes[source]) != math.prod(given[name]):
            raise sl.FileError(
                f"{source!r} gives the shape {shapes[source]}, but {name!r} takes {given[name]}. "
                "Mend the edge between them."
            )
    count = sum(map(math.prod, shapes.values()))
    sl.require_memory(256 * count, f"A graph of {count:,} values")
    return shapes, work


def _in_order(maps: nx.DiGraph) -> list[str]:
    try:
        return list(nx.topological_sort(maps))
    except nx.NetworkXUnfeasible:
        names = ", ".join(repr(name) for name, _ in nx.find_cycle(maps))
        raise sl.UnsupportedError(
            f"The loop through {names:.200} has no neuron node. Put one in it."
        ) from None


def _closing(sources: dict[str, list[str]]) -> set[tuple[str, str]]:
    """Return the links that close loops, as one walks from the inputs. They take a step."""
    links = nx.DiGraph()
    links.add_nodes_from(sources)
    links.add_edges_from((source, name) for name in sources for source in sources[name])
    path, closing = set(), set()
    for source, name, kind in nx.dfs_labeled_edges(links):
        if kind == "forward":
            path.add(name)
        elif kind == "reverse":
            path.remove(name)
        elif name in path:
            closing.add((source, name))
    return closing
