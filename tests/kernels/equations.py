"""The models and rules of docs/models.md in plain NumPy, and a random circuit that mixes them."""

from collections import defaultdict

import numpy as np

import spikeloom as sl
from spikeloom.kernels import uniform


def lif(n, arriving, forced, u, tick):
    n["potential"] += arriving + n["bias"]
    fired = forced | ((n["potential"] > n["threshold"]) & (u <= n["p"]))
    n["potential"] = np.where(fired, n["reset"], n["potential"] * (1 - n["decay"]))
    return fired


def extended_lif(n, arriving, forced, u, tick):
    n["current"] = n["current"] * (1 - n["synapse_decay"]) + arriving
    held = tick < n["free_from"]
    v = np.maximum(n["potential"] + (n["current"] + n["bias"]), n["floor"])
    own = ~held & ~forced & (v > n["threshold"]) & (u <= n["p"])
    v = np.where(own, v - n["subtract"] * n["threshold"], v) * (1 - n["decay"])
    v = np.where(held, n["potential"], v)
    n["potential"] = np.where(forced | (own & (n["subtract"] == 0)), n["reset"], v)
    n["free_from"] = np.where(own | forced, tick + 1 + n["refractory"], n["free_from"])
    return own | forced


def relu(n, arriving, forced, u, tick):
    v = np.maximum(n["potential"] + (arriving + n["bias"]), n["floor"])
    own = v >= n["threshold"]
    n["potential"] = np.where(forced, 0, v - own * n["threshold"])
    return own | forced


def random_threshold(n, arriving, forced, u, tick):
    fresh = n["threshold"] + n["spread"] * np.where(n["exponential"], -np.log(u), u)
    n["level"] = np.where(n["drawn"], n["level"], fresh)
    v = np.maximum(n["potential"] + (arriving + n["bias"]), n["floor"])
    fired = forced | (v > n["level"])
    n["potential"], n["drawn"] = np.where(fired, n["reset"], v * (1 - n["decay"])), ~fired
    return fired


def poisson(n, arriving, forced, u, tick):
    n["potential"] = n["potential"] * (1 - n["decay"]) + arriving
    return forced | (u <= 1 - np.exp(-np.maximum(0, n["rate"] + n["potential"])))


def bayesian(n, arriving, forced, u, tick):
    n["potential"] = n["potential"] * (1 - n["decay"]) + arriving
    total = n["intrinsic"] + n["potential"]
    sigmoid = 1 / (1 + np.exp(-(total - n["map_centre"]) * n["map_slope"]))
    rate = np.exp(np.where(n["map_height"], n["map_offset"] + n["map_height"] * sigmoid, total))
    free = tick >= n["free_from"]
    n["interval"] = np.where(n["drawn"], n["interval"], -np.log(u))
    n["integral"] = n["integral"] + free * rate
    fired = forced | (free & (n["integral"] >= n["interval"]))
    n["integral"], n["drawn"] = np.where(fired, 0, n["integral"]), ~fired
    n["free_from"] = np.where(fired, tick + 1 + n["refractory"], n["free_from"])
    n["z"] = np.maximum(n["z"], fired)
    ends = (tick + 1) % n["intrinsic_window"] == 0
    change = n["gain"] * n["intrinsic_rate"] * (np.exp(-n["intrinsic"]) * n["z"] - 1)
    n["intrinsic"], n["z"] = n["intrinsic"] + ends * change, n["z"] * ~ends
    return fired


def pair_stdp(s, arrived, fired, gain, tick, *, potentiation, depression, pre_tau, post_tau,
              low, high):  # fmt: skip
    s["pre"] = s["pre"] * np.exp(-1 / pre_tau) + arrived
    s["post"] = s["post"] * np.exp(-1 / post_tau)
    s["weight"] = np.clip(s["weight"] - arrived * gain * depression * s["post"], low, high)
    s["weight"] = np.clip(s["weight"] + fired * gain * potentiation * s["pre"], low, high)
    s["post"] = s["post"] + fired


def bayesian_stdp(s, arrived, fired, gain, tick, *, rate, window, c, low, high):
    s["open_until"] = np.where(arrived, tick + window, s["open_until"])
    change = rate * (c * np.exp(-s["weight"]) * (tick < s["open_until"]) - 1)
    s["weight"] = np.clip(s["weight"] + fired * gain * change, low, high)


MODELS = {f.__name__: f for f in (lif, extended_lif, relu, random_threshold, poisson, bayesian)}
RULES = {f.__name__: f for f in (pair_stdp, bayesian_stdp)}


