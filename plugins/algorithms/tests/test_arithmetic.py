import operator
import os
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import spikeloom as sl
import spikeloom_algorithms as sa
from spikeloom.testing import check_brick

VARIANTS = ["parallel", "serial"]
OPERATIONS = ["add", "subtract", "multiply", "divmod", "minimum", "maximum"]
RELATIONS = ["less", "less_equal", "greater", "greater_equal", "equal", "not_equal"]
ENDS = st.integers(-3, 3) | st.integers(-40, 40)
STEPS = st.sampled_from([1, 1, 1, 3, Fraction(1, 4), Fraction(1, 10)])
few = settings(max_examples=int(os.environ.get("DEEP", 3)))


@st.composite
def codings(draw, shapes=((), (0,), (1,), (4,), (3, 1), (3, 4))):
    low, high = sorted([draw(ENDS), draw(ENDS)])
    step, shape = draw(STEPS), draw(st.sampled_from(shapes))
    kind = draw(st.sampled_from([sl.Binary, sl.Serial]))
    return kind(low=low * step, high=high * step, shape=shape, resolution=step)


@pytest.mark.parametrize(
    "brick",
    [
        sa.Add(),
        sa.Subtract(),
        sa.Multiply(),
        sa.Minimum(),
        sa.Maximum(),
        sa.Compare("<="),
        sa.Compare("=="),
    ],
)
@few
@given(a=codings([(), (1,), (3, 1)]), b=codings())
def test_bricks_of_two_operands(brick, a, b):
    assume(len(a.shape) < 2 or len(b.shape) < 2 or b.shape[0] == 3)
    check_brick(brick, a, b, examples=3)


@pytest.mark.parametrize("brick", [sa.Negative(), sa.Absolute(), sa.Sum(), sa.Constant([-1.5, 4])])
@few
@given(x=codings())
def test_bricks_of_one_operand(brick, x):
    check_brick(brick, x, examples=3)


@pytest.mark.parametrize("brick", [sa.Divide(), sa.Remainder(), sa.DivMod()])
@few
@given(a=codings([(), (0,), (3, 1)]), b=codings([(), (1,)]))
def test_division_bricks(brick, a, b):
    rng = np.random.default_rng(0)
    drawn = [(a.sample(rng), b.sample(rng)) for _ in range(4)]
    examples = [(x, y) for x, y in drawn if np.all(y)]
    assume(examples)
    check_brick(brick, a, b, examples=examples)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", OPERATIONS + RELATIONS)
def test_all_pairs_of_small_numbers_agree_with_numpy(name, variant):
    a, b = np.arange(-16, 16)[:, None], np.arange(-8, 8)
    b = b[b != 0] if name == "divmod" else b
    got, expected = getattr(sa, name)(a, b, variant=variant), getattr(np, name)(a, b)
    np.testing.assert_array_equal(got, expected, strict=True)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    ("function", "exact"),
    [(sa.add, operator.add), (sa.multiply, operator.mul), (sa.less, operator.lt)],
)
def test_two_hundred_bits(function, exact, variant):
    a, b = np.array([-(2**199), 3**125], object), np.array([-(2**199), -(5**85)], object)
    assert function(a, b, variant=variant).tolist() == exact(a, b).tolist()


@pytest.mark.parametrize("variant", VARIANTS)
def test_division_past_64_bits(variant):
    assert sa.divmod(-(3**42), 2**64 + 5, variant=variant) == divmod(-(3**42), 2**64 + 5)


def test_decimals_are_exact():
    assert sa.add(0.1, 0.2) == 0.3
    assert sa.multiply([1.5, -0.25], 0.1).tolist() == [0.15, -0.025]
    assert sa.add(np.pi, 1, resolution=0.01) == 4.14


def test_sums_along_axes():
    x = np.arange(-12, 12).reshape(2, 3, 4)
    for axis, variant in zip([None, -1, (0, 2), 1], VARIANTS * 2, strict=True):
        np.testing.assert_array_equal(sa.sum(x, axis, variant=variant), x.sum(axis))
    assert sa.sum([]) == 0


def serial_neurons(brick, bits):
    x = sl.Serial(low=-(2**bits), high=2**bits - 1)
    return brick.layout(x, x).neurons


def test_serial_neurons_are_constant_or_linear_in_the_width():
    for brick in (
        sa.Add(variant="serial"),
        sa.Subtract(variant="serial"),
        sa.Compare("<", variant="serial"),
    ):
        assert serial_neurons(brick, 8) == serial_neurons(brick, 200) < 15
    for brick in (sa.Multiply(variant="serial"), sa.Divide(variant="serial")):
        small, middle, large = (serial_neurons(brick, bits) for bits in (8, 16, 24))
        assert large - middle == middle - small


def test_the_linker_spends_slack_on_the_serial_variant():
    def neurons(wait):
        program = sl.Program()
        x = program.input("x", sl.Binary(high=2**16 - 1))
        program.output("square", sa.Multiply()(x, x))
        program.output("late", sa.Delay(wait)(x))
        result = sl.run(program, {"x": 60_000})
        assert result["square"] == 60_000**2
        return result.cost.neurons

    assert neurons(200) < neurons(1) / 2


@pytest.mark.parametrize("variant", VARIANTS)
def test_division_by_zero_stops_a_run_wherever_it_is(variant):
    program = sl.Program()
    x = program.input("x", sl.Latency(high=9, shape=3, finite=True))
    share = sa.Divide(variant=variant)(sa.Constant(100)(x), sa.Subtract()(x, sa.Constant(4)(x)))
    program.output("total", sa.Sum()(share))
    machine = sl.compile(program)
    with pytest.raises(sl.InputError, match=r"Divide.*Division by zero.*\[1\]"):
        machine.run({"x": [1, 4, 9]})
    assert machine.run({"x": [1, 5, 9]})["total"] == -34 + 100 + 20


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sa.remainder(5, 0), "Division by zero"),
        (lambda: sa.add([1, 2], [1, 2, 3]), r"shapes \(2,\) and \(3,\) do not match"),
        (lambda: sa.multiply([1, 2], [1, 2, 3]), r"shapes \(2,\) and \(3,\) do not match"),
        (lambda: sa.add(300, 1, bits=8), "a runs from 0 to 300, which takes 9 bits"),
        (lambda: sa.add(1, 1, variant="cereal"), "Did you mean 'serial'"),
        (lambda: sa.sum([1], axis=1), "no axis 1"),
        (lambda: sa.sum([1], axis=0.5), "axis must be"),
        (lambda: sa.Compare("=<"), "no relation"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(sl.InputError, match=message):
        mistake()


def test_a_product_too_large_for_memory_is_refused_with_its_size():
    with pytest.raises(sl.CapacityError, match=r"A circuit of [\d,]{15,} neurons"):
        sa.multiply(np.arange(10**5)[:, None], np.arange(10**5))
