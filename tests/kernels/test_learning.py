import numpy as np
import pytest

import spikeloom as sl
from tests.kernels.equations import mixed_circuit


def pair(weight=0.5, **rule):
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2, threshold=np.inf), weight, delay=2, **rule)
    return circuit


@pytest.mark.parametrize("lag", [-70_000, -300, -5, -1, 0, 1, 5, 300, 70_000])
@pytest.mark.parametrize("reward", [1, -2])
def test_pair_stdp_draws_its_window(lag, reward):
    rule = {"potentiation": 0.1, "depression": 0.2, "pre_tau": 20_000, "post_tau": 30_000}
    machine = sl.compile(pair(rule="pair_stdp", **rule))
    machine.set(1, reward=reward)
    machine.run(200_000, spikes=([100_000 - 2, 100_000 + lag], [0, 1]))
    change = 0.1 * np.exp(-lag / 20_000) if lag >= 0 else -0.2 * np.exp(lag / 30_000)
    assert machine.weights == pytest.approx([0.5 + reward * change], rel=1e-14)


def test_bayesian_weights_converge_to_the_log_probability_of_input_in_the_window():
    circuit, rates, window, c = sl.Circuit(), np.array([0.005, 0.02, 0.05, 0.2]), 10, 4
    inputs = circuit.add("poisson", 4, rate=rates)
    learner = circuit.add("bayesian", map_offset=-3, map_height=1, map_slope=0)
    circuit.connect(inputs, learner, rule="bayesian_stdp", rate=0.002, window=window, c=c)
    watch = sl.Watch(weights=True, every=1000)
    weights = sl.simulate(circuit, 1_000_000, watch=watch, record=False).traces.weights
    expected = np.log(c * (1 - np.exp(-rates * window)))
    assert weights[200:].mean(axis=0) == pytest.approx(expected, abs=0.06)


def test_the_intrinsic_weight_converges_to_the_log_probability_of_a_spike_in_its_window():
    circuit = sl.Circuit()
    fixed_rate = {"map_offset": np.log([0.01, 0.05]) - 0.5, "map_height": 1, "map_slope": 0}
    circuit.add("bayesian", 2, intrinsic_rate=0.0005, intrinsic_window=10, **fixed_rate)
    machine = sl.compile(circuit)
    machine.run(500_000, record=False)
    learned = machine.learned_circuit()
    expected = np.log(1 - np.exp([-0.1, -0.5]))
    assert learned.neurons.parameters["intrinsic"] == pytest.approx(expected, abs=0.1)
    assert not learned.frozen().neurons.parameters["intrinsic_rate"].any()


def test_the_learned_circuit_differs_only_in_what_was_learned(tmp_path):
    circuit, spikes = mixed_circuit(0)
    before = circuit.synapses.weight.copy()
    machine = sl.compile(circuit, threads=2)
    machine.run(100, spikes=spikes)
    sl.save(machine.learned_circuit(), tmp_path / "learned.loom")
    learned, rows = sl.load(tmp_path / "learned.loom"), circuit.synapses.learning()
    assert np.array_equal(circuit.synapses.weight, before)
    assert (machine.weights != before[rows]).mean() > 0.5
    before[rows] = machine.weights
    assert np.array_equal(learned.synapses.weight, before)
    for column in ("pre", "post", "delay"):
        assert np.array_equal(getattr(learned.synapses, column), getattr(circuit.synapses, column))
    assert np.array_equal(learned.synapses.learning(), rows)

    switched_off = sl.compile(learned)
    switched_off.set(np.arange(learned.neuron_count), learning=False)
    frozen = sl.simulate(learned.frozen(), 100).spikes
    assert all(map(np.array_equal, switched_off.run(100).spikes, frozen))
    assert np.array_equal(switched_off.weights, machine.weights)


def test_a_diverging_weight_is_reported_and_keeps_its_last_value():
    machine = sl.compile(pair(-20, rule="bayesian_stdp"))
    with pytest.raises(sl.DivergenceError) as caught:
        machine.run(10, spikes=([1, 5], [0, 1]))
    assert str(caught.value) == (
        "The weight of synapse 0, from neuron 0 to neuron 1, diverged on tick 5, from -20. "
        "Give its rule bounds or a smaller rate."
    )
    assert machine.weights.tolist() == [-20]
    with pytest.raises(sl.DivergenceError, match="weight of synapse 0"):
        sl.simulate(pair(rule="pair_stdp", potentiation=1e308), 9, spikes=([0, 2, 3], [0, 1, 1]))


def test_a_diverging_intrinsic_weight_is_reported():
    circuit = sl.Circuit()
    circuit.add("bayesian", intrinsic=-30, intrinsic_rate=0.1)
    with pytest.raises(
        sl.DivergenceError, match="intrinsic weight of neuron 0 diverged on tick 29"
    ):
        sl.simulate(circuit, 50, spikes=(3, 0))


def test_a_weight_outside_its_bounds_is_refused_and_not_clipped():
    with pytest.raises(sl.InputError, match=r"is 0\.5, outside its rule's bounds of 0\.0 to 0\.25"):
        sl.compile(pair(rule="pair_stdp", low=0, high=0.25))
