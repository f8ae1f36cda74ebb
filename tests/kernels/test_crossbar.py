import copy
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spikeloom import CapacityError, InputError
from spikeloom.kernels import Crossbar, simd_levels


@pytest.fixture(scope="module", params=simd_levels())
def level(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPIKELOOM_SIMD", request.param)
        yield


def plain_product(vectors, matrix):
    sums = np.zeros((len(vectors), matrix.shape[1]))
    for values, row in zip(vectors.T, matrix, strict=True):
        sums[values != 0] += values[values != 0, None] * row
    return sums


def assert_plain_bits(rows, columns, batch, density, seed=0):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(rows, columns)) * 10.0 ** rng.integers(-6, 6, (rows, columns))
    spikes = rng.random((batch, rows)) < density
    crossbar = Crossbar(matrix)
    for vectors in (spikes, spikes * rng.normal(size=spikes.shape)):
        expected, sums = plain_product(vectors, matrix), crossbar.multiply(vectors)
        assert sums.shape == expected.shape
        assert sums.tobytes() == expected.tobytes()
        if batch:
            assert crossbar.multiply(vectors[-1]).tobytes() == expected[-1].tobytes()


@settings(derandomize=True, deadline=None, max_examples=20)
@given(
    st.integers(1, 200),
    st.integers(1, 200),
    st.integers(0, 12),
    st.sampled_from([0, 0.1, 0.6, 1]),
    st.integers(0, 99),
)
def test_bits_equal_a_plain_loop(level, rows, columns, batch, density, seed):
    assert_plain_bits(rows, columns, batch, density, seed)


def test_every_width_of_a_last_tile(level):
    for columns in range(1, 130):
        assert_plain_bits(5, columns, 6, 0.9)


@pytest.mark.parametrize(
    ("rows", "columns", "batch", "density"),
    [(1024, 70, 6, 1), (1025, 3, 2, 1), (2100, 135, 60, 0.1), (70, 67, 1100, 0.1)],
)
def test_sums_carry_over_blocks_of_rows_and_vectors(level, rows, columns, batch, density):
    assert_plain_bits(rows, columns, batch, density)


def test_rows_are_summed_in_ascending_order_from_zero(level):
    crossbar = Crossbar([[1e16, 1.0, -0.0], [-1e16, 1e16, -0.0], [1.0, -1e16, -0.0]])
    assert crossbar.multiply(np.ones(3, bool)).tobytes() == np.array([1.0, 0.0, 0.0]).tobytes()


def test_any_byte_but_zero_is_one_spike(level):
    spikes = np.arange(200, dtype=np.uint8).view(bool)
    assert Crossbar(np.ones((200, 1))).multiply(spikes).tolist() == [199]


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array.astype(np.uint8),
        lambda array: array.astype(np.float32),
        lambda array: array.astype(">f8"),
        lambda array: array.view(np.recarray),
        lambda array: pickle.loads(pickle.dumps(array)),
        lambda array: np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(3, 3),
    ],
)
@pytest.mark.parametrize("dtype", [bool, float])
def test_any_layout_and_number_type_will_do(convert, dtype):
    matrix, vectors = np.arange(9.0).reshape(3, 3), np.tri(3, dtype=dtype)
    assert np.array_equal(Crossbar(convert(matrix)).multiply(convert(vectors)), vectors @ matrix)


def test_matrix_is_copied_and_can_be_changed():
    given = np.zeros((2, 3))
    crossbar, spikes = Crossbar(given), np.ones(2, bool)
    crossbar.matrix += 1
    crossbar.matrix[:, 1] *= 5
    assert crossbar.multiply(spikes).tolist() == [2, 10, 2]
    crossbar.matrix = [[1, 2, 3], [4, 5, 6]]
    assert crossbar.multiply(spikes).tolist() == [5, 7, 9]
    assert not given.any()


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_copy_has_a_matrix_of_its_own(clone):
    crossbar = Crossbar([[1.0]])
    other = clone(crossbar)
    other.matrix[0] += 1
    assert (crossbar.multiply([True]), other.multiply([True])) == (1, 2)


def test_threads_share_a_crossbar():
    rng = np.random.default_rng(0)
    crossbar, batches = Crossbar(rng.random((300, 200))), rng.random((8, 200, 300)) < 0.3
    with ThreadPoolExecutor(4) as pool:
        sums = list(pool.map(crossbar.multiply, batches))
    assert np.array_equal(sums, [crossbar.multiply(batch) for batch in batches])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([1, 2], r"shape \(inputs, outputs\), each at least 1, not \(2,\)"),
        (np.zeros((0, 3)), "each at least 1"),
        ([[1, np.nan]], "matrix must be a finite number, not NaN"),
        ([[1j]], "real numbers"),
        ([[1, 2], [3]], "rectangular"),
    ],
)
def test_bad_matrix_is_named(matrix, message):
    with pytest.raises(InputError, match=message):
        Crossbar(matrix)


def test_refused_assignment_leaves_the_matrix_alone():
    crossbar = Crossbar([[1, 2]])
    with pytest.raises(InputError, match=r"keep its shape \(1, 2\)"):
        crossbar.matrix = [[1], [2]]
    with pytest.raises(InputError, match="finite"):
        crossbar.matrix = [[3, np.inf]]
    assert crossbar.matrix.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("vectors", "message"),
    [
        (np.ones(3, bool), r"shape \(2,\) or \(batch, 2\), .* not \(3,\)"),
        (np.ones((2, 1)), r"not \(2, 1\)"),
        (np.ones((1, 1, 2)), r"not \(1, 1, 2\)"),
        (np.array(True), r"not \(\)"),
        (None, "real numbers"),
        (np.zeros(2, "datetime64[s]"), "real numbers"),
        (np.array([0, np.nan]), r"vectors must be a finite number, not NaN \(at index 1\)"),
        ([[0, 0], [np.inf, 0]], "vectors must be a finite number, not inf"),
        (np.array([0, 1e308]), "too large for float64"),
    ],
)
def test_bad_vectors_are_named(level, vectors, message):
    with pytest.raises(InputError, match=message):
        Crossbar([[0, 0], [1, 2]]).multiply(vectors)


@pytest.mark.parametrize("column", [0, 37, 69])
def test_nan_written_in_place_is_found_when_its_row_is_active(level, column):
    crossbar = Crossbar(np.ones((2, 70)))
    crossbar.matrix[1, column] = np.nan
    assert crossbar.multiply([True, False]).sum() == 70
    with pytest.raises(InputError, match="matrix must be a finite number, not NaN"):
        crossbar.multiply([True, True])


def test_sizes_too_large_for_memory_are_refused():
    with pytest.raises(CapacityError, match="A crossbar of 10,000,000 x 10,000,000"):
        Crossbar(np.broadcast_to(0.0, (10**7, 10**7)))
    with pytest.raises(CapacityError, match="Pass fewer at a time"):
        Crossbar(np.zeros((1, 10**6))).multiply(np.zeros((10**7, 1), bool))


def test_ctrl_c_stops_a_long_batch_and_leaves_the_crossbar_usable():
    crossbar, spikes = Crossbar(np.ones((2048, 512))), np.ones((20_000, 2048), bool)
    # A call that looked at signals only when done would never reach the third.
    seen = []

    def interrupt_third_time(number, _frame):
        seen.append(number)
        if len(seen) == 3:
            raise KeyboardInterrupt

    handler = signal.signal(signal.SIGVTALRM, interrupt_third_time)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt):
            crossbar.multiply(spikes)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert crossbar.multiply(spikes[0]).tolist() == [2048] * 512
