from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
import spikeloom_algorithms as sa
from spikeloom.testing import check_brick

ENDS = st.integers(-3, 3) | st.integers(-300, 300) | st.integers(-(2**70), 2**70)
RANGES = st.tuples(ENDS, ENDS).map(sorted)
SAMPLES = [
    np.array([5]),
    np.array([3, -1, 3, -128, 127, -1], np.int8),
    np.array([2**64 - 1, 0, 2**63, 2**63 + 1], np.uint64),
    np.array([True, False, True]),
    np.array([0.3, -2.25, 0.3, 1e3], np.float32),
    np.array([np.pi, -1e-9, 1 / 3, 1 / 3 + 1e-16, 2e20]),
    np.array([2**90, -(2**90), 7, 2**90 - 1], object),
]
few = settings(max_examples=8)


def binary(ends, shape):
    return sl.Binary(low=ends[0], high=ends[1], shape=shape)


def assert_same(got, expected):
    assert np.array_equal(got, expected)
    assert np.asarray(got).dtype == np.asarray(expected).dtype


@pytest.mark.parametrize("shape", [0, 1, 2, 9, (3, 4), (0, 3), 256, (2, 257)])
def test_sort_races_latencies(shape):
    check_brick(sa.Sort(variant="latency"), sl.Latency(low=-3, high=40, shape=shape), examples=3)


@pytest.mark.parametrize(
    "coding",
    [
        sl.OneHot(12, low=-4, shape=6),
        sl.Binary(low=-4, high=7, shape=6),
        sl.Serial(low=-40, high=70, shape=6),
        sl.Count(high=11, shape=6),
        sl.Latency(high=5, shape=6, resolution=0.5, step=2),
    ],
)
def test_sort_and_extremes_take_any_number_coding(coding):
    for brick in sa.Sort(), sa.Max(), sa.Min():
        check_brick(brick, coding, examples=3)


@few
@given(RANGES, st.integers(0, 13))
def test_serial_sorts_of_any_width(ends, n):
    check_brick(sa.Sort(variant="serial"), binary(ends, n), examples=3)
    check_brick(sa.ArgSort(), binary(ends, n), examples=3)


@pytest.mark.parametrize("n", [3, 6, 11])
def test_the_network_sorts_every_row_of_two_values_and_so_any_row(n):
    rows = 31 * np.array(list(product([0, 1], repeat=n)))
    assert_same(sa.sort(rows, variant="serial"), np.sort(rows))


@few
@given(RANGES, st.integers(0, 5), st.integers(0, 20), st.booleans())
def test_top_k(ends, k, others, largest):
    check_brick(sa.TopK(k, largest=largest), binary(ends, k + others), examples=3)


@pytest.mark.parametrize("brick", [sa.Max, sa.Min, sa.ArgMax, sa.ArgMin])
@settings(max_examples=5)
@given(ends=RANGES, n=st.integers(1, 9))
def test_extremes(brick, ends, n):
    check_brick(brick(), binary(ends, (2, n)), examples=3)


@few
@given(RANGES, st.integers(1, 10))
def test_median(ends, n):
    check_brick(sa.Median(), binary(ends, (2, n)), examples=4)


@few
@given(RANGES, st.integers(0, 12), st.booleans())
def test_longest_increasing_subsequence(ends, n, strict):
    check_brick(sa.LongestIncreasingSubsequence(strict=strict), binary(ends, n), examples=4)


@few
@given(st.lists(st.integers(-3, 3), max_size=8), st.booleans())
def test_the_subsequence_is_the_latest_of_the_longest_among_all(x, strict):
    rising = [
        at
        for length in range(len(x) + 1)
        for at in combinations(range(len(x)), length)
        if all(x[i] + strict <= x[j] for i, j in pairwise(at))
    ]
    best = max(rising, key=lambda at: (len(at), at[::-1]))
    assert sa.longest_increasing_subsequence(x, strict=strict).tolist() == [x[i] for i in best]


def test_a_rising_vector_is_its_own_subsequence():
    assert_same(sa.longest_increasing_subsequence(np.arange(40)), np.arange(40))


