"""Matrix products and inverses, with linking and running timed apart, beside NumPy."""

import numpy as np
import pytest

import spikeloom as sl
from spikeloom_algorithms import Inverse, MatMul

PRODUCT = pytest.mark.benchmark(group="32 x 32 product of 8-bit matrices")
INVERSE = pytest.mark.benchmark(group="8 x 8 inverse of an 8-bit matrix")


def matrices(brick, n):
    rng = np.random.default_rng(0)
    return {name: rng.integers(-128, 128, (n, n)) for name in brick.inputs}


def timed(benchmark, part, brick, inputs):
    """Time one part of the job, and return the brick's answer."""
    program = sl.Program()
    codings = {name: sl.Binary(low=-128, high=127, shape=a.shape) for name, a in inputs.items()}
    program.output("result", brick(*(program.input(*each) for each in codings.items())))
    machine = sl.compile(program)
    benchmark.pedantic(program.link if part == "link" else lambda: machine.run(inputs), rounds=3)
    result = machine.run(inputs)
    for figure in ("neurons", "synapses", "spikes", "ticks"):
        benchmark.extra_info[figure] = getattr(result.cost, figure)
    return result["result"]


@PRODUCT
@pytest.mark.parametrize("part", ["link", "run"])
@pytest.mark.parametrize("variant", ["direct", "strassen", "serial"])
def test_product(benchmark, variant, part):
    inputs = matrices(MatMul, 32)
    assert (
        timed(benchmark, part, MatMul(variant=variant), inputs) == inputs["a"] @ inputs["b"]
    ).all()


@PRODUCT
def test_product_in_numpy(benchmark):
    benchmark(np.matmul, *matrices(MatMul, 32).values())


@INVERSE
@pytest.mark.parametrize("part", ["link", "run"])
def test_inverse(benchmark, part):
    inputs = matrices(Inverse, 8)
    true = np.linalg.inv(inputs["a"])
    assert abs(timed(benchmark, part, Inverse(), inputs) - true).max() <= 1e-9 * abs(true).max()


@INVERSE
def test_inverse_in_numpy(benchmark):
    benchmark(np.linalg.inv, matrices(Inverse, 8)["a"])
