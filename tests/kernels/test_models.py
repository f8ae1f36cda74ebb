import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import spikeloom as sl
from spikeloom.kernels import Engine, poisson_spikes
from tests.kernels.equations import mixed_circuit, plain

ALL = sl.Watch(potentials=True, weights=True)


def same_spikes(left, right):
    return all(map(np.array_equal, left, right))


def require_the_equations(circuit, spikes, ticks, *, seed=0, threads=1, gain=None):
    machine = sl.compile(circuit, seed=seed, threads=threads)
    if gain is not None:
        machine.set(np.arange(len(gain)), learning=gain != 0, reward=np.where(gain, gain, 5))
    run = machine.run(ticks, spikes=spikes, watch=ALL)
    expected, potentials, weights = plain(
        circuit, ticks, spikes=spikes, seed=seed, gain=1.0 if gain is None else gain
    )
    assert len(expected.ticks) > len(spikes.ticks)
    assert same_spikes(run.spikes, expected)
    rows = circuit.synapses.learning()
    np.testing.assert_allclose(run.traces.potentials, potentials, rtol=1e-10, atol=1e-11)
    np.testing.assert_allclose(run.traces.weights, weights[:, rows], rtol=1e-10, atol=1e-11)
    return run.traces, potentials


@settings(max_examples=15)
@given(seed=st.integers(0, 2**64 - 1), threads=st.integers(1, 3), size=st.sampled_from([60, 300]))
def test_models_and_rules_follow_their_equations(seed, threads, size):
    circuit, spikes = mixed_circuit(seed, size=size)
    gain = np.random.default_rng(seed).choice([1, 1, 0, -0.5, 2], circuit.neuron_count)
    require_the_equations(circuit, spikes, 80, seed=seed, threads=threads, gain=gain)


@pytest.mark.usefixtures("each_simd_level")
@pytest.mark.parametrize(("grid", "fan_out"), [(None, 12), (1 / 64, 12), (1 / 64, 300)])
def test_potentials_have_the_equations_bits_for_each_kind_of_sum(grid, fan_out):
    circuit, spikes = mixed_circuit(1, learns=False, grid=grid, fan_out=fan_out)
    traces, potentials = require_the_equations(circuit, spikes, 50, threads=2)
    assert np.array_equal(traces.potentials, potentials)


def test_learning_works_over_delays_beyond_the_wheel():
    require_the_equations(*mixed_circuit(2, size=60, longest=270), 400)


def test_instruction_sets_and_threads_change_no_bit(monkeypatch):
    circuit, spikes = mixed_circuit(3, size=4000)
    results = []
    for level, threads in zip([*sl.kernels.simd_levels(), "baseline"], [1, 2, 3, 2], strict=False):
        monkeypatch.setenv("SPIKELOOM_SIMD", level)
        machine = sl.compile(circuit, threads=threads)
        results.append(
            (*machine.run(150, spikes=spikes).spikes, machine.potentials, machine.weights)
        )
    assert all(same_spikes(results[0], other) for other in results[1:])


@pytest.mark.parametrize("threads", [1, 2])
def test_250_runs_of_2_ticks_equal_one_of_500(threads):
    circuit, spikes = mixed_circuit(4, size=2000)
    whole, cut = sl.compile(circuit), sl.compile(circuit, threads=threads)
    expected = whole.run(500, spikes=spikes).spikes
    steps = [cut.run(2, spikes=None if step else spikes).spikes for step in range(250)]
    assert same_spikes(sl.Spikes.joined(steps), expected)
    assert np.array_equal(cut.weights, whole.weights)
    assert np.array_equal(cut.potentials, whole.potentials)


def test_engines_that_own_a_share_each_equal_one():
    circuit, _ = mixed_circuit(5)
    whole = sl.compile(circuit, seed=3)
    expected = whole.run(60).spikes
    owner = np.random.default_rng(0).integers(3, size=circuit.neuron_count)
    engines = [Engine(circuit, seed=3, owned=np.flatnonzero(owner == rank)) for rank in range(3)]
    fired = []
    for _ in range(60):
        fired += (step := [engine.advance(sl.Job(1)) for engine in engines])
        for rank, engine in enumerate(engines):
            engine.receive(sl.Spikes.joined(step[:rank] + step[rank + 1 :]))
    assert same_spikes(sl.Spikes.sorted(*sl.Spikes.joined(fired)), expected)
    owners = owner[circuit.synapses.post[circuit.synapses.learning()]]
    for rank, engine in enumerate(engines):
        assert np.array_equal(engine.weights(), whole.weights[owners == rank])


def test_reset_and_batches_begin_afresh():
    circuit, spikes = mixed_circuit(6)
    machine = sl.compile(circuit, threads=2)
    first, learned = machine.run(70, spikes=spikes).spikes, machine.weights
    assert all(same_spikes(run.spikes, first) for run in machine.run_batch(70, spikes=[spikes] * 3))
    assert np.array_equal(machine.weights, learned)
    machine.set(circuit.neurons.model.rows("poisson"), rate=3, learning=False)
    machine.reset()
    assert same_spikes(machine.run(70, spikes=spikes).spikes, first)


