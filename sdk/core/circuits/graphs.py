"""The NetworkX view of a circuit, both ways."""

import difflib
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np

from spikeloom.core.circuits.circuit import Circuit, check_ports
from spikeloom.core.circuits.columns import checked_rule
from spikeloom.core.circuits.policies import Policy
from spikeloom.core.circuits.tables import Labels, Neurons, frozen
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.errors import InputError
from spikeloom.core.registry import installed
from spikeloom.core.support import arguments
from spikeloom.core.support.memory import require_memory

_FUGU_NAMES = ("reset_voltage", "voltage", "leakage_constant")
_Attributes = Mapping[Any, Any]


def circuit_to_graph(circuit: Circuit) -> nx.MultiDiGraph:
    """An edge's key is its synapse's row, which keeps the order of connection."""
    neurons, synapses = circuit.neurons, circuit.synapses
    size = 600 * (len(neurons) + len(synapses))
    require_memory(size, f"A graph of {len(synapses):,} edges", "Use the circuit's tables instead.")
    graph = nx.MultiDiGraph()
    if circuit.inputs or circuit.outputs or circuit.tick_bound is not None:
        graph.graph.update(
            inputs=dict(circuit.inputs),
            outputs=dict(circuit.outputs),
            tick_bound=circuit.tick_bound,
        )
    if circuit.policies:
        graph.graph["policies"] = circuit.policies
    parameters = {name: values.tolist() for name, values in neurons.parameters.items()}
    for i in range(len(neurons)):
        node = {name: values[i] for name, values in parameters.items() if values[i] == values[i]}
        extras = {
            "model": neurons.model[i],
            "brick": neurons.brick[i],
            "name": None if neurons.names is None else neurons.names[i],
        }
        if neurons.positions is not None and not np.isnan(neurons.positions[i, 0]):
            node["position"] = tuple(neurons.positions[i].tolist())
        graph.add_node(i, **node, **{key: v for key, v in extras.items() if v is not None})
    rules = [{"rule": r.name, **dict(r.parameters)} if r else {} for r in synapses.rule.values]
    columns = (synapses.pre, synapses.post, synapses.weight, synapses.delay, synapses.rule.index)
    rows = zip(*(values.tolist() for values in columns), strict=True)
    for key, (pre, post, weight, delay, rule) in enumerate(rows):
        graph.add_edge(pre, post, key, weight=weight, delay=delay, **rules[rule])
    return graph


def graph_to_circuit(graph: nx.DiGraph) -> Circuit:
    circuit = Circuit()
    ids = add_graph(circuit, graph, {})
    for side in ("inputs", "outputs"):
        ports = graph.graph.get(side)
        for name, port in ports.items() if isinstance(ports, Mapping) else ():
            if isinstance(port, Terminal):
                neurons = _renumbered(port.neurons, ids, f"The port {name!r}")
                getattr(circuit, side)[name] = replace(port, neurons=neurons)
    circuit.tick_bound = graph.graph.get("tick_bound")
    check_ports(circuit)
    return circuit


def add_graph(
    circuit: Circuit, graph: nx.DiGraph, existing: Mapping[Hashable, int]
) -> dict[Hashable, int]:
    """Add a graph whose `existing` nodes are neurons already, and return every node's id."""
    if not isinstance(graph, nx.DiGraph):
        advice = " Its to_directed() gives one." if isinstance(graph, nx.Graph) else ""
        raise InputError(
            f"Expected a directed NetworkX graph, not a {type(graph).__name__}.{advice}"
        )
    nodes = {node: data for node, data in graph.nodes(data=True) if node not in existing}
    new = circuit._append_neurons(_neurons(nodes)).tolist()
    ids = {**existing, **dict(zip(nodes, new, strict=True))}
    _connect(circuit, graph, ids)
    for policy in graph.graph.get("policies", ()):
        if isinstance(policy, Policy):
            neurons = _renumbered(policy.neurons, ids, "A policy")
            circuit.schedule(policy.trigger, neurons, **policy.changes)
    return ids


