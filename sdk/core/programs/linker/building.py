"""Has one stage build its local circuit, and holds it to what it declared."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from spikeloom.core.circuits.tables import distinct
from spikeloom.core.errors import InputError, LinkError
from spikeloom.core.programs.brick import Built, Delayed, LocalCircuit
from spikeloom.core.programs.linker.planning import Plan, Stage
from spikeloom.core.support.arguments import Ints, neuron_ids, whole_numbers


@dataclass(frozen=True)
class Lines:
    """Neurons, each with the ticks that its spikes have still to wait."""

    neurons: Ints
    waits: Ints


@dataclass(frozen=True)
class Piece:
    """A local circuit, whose first `stand_ins` neurons are the start and then the inputs."""

    circuit: LocalCircuit
    stand_ins: int
    outputs: Mapping[str, Lines]


def build_piece(plan: Plan, stage: Stage) -> Piece:
    """An input or a feedback port is a piece that only passes its stand-ins on."""
    if stage.brick is None:
        codings = dict(stage.layout.outputs)
    else:
        codings = dict(zip(stage.brick.inputs, map(plan.coding, stage.arguments), strict=True))
    circuit = LocalCircuit(codings)
    stand_ins, terminals = circuit.neuron_count, list(circuit.inputs.values())
    try:
        built = stage.brick.build(circuit, *terminals) if stage.brick else terminals[0].neurons
        outputs = _outputs(built, stage, circuit.neuron_count)
    except InputError as error:
        raise type(error)(f"{stage.name}: {error}") from error
    if distinct(circuit.synapses.post).min(initial=stand_ins) < stand_ins:
        raise LinkError(f"{stage.name} connects into an input or the start, which can only send.")
    if any(policy.neurons.min(initial=stand_ins) < stand_ins for policy in circuit.policies):
        raise LinkError(
            f"{stage.name} has a policy for an input or the start, not its own neurons."
        )
    return Piece(circuit, stand_ins, outputs)


def _outputs(built: Built, stage: Stage, neuron_count: int) -> dict[str, Lines]:
    declared = stage.layout.outputs
    named = built if isinstance(built, Mapping) else {next(iter(declared)): built}
    if set(named) != set(declared):
        raise LinkError(f"{stage.name} declares outputs {list(declared)} but builds {list(named)}.")
    outputs = {}
    for name, coding in declared.items():
        result = named[name]
        ids, ticks = result if isinstance(result, Delayed) else (result, 0)
        neurons, waits = np.broadcast_arrays(
            neuron_ids(ids, "Its output", neuron_count), whole_numbers(ticks, "An output's wait")
        )
        if neurons.size != coding.neurons:
            raise LinkError(
                f"{stage.name} builds {neurons.size} neurons for its output {name!r}, "
                f"but {coding} takes {coding.neurons}."
            )
        outputs[name] = Lines(neurons.astype(np.int64).ravel(), waits.astype(np.int64).ravel())
    return outputs
