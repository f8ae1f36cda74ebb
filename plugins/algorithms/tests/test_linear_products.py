import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import (
    BinaryDot,
    L1Norm,
    MatMul,
    VecMat,
    binary_dot,
    l1_norm,
    matmul,
    vecmat,
)

VARIANTS = ["direct", "strassen", "serial"]
RANGES = st.tuples(*[st.integers(-9, 9) | st.integers(-300, 300)] * 2).map(sorted)
SIDES = st.integers(1, 3)


def binary(shape, ends=(-128, 127)):
    return sl.Binary(low=ends[0], high=ends[1], shape=shape)


def program_of(brick, *codings):
    program = sl.Program()
    ports = (program.input(name, each) for name, each in zip(brick.inputs, codings, strict=True))
    program.output("result", brick(*ports))
    return program


@settings(max_examples=5)
@given(RANGES, RANGES, SIDES, SIDES, SIDES)
def test_every_variant_multiplies_any_ranges(a, b, rows, inner, columns):
    check_brick(MatMul(), binary((rows, inner), a), binary((inner, columns), b), examples=4)


@settings(max_examples=25)
@given(RANGES, RANGES, st.integers(1, 9))
def test_the_accumulators_hold_the_ends_of_the_ranges(a, b, terms):
    ends = [(np.full(terms, x), np.full(terms, y)) for x in a for y in b]
    check_brick(MatMul(variant="serial"), binary(terms, a), binary(terms, b), examples=ends)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    "shapes",
    [
        [(3,), (3,)],
        [(3,), (2, 3, 2)],
        [(2, 3), (3,)],
        [(2, 1, 2, 3), (3, 3, 2)],
        [(2, 0), (0, 3)],
        [(0, 2), (2, 2)],
        [(0, 2, 2), (2, 2)],
    ],
)
def test_vectors_stacks_and_empty_sides_are_as_in_numpy(shapes, variant):
    rng = np.random.default_rng(0)
    a, b = (rng.integers(-8, 8, shape) for shape in shapes)
    np.testing.assert_array_equal(matmul(a, b, variant=variant), a @ b, strict=True)


@pytest.mark.parametrize("variant", VARIANTS)
def test_wide_integers_and_decimals_are_exact(variant):
    a, b = np.array([[2**70, -1], [3, -(2**65)]]), np.array([[-5, 2], [1, 7]])
    assert matmul(a, b, variant=variant).tolist() == (a @ b).tolist()
    assert matmul([0.1, 0.2], [0.5, -3], variant=variant) == -0.55


def test_strassen_recurses_through_padded_sides():
    rng = np.random.default_rng(1)
    a, b = rng.integers(-2, 2, (7, 5)), rng.integers(0, 4, (5, 6))
    program = program_of(
        MatMul(variant="strassen", levels=3), binary((7, 5), (-2, 1)), binary((5, 6), (0, 3))
    )
    assert (sl.run(program, {"a": a, "b": b})["result"] == a @ b).all()


def test_each_variant_is_the_best_at_something():
    wide = binary((1024, 1024), (-(2**31), 2**31 - 1))
    direct, strassen, serial = (MatMul(variant=variant).layout(wide, wide) for variant in VARIANTS)
    assert direct.depths["out"] < strassen.depths["out"] < serial.depths["out"]
    assert 1000 * serial.neurons < strassen.neurons < 0.85 * direct.neurons


@pytest.mark.parametrize(("n", "variant"), [(4, "direct"), (64, "serial")])
def test_the_linker_takes_the_fastest_product_of_a_modest_size(n, variant):
    codings = [binary((n, n))] * 2
    assert MatMul().dimensions(*codings) == MatMul(variant=variant).dimensions(*codings)


def test_a_product_too_large_for_memory_is_refused_with_its_size():
    with pytest.raises(sl.CapacityError, match=r"[\d,]+ neurons"):
        program_of(MatMul(), binary((10**3, 10**9)), binary((10**9, 10**3))).link()


@settings(max_examples=6)
@given(RANGES, st.lists(st.integers(-300, 300) | st.just(0), min_size=6, max_size=6))
def test_a_vector_times_a_fixed_matrix(ends, entries):
    check_brick(VecMat(np.reshape(entries, (3, 2))), binary((2, 3), ends), examples=4)


@pytest.mark.parametrize("shape", [(0, 2), (2, 0), (1, 1), (3,)])
def test_a_fixed_matrix_may_be_empty_or_a_vector(shape):
    x, matrix = np.arange(shape[0]) - 1, np.full(shape, -3)
    np.testing.assert_array_equal(vecmat(x, matrix), x @ matrix)


def test_a_fixed_matrix_is_rounded_only_as_told():
    assert vecmat([3], [[1 / 3]], resolution=0.25).tolist() == [0.75]
    with pytest.warns(sl.ApproximationWarning, match="matrix is rounded"):
        VecMat([[1 / 3]])


@settings(max_examples=8)
@given(st.integers(0, 80), st.booleans())
def test_binary_dot_counts_common_ones(n, streamed):
    coding = sl.Raster(ticks=n) if streamed else sl.Binary(high=1, shape=n)
    check_brick(BinaryDot(), coding, coding, examples=5)


@pytest.mark.parametrize("variant", ["parallel", "streaming"])
@pytest.mark.parametrize("n", [0, 1, 70])
def test_binary_dot_of_all_ones(n, variant):
    assert binary_dot([True] * n, [1] * n, variant=variant) == n


@settings(max_examples=10)
@given(RANGES, st.integers(0, 5), st.sampled_from([None, 0, -1]))
def test_l1_norm_along_any_axis(ends, n, axis):
    check_brick(L1Norm(axis), binary((2, n), ends), examples=4)


def test_l1_norm_of_the_most_negative_numbers():
    assert l1_norm([-128] * 4) == 512
    assert l1_norm(-2.5) == 2.5


def test_products_and_norms_compose():
    matrix, rng = np.array([[1, -2], [0, 3], [5, 1]]), np.random.default_rng(2)
    a, x = rng.integers(-128, 128, (3, 2)), rng.integers(0, 8, 2)
    program = sl.Program()
    ports = program.input("a", binary((3, 2))), program.input("x", sl.OneHot(8, shape=2))
    program.output("norm", L1Norm()(VecMat(matrix)(MatMul(variant="serial")(*ports))))
    assert sl.run(program, {"a": a, "x": x})["norm"] == np.linalg.norm(a @ x @ matrix, 1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: matmul([[1, 2]], [[1, 2]]), "a has 2 columns, and b has 1 rows"),
        (lambda: matmul(2, [1]), "a single number has no matrix product"),
        (lambda: matmul(np.ones((2, 1, 1)), np.ones((3, 1, 1))), "do not match"),
        (lambda: matmul([300], [1], bits=8), "takes 9 bits"),
        (lambda: MatMul(variant="strasen"), "Did you mean 'strassen'"),
        (lambda: MatMul(levels=2), "Only Strassen's product has levels"),
        (lambda: vecmat([1, 2], [[1, 2]]), "last axis of length 1"),
        (lambda: VecMat(3), "one axis or two"),
        (lambda: binary_dot([1, 0], [1]), "x has 2 bits and y has 1"),
        (lambda: binary_dot([1, 2], [1, 1]), "cannot carry 2"),
        (lambda: binary_dot([[1]], [[1]]), "not a vector of bits"),
        (lambda: l1_norm([1], 1), "no axis 1"),
        (lambda: l1_norm([1], 0.5), "axis must be a whole number"),
    ],
)
def test_bad_input_is_explained(mistake, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        mistake()