def _neurons(nodes: Mapping[Hashable, _Attributes]) -> Neurons:
    """Neurons are added model by model, which checks them, and then put back in node order."""
    groups: dict[tuple[str, bool], list[tuple[int, Hashable, dict[str, Any]]]] = defaultdict(list)
    for row, (node, data) in enumerate(nodes.items()):
        with _blaming(f"Node {node!r}"):
            model = str(data.get("model", "lif"))
            values = _parameters(model, data)
            groups[model, "position" in data].append((row, node, values))
    scratch = Circuit()
    for (model, placed), members in groups.items():
        kind = installed().neuron_models[model]
        columns: dict[str, Any] = {n: [v[n] for *_, v in members] for n in kind.parameters}
        if placed:
            columns["positions"] = [nodes[node]["position"] for _, node, _ in members]
        try:
            scratch.add(model, len(members), **columns)
        except InputError:
            for _, node, values in members:
                with _blaming(f"Node {node!r}"):
                    Circuit().add(model, positions=nodes[node].get("position"), **values)
            raise
    rows = np.array([row for members in groups.values() for row, *_ in members], np.int64)
    numbered = list(nodes) == list(range(len(nodes))) or all("model" in d for d in nodes.values())
    names = [
        data.get("name", None if numbered and isinstance(node, int) else node)
        for node, data in nodes.items()
    ]
    bricks = [None if d.get("brick") is None else str(d["brick"]) for d in nodes.values()]
    named = any(name is not None for name in names)
    return replace(
        scratch.neurons.take(np.argsort(rows)),
        brick=Labels._of(bricks),
        names=frozen(np.fromiter(names, object, len(names))) if named else None,
    )


def _parameters(model: str, data: _Attributes) -> dict[str, Any]:
    defaults = installed().neuron_models[model].defaults
    _refuse_misspelt(data, ("model", *defaults, *(_FUGU_NAMES if model == "lif" else ())))
    values = {name: data.get(name, default) for name, default in defaults.items()}
    if model == "lif":
        values["potential"] = data.get("potential", data.get("voltage", values["potential"]))
        if "reset_voltage" in data:
            if "reset" in data and data["reset"] != data["reset_voltage"]:
                raise InputError("reset and reset_voltage differ. Keep one.")
            values["reset"] = data["reset_voltage"]
        if "leakage_constant" in data:
            kept = arguments.real_numbers(data["leakage_constant"], "leakage_constant", 0, 1)
            values["decay"] = 1.0 - kept
    return values


def _connect(circuit: Circuit, graph: nx.DiGraph, ids: Mapping[Hashable, int]) -> None:
    edges = list(graph.edges(data=True))
    if graph.is_multigraph():
        keys = [key for *_, key in graph.edges(keys=True)]
        if set(keys) == set(range(len(keys))):
            edges = [edges[i] for i in np.argsort(keys)]
    rules = []
    for pre, post, data in edges:
        try:
            name = data.get("rule")
            known = installed().learning_rules[name].parameters if name else ()
            _refuse_misspelt(data, ("weight", "delay", "rule", *known))
            rules.append(checked_rule(name, {key: data[key] for key in known if key in data}))
        except InputError as error:
            raise type(error)(f"Edge {pre!r} -> {post!r}: {error}") from None
    scratch = circuit.copy(synapses=False)
    try:
        scratch.connect(
            [ids[pre] for pre, _, _ in edges],
            [ids[post] for _, post, _ in edges],
            [data.get("weight", 1.0) for *_, data in edges],
            [data.get("delay", 1) for *_, data in edges],
        )
    except InputError:
        for pre, post, data in edges:
            with _blaming(f"Edge {pre!r} -> {post!r}"):
                scratch.connect(ids[pre], ids[post], data.get("weight", 1), data.get("delay", 1))
        raise
    if scratch.synapse_count != len(edges):
        raise InputError("Each edge's weight and delay must be single numbers.")
    circuit._append_synapses(replace(scratch.synapses, rule=Labels._of(rules)))


def _refuse_misspelt(attributes: Collection[Any], known: tuple[str, ...]) -> None:
    for attribute in attributes:
        if attribute not in known and (meant := _meant(str(attribute).lower(), known)):
            raise InputError(
                f"the attribute {attribute!r} looks like a misspelt {meant!r}. Rename or remove it."
            )


@lru_cache(1024)
def _meant(attribute: str, known: tuple[str, ...]) -> str | None:
    shortened = [name for name in known if len(attribute) >= 3 and name.startswith(attribute)]
    return next(iter(difflib.get_close_matches(attribute, known, cutoff=0.75) + shortened), None)


def _renumbered(nodes: arguments.Ints, ids: Mapping[Hashable, int], user: str) -> arguments.Ints:
    try:
        return np.array([ids[node] for node in nodes.tolist()], np.int64)
    except KeyError as error:
        raise InputError(
            f"{user} needs node {error}, which the graph lacks. "
            "Remove it from graph.graph, or keep its nodes."
        ) from None


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
