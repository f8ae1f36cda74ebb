import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import CRC32, BinaryDot, LocalityHash, crc32, locality_hash


@settings(max_examples=3)
@given(st.integers(0, 70))
def test_one_circuit_checks_many_messages(n):
    check_brick(CRC32(), sl.Binary(high=255, shape=n), examples=4)


@pytest.mark.parametrize(
    "coding", [sl.Raster(ticks=35, shape=(2, 8)), sl.Binary(high=5, shape=(2, 3))]
)
def test_rasters_stacks_and_narrow_bytes(coding):
    check_brick(CRC32(), coding, examples=3)


@pytest.mark.parametrize("variant", ["parallel", "streaming"])
@pytest.mark.parametrize("n", [0, 1, 32, 65, 1100])
def test_crc32_is_zlibs(n, variant):
    data = np.random.default_rng(n).bytes(n)
    assert crc32(data, variant=variant) == zlib.crc32(data)


def test_lists_rows_and_long_messages():
    assert crc32([[0, 0], [255, 255]]).tolist() == [zlib.crc32(bytes(2)), zlib.crc32(b"\xff\xff")]
    checksum, cost = crc32(bytearray(b"spike" * 2000), return_cost=True)
    assert checksum == zlib.crc32(b"spike" * 2000)
    assert cost.neurons < 1200


def test_the_streaming_circuit_does_not_grow():
    short, long = (
        CRC32(variant="streaming").layout(sl.Raster(ticks=n, shape=8)) for n in (10, 10**12)
    )
    assert short.synapses == pytest.approx(long.synapses, abs=100)
    assert short.neurons == long.neurons


def test_the_shift_register_falls_silent():
    program = sl.Program()
    program.output(
        "crc", CRC32(variant="streaming")(program.input("data", sl.Binary(high=255, shape=3)))
    )
    machine = sl.compile(program)
    machine.run({"data": [1, 2, 3]})
    machine.machine.run(100)
    assert not machine.machine.run(100, record="CRC32").spikes.ticks.size


@settings(max_examples=6)
@given(st.integers(0, 6), st.integers(1, 9), st.sampled_from([0, -128]), st.integers(0, 2**64 - 1))
def test_a_hash_is_the_sides_of_its_hyperplanes(n, length, low, seed):
    coding = sl.Binary(low=low, high=127, shape=(2, n))
    check_brick(LocalityHash(length, seed=seed), coding, examples=4)


def test_bits_collide_with_one_minus_the_angle_over_pi():
    length = 2000
    vectors = np.array([[1, 0, 0], [3, 1, 0], [1, 1, 1], [0, 2, -3], [-2, 1, 1], [-3, 0, 1]])
    hashes = locality_hash(vectors, length)
    angles = np.arccos(vectors[:, 0] / np.linalg.norm(vectors, axis=1))
    for other, angle in zip(hashes[1:], angles[1:], strict=True):
        collisions = int((other == hashes[0]).sum())
        assert stats.binomtest(collisions, length, 1 - angle / np.pi).pvalue > 1e-3


def test_a_hash_depends_on_the_direction_and_the_seed_alone():
    hashed = locality_hash([3, -1, 2], 24, seed=5).tolist()
    assert locality_hash([1.5, -0.5, 1], 40, seed=5)[:24].tolist() == hashed
    assert locality_hash([3, -1, 2], 24, seed=6).tolist() != hashed


def test_hashes_compose_with_a_dot_product():
    program, hasher, values = sl.Program(), LocalityHash(32), {"x": [5, -2], "y": [4, 1]}
    ports = (program.input(name, sl.Binary(low=-8, high=7, shape=2)) for name in values)
    program.output("shared", BinaryDot()(*map(hasher, ports)))
    x, y = np.array(list(values.values())) @ hasher.normals(2) > 0
    assert sl.run(program, values)["shared"] == (x & y).sum()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: crc32("text"), r"data\.encode\(\)"),
        (lambda: crc32([1, 256]), "256, which is not a byte"),
        (lambda: crc32([0.5]), "0.5, which is not a byte"),
        (lambda: crc32(7), "single number"),
        (lambda: crc32(b"", variant="stream"), "Did you mean 'streaming'"),
        (lambda: CRC32().dimensions(sl.Binary(low=-1, high=9, shape=2)), "not a run of bytes"),
        (lambda: CRC32().dimensions(sl.Raster(shape=8)), "not a run of bytes"),
        (lambda: locality_hash(3), "Give a vector"),
        (lambda: locality_hash([3], 0), "length must be at least 1"),
        (lambda: locality_hash([3], 10**12), "of memory"),
    ],
)
def test_bad_input_is_explained(mistake, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        mistake()
