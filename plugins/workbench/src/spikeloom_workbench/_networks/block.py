"""Blocks: bricks, programs and finished circuits, made ready to be placed in templates."""

import math
from dataclasses import replace

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_workbench._networks.checks import LARGEST_WHOLE, Floats
from spikeloom_workbench._networks.copying import (
    START,
    copy_neurons,
    copy_synapses,
    start_neurons,
)
from spikeloom_workbench._networks.grids import Texts, grid_points, indexed
from spikeloom_workbench._networks.limits import Size

BY_ID = "neurons"
_RELAY = {"threshold": 0, "decay": 1, "bias": 0, "reset": 0, "potential": 0, "p": 1}


class Block:
    """A circuit, a program, or a brick with the `codings` of its inputs, to be placed in templates.

    The `lif` neurons of its input ports that nothing feeds become relays, which fire whenever their
    arrivals sum above 0. Its windows and policies count from the tick `start`. A trained circuit
    goes on learning, unless its `frozen()` copy is given.
    """

    def __init__(
        self, subject: sl.Circuit | sl.Program | sl.Brick, *codings: sl.Coding, start: int = 0
    ) -> None:
        source = _linked(subject, codings)
        if not source.neuron_count:
            raise sl.InputError("The circuit has no neurons. Add some before placing it.")
        self._circuit = _adapted(source, start := whole_number(start, "start", 0, LARGEST_WHOLE))
        # Kept apart, so that each policy can serve all copies at once.
        self._policies = [p._replace(trigger=p.trigger.after(start)) for p in source.policies]
        self._names, self._positions = _names(self._circuit), _positions(source, self._circuit)
        self._box = np.array([self._positions.min(0), self._positions.max(0)])
        self._size = Size(
            self._circuit.neuron_count,
            self._circuit.synapse_count,
            entries=len(self._policies),
            longest_name=max(map(len, self._names)),
        )

    def __repr__(self) -> str:
        return f"<Block of {self._circuit}>"


def _linked(subject: object, codings: tuple[sl.Coding, ...]) -> sl.Circuit:
    if isinstance(subject, sl.Circuit | sl.Program):
        if codings:
            raise sl.InputError("Only a brick takes codings. A circuit or program has its own.")
        return subject.link() if isinstance(subject, sl.Program) else subject
    if not isinstance(subject, sl.Brick):
        raise sl.InputError(
            f"Expected a Group, Template, Block, Circuit or Program, not {subject!r:.60}. "
            "Read a file with sl.load or load_template."
        )
    if len(codings) != len(subject.inputs):
        raise sl.InputError(
            f"{subject.default_name} needs a coding for each of its inputs {list(subject.inputs)}, "
            f"but has {len(codings)}. Place it as Block(brick, coding, ...)."
        )
    program = sl.Program()
    ports = [program.input(*pair) for pair in zip(subject.inputs, codings, strict=True)]
    results = subject(*ports)
    for name, port in results.items() if isinstance(results, sl.Ports) else [("out", results)]:
        program.output(name, port)
    return program.link()


def _adapted(source: sl.Circuit, start: int) -> sl.Circuit:
    neurons, circuit = source.neurons, sl.Circuit()
    lines = [np.empty(0, np.int64), *(port.neurons for port in source.inputs.values())]
    relays = np.intersect1d(np.concatenate(lines), neurons.model.rows("lif"))
    relays = relays[~np.isin(relays, source.synapses.post)]
    late = start_neurons(source) if start else relays[:0]
    parameters: dict[str, Floats] = {}
    if len(relays := np.concatenate([relays, late])):
        for name, value in _RELAY.items():
            parameters[name] = neurons.parameters[name].copy()
            parameters[name][relays] = value
    labels = {label: f"{label}/late" for label in neurons.brick.take(late).used()}
    ids = copy_neurons(
        circuit, source, np.arange(len(neurons)), parameters=parameters, labels=labels
    )
    copy_synapses(circuit, source, ids)
    if len(late):
        pulse = circuit.add("lif", threshold=0, potential=1, brick=START)
        circuit.connect(pulse, late, delay=start)
    for ports, own in ((source.inputs, circuit.inputs), (source.outputs, circuit.outputs)):
        own.update({name: replace(port, start=port.start + start) for name, port in ports.items()})
    return circuit


def _names(circuit: sl.Circuit) -> Texts:
    names, own = indexed(np.array([BY_ID], object), (circuit.neuron_count,)), circuit.neurons.names
    if own is not None:
        named = np.not_equal(own, np.array(None))
        names[named] = np.frompyfunc(str, 1, 1)(own[named])
    return names


def _positions(source: sl.Circuit, circuit: sl.Circuit) -> Floats:
    """Neurons without a position of their own stand in a square, by id."""
    side = math.isqrt(circuit.neuron_count - 1) + 1
    positions = grid_points((side, side), np.ones(3))[: circuit.neuron_count]
    if (own := source.neurons.positions) is not None:
        np.copyto(positions[: len(own)], own, where=np.isfinite(own))
    return positions
