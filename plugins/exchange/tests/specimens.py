"""Circuits for the tests of every format."""

import json

import numpy as np

import spikeloom as sl


def random_circuit(seed, *, loops=True, models=("lif",), size=14, offset=0, **extended):
    """Return a circuit whose numbers are eighths, so that ties are common, and its input.

    `offset` moves the thresholds off those ties.
    """
    rng, circuit = np.random.default_rng(seed), sl.Circuit()

    def eighths(low, high, count=None):
        return rng.integers(8 * low, 8 * high + 1, count) / 8

    inputs = circuit.add("lif", 3)
    for model in rng.choice(models, size):
        values = {"bias": eighths(-0.25, 0.5), "potential": eighths(-1, 1)}
        values["threshold"] = eighths(0.5 if model == "relu" else -0.25, 1.5) + offset
        if model != "relu":
            values |= {"decay": rng.choice([0, 0.25, 0.5, 1]), "reset": eighths(-0.5, 0.5)}
        if model == "extended_lif":
            values |= {name: rng.choice(choices) for name, choices in extended.items()}
        circuit.add(str(model), **values)
    count = 4 * size
    post = rng.integers(3, circuit.neuron_count, count)
    pre = rng.integers(0, circuit.neuron_count if loops else post, count)
    circuit.connect(pre, post, eighths(-1, 1.25, count), rng.integers(1, 5, count))
    ticks, lines = np.nonzero(rng.random((40, 3)) < 0.4)
    return circuit, (ticks, inputs[lines])


def fugu_cases(data):
    """Yield each of Fugu's cases as a circuit, its ticks, its input and Fugu's spikes."""
    paths = sorted((data / "fugu").glob("*.json"))
    assert len(paths) == 24
    for path in paths:
        case, circuit = json.loads(path.read_text()), sl.Circuit()
        names = ("threshold", "decay", "potential", "bias", "reset_voltage")
        columns = {key.removesuffix("_voltage"): [n[key] for n in case["nodes"]] for key in names}
        circuit.add("lif", len(case["nodes"]), **columns)
        circuit.connect(*zip(*case["edges"], strict=True))
        forced, spikes = (np.array(case[k], int).reshape(-1, 2).T for k in ("inputs", "spikes"))
        yield circuit, case["ticks"], tuple(forced), spikes.tolist()


def spikes_of(circuit, forced, ticks=40, count=None):
    run = sl.simulate(circuit, ticks, spikes=forced, record=range(count or circuit.neuron_count))
    return np.array(run.spikes).tolist()


def raster(spikes, ticks, count):
    table = np.zeros((ticks, count), np.float32)
    table[tuple(np.array(spikes, int))] = 1
    return table


def two_layers():
    """A circuit with ports, bricks, names and positions."""
    circuit = sl.Circuit()
    names = ["a'\"\n<b>&", ("row", 1), 7]
    x = circuit.add("lif", 3, names=names, brick="in put")
    hidden = circuit.add(
        "lif", 2, threshold=1.5, decay=0.5, brick="net/hidden", positions=[1, 2, 3]
    )
    y = circuit.add("lif", 1, threshold=0.5, decay=1, brick="net/out")
    circuit.connect(x[:, None], hidden, [[1, 0.5], [1, 0.5], [-1, 1]])
    circuit.connect(hidden, y)
    circuit.inputs["x"] = sl.Terminal(sl.Raster(ticks=6, shape=3), x)
    circuit.outputs["y"] = sl.Terminal(sl.Count(high=6), y, 2)
    circuit.tick_bound = 8
    return circuit


TWO_LAYERS_INPUT = np.array([[1, 1, 0], [0, 0, 0], [1, 0, 1], [0, 1, 1], [1, 0, 0], [1, 1, 1]])
