"""A circuit as a graph whose attributes are only text and numbers, and back."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np

import spikeloom as sl
from spikeloom_exchange._stored import KEY, restored_name, restored_ports, stored_name, stored_ports

_AXES = ("x", "y", "z")
_TEXTS = ("model", "brick", "name", "rule")
_FUGU = ("reset_voltage", "voltage", "leakage_constant")
_BOOKKEEPING = ("id", "key", "label", "index", "neuron_number", "position")
_MOST_DEFAULTS = 100  # Each is copied to every node or edge.


def plain_graph(circuit: sl.Circuit) -> nx.MultiDiGraph:
    """Text that XML could not hold, and a name that is not text, go as JSON in `name_json`."""
    graph = circuit.to_networkx()
    notes = stored_ports(circuit)
    notes["policies"] = [
        {
            "trigger": vars(policy.trigger),
            "neurons": policy.neurons.tolist(),
            "changes": {name: values.tolist() for name, values in policy.changes.items()},
        }
        for policy in circuit.policies
    ]
    graph.graph = {KEY: json.dumps(notes)}
    for _, data in graph.nodes(data=True):
        data.update(zip(_AXES, data.pop("position", ()), strict=False))
        for key in ("name", "brick"):
            if key in data and not _is_plain(data[key]):
                data[f"{key}_json"] = json.dumps(stored_name(data.pop(key)))
    return graph


def circuit_of(graph: nx.Graph) -> sl.Circuit:
    """Return the circuit of a graph that was read from a file. The graph is changed."""
    if not graph.is_directed():
        raise sl.FileError("Its graph is undirected, but synapses are not. Save a directed one.")
    installed = sl.installed()
    kinds = (*installed.neuron_models.values(), *installed.learning_rules.values())
    numbers = {name for kind in kinds for name in kind.parameters}
    numbers |= {"weight", "delay", *_AXES, *_FUGU}
    unknown: set[str] = set()
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        defaults = dict(graph.graph.get(f"{kind}_default", {}))
        if len(defaults) > _MOST_DEFAULTS:
            raise sl.CapacityError(
                f"{len(defaults):,} attributes of {kind}s have a default, and the limit is "
                f"{_MOST_DEFAULTS}. Remove those that a circuit has no place for."
            )
        for *ends, data in items:
            data.update({**defaults, **data})
            try:
                _restore(data, numbers)
            except (TypeError, ValueError):
                raise sl.FileError(
                    f"The name_json or brick_json of {ends[0]!r:.40} is not JSON. Mend it, or give "
                    "plain text as name or brick."
                ) from None
            unknown |= data.keys() - numbers
    notes = graph.graph.get(KEY)
    notes = json.loads(notes) if isinstance(notes, str) else notes
    graph.graph = {} if notes is None else restored_ports(notes)
    graph.graph["policies"] = [
        sl.Policy(sl.Trigger(**each["trigger"]), np.array(each["neurons"]), each["changes"])
        for each in (notes or {}).get("policies", ())
    ]
    circuit = sl.Circuit.from_networkx(graph)
    if unknown := unknown - {*_TEXTS, *_BOOKKEEPING}:
        listed = ", ".join(map(repr, sorted(unknown)))
        sl.warn(f"A circuit has no place for the attributes {listed:.200}, so they are left out.")
    return circuit


def with_finite_numbers(data: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no infinity, so that goes as text."""
    return {k: str(v) if isinstance(v, float) and math.isinf(v) else v for k, v in data.items()}


def _is_plain(value: object) -> bool:
    return type(value) is str and value.isprintable() and value == value.strip() != ""


def _restore(data: dict[str, Any], numbers: set[str]) -> None:
    for key in data.keys() & numbers:
        if isinstance(data[key], str):
            with suppress(ValueError):
                data[key] = float(data[key])
    for key in ("name", "brick"):
        if f"{key}_json" in data:
            data[key] = json.loads(data.pop(f"{key}_json"))
    if "name" in data:
        data["name"] = restored_name(data["name"])
    if data.keys() & _AXES:
        data["position"] = [data.pop(axis, 0.0) for axis in _AXES]