RANDOM = {
    "lif": {"bias": 2, "p": 0.2},
    "extended_lif": {"bias": 2, "p": 0.2},
    "poisson": {"rate": 0.2},
    "bayesian": {"intrinsic": -1.5},
    "random_threshold": {"bias": 0.3},
}


@pytest.mark.parametrize("model", RANDOM)
def test_a_seed_repeats_and_like_neurons_differ(model):
    circuit = sl.Circuit()
    circuit.add(model, 2, **RANDOM[model])
    zero, again, one = (sl.simulate(circuit, 300, seed=seed).spikes for seed in (0, 0, 1))
    assert same_spikes(zero, again)
    assert not same_spikes(zero, one)
    assert not np.array_equal(zero.ticks[zero.neurons == 0], zero.ticks[zero.neurons == 1])


@pytest.mark.parametrize("rate", [0.02, 0.3, 1.5])
@pytest.mark.parametrize("model", ["bayesian", "poisson"])
def test_intervals_at_a_constant_rate_are_geometric(model, rate):
    circuit = sl.Circuit()
    circuit.add(model, **({"rate": rate} if model == "poisson" else {"intrinsic": np.log(rate)}))
    intervals = np.diff(sl.simulate(circuit, int(40_000 / min(rate, 1))).spikes.ticks)
    law = stats.geom(1 - np.exp(-rate))
    last = int(law.isf(20 / len(intervals)))
    observed = np.bincount(np.minimum(intervals, last))[1:]
    expected = len(intervals) * np.append(law.pmf(np.arange(1, last)), law.sf(last - 1))
    assert stats.chisquare(observed, expected).pvalue > 0.01


def test_a_poisson_source_follows_its_rate_and_its_input():
    circuit = sl.Circuit()
    sources = circuit.add("poisson", 200, rate=0.1)
    machine = sl.compile(circuit, seed=5)
    assert same_spikes(machine.run(50).spikes, poisson_spikes([0.1] * 200, 50, seed=5, stream=0))
    rates = np.linspace(0, 2, 200)
    machine.set(sources, rate=rates)
    expected = poisson_spikes(rates + 0.25, 50, seed=5, stream=0, first_tick=50)
    assert same_spikes(machine.run(50, currents=np.full((50, 200), 0.25)).spikes, expected)


@pytest.mark.parametrize(
    ("model", "parameters", "expected"),
    [
        ("relu", {}, [1, 2, 3]),
        ("extended_lif", {}, [1]),
        ("extended_lif", {"subtract": True, "threshold": 0.875}, [1, 2, 3]),
        ("extended_lif", {"subtract": True, "refractory": 2}, [1, 4, 7]),
        ("extended_lif", {"synapse_decay": 0.5}, [1, 2, 4]),
        ("extended_lif", {"bias": -4, "floor": 2}, list(range(10))),
    ],
)
def test_one_large_input_gives_the_spikes_worked_out_by_hand(model, parameters, expected):
    circuit = sl.Circuit()
    circuit.add(model, **parameters)
    assert sl.simulate(circuit, 10, currents=(1, 0, 3.5)).spikes.ticks.tolist() == expected


def test_neurons_at_rest_cost_no_time_and_wake_again():
    circuit = sl.Circuit()
    ids = [
        circuit.add(model)[0] for model in ("relu", "extended_lif", "random_threshold", "poisson")
    ]
    circuit.connect(ids[:-1], ids[1:], weight=[1.5, 2, 50], delay=10**15)
    circuit.schedule(35 * 10**14, ids[0], potential=1)
    run = sl.simulate(circuit, 4 * 10**15, spikes=(0, 0))
    assert (run.spikes.ticks // 10**14).tolist() == [0, 10, 20, 30, 35]


@pytest.mark.parametrize(
    ("model", "parameters", "message"),
    [
        ("bayesian", {}, "rate of neuron 1 of 'runaway' overflowed on tick 3. .* map_height"),
        ("relu", {}, "potential of neuron 1 of 'runaway' overflowed on tick 4"),
        ("extended_lif", {"threshold": np.inf}, "potential of neuron 1"),
        ("random_threshold", {"threshold": np.inf}, "potential of neuron 1"),
        ("poisson", {"decay": 0}, "rate of neuron 1"),
    ],
)
def test_an_overflow_is_reported_until_the_reset(model, parameters, message):
    circuit = sl.Circuit()
    circuit.add("lif")
    circuit.add(model, brick="runaway", **parameters)
    machine = sl.compile(circuit)
    for currents in (([3, 4], 1, 1e308), None):
        with pytest.raises(sl.DivergenceError, match=message):
            machine.run(10, currents=currents)
    assert not np.isnan(machine.potentials).any()
    machine.reset()
    assert machine.run(10).end == 10


def test_a_wrong_parameter_names_the_remedy():
    with pytest.raises(
        sl.UnknownNameError, match="Models that have it: 'extended_lif', 'bayesian'"
    ):
        sl.Circuit().add("lif", refractory=2)
    with pytest.raises(sl.InputError, match=r"refractory must be a whole number, not 1\.5"):
        sl.Circuit().add("extended_lif", refractory=1.5)
    with pytest.raises(sl.UnknownNameError, match="Did you mean 'bayesian'"):
        sl.Circuit().add("baysian")
