"""The circuit of a sampler: a winner-take-all for each variable, and the links between them.

A variable's exciter lets its racers, one for each state, fire while the shared ramp lifts them.
Its lower limiter tells that one has fired, and ends the race. Its upper limiter tells that several
fired at once, which voids the race. Otherwise the winner's holder takes over from the last, and
excites the racers of other variables on every tick.
"""

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Ints
from spikeloom_inference._graphical.clock import BEAT, Clock
from spikeloom_inference._graphical.neurons import add_gates, add_latches
from spikeloom_inference._graphical.plan import ORIGIN, SETTLING, Plan

_LEAD = 2  # The ticks from a latch through an exciter to a racer.


def add_racers(circuit: sl.LocalCircuit, plan: Plan, clock: Clock) -> Ints:
    """Return the racers, with a row for each bank."""
    bias = plan.drives[0] - plan.known_input
    racers = plan.kind.add_racers(circuit, bias.ravel()).reshape(bias.shape)
    ramp, worths = clock.add_ramp(ORIGIN, plan.race)
    circuit.connect(ramp, racers[..., None], worths * plan.kind.weight(plan.kind.rise))
    return racers


def add_judges(circuit: sl.LocalCircuit, plan: Plan, clock: Clock, racers: Ints) -> Ints:
    """Return a neuron for each variable, which fires two ticks after a race's lone first spike."""
    variable, count = plan.links.variable, len(plan.colours)
    opening, closing = plan.openings - _LEAD, plan.openings + plan.race - SETTLING + 1
    undecided = add_latches(circuit, count)
    clock.pulse(undecided, 1, at=opening, every=plan.sweep, which=plan.colours)
    clock.pulse(undecided, -1, at=closing, every=plan.sweep, which=plan.colours)
    turns = _add_turns(circuit, plan, clock)
    _add_exciters(circuit, plan, turns, undecided, racers)
    if plan.kind.flush:
        _add_flushers(circuit, plan, clock, turns, racers)

    lower, upper = add_gates(circuit, count), add_gates(circuit, count, above=1)
    circuit.connect(racers, lower[variable])
    circuit.connect(racers, upper[variable])
    circuit.connect(lower, undecided, -1)
    judges = add_gates(circuit, count, above=1)
    circuit.connect([undecided, lower, upper], judges, [[1], [1], [-1]])
    return judges


def add_holders(circuit: sl.LocalCircuit, plan: Plan, racers: Ints, judges: Ints) -> Ints:
    """Return a neuron for each state, which fires on every tick while its variable is in it."""
    links = plan.links
    holders, empty = add_gates(circuit, len(links.base), 1), add_latches(circuit, len(judges))
    circuit.connect(holders, holders, 2)
    circuit.connect(judges[links.variable], holders, [[-2], [1]], [[1], [2]])
    circuit.connect(racers, holders, delay=SETTLING)
    circuit.connect(circuit.start, empty)
    circuit.connect(judges, empty, -1)

    bank, link = np.nonzero(plan.weights)
    senders = np.concatenate([holders, empty])[links.sender[link]]
    circuit.connect(senders, racers[bank, links.receiver[link]], plan.weights[bank, link])
    return holders


def add_known(circuit: sl.LocalCircuit, plan: Plan, racers: Ints) -> Ints:
    """Return a neuron for each variable of one state, which fires on every tick."""
    holders = add_latches(circuit, plan.known.variables)
    circuit.connect(circuit.start, holders)
    bank, link = np.nonzero(plan.known_weights)
    senders, receivers = holders[plan.known.sender[link]], racers[bank, plan.known.receiver[link]]
    circuit.connect(senders, receivers, plan.known_weights[bank, link])
    return holders


def add_evidence(
    circuit: sl.LocalCircuit, plan: Plan, racers: Ints, doubts: sl.Terminal[sl.Binary]
) -> None:
    """Keep each bit of the evidence firing, against its state."""
    lines = doubts.neurons.reshape(-1, doubts.coding.bits)[~plan.known.is_known].ravel()
    bits = add_latches(circuit, len(lines))
    circuit.connect(lines, bits)
    worths = float(doubts.coding.resolution) * 2.0 ** np.arange(doubts.coding.bits)
    weights = plan.kind.weight(-worths / plan.temperatures[:, None, None])
    circuit.connect(bits.reshape(racers.shape[1], -1), racers[..., None], weights)


def races_size(plan: Plan, bits: int) -> tuple[int, int]:
    """Return the neurons and synapses that the functions above add, without the clock's own."""
    banks, states, variables = len(plan.temperatures), len(plan.links.base), len(plan.colours)
    evidence_bits = bits * states
    counters = 2 * len(plan.openings) + 2 * banks
    ramp = plan.race // BEAT + 2
    neurons = counters + banks * (1 + variables + states) + 5 * variables + states + evidence_bits
    synapses = counters + 10 * variables + 3 * states + 2 * evidence_bits
    synapses += banks * (3 + 2 * variables + (ramp + 3) * states + evidence_bits)
    if plan.kind.flush:
        neurons += (1 + banks) * len(plan.openings)
        synapses += (1 + 2 * banks) * len(plan.openings) + banks * states
    synapses += int(np.count_nonzero(plan.weights) + np.count_nonzero(plan.drives[1]))
    synapses += 2 * plan.known.variables + int(np.count_nonzero(plan.known_weights))
    return neurons + plan.known.variables, synapses


def _add_turns(circuit: sl.LocalCircuit, plan: Plan, clock: Clock) -> Ints:
    """Return a latch for each bank, which fires while it is that bank's turn."""
    begins = ORIGIN + plan.burn_in * plan.sweep * np.arange(len(plan.temperatures))
    ends = np.append(begins[1:], plan.first_reading + plan.window - 1)
    turns = add_latches(circuit, len(begins))
    clock.pulse(turns, 1, at=begins - _LEAD)
    clock.pulse(turns, -1, at=ends - _LEAD)
    return turns


def _add_exciters(
    circuit: sl.LocalCircuit, plan: Plan, turns: Ints, undecided: Ints, racers: Ints
) -> None:
    exciters = add_gates(circuit, len(turns) * len(undecided), above=1).reshape(len(turns), -1)
    circuit.connect(turns[:, None], exciters)
    circuit.connect(undecided, exciters)
    _, lift = plan.drives
    bank, state = np.nonzero(lift)
    own = exciters[bank, plan.links.variable[state]]
    circuit.connect(own, racers[bank, state], lift[bank, state])


def _add_flushers(
    circuit: sl.LocalCircuit, plan: Plan, clock: Clock, turns: Ints, racers: Ints
) -> None:
    """Fire the racers on the last tick of their race, where the ramp does much of the work."""
    last = plan.openings + plan.race - 1
    flushers = add_gates(circuit, len(turns) * len(last), above=1).reshape(len(turns), -1)
    circuit.connect(turns[:, None], flushers)
    clock.pulse(flushers, 1, at=last - 1, every=plan.sweep)
    bias, _ = plan.drives
    least = plan.kind.weight((plan.race - 1) * plan.kind.rise - plan.doubt / plan.temperatures)
    weights = plan.kind.flush - bias - least[:, None]
    circuit.connect(flushers[:, plan.colours[plan.links.variable]], racers, weights)
