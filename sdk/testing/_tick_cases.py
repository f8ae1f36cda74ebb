"""Conformance: the tick rule."""

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.machines import running
from spikeloom.core.targets.target import Target
from spikeloom.testing._plain import plain_run
from spikeloom.testing._trial import (
    Case,
    exact_machine,
    random_circuit,
    require,
    require_spikes,
    within_reach,
)


def delays_are_exact(target: Target) -> None:
    for delay in sorted({within_reach(each, target) for each in (1, 2, 16, 17, 64, 65)}):
        circuit = Circuit()
        forced, ordinary, last = circuit.add("lif", 3, threshold=0)
        circuit.connect([forced, ordinary], [ordinary, last], delay=delay)
        run = exact_machine(circuit, target).run(2 * delay + 80, spikes=([3], [forced]))
        require_spikes(run.spikes, [(3, forced), (3 + delay, ordinary), (3 + 2 * delay, last)])


def sources_that_fire_together_all_arrive(target: Target) -> None:
    circuit = Circuit()
    sources, (needs_three, needs_one) = (
        circuit.add("lif", 3),
        circuit.add("lif", 2, threshold=[2, 0]),
    )
    circuit.connect(sources, [[needs_three], [needs_one]], delay=[1, 2, 2])
    run = exact_machine(circuit, target).run(8, spikes=(0, sources))
    expected = [(1, needs_one), (2, needs_one), (2, needs_three)]
    require_spikes(run.spikes, [*((0, source) for source in sources), *expected])


def parallel_synapses_add_up(target: Target) -> None:
    circuit = Circuit()
    source, needs_three, needs_four = circuit.add("lif", 3, threshold=[0, 2, 3])
    circuit.connect([source, source], [[needs_three], [needs_four]])
    circuit.connect(source, [needs_three, needs_four])
    run = exact_machine(circuit, target).run(5, spikes=([0], [source]))
    require_spikes(run.spikes, [(0, source), (1, needs_three)])


def threshold_must_be_exceeded(target: Target) -> None:
    circuit = Circuit()
    circuit.add("lif", 3, threshold=2, potential=[2, 3, 0], bias=[0, 0, 1])
    require_spikes(exact_machine(circuit, target).run(7).spikes, [(0, 1), (2, 2), (5, 2)])


def forced_spike_is_the_only_one_and_resets(target: Target) -> None:
    circuit = Circuit()
    clock, counter = circuit.add("lif", 2, threshold=[2, 1], bias=[1, 0])
    circuit.connect(clock, counter)
    run = exact_machine(circuit, target).run(10, spikes=([2, 4], clock))
    require_spikes(run.spikes, [(2, clock), (4, clock), (7, clock), (5, counter)])


def firing_goes_to_the_reset(target: Target) -> None:
    circuit = Circuit()
    circuit.add("lif", 2, threshold=2, bias=1, reset=[-2, 1])
    expected = [(2, 0), (7, 0), (2, 1), (4, 1), (6, 1), (8, 1)]
    require_spikes(exact_machine(circuit, target).run(9).spikes, expected)


def long_delays_are_exact_or_refused(target: Target) -> None:
    for delay in (255, 256, 257, 4100):
        circuit = Circuit()
        first, second = circuit.add("lif", 2, threshold=0)
        circuit.connect(first, second, delay=delay)
        if running.check(circuit, target).verdict == "exact":
            run = running.simulate(circuit, delay + 9, spikes=([3], [0]), target=target)
            require_spikes(run.spikes, [(3, 0), (3 + delay, 1)])


def full_leak_is_exact_or_refused(target: Target) -> None:
    circuit = Circuit()
    sources, needs_both = circuit.add("lif", 2), circuit.add("lif", threshold=1, decay=1)
    circuit.connect(sources, needs_both)
    if running.check(circuit, target).verdict == "exact":
        spikes = ([0, 1, 4, 4], [0, 1, 0, 1])
        run = running.simulate(circuit, 8, spikes=spikes, record=needs_both, target=target)
        require_spikes(run.spikes, [(5, 2)])


def neuron_can_feed_itself(target: Target) -> None:
    circuit = Circuit()
    circuit.connect(neuron := circuit.add("lif", threshold=0), neuron, delay=3)
    run = exact_machine(circuit, target).run(9, spikes=([1], neuron))
    require_spikes(run.spikes, [(1, 0), (4, 0), (7, 0)])


def whole_circuits_equal_the_plain_model(target: Target) -> None:
    for seed in range(4):
        circuit, spikes = random_circuit(seed, target)
        run = exact_machine(circuit, target).run(60, spikes=spikes)
        require_spikes(run.spikes, plain_run(circuit, 60, spikes=spikes)[0])


def what_is_called_exact_is_exact(target: Target) -> None:
    for seed, whole, p in ((0, False, 1.0), (1, False, 1.0), (2, True, 0.6), (3, False, 0.6)):
        circuit, spikes = random_circuit(seed, target, whole=whole, p=p)
        if running.check(circuit, target).verdict == "exact":
            run = running.simulate(circuit, 60, spikes=spikes, target=target, seed=seed)
            require_spikes(run.spikes, plain_run(circuit, 60, spikes=spikes, seed=seed)[0])


def sums_keep_their_order(target: Target) -> None:
    """0.1 + 0.2 + 0.3 is above 0.6 in floating point, but 0.3 + 0.2 + 0.1 is not."""
    circuit = Circuit()
    sources, sums = circuit.add("lif", 3), circuit.add("lif", 6, threshold=0.6)
    rising, falling = [0.1, 0.2, 0.3], [0.3, 0.2, 0.1]
    circuit.connect(sources[::-1], sums[:2, None], [falling, rising], delay=3)
    circuit.connect(sources[0], sums[2:4, None], [rising, falling], delay=3)
    late = circuit.add("lif", 3)
    circuit.connect(late, sums[4:, None], [falling, rising], delay=[1, 2, 3])
    if running.check(circuit, target).verdict == "exact":
        spikes = ([0, 0, 0, 2, 1, 0], np.concatenate([sources, late]))
        run = running.simulate(circuit, 5, spikes=spikes, record=sums, target=target)
        require_spikes(run.spikes, [(3, neuron) for neuron in sums[::2]])


def seed_fixes_random_neurons(target: Target) -> None:
    circuit = Circuit()
    circuit.add("lif", 2, threshold=0, bias=1, p=0.5)
    if running.check(circuit, target).verdict != "unsupported":
        first, again, other = (
            running.simulate(circuit, 100, target=target, seed=seed).spikes for seed in (0, 0, 1)
        )
        require_spikes(again, first)
        require(not np.array_equal(first.ticks, other.ticks), "another seed gives the same spikes")
        own = (first.ticks[first.neurons == neuron] for neuron in (0, 1))
        require(not np.array_equal(*own), "two random neurons fire alike")


CASES: list[Case] = [
    delays_are_exact,
    sources_that_fire_together_all_arrive,
    parallel_synapses_add_up,
    threshold_must_be_exceeded,
    forced_spike_is_the_only_one_and_resets,
    firing_goes_to_the_reset,
    long_delays_are_exact_or_refused,
    full_leak_is_exact_or_refused,
    neuron_can_feed_itself,
    whole_circuits_equal_the_plain_model,
    what_is_called_exact_is_exact,
    sums_keep_their_order,
    seed_fixes_random_neurons,
]
