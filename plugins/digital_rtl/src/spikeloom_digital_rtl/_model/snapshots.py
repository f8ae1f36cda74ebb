"""A snapshot's arrays. They hold the compiler's choices too, so that other choices do no harm.

They may come from a file, so they are checked.
"""

from collections.abc import Mapping
from dataclasses import asdict, astuple
from typing import Any, NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_numbers
from spikeloom_digital_rtl._arrays import Array, Ints
from spikeloom_digital_rtl._compiler import words
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._compiler.placement import Plan
from spikeloom_digital_rtl._compiler.settings import NEUTRAL, Settings, are_possible
from spikeloom_digital_rtl._hardware import MOST_CORES, Hardware

_VERSION = 1
_LAST_TICK, _LARGEST = 2**62 - 1, 2**63 - 1


class State(NamedTuple):
    """What runs change. Neurons, synapses and axons are numbered as in the plan."""

    settings: Settings
    status: Array
    weights: Array
    counters: Ints
    """The tick, the cycles and the routing cycles."""
    registers: Ints
    """A row for each core: its generator, and its saturations of neurons and of weights."""
    spike_counts: Ints
    fresh_until: Ints
    """By axon: 65,535 ticks after its last spike, or 0."""
    due_axons: Ints
    due_in: Ints
    """The ticks until each spike in flight reaches its axon."""


def write(design: Design, state: State) -> dict[str, Array]:
    arrays = {
        "version": np.array([_VERSION]),
        "options": np.array(astuple(design.hardware), np.int64),
        **_choices(design),
        **{f"settings/{name}": values for name, values in state.settings.items()},
        **{f"status/{name}": state.status[name] for name in state.status.dtype.names or ()},
        **dict(zip(State._fields[2:], state[2:], strict=True)),
    }
    return {name: values.copy() for name, values in arrays.items()}


def read(arrays: Any, design: Design) -> tuple[Design, State]:
    """Return a snapshot's design and state. The design is the one given, if it chose alike."""
    try:
        if (version := int(arrays["version"][0])) > _VERSION:
            raise sl.UnsupportedError(
                f"The snapshot is version {version} of digital_rtl's, but this reads version "
                f"{_VERSION}. Upgrade spikeloom-digital-rtl."
            )
        if (hardware := Hardware(*arrays["options"].tolist())) == design.hardware:
            if not all(np.array_equal(arrays[k], v) for k, v in _choices(design).items()):
                design = _design(arrays, design)
            return design, _state(arrays, design)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise sl.InputError("The snapshot is damaged. Take it again.") from error
    given = asdict(hardware) | {"rescale": bool(hardware.rescale)}
    listed = ", ".join(f"{name}={value}" for name, value in given.items())
    raise sl.InputError(f"The snapshot was taken with other options. Give digital_rtl {listed}.")


def _choices(design: Design) -> dict[str, Ints]:
    plan = design.placed.plan._asdict()
    return {"fraction": design.fraction, **{f"plan/{name}": each for name, each in plan.items()}}


def _design(arrays: Mapping[str, Array], like: Design) -> Design:
    circuit, hardware = like.circuit, like.hardware
    neurons, synapses, axons = (len(arrays[f"plan/{k}"]) for k in ("owner", "axon", "axon_source"))
    somas = circuit.neuron_count + synapses - circuit.synapse_count
    plan = Plan(
        owner=_taken(arrays, "plan/owner", neurons, 0, somas - 1),
        core=_taken(arrays, "plan/core", neurons, 0, MOST_CORES - 1),
        receiver=_taken(arrays, "plan/receiver", synapses, 0, neurons - 1),
        axon=_taken(arrays, "plan/axon", synapses, 0, axons - 1),
        axon_source=_taken(arrays, "plan/axon_source", axons, 0, somas - 1),
        axon_delay=_taken(arrays, "plan/axon_delay", axons, 1, hardware.delays),
    )
    if somas < circuit.neuron_count or not np.array_equal(plan.owner[:somas], np.arange(somas)):
        raise ValueError("the somas do not come first")
    fraction = _taken(arrays, "fraction", circuit.neuron_count, 0, hardware.bits)
    return Design(circuit, hardware, like.seed, plan, fraction)


def _state(arrays: Mapping[str, Array], design: Design) -> State:
    placed, bits, count = design.placed, design.hardware.bits, design.circuit.neuron_count
    axons, limit, layout = len(placed.axon_core), design.hardware.limit, words.status_layout(bits)
    status = np.zeros(placed.neurons, layout.dtype)
    for name in layout.widths:
        status[name] = _taken(arrays, f"status/{name}", placed.neurons, -_LARGEST)
    due = len(arrays["due_in"])
    state = State(
        {name: arrays[f"settings/{name}"].astype(float).reshape(count) for name in NEUTRAL},
        status,
        _taken(arrays, "weights", len(placed.axon), -limit, limit - 1),
        _taken(arrays, "counters", 3),
        _taken(arrays, "registers", 3 * placed.cores).reshape(-1, 3),
        _taken(arrays, "spike_counts", placed.somas),
        _taken(arrays, "fresh_until", axons),
        _taken(arrays, "due_axons", due, 0, axons - 1),
        _taken(arrays, "due_in", due, 0, 2**design.delay_bits - 1),
    )
    if not (
        all(layout.holds(name, status[name]).all() for name in layout.widths)
        and state.counters[0] <= _LAST_TICK
        and are_possible(state.settings)
    ):
        raise ValueError("a value is out of range")
    return state


def _taken(
    arrays: Mapping[str, Array], name: str, count: int, low: int = 0, high: int = _LARGEST
) -> Ints:
    return whole_numbers(arrays[name], name, low, high).astype(np.int64).reshape(count)
