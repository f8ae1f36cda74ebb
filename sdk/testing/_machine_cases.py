"""Conformance: stepping, resetting, recording, costing, and the optional features."""

import tempfile
import tracemalloc

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.machines.running import check
from spikeloom.core.spikes import Spikes
from spikeloom.core.targets.target import Target
from spikeloom.core.targets.watching import Watch
from spikeloom.testing._plain import plain_run
from spikeloom.testing._trial import (
    Case,
    exact_machine,
    random_circuit,
    require,
    require_spikes,
    within_reach,
)


def steps_equal_one_run(target: Target) -> None:
    circuit, spikes = random_circuit(10, target)
    machine = exact_machine(circuit, target)
    steps = [machine.run(1, spikes=spikes), *(machine.run(ticks) for ticks in (0, 2, 1, 17, 39))]
    require(machine.tick == 60, f"the machine is at tick {machine.tick} after 60 ticks")
    joined = Spikes(
        *(np.concatenate(parts) for parts in zip(*(s.spikes for s in steps), strict=True))
    )
    require_spikes(joined, plain_run(circuit, 60, spikes=spikes)[0])


def reset_with_spikes_in_flight_equals_a_fresh_machine(target: Target) -> None:
    circuit, spikes = random_circuit(11, target)
    circuit.connect(np.arange(24), np.arange(24)[::-1], weight=2, delay=within_reach(30, target))
    machine = exact_machine(circuit, target)
    machine.run(23, spikes=(spikes.ticks + 1, spikes.neurons))
    machine.reset()
    require(machine.tick == machine.cost.spikes == 0, "the tick and the cost must go back to 0")
    require_spikes(machine.run(60, spikes=spikes).spikes, plain_run(circuit, 60, spikes=spikes)[0])


def shuffled_and_repeated_input_equals_the_sorted(target: Target) -> None:
    circuit, spikes = random_circuit(12, target)
    order = np.random.default_rng(0).permutation(np.tile(np.arange(len(spikes.ticks)), 3))
    run = exact_machine(circuit, target).run(
        60, spikes=(spikes.ticks[order], spikes.neurons[order])
    )
    require_spikes(run.spikes, plain_run(circuit, 60, spikes=spikes)[0])


def threads_change_nothing(target: Target) -> None:
    circuit, spikes = random_circuit(13, target)
    run = exact_machine(circuit, target, threads=2).run(60, spikes=spikes)
    require_spikes(run.spikes, plain_run(circuit, 60, spikes=spikes)[0])


def recording_chooses_neurons_and_cost_counts_all(target: Target) -> None:
    circuit, spikes = random_circuit(14, target)
    ticks, neurons = plain_run(circuit, 60, spikes=spikes)[0]
    for record in ([7, 2], []):
        run = exact_machine(circuit, target).run(60, spikes=spikes, record=record)
        chosen = np.isin(neurons, record)
        require_spikes(run.spikes, Spikes(ticks[chosen], neurons[chosen]))
        require(
            run.cost.spikes >= len(ticks), f"the cost has {run.cost.spikes} of {len(ticks)} spikes"
        )
        require(run.cost.synaptic_events > 0, "the cost has no synaptic events")
        require(run.cost.ticks >= 60, f"the cost has {run.cost.ticks} of 60 ticks")


def costs_name_their_estimates_and_start_afresh(target: Target) -> None:
    circuit, spikes = random_circuit(19, target)
    machine = exact_machine(circuit, target)
    first = machine.run(60, spikes=spikes).cost
    unknown = sorted(first.estimated.keys() - first.figures().keys())
    require(not unknown, f"`estimated` names {unknown}, which the cost does not have")
    require(all(first.estimated.values()), "an estimate must name its source")
    machine.reset()
    again = machine.run(60, spikes=spikes).cost
    before, after = first.figures(), again.figures()
    require(after == before, f"one run cost {before}, and then {after}")


def memory_follows_the_spikes_recorded(target: Target) -> None:
    """Sees what Python and NumPy allocate. A table of these ticks and neurons takes 1 MB."""
    circuit = Circuit()
    circuit.add("lif", 400, threshold=0, bias=np.arange(400) < 20)
    machine = exact_machine(circuit, target)
    was_tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        for record in (np.arange(20, 400), np.arange(0)):
            peaks = []
            for ticks in (100, 2600):
                before = tracemalloc.get_traced_memory()[0]
                tracemalloc.reset_peak()
                machine.run(ticks, record=record)
                peaks.append(tracemalloc.get_traced_memory()[1] - before)
            growth = peaks[1] - peaks[0]
            require(growth < 300_000, f"2,500 ticks with no spike recorded take {growth:,} bytes")
    finally:
        if not was_tracing:
            tracemalloc.stop()


