import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import signal

import spikeloom as sl
import spikeloom_algorithms as sa
from spikeloom.testing import check_brick

ENDS = st.integers(-3, 3) | st.integers(-300, 300)
RANGES = st.tuples(ENDS, ENDS).map(sorted)
LENGTHS = st.integers(1, 6)
VECTORS = st.lists(st.integers(-8, 7), min_size=1, max_size=7)
IMAGES = arrays(int, array_shapes(min_dims=2, max_dims=2, max_side=4), elements=st.integers(-4, 3))
MODES = ["full", "same", "valid"]
few = settings(max_examples=6)


def binary(ends, shape):
    return sl.Binary(low=ends[0], high=ends[1], shape=shape)


def assert_same(got, expected):
    assert (got.tolist(), got.dtype) == (expected.tolist(), expected.dtype)


@few
@given(st.integers(1, 12), st.integers(1, 12), st.booleans())
def test_every_variant_correlates_bits(n, m, streamed):
    codings = [sl.Raster(ticks=k) if streamed else sl.Binary(high=1, shape=k) for k in (n, m)]
    drawn = [
        [np.random.default_rng([n, k]).integers(0, 2, side) for side in (n, m)] for k in (0, 1)
    ]
    examples = [([1] * n, [1] * m), ([0] * n, [1] * m), *drawn]
    check_brick(sa.CrossCorrelation(), *codings, examples=examples)


def test_cross_correlation_reports_its_dimensions_without_building():
    bits = sl.Binary(high=1, shape=1000)
    assert sa.CrossCorrelation(variant="constant_time").dimensions(bits, bits) == (
        2000,
        1,
        19_990,
        1,
        3,
    )
    assert sa.CrossCorrelation(variant="streaming").dimensions(bits, bits) == (
        2,
        1000,
        1999,
        1000,
        1,
    )
    bits = sl.Binary(high=1, shape=10**8)
    assert sa.CrossCorrelation().dimensions(bits, bits).n_in == 2


@few
@given(RANGES, RANGES, LENGTHS, LENGTHS)
def test_bricks_on_two_vectors(a, b, n, m):
    for brick in sa.CrossCorrelation(), sa.BestShift(), sa.Convolution(mode="same"):
        check_brick(brick, binary(a, n), binary(b, m), examples=3)


@few
@given(VECTORS, VECTORS)
def test_correlation_and_best_shift_are_scipys(x, y):
    expected = np.correlate(x, y, "full")
    assert_same(sa.cross_correlate(x, y), expected)
    assert sa.best_shift(x, y) == signal.correlation_lags(len(x), len(y))[expected.argmax()]


def test_correlation_of_long_wide_and_decimal_vectors():
    x, y = (np.random.default_rng(n).integers(-2, 2, n) for n in (25, 41))
    assert_same(sa.cross_correlate(x, y), np.correlate(x, y, "full"))
    assert sa.cross_correlate([2**70, -1], [-3]).tolist() == [-3 * 2**70, 3]
    assert sa.cross_correlate([0.1, 0.2], [3, -0.5]).tolist() == [-0.05, 0.2, 0.6]
    assert sa.cross_correlate([1.0], [2]).dtype == float


def test_the_lowest_of_equally_good_shifts_wins():
    assert (sa.best_shift([1, 0, 1], [1]), sa.best_shift([1], [1, 0, 1])) == (0, -2)


@pytest.mark.parametrize("mode", MODES)
@few
@given(x=VECTORS, kernel=VECTORS, fixed=st.booleans())
def test_convolve_is_numpys(mode, x, kernel, fixed):
    assert_same(sa.convolve(x, kernel, mode, fixed=fixed), np.convolve(x, kernel, mode))


@pytest.mark.parametrize("mode", MODES)
@few
@given(x=IMAGES, kernel=IMAGES, fixed=st.booleans())
def test_convolve2d_is_scipys(mode, x, kernel, fixed):
    if mode == "valid":
        kernel = kernel[: x.shape[0], : x.shape[1]]
    assert_same(sa.convolve2d(x, kernel, mode, fixed=fixed), signal.convolve2d(x, kernel, mode))


def test_convolutions_take_batches():
    images = binary((-8, 7), (2, 3, 4))
    check_brick(sa.Convolution2D(), images, binary((0, 3), (2, 2)), examples=3)
    check_brick(sa.Convolution2D([[0.1, -2], [0, 7]], "valid"), images, examples=3)
    check_brick(sa.Convolution([0, 0]), images, examples=1)


@pytest.mark.parametrize("reduction", ["max", "min", "sum", "mean"])
@settings(max_examples=3)
@given(ends=RANGES, size=st.tuples(st.integers(1, 3), LENGTHS), stride=st.integers(1, 3))
def test_pool(reduction, ends, size, stride):
    check_brick(sa.Pool(size, reduction, stride), binary(ends, (2, 3, 6)), examples=3)


def test_pool_drops_a_short_last_window():
    x = np.random.default_rng(0).integers(-50, 50, (5, 7))
    assert_same(sa.pool(x, (2, 3)), x[:4, :6].reshape(2, 2, 2, 3).max((1, 3)))
    assert_same(sa.pool(x, 3, "mean"), x[:, :6].reshape(5, 2, 3).mean(-1))
    assert_same(sa.pool(x[0], 2, "sum", stride=1), x[0, 1:] + x[0, :-1])


def test_signal_bricks_compose():
    edges, program = [[1, -1], [2, -2]], sl.Program()
    image = program.input("image", sl.Binary(high=15, shape=(5, 5)))
    pooled = sa.Pool((2, 2))(sa.Convolution2D(edges, "valid")(image))
    program.output("strongest", sa.Sort(None)(pooled))
    x = np.random.default_rng(0).integers(0, 16, (5, 5))
    expected = signal.convolve2d(x, edges, "valid").reshape(2, 2, 2, 2).max((1, 3))
    assert_same(sl.run(program, {"image": x})["strongest"], np.sort(expected, None))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sa.cross_correlate([], [1]), "not empty"),
        (lambda: sa.cross_correlate([[1]], [1]), "two vectors"),
        (lambda: sa.cross_correlate([2], [1], variant="constant_time"), "not a vector of bits"),
        (lambda: sa.cross_correlate([1], [1], variant="fast"), "no variant"),
        (lambda: sa.CrossCorrelation().dimensions(sl.Raster(), sl.Raster()), "no end"),
        (lambda: sa.convolve([1], [1], "wrap"), "no mode"),
        (lambda: sa.convolve([1], None, fixed=True), "real numbers"),
        (lambda: sa.convolve2d([1, 2], [[1]]), "2-D arrays"),
        (lambda: sa.convolve2d([[1, 2]], [[1], [2]], "valid"), "fits in the other"),
        (lambda: sa.pool([1, 2], 3), "does not fit"),
        (lambda: sa.pool([1, 2], (1, 1)), "does not fit"),
        (lambda: sa.pool([1, 2], 0), "at least 1"),
        (lambda: sa.pool([1, 2], 1, "median"), "no reduction"),
        (lambda: sa.pool([1, 2], 1, stride=(1, 1)), "each pooled axis"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(sl.InputError, match=message):
        mistake()


def test_a_correlation_too_large_is_refused_unbuilt():
    with pytest.raises(sl.CapacityError, match=r"neurons and .* synapses needs about"):
        sa.cross_correlate(np.full(10**5, 3), np.full(10**5, 3))
