"""NumPy's `.npz` archives, written alike every time, and read with care for damage and size."""

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.errors import FileError
from spikeloom.core.support.disk import PathLike, checked_path, replacing
from spikeloom.core.support.memory import require_memory

Arrays = dict[str, NDArray[Any]]
# What zipfile, NumPy and a reader's own look-ups raise on a file that is not as it should be.
DAMAGE = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def write_arrays(path: PathLike, arrays: Mapping[str, ArrayLike]) -> None:
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, values in arrays.items():
            array, content = np.asarray(values), io.BytesIO()
            np.save(content, array, allow_pickle=False)
            packing = zipfile.ZIP_STORED if array.dtype.kind == "f" else zipfile.ZIP_DEFLATED
            # A ZipInfo has a fixed date, so the same arrays give the same file.
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), packing, 3)


def read_arrays(path: PathLike) -> Arrays:
    """Return the arrays of an `.npz` file by name. It reads no pickle.

    A damaged file is a FileError, and one too large for the free memory a CapacityError.
    """
    with opened(path) as file:
        try:
            return arrays_in(file, path)
        except DAMAGE as error:
            raise FileError(
                f"{path} is damaged, or is not an .npz file of plain arrays. "
                "Save it again with numpy.savez."
            ) from error


def opened(path: PathLike) -> BinaryIO:
    try:
        return checked_path(path).open("rb")
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def arrays_in(file: BinaryIO, path: PathLike) -> Arrays:
    with zipfile.ZipFile(file) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        size = sum(member.file_size for member in members)
        require_memory(2 * size, f"Reading {path}", "Use a smaller file, or more memory.")
        return {each.filename.removesuffix(".npy"): _array(archive, each) for each in members}


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    with archive.open(member) as stream:
        first = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            stream
        )
        if math.prod(shape) * dtype.itemsize != member.file_size - stream.tell():
            raise ValueError(f"{member.filename} does not hold what it declares")
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)
