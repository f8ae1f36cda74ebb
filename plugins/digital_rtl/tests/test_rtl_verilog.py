"""The Verilog beside the model, through the chip's port."""

import numpy as np
import pytest

import spikeloom as sl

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


def observed(circuit, simulator, seed, *, ticks=12, **options):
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
