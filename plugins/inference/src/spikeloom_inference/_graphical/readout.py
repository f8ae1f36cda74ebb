"""The outputs of a sampler, and the vetoes that make up for softened links."""

from collections.abc import Sequence

import spikeloom as sl
from spikeloom_inference._arrays import Ints
from spikeloom_inference._graphical.clock import Clock
from spikeloom_inference._graphical.neurons import add_gates
from spikeloom_inference._graphical.plan import READING, Plan


def add_outputs(
    circuit: sl.LocalCircuit,
    plan: Plan,
    clock: Clock,
    holders: Ints,
    known: Ints,
    names: Sequence[str],
) -> Ints:
    """Return neurons that repeat the holders once after each counted sweep, unless it is vetoed.

    A sweep passes with chance exp(-excess) for each pair that it holds. That is rejection sampling,
    so the sweeps that pass follow the model itself, and none holds an impossible pair. Each
    connected component passes or fails alone.
    """
    component = plan.components[plan.links.variable]
    reading, passed = add_gates(circuit, 1), add_gates(circuit, component.max() + 1)
    clock.pulse(reading, 1, at=plan.first_reading, every=plan.sweep)
    circuit.connect(reading, passed, delay=READING - 1)
    outputs, is_known = add_gates(circuit, len(names), above=1, names=names), plan.known.is_known
    circuit.connect(plan.known.merged(holders, known), outputs, delay=READING)
    circuit.connect(passed[component], outputs[~is_known])
    circuit.connect(reading, outputs[is_known], delay=READING)

    excess = plan.links.excess
    if len(excess.first):
        vetoers, gate = plan.kind.add_vetoers(circuit, len(excess.first))
        circuit.connect(reading, vetoers, gate)
        circuit.connect(holders[excess.first], vetoers, gate)
        weights = plan.kind.veto_weight(excess.amount / plan.temperatures[-1])
        circuit.connect(holders[excess.second], vetoers[excess.row], weights)
        circuit.connect(vetoers, passed[component[excess.first]], -1)
        if plan.kind.flush:
            circuit.connect(reading, vetoers, 3 * gate, delay=2)
    return outputs


def outputs_size(plan: Plan) -> tuple[int, int]:
    """Return the neurons and synapses that `add_outputs` adds."""
    states, vetoers = len(plan.known.is_known), len(plan.links.excess.first)
    vetoes = (3 + bool(plan.kind.flush)) * vetoers + len(plan.links.excess.row)
    components = int(plan.components.max()) + 1
    return 2 + components + states + vetoers, 2 + components + 2 * states + vetoes