def potentials_are_the_plain_models(target: Target) -> None:
    if "potentials" in target.features:
        circuit, spikes = random_circuit(15, target)
        machine = exact_machine(circuit, target)
        machine.run(60, spikes=spikes)
        expected = plain_run(circuit, 60, spikes=spikes)[1]
        require(np.array_equal(machine.potentials, expected), "the potentials differ")
        machine.reset()
        traces = machine.run(70, spikes=spikes, watch=Watch(potentials=True, every=59)).traces
        require(traces and np.array_equal(traces.potentials[1], expected), "the samples differ")


def currents_add_to_potentials(target: Target) -> None:
    if "currents" in target.features:
        circuit = Circuit()
        circuit.add("lif", 2, threshold=2)
        run = exact_machine(circuit, target).run(
            6, currents=([1, 3, 3, 4], [0, 0, 1, 1], [2, 1, 2, -1])
        )
        require_spikes(run.spikes, [(3, 0)])


def set_lasts_until_the_reset(target: Target) -> None:
    if "set" in target.features:
        circuit = Circuit()
        circuit.add("lif", 2, threshold=1)
        machine = exact_machine(circuit, target)
        machine.run(3)
        machine.set([1], bias=1)
        require_spikes(machine.run(4).spikes, [(4, 1), (6, 1)])
        machine.reset()
        require_spikes(machine.run(7).spikes, [])


def policies_are_refused_or_carried_out(target: Target) -> None:
    circuit = Circuit()
    circuit.add("lif", 2, threshold=1)
    circuit.schedule(3, 1, bias=1)
    if "set" in target.features:
        require_spikes(exact_machine(circuit, target).run(7).spikes, [(4, 1), (6, 1)])
    else:
        require(check(circuit, target).verdict == "unsupported", "a policy must be refused")


def other_models_are_not_taken_for_lif(target: Target) -> None:
    relu, subtracting = Circuit(), Circuit()
    relu.connect(relu.add("lif"), relu.add("relu"), weight=3)
    subtracting.connect(subtracting.add("lif"), subtracting.add("extended_lif", subtract=1), 3)
    for circuit, ticks in ((relu, [1, 2, 3]), (subtracting, [1, 2])):
        if check(circuit, target).verdict == "exact":
            run = exact_machine(circuit, target).run(6, spikes=(0, 0), record=[1])
            require_spikes(run.spikes, [(tick, 1) for tick in ticks])


def learning_is_not_ignored(target: Target) -> None:
    circuit = Circuit()
    pre, post = circuit.add("lif", 2)
    circuit.connect(pre, post, weight=0, rule="pair_stdp", potentiation=2)
    if check(circuit, target).verdict == "exact":
        run = exact_machine(circuit, target).run(6, spikes=([0, 1, 3], [0, 1, 0]), record=[1])
        require_spikes(run.spikes, [(1, 1), (4, 1)])


def batch_equals_fresh_runs(target: Target) -> None:
    if "batches" in target.features:
        circuit, inputs = (
            random_circuit(16, target)[0],
            [random_circuit(seed, target)[1] for seed in range(3)],
        )
        runs = exact_machine(circuit, target, threads=2).run_batch(50, spikes=inputs)
        for run, spikes in zip(runs, inputs, strict=True):
            require_spikes(run.spikes, plain_run(circuit, 50, spikes=spikes)[0])


def snapshot_can_be_restored_again_and_again(target: Target) -> None:
    if "snapshots" in target.features:
        circuit, spikes = random_circuit(17, target)
        ticks, neurons = plain_run(circuit, 60, spikes=spikes)[0]
        machine = exact_machine(circuit, target)
        machine.run(25, spikes=spikes)
        snapshot = machine.snapshot()
        for _ in range(3):
            require_spikes(machine.run(35).spikes, Spikes(ticks[ticks >= 25], neurons[ticks >= 25]))
            machine.restore(snapshot)


def export_writes_files_and_leaves_the_machine_alone(target: Target) -> None:
    if "export" in target.features:
        circuit, spikes = random_circuit(18, target)
        machine = exact_machine(circuit, target)
        with tempfile.TemporaryDirectory() as folder:
            require(machine.export(folder, ticks=40, spikes=spikes), "the export has no file")
        require_spikes(machine.run(40).spikes, plain_run(circuit, 40)[0])


CASES: list[Case] = [
    steps_equal_one_run,
    reset_with_spikes_in_flight_equals_a_fresh_machine,
    shuffled_and_repeated_input_equals_the_sorted,
    threads_change_nothing,
    recording_chooses_neurons_and_cost_counts_all,
    costs_name_their_estimates_and_start_afresh,
    memory_follows_the_spikes_recorded,
    potentials_are_the_plain_models,
    currents_add_to_potentials,
    set_lasts_until_the_reset,
    policies_are_refused_or_carried_out,
    other_models_are_not_taken_for_lif,
    learning_is_not_ignored,
    batch_equals_fresh_runs,
    snapshot_can_be_restored_again_and_again,
    export_writes_files_and_leaves_the_machine_alone,
]
