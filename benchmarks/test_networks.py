"""Building templates: about a million synapses among 100,000 named and placed neurons."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import KDTree

from spikeloom_workbench import ByDistance, Group, Random, Template, Uniform

SHAPE, NEURONS = (50, 50, 40), 100_000
PATTERNS = {
    "probability": Random(1e-4),
    "fan_in": Random(fan_in=10),
    "radius": ByDistance(1.5, probability=0.55),
    "sigma": ByDistance(sigma=3, probability=0.027),
    "length": ByDistance(length=2, probability=0.061),
}
timed = pytest.mark.benchmark(group="a million synapses among 100,000 neurons")


def built(shape, pattern, copies=()):
    column, net = Template(), Template()
    column.place("cells", Group("lif", shape))
    column.connect("cells", "cells", pattern, weight=Uniform(0, 1), delay=Uniform(1, 9))
    net.place("columns", column, copies=copies)
    return len(net.build().synapses)


def measure(benchmark, build, *arguments):
    count = benchmark.pedantic(build, arguments, rounds=3)
    assert count == pytest.approx(1e6, rel=0.05)


@timed
@pytest.mark.parametrize("name", PATTERNS)
def test_one_group(benchmark, name):
    measure(benchmark, built, SHAPE, PATTERNS[name])


@timed
def test_5000_columns(benchmark):
    measure(benchmark, built, 20, Random(0.5), (100, 50))


@timed
def test_scipy_chance(benchmark):
    """The peers make only the pairs: no neurons, names or delays."""
    rng, shape = np.random.default_rng(0), (NEURONS, NEURONS)
    measure(benchmark, lambda: sparse.random_array(shape, density=1e-4, random_state=rng).nnz)


@timed
def test_scipy_radius(benchmark):
    def pairs():
        tree = KDTree(np.indices(SHAPE).reshape(3, -1).T)
        near = tree.sparse_distance_matrix(tree, 1.5, output_type="ndarray")
        return len(near[np.random.default_rng(0).random(len(near)) < 0.55])

    measure(benchmark, pairs)
