"""The Verilog beside the model, through the chip's port."""

import numpy as np
import pytest

import spikeloom as sl
from spikeloom.testing import check_target
from spikeloom_digital_rtl import _port as port

pytestmark = pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")

SMALL = {"neurons": 4, "axons": 8, "delays": 4}
EACH = 8


def parameters_of(model, rng):
    def between(low, high):
        return rng.uniform(low, high, EACH)

    def among(*choices):
        return rng.choice(choices, EACH)

    leaky = {"decay": among(0, 0, 1, 0.1, 0.6), "potential": between(-1, 1)}
    firing = {"threshold": between(0, 2), "bias": between(-0.2, 0.5), "reset": between(-1, 1)}
    floor = among(-np.inf, -1.5, 0.25)
    return {
        "lif": {**leaky, **firing, "p": among(1, 1, 0.5)},
        "extended_lif": {
            **leaky,
            **firing,
            "p": among(1, 0.7),
            "floor": floor,
            "refractory": among(0, 1, 3),
            "subtract": among(0, 1, 0.5),
        },
        "relu": {"threshold": between(0.5, 2), "bias": between(-0.2, 0.5), "floor": floor},
        "random_threshold": {
            **leaky,
            **firing,
            "floor": floor,
            "spread": between(0, 3),
            "exponential": among(0, 1),
        },
        "poisson": {**leaky, "rate": between(0, 0.6)},
        "bayesian": {
            **leaky,
            "intrinsic": between(-3, 0),
            "refractory": among(0, 0, 2),
            "map_offset": between(-4, -1),
            "map_height": among(0, 3, -2),
            "map_centre": between(-1, 1),
            "map_slope": between(-1, 3),
            "intrinsic_rate": among(0, 0.1),
            "intrinsic_window": among(1, 3, 7),
        },
    }[model]


def random_circuit(model, seed, *, learning, scale=1.0):
    """Its hub is split, and its longest delays need relays."""
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    circuit.add(model, EACH, **parameters_of(model, rng))

    def connect(post, count, **rule):
        pre, delay = rng.integers(0, EACH, count), rng.choice([1, 1, 1, 2, 4], count)
        circuit.connect(pre, post, scale * rng.uniform(-1, 1, count), delay, **rule)

    connect(rng.integers(0, EACH, 8), 8)
    circuit.connect(0, 5, scale, delay=9)
    if learning:
        rule = {"rule": "bayesian_stdp", "rate": 0.05 * scale}
        connect(rng.integers(0, EACH, 8), 8, **rule, window=3, c=2)
        connect(1, 10, **rule, window=5, low=-1.1 * scale, high=scale)
    else:
        connect(1, 10)
    return circuit


def observed(circuit, simulator, seed, *, ticks=8, **options):
    """Return all that can be seen of three runs, with input and changes between them."""
    rng, count = np.random.default_rng(seed), circuit.neuron_count
    target = sl.target("digital_rtl", simulator=simulator, **options)
    machine, seen = sl.compile(circuit, target, seed=seed), []
    for start in range(0, 3 * ticks, ticks):
        at = start + rng.integers(0, ticks, (2, ticks))
        who = rng.integers(0, count, (2, ticks))
        run = machine.run(
            ticks, spikes=(at[0], who[0]), currents=(at[1], who[1], rng.uniform(-2, 2, ticks))
        )
        learned = machine.learned_circuit().neurons.parameters.get("intrinsic", np.empty(0))
        seen.append(
            {
                "spikes": np.array(run.spikes).tolist(),
                "potentials": machine.potentials.tolist(),
                "weights": machine.weights.tolist(),
                "intrinsic": np.nan_to_num(learned).tolist(),
                "cost": run.cost,
            }
        )
        machine.set([1, 2, 3], reward=[-0.5, 2, 1], learning=[1, 1, start > 0], potential=0.5)
    return seen


MODELS = ["lif", "extended_lif", "relu", "random_threshold", "poisson", "bayesian"]


@pytest.mark.parametrize("learning", [False, True])
@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("model", MODELS)
def test_verilog_equals_the_model(program, model, bits, learning):
    program("iverilog")
    seed = bits + learning
    circuit = random_circuit(model, seed, learning=learning)
    expected = observed(circuit, "model", seed, bits=bits, **SMALL)
    assert observed(circuit, "icarus", seed, bits=bits, **SMALL) == expected
    resources = expected[0]["cost"].resources
    assert resources["cores"] > 2
    assert resources["dendrites"] > 0
    assert resources["relays"] == 2
    assert (expected[0]["weights"] != expected[2]["weights"]) == learning


