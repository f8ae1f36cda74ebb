"""A checksummed file of a JSON header and raw arrays, any stretch of which can be read alone.

The layout is in docs/files.md.
"""

import json
import struct
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from spikeloom.core.circuits.tables import constant, frozen, is_constant
from spikeloom.core.errors import FileError, InputError, UnknownNameError
from spikeloom.core.support.memory import require_memory

PREAMBLE = struct.Struct("<8sIIQ")  # Magic, version, the header's CRC-32 and its size.
_BLOCK = 2**20
_TYPES = ("|u1", "<i4", "<i8", "<f8")
_Content = TypeVar("_Content")


class DamagedError(Exception):
    """The file is not as it was written."""


class Kind(NamedTuple):
    """What a container holds, how it begins, and its newest version."""

    name: str
    magic: bytes
    version: int


def can_hold(array: object) -> bool:
    return isinstance(array, np.ndarray) and array.dtype.newbyteorder("<").str in _TYPES


def write_container(
    file: BinaryIO, kind: Kind, fields: object, arrays: Mapping[str, NDArray[Any]]
) -> None:
    entries, chunks, offset = {}, [], 0
    for name, array in arrays.items():
        stored = array[:1] if is_constant(array) else array
        stored = np.ascontiguousarray(stored, stored.dtype.newbyteorder("<"))
        data = stored.view(np.uint8).data
        entries[name] = {
            "type": stored.dtype.str,
            "rows": len(array),
            "constant": len(stored) < len(array),
            "offset": offset,
            "crc32": [zlib.crc32(data[at : at + _BLOCK]) for at in range(0, len(data), _BLOCK)],
        }
        chunks.append(data)
        offset += len(data)
    header = json.dumps({"fields": fields, "arrays": entries, "bytes": offset}).encode()
    file.write(PREAMBLE.pack(kind.magic, kind.version, zlib.crc32(header), len(header)) + header)
    for chunk in chunks:
        file.write(chunk)


def read_container(path: Path, kind: Kind, read: Callable[["Container"], _Content]) -> _Content:
    """Return what `read` makes of the file. All that can be wrong with it is a FileError."""
    try:
        with path.open("rb") as file:
            preamble = file.read(PREAMBLE.size)
            if len(preamble) < PREAMBLE.size or not preamble.startswith(kind.magic):
                raise FileError(
                    f"{path} is not a {kind.name} file, or is damaged. spikeloom.save writes one."
                )
            _, version, *header = PREAMBLE.unpack(preamble)
            if version > kind.version:
                raise FileError(
                    f"{path} has format version {version}, but this spikeloom reads up to version "
                    f"{kind.version}. Upgrade spikeloom to open this newer file."
                )
            if version < 1:
                raise DamagedError("it has no version")
            return read(Container(file, *header))
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
    except UnknownNameError as error:
        raise FileError(
            f"{path} needs a plugin that is not installed, or a newer one. {error}"
        ) from None
    except (
        DamagedError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        known = isinstance(error, DamagedError | InputError)
        reason = str(error).rstrip(".") if known else "its header is wrong"
        raise FileError(f"{path} is damaged: {reason}. Save or copy it again.") from None


class Container:
    """An open container of a known kind and version."""

    def __init__(self, file: BinaryIO, header_crc: int, header_size: int) -> None:
        self.header_crc = header_crc
        self._file, self._data_start = file, PREAMBLE.size + header_size
        self._data_size = file.seek(0, 2) - self._data_start
        if self._data_size < 0:
            raise DamagedError("it is cut short")
        require_memory(16 * header_size, "The file's header")
        file.seek(PREAMBLE.size)
        text = file.read(header_size)
        if zlib.crc32(text) != header_crc:
            raise DamagedError("its header fails its checksum")
        header = json.loads(text)
        if header["bytes"] != self._data_size:
            raise DamagedError(f"it has {self._data_size} bytes of data, not {header['bytes']}")
        self.fields, self._entries = header["fields"], header["arrays"]

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def read(self, name: str, rows: int | None = None, part: range | None = None) -> NDArray[Any]:
        """Return an array, or its `part`. If `rows` is given, the array must have that many."""
        entry = self._entries[name]
        if entry["type"] not in _TYPES or rows not in (None, entry["rows"]):
            raise DamagedError(f"its array {name!r} has the wrong type or length")
        part = range(entry["rows"]) if part is None else part
        if entry["constant"]:
            value = self._rows(name, 1, range(1))
            return constant(value[0], len(part), value.dtype)
        return self._rows(name, entry["rows"], part)

    def _rows(self, name: str, stored: int, part: range) -> NDArray[Any]:
        entry = self._entries[name]
        kind = np.dtype(entry["type"])
        size = stored * kind.itemsize
        if not (
            0 <= entry["offset"] <= self._data_size - size
            and 0 <= part.start <= part.stop <= stored
        ):
            raise DamagedError(f"its array {name!r} lies outside it")
        first, end = part.start * kind.itemsize, part.stop * kind.itemsize
        start = first - first % _BLOCK
        length = min(size, end + -end % _BLOCK) - start
        require_memory(length, f"The file's array {name!r}")
        data = np.empty(length, np.uint8)
        self._file.seek(self._data_start + entry["offset"] + start)
        self._file.readinto(data)  # type: ignore[attr-defined]
        for at in range(0, length, _BLOCK):
            if zlib.crc32(data[at : at + _BLOCK].data) != entry["crc32"][(start + at) // _BLOCK]:
                raise DamagedError(f"its array {name!r} fails its checksum")
        values = data[first - start : end - start].view(kind)
        return frozen(values.astype(kind.newbyteorder("="), copy=False))
