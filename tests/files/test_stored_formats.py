"""The versioned files that plugins write, and NumPy's archives."""

import io
import json
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.files import StoredFormat, read_arrays

SCORES = StoredFormat("scores", 2, "Score again.")
ARRAYS = {"real": np.linspace(0, 1, 9), "whole": np.arange(6).reshape(2, 3)}


def read(path, kind=SCORES):
    with kind.reading(path) as (fields, arrays):
        return fields["seed"], {name: values.tolist() for name, values in arrays.items()}


def test_numpy_and_json_read_what_is_written(tmp_path):
    SCORES.write(tmp_path / "a", {"seed": np.int64(3)}, ARRAYS)
    SCORES.write(tmp_path / "b", {"seed": np.arange(2)})
    with np.load(tmp_path / "a") as archive:
        assert json.loads(archive["header"].item()) == {"format": "scores", "version": 2, "seed": 3}
        assert (archive["whole"] == ARRAYS["whole"]).all()
    assert json.loads((tmp_path / "b").read_text())["seed"] == [0, 1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_may_be_saved_again_by_an_editor(tmp_path, encoding):
    (tmp_path / "a").write_text('{"format": "scores", "version": 1, "seed": 4}\r\n', encoding)
    assert read(tmp_path / "a") == (4, {})


@pytest.mark.parametrize("arrays", [None, ARRAYS])
@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (StoredFormat("scores", 3, ""), {"seed": 0}, "has version 3 .* up to version 2. Upgrade"),
        (StoredFormat("plans", 1, ""), {"seed": 0}, "is a 'plans' file, not a scores file"),
        (SCORES, {}, r"is damaged \('seed' is missing\). Score again."),
    ],
)
def test_a_newer_another_or_a_damaged_file_is_named(tmp_path, arrays, kind, fields, message):
    kind.write(tmp_path / "a", fields, arrays)
    with pytest.raises(sl.FileError, match=message):
        read(tmp_path / "a")


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10**6), st.integers(1, 255), st.booleans())
def test_a_changed_or_cut_archive_is_refused_or_reads_the_same(tmp_path, place, flip, cut):
    SCORES.write(path := tmp_path / "a", {"seed": 3}, ARRAYS)
    seed, arrays = read(path)
    content = bytearray(path.read_bytes())
    content[place % len(content)] ^= flip
    path.write_bytes(content[: place % len(content)] if cut else content)
    with suppress(sl.FileError, sl.CapacityError):
        found = read(path)
        assert found[0] == seed
        assert all(arrays[name] == values for name, values in found[1].items())


def test_an_array_that_declares_more_than_it_holds_takes_no_memory(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("x.npy", content.getvalue())
    with pytest.raises(sl.FileError, match="is damaged"):
        read_arrays(tmp_path / "a.npz")


def test_a_pickle_is_not_read(tmp_path):
    np.savez(tmp_path / "a.npz", x=np.array([{}], object))
    with pytest.raises(sl.FileError, match="plain arrays"):
        read_arrays(tmp_path / "a.npz")


@pytest.mark.parametrize("path", [None, 3, "a\0b"])
def test_what_is_no_path_is_an_input_error(path):
    for call in (read, read_arrays, sl.load, sl.load_snapshot, sl.files.read_text):
        with pytest.raises(sl.InputError, match="Expected the path of a file"):
            call(path)
    with pytest.raises(sl.InputError, match="Expected the path of a file"):
        SCORES.write(path, {})
