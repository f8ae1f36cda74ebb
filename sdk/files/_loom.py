"""The circuit file, `.loom`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeloom.core.circuits.circuit import Circuit, check_ports
from spikeloom.core.circuits.policies import Trigger
from spikeloom.core.circuits.tables import Neurons, distinct, frozen
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.errors import InputError
from spikeloom.core.extensions import FileFormat
from spikeloom.core.registry import installed
from spikeloom.core.support.arguments import MAX_NEURONS, whole_number
from spikeloom.core.support.memory import require_memory
from spikeloom.files._container import (
    Container,
    read_container,
    write_container,
)
from spikeloom.files._loom_synapses import CIRCUIT, StoredSynapses, labels, synapse_arrays

_SIDES = ("inputs", "outputs")


def save_loom(circuit: Circuit, path: Path) -> None:
    neurons, rules = circuit.neurons, circuit.synapses.rule.values
    arrays: dict[str, NDArray[Any]] = {
        "model": neurons.model.index,
        "brick": neurons.brick.index,
        **{f"parameter/{name}": values for name, values in neurons.parameters.items()},
        **synapse_arrays(circuit),
    }
    if neurons.names is not None:
        text = json.dumps([_storable(name) for name in neurons.names])
        arrays["names"] = np.frombuffer(text.encode(), np.uint8)
    if neurons.positions is not None:
        arrays["positions"] = neurons.positions.ravel()
    fields: dict[str, Any] = {
        "neurons": len(neurons),
        "synapses": circuit.synapse_count,
        "fingerprint": circuit._source.fingerprint(),
        "models": neurons.model.values,
        "parameters": list(neurons.parameters),
        "bricks": neurons.brick.values,
        "rules": [r and {"name": r.name, "parameters": dict(r.parameters)} for r in rules],
        "tick_bound": None if circuit.tick_bound is None else int(circuit.tick_bound),
    }
    for side in _SIDES:
        ports: dict[str, Terminal] = getattr(circuit, side)
        arrays |= {f"{side}/{name}": port.neurons for name, port in ports.items()}
        fields[side] = {name: _port_fields(port) for name, port in ports.items()}
    fields["policies"] = [
        {"trigger": vars(policy.trigger), "changes": list(policy.changes)}
        for policy in circuit.policies
    ]
    for number, policy in enumerate(circuit.policies):
        arrays[f"policy/{number}"] = policy.neurons
        arrays |= {f"policy/{number}/{name}": values for name, values in policy.changes.items()}
    with path.open("wb") as file:
        write_container(file, CIRCUIT, fields, arrays)


def load_loom(path: Path) -> Circuit:
    """Read all but the synapses, which the circuit reads when they are first needed."""
    return read_container(path, CIRCUIT, lambda file: _read(file, path))


LOOM = FileFormat("loom", (".loom",), load_loom, save_loom)


def _read(file: Container, path: Path) -> Circuit:
    circuit = Circuit()
    circuit._append_neurons(_neurons(file))
    circuit._leave_unread(StoredSynapses.found_in(file, path.absolute(), circuit))
    for side in _SIDES:
        for name, port in file.fields[side].items():
            coding = installed().codings[port["coding"]](**port["settings"])
            neurons = file.read(f"{side}/{name}", coding.neurons)
            require_memory(16 * len(neurons), f"The port {name!r}")
            getattr(circuit, side)[name] = Terminal(coding, neurons, port["start"])
    for number, policy in enumerate(file.fields.get("policies", ())):
        neurons = file.read(f"policy/{number}")
        require_memory(16 * len(neurons), "A policy")
        changes = {k: file.read(f"policy/{number}/{k}", len(neurons)) for k in policy["changes"]}
        circuit.schedule(Trigger(**policy["trigger"]), neurons, **changes)
    circuit.tick_bound = file.fields["tick_bound"]
    check_ports(circuit)
    return circuit


def _neurons(file: Container) -> Neurons:
    count = whole_number(file.fields["neurons"], "the number of neurons", 0, MAX_NEURONS)
    require_memory(32 * count, f"A circuit of {count:,} neurons")
    models = labels(file.fields["models"], file.read("model", count))
    parameters = {
        name: file.read(f"parameter/{name}", count).astype(float, copy=False)
        for name in file.fields["parameters"]
    }
    bricks = [None if name is None else str(name) for name in file.fields["bricks"]]
    neurons = Neurons(models, parameters, labels(bricks, file.read("brick", count)))
    for name in models.used():
        model, rows = installed().neuron_models[name], models.rows(name)
        for key in model.defaults.keys() - parameters.keys():  # The model has gained it since.
            parameters[key] = np.full(count, np.nan)
            parameters[key][rows] = model.defaults[key]
        own = {key: distinct(values) for key, values in neurons.take(rows).parameters.items()}
        model.checked(
            {k: v for k, v in own.items() if k in model.parameters or not np.isnan(v).all()}
        )
    if "names" in file:
        text = file.read("names")
        require_memory(32 * len(text), "The neurons' names")
        names = map(_restored, json.loads(text.tobytes()))
        neurons = replace(neurons, names=frozen(np.fromiter(names, object, count)))
    if "positions" in file:
        neurons = replace(neurons, positions=file.read("positions", 3 * count).reshape(count, 3))
    return neurons


def _port_fields(port: Terminal) -> dict[str, Any]:
    name = getattr(port.coding, "name", "")
    if installed().codings.get(name) is not type(port.coding):
        raise InputError(
            f"{port.coding} could not be loaded again. Supply its class through spikeloom_codings."
        )
    return {"coding": name, "settings": port.coding.settings(), "start": port.start}


def _storable(name: object) -> object:
    if isinstance(name, tuple):
        return [_storable(part) for part in name]
    plain = name.item() if isinstance(name, np.generic) else name
    if not isinstance(plain, str | int | float | None):
        raise InputError(
            f"The neuron name {name!r} cannot be saved. Use text, numbers or tuples of them."
        )
    return plain


def _restored(name: object) -> object:
    return tuple(map(_restored, name)) if isinstance(name, list) else name
