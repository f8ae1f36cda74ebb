"""Circuits that between them use every model and coding that the library runs."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np

import spikeloom as sl
from spikeloom_algorithms import Choice, Interval, Samples, ShortestPaths
from spikeloom_exchange import Paced

MODELS = ("lif", "extended_lif", "relu", "random_threshold", "poisson", "bayesian")
CODINGS = (
    sl.OneHot(5, low=-2, shape=(2, 2)),
    sl.Binary(low=-4, high=3.5, resolution=0.25, shape=3),
    sl.Serial(high=100, shape=2),
    sl.Count(low=1, high=3, resolution=Fraction(1, 3), shape=2, ticks=9),
    sl.Latency(high=2, resolution=0.1, step=3, shape=4),
    sl.Latency(low=-3, high=300, finite=True),
    sl.Rate(ticks=40, shape=19),
    sl.Raster(ticks=4, shape=3),
    sl.Raster(shape=2),
    Choice([2, 0, 3], [7, 0, 4, 9, 2], ticks=3),
    Interval([2, 0, 3], [7, 0, 4, 9, 2], ticks=6),
    Samples(low=-3, high=9, shape=2),
    Samples(high=1.5, resolution=0.5, ticks=3),
    Paced(low=-0.3, high=1.7, ticks=23, shape=5),
)


def echo(*codings):
    """Return a circuit whose k-th output, "yk", repeats its input "xk" two ticks later."""
    circuit = sl.Circuit()
    for k, coding in enumerate(codings):
        taking, giving = (circuit.add("lif", coding.neurons, threshold=0.5) for _ in range(2))
        circuit.connect(taking, giving, delay=2)
        circuit.inputs[f"x{k}"] = sl.Terminal(coding, taking, k)
        circuit.outputs[f"y{k}"] = sl.Terminal(coding, giving, k + 2)
    return circuit


def paths():
    roads, program = nx.Graph(), sl.Program()
    roads.add_weighted_edges_from([(0, 1, 0.7), (1, 2, 0.2), (0, 2, 30.3), (3, 4, 1)])
    ports = ShortestPaths(roads, predecessors=True)(program.input("source", sl.OneHot(5)))
    for name, port in ports.items():
        program.output(name, port)
    return program.link()


def mixture(seed, *, size=40, fan_out=8, grid=None, models=MODELS):
    """Return a random circuit with two groups of each model, the first with its defaults."""
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    for name in models:
        circuit.add(name, size)
    for name in models:
        parameters = sl.installed().neuron_models[name].parameters
        drawn = {key: _drawn(rng, key, each, size) for key, each in parameters.items()}
        circuit.add(name, size, brick=name, **drawn)
    count = circuit.neuron_count
    pre, post = rng.integers(count, size=(2, count * fan_out))
    weights = rng.normal(0, 0.4, len(pre))
    weights = np.round(weights / grid) * grid if grid else weights
    circuit.connect(pre, post, weights, rng.choice([1, 1, 2, 3, 7, 300], len(pre)))
    circuit.connect(pre[:count], post[:count], weights[::-1][:count])  # Parallel synapses.
    return circuit


def _drawn(rng, name, parameter, size):
    if parameter.whole:
        return rng.integers(parameter.low, min(parameter.high, 4), size, endpoint=True)
    if name == "floor":
        return rng.choice([-math.inf, -0.5], size)
    if name == "intrinsic_rate":
        return rng.uniform(0, 0.01, size)
    return rng.uniform(max(parameter.low, -0.2), min(parameter.high, 1), size)
