"""The simulator on a full chip beside plain NumPy, and the compiler's growth."""

import time

import numpy as np
import pytest

import spikeloom as sl
import spikeloom_truenorth as tn
from benchmarks.truenorth_plain import PlainChip

TICKS, PLAIN_TICKS = 1000, 50


@pytest.fixture(scope="module")
def full_chip():
    """4,096 cores at 20 Hz. Each neuron has its own numbers, 128 synapses and a random target."""
    rng = np.random.default_rng(0)
    chip = tn.Chip.empty(np.argwhere(np.ones((64, 64))))
    neurons, shape = chip.neurons, chip.neurons.shape
    chip.axon_types[:] = rng.integers(4, size=shape)
    chip.crossbar[:] = rng.integers(256, size=chip.crossbar.shape, dtype=np.uint8)
    excitation = rng.integers(1, 40, (*shape, 2))
    neurons["weights"] = np.concatenate([excitation, -excitation], axis=-1)
    neurons["leak"] = rng.integers(40, 120, shape)
    neurons["threshold"] = 49 * neurons["leak"] + rng.integers(40, size=shape)
    neurons["floor"] = rng.integers(200, 400, shape)
    neurons["reset_mode"] = rng.integers(2, size=shape)
    neurons["potential"] = rng.integers(neurons["threshold"])
    core, neurons["axon"] = np.divmod(rng.permutation(neurons.size).reshape(shape), 256)
    neurons["offset"] = chip.positions[core] - chip.positions[:, None]
    neurons["delay"] = rng.integers(1, 16, shape)
    return chip


@pytest.mark.parametrize("threads", [1, 2])
def test_full_chip(benchmark, capsys, full_chip, threads):
    benchmark.group = "A full TrueNorth chip, 1,000 ticks"
    simulator, plain = tn.Simulator(full_chip, threads=threads), PlainChip(full_chip)
    began = time.process_time()
    spikes = sum(int(plain.step().sum()) for _ in range(PLAIN_TICKS))
    plain_seconds = (time.process_time() - began) * TICKS / PLAIN_TICKS
    simulator.run(PLAIN_TICKS)
    assert simulator.counts["spikes"] == spikes
    assert np.array_equal(simulator.potentials, plain.potentials)

    seconds = []

    def run():
        began = time.perf_counter()
        simulator.run(TICKS)
        seconds.append(time.perf_counter() - began)

    benchmark.pedantic(run, setup=simulator.reset, rounds=3)
    counts = simulator.counts
    hertz, synapses = counts["spikes"] / 2**20, counts["synaptic_events"] / counts["spikes"]
    assert hertz == pytest.approx(20, rel=0.05)
    assert synapses == pytest.approx(128, rel=0.02)
    benchmark.extra_info["seconds of plain NumPy"] = plain_seconds
    with capsys.disabled():
        print(
            f"\n{hertz:.1f} Hz, {synapses:.0f} synapses, threads={threads}: "
            f"{min(seconds):.2f} s. Plain NumPy: "
            f"{plain_seconds:.1f} s, from {PLAIN_TICKS} ticks, {plain_seconds / min(seconds):.0f} "
            "times as long."
        )


@pytest.mark.parametrize("neurons", [12_500, 25_000, 50_000, 100_000])
@pytest.mark.parametrize("weights", [2, 255])
def test_compiling(benchmark, capsys, weights, neurons):
    """Ten random synapses a neuron, with delays up to 20, from the circuit to a loaded machine."""
    benchmark.group = f"Compiling for TrueNorth, weights within {weights}"
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    circuit.add("lif", neurons, threshold=rng.integers(weights + 1, size=neurons))
    pre, post = rng.integers(neurons, size=(2, 10 * neurons))
    weight = rng.integers(1, weights + 1, len(pre)) * rng.choice([-1, 1], len(pre))
    circuit.connect(pre, post, weight, rng.integers(1, 21, len(pre)))

    began = time.process_time()
    machine = benchmark.pedantic(sl.compile, (circuit, "truenorth"), rounds=1)
    seconds, cores = time.process_time() - began, machine.cost.resources["cores"]
    spikes = 0, np.arange(0, neurons, 50)
    got, expected = machine.run(30, spikes=spikes), sl.simulate(circuit, 30, spikes=spikes)
    assert np.array_equal(got.spikes, expected.spikes)
    with capsys.disabled():
        print(f"\n{neurons:,} neurons, weights within {weights}: {seconds:.1f} s, {cores:,} cores")