@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("model", ["lif", "relu", "bayesian"])
def test_verilog_saturates_as_the_model_does(program, model, bits):
    program("iverilog")
    circuit = random_circuit(model, 3, learning=True, scale=0.99 * 2 ** (bits // 2 - 1))
    options = {"bits": bits, "rescale": False, "ticks": 6, **SMALL}
    expected = observed(circuit, "model", 3, **options)
    assert observed(circuit, "icarus", 3, **options) == expected
    assert sum(each["cost"].resources["saturations"] for each in expected) > 0


def crossbar(size, active):
    """Return Bayesian neurons that learn from each other, and `active` of them at random."""
    circuit, rng = sl.Circuit(), np.random.default_rng(0)
    ids = circuit.add("bayesian", size, intrinsic=-100, intrinsic_rate=0.01)
    weights = rng.uniform(-0.1, 0.1, (size, size))
    circuit.connect(ids[:, None], ids, weights, rule="bayesian_stdp")
    return circuit, rng.permutation(size)[:active]


def second_tick(circuit, firing, simulator):
    machine = sl.compile(circuit, sl.target("digital_rtl", simulator=simulator))
    machine.run(1, spikes=([[0], [1]], firing))
    return machine.run(1).cost, machine.weights.tolist(), machine.potentials.tolist()


def test_a_full_core_takes_fewer_cycles_than_the_published_design(program):
    program("verilator")
    cycles = {}
    for size, active in ((256, 256), (256, 26)):
        circuit, firing = crossbar(size, active)
        counted = second_tick(circuit, firing, "verilator")
        assert counted == second_tick(circuit, firing, "model")
        assert (counted[0].spikes, counted[0].resources["cores"]) == (active, 1)
        cycles[active] = counted[0].resources["cycles"]
    assert 256 * 256 < cycles[256] <= 68_611
    assert cycles[256] / 256 <= 267
    assert cycles[26] <= 68_611 / 4


def test_many_learners_in_a_row_keep_their_own_rules(program):
    """Each one's last synapses are still in the pipeline as the next one's rule is taken in."""
    program("iverilog")
    circuit = sl.Circuit()
    sources, learners = circuit.add("poisson", 30, rate=0.4), circuit.add("poisson", 4, rate=1)
    for number, learner in enumerate(learners):
        rule = {"rate": 0.1 * (number + 1), "low": -0.2 * number, "high": 0.3, "window": 2}
        circuit.connect(sources, learner, 0, rule="bayesian_stdp", c=1 + number, **rule)
    options = {"neurons": 64, "axons": 32, "ticks": 2}
    assert observed(circuit, "icarus", 0, **options) == observed(circuit, "model", 0, **options)


def test_the_verilog_conforms(program):
    """These are the cases that concern how a simulation is driven."""
    program("iverilog")
    cases = [
        "forced_spike_is_the_only_one_and_resets",
        "reset_with_spikes_in_flight_equals_a_fresh_machine",
        "set_lasts_until_the_reset",
        "run_ends_once_nothing_can_fire",
        "run_waits_for_a_neuron_that_charges_by_itself",
    ]
    check_target(sl.target("digital_rtl", simulator="icarus"), cases)


def test_clear_empties_weights_spikes_in_flight_and_counters(program):
    program("iverilog")
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2), weight=2, delay=3, rule="bayesian_stdp")
    machine = sl.compile(circuit, sl.target("digital_rtl", simulator="icarus", **SMALL))
    machine.run(1, spikes=(0, 0))
    chip = machine._backend
    chip._exchange(port.commands(port.Operation.CLEAR, 0, 0, np.zeros((1, 1), int)))
    assert machine.weights.tolist() == [0]
    chip._load(*port.images(chip.design))
    run = machine.run(5)
    assert (run.spikes.ticks.size, machine.weights.tolist()) == (0, [2])
    assert machine.cost.resources["routing_cycles"] == 5 * 6


@pytest.mark.parametrize(
    ("simulator", "advice"),
    [("icarus", "iverilog.*apt install iverilog"), ("Verilator", "apt install verilator")],
)
def test_a_missing_simulator_is_named(monkeypatch, tmp_path, simulator, advice):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(sl.UnsupportedError, match=advice):
        sl.compile(sl.Circuit(), sl.target("digital_rtl", simulator=simulator))


def test_a_simulator_that_ends_is_reported_and_a_reset_recovers(program):
    program("iverilog")
    circuit = sl.Circuit()
    circuit.add("lif", bias=2)
    machine = sl.compile(circuit, sl.target("digital_rtl", simulator="icarus", **SMALL))
    machine._backend._simulation._process.kill()
    with pytest.raises(sl.UnsupportedError, match="simulator has failed"):
        machine.run(2)
    machine.reset()
    assert machine.run(2).spikes.ticks.tolist() == [0, 1]
