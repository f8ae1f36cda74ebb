from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._calls import operand, quantise

ENDS = st.integers(-9, 9) | st.integers(-300, 300) | st.integers(-(2**70), 2**70)
RANGES = st.tuples(ENDS, ENDS).map(sorted)
few = settings(max_examples=12)


class Wiring(parts.WiredBrick):
    def __init__(self, wire, function, count):
        self._wire, self._function = wire, function
        self.inputs = dict.fromkeys("abc"[:count], sl.Binary)

    def _wire(self, *words):
        return self._wire(*words)

    def function(self, *values):
        return self._function(*(np.asarray(each, object) for each in values))


def binary(ends, shape=6):
    return sl.Binary(low=ends[0], high=ends[1], shape=shape)


def check(wire, function, *codings):
    check_brick(Wiring(wire, function, len(codings)), *codings, examples=3)


@few
@given(RANGES, RANGES, ENDS)
def test_an_expression_is_summed_exactly(a, b, k):
    def expression(a, b):
        return (a[:, None] * b - k * a[:, None] + 7).sum(0) - b

    check(expression, expression, binary(a, 3), binary(b, 2))


@pytest.mark.parametrize("n", [0, 1, 64, 4100])
def test_sums_of_any_length(n):
    check(lambda a: a.sum(), np.sum, binary((-128, 127), n))


@few
@given(RANGES, st.lists(ENDS | st.just(0), min_size=15, max_size=15))
def test_a_fixed_matrix(a, entries):
    *matrix, bias = np.array(entries, object).reshape(5, 3)
    matrix = np.array(matrix)
    check(
        lambda a: parts.dense_product(a, matrix, bias=bias),
        lambda a: a @ matrix + bias,
        binary(a, (2, 4)),
    )


@few
@given(RANGES, RANGES, st.integers(0, 12))
def test_comparing_choosing_and_shifting(a, b, k):
    names = "less", "unequal", "least", "most", "size", "down", "up", "wrapped", "joined"

    def wire(a, b):
        results = [f(a, b) for f in (parts.less, parts.unequal, parts.minimum, parts.maximum)]
        results += parts.absolute(a), a >> k, a << k, (a + b).word((0, 7))
        return dict(zip(names, [*results, parts.concatenate([a, b]).pad(1, 0)], strict=True))

    def function(a, b):
        results = a < b, a != b, np.minimum(a, b), np.maximum(a, b), abs(a), a >> k, a << k
        return dict(zip(names, [*results, (a + b) % 8, [0, *a, *b]], strict=True))

    check(wire, function, binary(a), binary(b))


@pytest.mark.parametrize("n", [1, 2, 7, 12])
@pytest.mark.parametrize("largest", [False, True])
def test_the_first_of_tied_extremes_wins(n, largest):
    best, where = (np.max, np.argmax) if largest else (np.min, np.argmin)
    check(
        lambda a: dict(zip("xi", parts.arg_extreme(a, 0, largest=largest), strict=True)),
        lambda a: {"x": best(a, 0), "i": where(a, 0)},
        binary((-3, 3), (n, 5)),
    )


@pytest.mark.parametrize("a", [(0, 0), (0, 13), (-16, 15), (-9, -2), (-1, 0)])
@pytest.mark.parametrize("b", [(0, 1), (3, 20), (-8, 7), (-1, 0)])
def test_division_rounds_down(a, b):
    x, y = np.arange(a[0], a[1] + 1)[:, None], np.setdiff1d(np.arange(b[0], b[1] + 1), 0)
    brick = Wiring(
        lambda a, b: dict(zip("qr", parts.divide(a, b), strict=True)),
        lambda a, b: {"q": a // b, "r": a % b},
        2,
    )
    check_brick(brick, binary(a, x.shape), binary(b, y.shape), examples=[(x, y)])


@pytest.mark.parametrize("n", [10**4, 10**7])
def test_an_absurd_size_is_refused_unbuilt(n):
    def wire(a, b):
        return (a[:, None] * b.transpose()[::-1]).sum().word().pad(1, 1).windows(2)[[0, 1]]

    program = sl.Program()
    a = program.input("a", binary((-128, 127), (n, n)))
    with pytest.raises(sl.CapacityError, match="neurons"):  # noqa: PT012
        program.output("c", Wiring(wire, None, 2)(a, a))
        program.link()


@pytest.mark.parametrize(
    ("values", "low", "high", "resolution"),
    [
        ([], 0, 1, 1),
        (True, 0, 1, 1),
        ([4.0, 0], 0, 7, 1),
        ([-128, 127], -128, 127, 1),
        ([-1, 2**63 + 1], -(2**64), 2**64 - 1, 1),
        (np.array([2**64 - 1], np.uint64), 0, 2**64 - 1, 1),
        ([0.75, 2**70 + 1], 0, 2**73 - 1, Fraction(1, 4)),
        (np.float32([0.1, 0.7]), 0, 7, Fraction(1, 10)),
        ([Fraction(1, 3), Decimal("0.5")], 0, 3, Fraction(1, 6)),
    ],
)
def test_an_operand_takes_the_smallest_bit_width(values, low, high, resolution):
    coding, carried = operand(values, "x")
    assert (coding.lowest, coding.highest, coding.resolution) == (low, high, resolution)
    assert np.allclose(np.array(coding.decode(coding.encode(carried)), float), np.float64(values))


def test_long_floats_are_rounded_in_the_open():
    with pytest.warns(sl.ApproximationWarning, match=r"x is rounded to multiples of 2\*\*-14"):
        assert quantise(np.pi, "x")[0] == round(np.pi * 2**14)
    assert quantise(np.pi, "x", 0.01) == (314, Fraction(1, 100))
    assert quantise(1, "x", 2**-40) == (2**40, Fraction(1, 2**40))


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, np.nan], {}, "not nan"),
        ([2**80, np.inf], {}, "not inf"),
        ([[1], [1, 2]], {}, "ragged"),
        (["1"], {}, "not '1'"),
        (None, {}, "not None"),
        (1j, {}, "not 1j"),
        (np.ma.array([1], mask=True), {}, "masked"),
        ([-1, 128], {"bits": 8}, "takes 9 bits"),
        (1, {"resolution": 0}, "above 0"),
    ],
)
def test_bad_operands_are_named(values, options, message):
    with pytest.raises(sl.InputError, match=message):
        operand(values, "x", **options)