@pytest.mark.parametrize("x", SAMPLES, ids=lambda x: str(x.dtype))
def test_functions_return_what_numpy_does(x):
    order = np.argsort(x, kind="stable")
    assert_same(sa.argsort(x), order)
    for name in "sort", "max", "min", "argmax", "argmin":
        assert_same(getattr(sa, name)(x), getattr(np, name)(x))
    values, indices = sa.top_k(x, 1, largest=False)
    assert_same(values, x[order[:1]])
    assert_same(indices, order[:1])
    assert sa.median(x) == pytest.approx(np.median(x.astype(float)), rel=1e-7)


@pytest.mark.parametrize("axis", [None, 0, -2, 2])
def test_axes_are_numpys(axis):
    x = np.random.default_rng(0).integers(-20, 20, (2, 3, 4))
    for name in "sort", "max", "argmin", "median":
        assert_same(getattr(sa, name)(x, axis), getattr(np, name)(x, axis))
    assert_same(sa.sort(x, axis, variant="latency"), np.sort(x, axis))
    assert_same(sa.argsort(x, axis), np.argsort(x, axis, kind="stable"))
    assert_same(sa.top_k(x, 2, axis)[0], np.flip(np.sort(x, axis), axis).take([0, 1], axis))


def test_several_axes_empty_lists_fractions_and_a_chosen_resolution():
    x = np.arange(24).reshape(2, 3, 4) % 7
    assert_same(sa.min(x, (0, 2)), x.min((0, 2)))
    assert_same(sa.sort([]), np.sort([]))
    assert sa.argsort([Fraction(1, 3), 1 / 3, 0.3]).tolist() == [2, 1, 0]
    assert sa.sort([0.26, 0.9, -0.1], resolution=0.25).tolist() == [0, 0.25, 1]


def test_the_linker_races_narrow_numbers_and_compares_wide_ones_bit_by_bit():
    def ticks_out(bits):
        return sa.Sort().dimensions(sl.Binary(high=2**bits - 1, shape=100)).t_out

    assert (ticks_out(5), ticks_out(16), ticks_out(100)) == (32, 1, 1)


def test_order_bricks_compose():
    program = sl.Program()
    x = program.input("x", sl.Count(low=-9, high=9, shape=(3, 5)))
    program.output("row", sa.ArgMax()(sa.Median(axis=-1)(sa.TopK(4)(x).top)))
    machine = sl.compile(program)
    for x in np.random.default_rng(0).integers(-9, 10, (10, 3, 5)):
        assert machine.run({"x": x})["row"] == np.median(np.sort(x)[:, 1:], 1).argmax()


@pytest.mark.parametrize(
    "brick",
    [
        sa.Sort(),
        sa.ArgSort(),
        sa.TopK(9),
        sa.ArgMax(),
        sa.Median(),
        sa.LongestIncreasingSubsequence(),
    ],
)
def test_absurd_sizes_are_refused_unbuilt(brick):
    def link():
        program = sl.Program()
        ports = brick(program.input("x", sl.Binary(high=255, shape=10**9)))
        program.output("y", ports[0] if isinstance(ports, sl.Ports) else ports)
        program.link()

    with pytest.raises(sl.CapacityError, match="needs about"):
        link()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sa.sort(3), "single value"),
        (lambda: sa.sort([1, np.nan]), "finite"),
        (lambda: sa.sort(["b", "a"]), "real numbers"),
        (lambda: sa.sort([1, 2], axis=1), "no axis 1"),
        (lambda: sa.sort([1, 2], variant="quick"), "no variant"),
        (lambda: sa.sort([1, 2**80], variant="latency"), "Narrow its range"),
        (lambda: sa.argsort([1, 200], bits=4), "takes 8 bits"),
        (lambda: sa.argmax([[1]], axis=(0, 1)), "whole number"),
        (lambda: sa.max([]), "no largest value"),
        (lambda: sa.median([]), "no median"),
        (lambda: sa.top_k([1, 2], 3), "Lower k"),
        (lambda: sa.top_k([1, 2], -1), "at least 0"),
        (lambda: sa.longest_increasing_subsequence([[1, 2]]), "takes a vector"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(sl.InputError, match=message):
        mistake()
