"""A built template as a brick."""

from collections.abc import Callable
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_workbench._networks.copying import (
    copy_neurons,
    copy_policies,
    copy_synapses,
    start_neurons,
)


class TemplateBrick(sl.Brick):
    """The program's neurons take the place of the inputs', and of any that marks tick 0."""

    def __init__(self, name: str, circuit: sl.Circuit, function: Callable[..., Any] | None) -> None:
        self._name, self._circuit, self._function = name, circuit, function
        if not (circuit.inputs and circuit.outputs):
            raise sl.LinkError(
                f"{name!r} needs an input and an output to be a brick. "
                "Declare them with template.input(name, path) and template.output(name, path)."
            )
        self.inputs = {
            key: (sl.Raster, sl.Rate) if _is_stream(port.coding) else type(port.coding)
            for key, port in circuit.inputs.items()
        }
        lines = np.concatenate([port.neurons for port in circuit.inputs.values()])
        if len(np.unique(lines)) < len(lines):
            raise sl.LinkError(f"A neuron of {name!r} is on two input lines. Give each its own.")
        self._starts = start_neurons(circuit)
        self._own = np.ones(circuit.neuron_count, bool)
        self._own[lines] = self._own[self._starts] = False
        if len(fed := circuit.synapses.post[~self._own[circuit.synapses.post]]):
            raise sl.LinkError(
                f"{name!r} has a synapse into {circuit.describe(fed[0])}, but the inputs of a "
                "brick only send. Give the input a group of its own, and wire that onward."
            )

    @property
    def default_name(self) -> str:
        return self._name

    def layout(self, *codings: sl.Coding) -> sl.Layout:
        for (key, port), given in zip(self._circuit.inputs.items(), codings, strict=True):
            declared = port.coding
            if given.neurons != declared.neurons or not (_is_stream(declared) or given == declared):
                raise sl.CodingError(
                    f"its input {key!r} is declared as {declared}, not {given}. Make them agree."
                )
        outputs = self._circuit.outputs
        return sl.Layout(
            {key: port.coding for key, port in outputs.items()},
            depth={key: port.start for key, port in outputs.items()},
            neurons=int(self._own.sum()) + sum(len(port.neurons) for port in self._late()),
            synapses=self._circuit.synapse_count + sum(len(port.neurons) for port in self._late()),
        )

    def build(self, circuit: sl.LocalCircuit, *terminals: sl.Terminal) -> dict[str, Any]:
        source = self._circuit
        ids = np.full(source.neuron_count, -1)
        ids[self._own] = copy_neurons(circuit, source, np.flatnonzero(self._own))
        copy_policies(circuit, source, ids)
        ids[self._starts] = circuit.start
        for port, terminal in zip(source.inputs.values(), terminals, strict=True):
            ids[port.neurons] = terminal.neurons
            if port.start:
                ids[port.neurons] = circuit.add("lif", len(port.neurons), threshold=0)
                circuit.connect(terminal.neurons, ids[port.neurons], delay=port.start)
        copy_synapses(circuit, source, ids)
        return {key: ids[port.neurons] for key, port in source.outputs.items()}

    def function(self, *values: Any) -> Any:
        if self._function is None:
            raise sl.UnsupportedError(
                f"The template {self._name!r} states no function. Pass one to as_brick."
            )
        return self._function(*values)

    def _late(self) -> list[sl.Terminal]:
        """The inputs whose windows open after the brick's, which relays hold back."""
        return [port for port in self._circuit.inputs.values() if port.start]


def _is_stream(coding: sl.Coding) -> bool:
    return isinstance(coding, sl.Raster) and coding.ticks is None
