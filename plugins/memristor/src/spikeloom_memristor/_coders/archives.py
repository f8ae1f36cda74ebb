"""Opens NumPy archives that may be damaged."""

import math
import tokenize
import zipfile
import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

import spikeloom as sl

ARCHIVE_DAMAGE = (ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def checked_archive(file: BinaryIO) -> Any:
    """Return the archive, once it is sure that its arrays are as large as they say, and fit."""
    arrays = np.lib.npyio.NpzFile(file, allow_pickle=False)
    assert arrays.zip is not None
    members = [each for each in arrays.zip.infolist() if each.filename.endswith(".npy")]
    size = sum(member.file_size for member in members)
    sl.require_memory(2 * size, f"Reading {file.name}", "Use a computer with more.")
    for member in members:
        with arrays.zip.open(member) as stream:
            first = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
            try:
                shape, _, dtype = read_header(stream)
            except (SyntaxError, TypeError, tokenize.TokenError) as error:
                raise ValueError(f"{member.filename} has no header") from error
        if not dtype.hasobject and math.prod(shape) * dtype.itemsize > member.file_size:
            raise ValueError(f"{member.filename} declares more than it holds")
    return arrays