def plain(circuit, ticks, *, spikes=((), ()), seed=0, gain=1.0):
    """Return the spikes, and each tick's potentials and weights."""
    count, table, synapses = circuit.neuron_count, circuit.neurons, circuit.synapses
    gain, weight = np.broadcast_to(gain, count), synapses.weight.copy()
    groups, learning = {}, {}
    for model in table.model.used():
        ids = table.model.rows(model)
        given = {name: values[ids] for name, values in table.parameters.items()}
        groups[model] = ids, defaultdict(float, given, gain=gain[ids])
    for rule in filter(None, synapses.rule.used()):
        rows = synapses.rule.rows(rule)
        learning[rule] = rows, defaultdict(float, weight=weight[rows])
    order = np.lexsort((synapses.pre, -synapses.delay))
    forced, fired = np.zeros((2, ticks, count), bool)
    forced[tuple(np.array(spikes, int))] = True
    potentials, weights = np.zeros((ticks, count)), np.zeros((ticks, len(weight)))
    for tick in range(ticks):
        sent = tick - synapses.delay
        arrived = (sent >= 0) & fired[np.maximum(sent, 0), synapses.pre]
        arriving = np.bincount(synapses.post[order], (weight * arrived)[order], count)
        for model, (ids, state) in groups.items():
            draws = uniform(tick, ids, seed=seed, stream=0)
            fired[tick, ids] = MODELS[model](state, arriving[ids], forced[tick, ids], draws, tick)
            potentials[tick, ids] = state["potential"]
        for rule, (rows, state) in learning.items():
            post = synapses.post[rows]
            events = arrived[rows], fired[tick, post], gain[post], tick
            RULES[rule.name](state, *events, **dict(rule.parameters))
            weight[rows] = state["weight"]
        weights[tick] = weight
    return sl.Spikes(*np.nonzero(fired)), potentials, weights


def mixed_circuit(seed, *, size=300, fan_out=12, learns=True, grid=None, longest=6):
    """Groups of each model in random order. Some share a parameter, and in some it varies."""
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    ranges = {
        "lif": {"decay": [0, 0.2], "bias": [0, 0.1], "p": [1, 0.5]},
        "extended_lif": {
            "decay": [0, 0.1], "bias": [0, 0.2], "reset": [0, -0.5], "p": [1, 0.6],
            "synapse_decay": [1, 0.5], "refractory": [0, 3], "floor": [-np.inf, -0.25],
            "subtract": [0, 1, 1.25], "current": [0, 0.5],
        },
        "relu": {"threshold": [1, 1.5], "bias": [0, 0.05], "floor": [-np.inf, 0]},
        "random_threshold": {
            "spread": [0, 2], "exponential": [0, 1], "decay": [0, 0.1], "bias": [0, 0.2],
            "reset": [0, -0.2], "floor": [-np.inf, -0.5],
        },
        "poisson": {"rate": [0, 0.002, 0.1], "decay": [1, 0.5]},
        "bayesian": {
            "intrinsic": [-3, -2], "decay": [1, 0.6], "refractory": [0, 2], "map_offset": [-5],
            "map_height": [0, 4], "map_centre": [-2, 0], "map_slope": [1, 0.5],
            "intrinsic_rate": [0, 0.01 * learns], "intrinsic_window": [5, 12],
        },
    }  # fmt: skip
    while circuit.neuron_count < size:
        for model in rng.permutation(list(ranges)):
            count = int(rng.choice([1, 3, size // 12, size // 4]))
            values = {k: rng.choice(v, rng.choice([1, count])) for k, v in ranges[model].items()}
            circuit.add(str(model), count, **values)
    count = circuit.neuron_count
    rules = [
        {"rule": "pair_stdp", "depression": 0.03, "pre_tau": 8, "low": -0.6, "high": 0.6},
        {"rule": "pair_stdp", "potentiation": -0.02, "post_tau": 300},
        {"rule": "bayesian_stdp", "rate": 0.03, "window": 4, "c": 3, "low": -1, "high": 0.7},
    ]
    for rule in [{}, *(rules if learns else [])]:
        pre, post = rng.integers(count, size=(2, count * fan_out // (1 + 3 * learns)))
        weight = rng.uniform(-0.6, 0.6, len(pre)) * min(1, (12 / fan_out) ** 0.5)
        weight = np.round(weight / grid) * grid if grid else weight
        circuit.connect(pre, post, weight, rng.choice([1, 2, longest], len(pre)), **rule)
        circuit.connect(pre[0], np.arange(0, 60)[rng.random(60) < 0.9], 0.25, 3, **rule)
        circuit.connect(1, 2, 0.25, **rule)
    return circuit, sl.Spikes.sorted(rng.integers(40, size=200), rng.integers(count, size=200))
