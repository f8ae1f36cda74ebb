"""Reads a book, plain or gzipped."""

import gzip
import os
import shutil
import tempfile
import warnings
import zlib
from pathlib import Path

import spikeloom as sl
from spikeloom.files import read_text
from spikeloom_inference._checks import FilePath

_MAX_BYTES = 2**30
_LEAST_MEMORY_A_BYTE = 6


def read_book(path: FilePath, encoding: str | None = None) -> str:
    """Return the text of a file, which is unpacked first if it is gzipped, whatever its name."""
    name = os.fspath(path)
    if not _is_gzipped(Path(name)):
        return read_text(name, encoding)
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder, "book")
        _unpack(name, unpacked)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                text = read_text(unpacked, encoding)
        except sl.SpikeloomError as error:
            raise type(error)(str(error).replace(str(unpacked), name)) from None
    for warning in caught:
        sl.warn(str(warning.message).replace(str(unpacked), name))
    return text


def _is_gzipped(path: Path) -> bool:
    try:
        if not path.is_file():  # A look at a pipe would take its first bytes away.
            return False
        with path.open("rb") as file:
            return file.read(2) == b"\x1f\x8b"
    except (OSError, ValueError):
        return False  # read_text says what is wrong.


def _unpack(name: str, unpacked: Path) -> None:
    try:
        with gzip.open(name) as source:
            # Measured first, so that a book past the limit takes no room on the disk.
            if (size := source.seek(_MAX_BYTES + 1)) > _MAX_BYTES:
                raise sl.CapacityError(
                    f"{name} unpacks to more than 1 GiB, the limit for a book. Split it."
                )
            sl.require_memory(_LEAST_MEMORY_A_BYTE * size, f"Reading {name}", "Split it.")
            source.rewind()
            with unpacked.open("wb") as copy:
                shutil.copyfileobj(source, copy)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise sl.FileError(f"{name} is a damaged gzip file: {error}. Get it again.") from None
    except OSError as error:
        raise sl.FileError(
            f"{name} cannot be unpacked in {unpacked.parents[1]}: {error.strerror}. "
            "Check the free space there."
        ) from None
