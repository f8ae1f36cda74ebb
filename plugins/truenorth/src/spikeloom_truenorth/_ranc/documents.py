"""JSON files whose faults are reported with their place."""

import gzip
import json
import os
import zlib
from collections import Counter
from dataclasses import dataclass
from typing import Any, NoReturn, Self, TypeAlias

import spikeloom as sl
from spikeloom.files import read_text

FilePath: TypeAlias = str | os.PathLike[str]
_MAX_UNPACKED = 2**30


@dataclass(frozen=True)
class Node:
    """A value of a JSON file, and words for where it is."""

    value: Any
    place: str

    def refuse(self, message: str) -> NoReturn:
        raise sl.FileError(f"{self.place}: {message}")

    def field(self, name: str) -> Any:
        if not isinstance(self.value, dict):
            self.refuse(f"this must be an object with {name}, not {shown(self.value)}.")
        if name not in self.value:
            self.refuse(f"{name} is missing. Add it.")
        return self.value[name]

    def child(self, name: str) -> Self:
        return type(self)(self.field(name), f"{self.place}, {name}")

    def number(self, name: str, low: int, high: int, why: str = "") -> int:
        return self.checked(self.field(name), name, low, high, why)

    def checked(self, value: Any, name: str, low: int, high: int, why: str = "") -> int:
        if type(value) is float and value.is_integer():
            value = int(value)
        if type(value) is not int or not low <= value <= high:
            self.refuse(
                f"{name} is {shown(value)}, but must be a whole number from {low} to {high}.{why}"
            )
        return value

    def items(self, name: str, most: int | None = None) -> list[Any]:
        return self.listed(self.field(name), name, most)

    def listed(self, value: Any, name: str, most: int | None = None) -> list[Any]:
        if not isinstance(value, list):
            self.refuse(f"{name} must be a list, not {shown(value)}.")
        if most is not None and len(value) > most:
            self.refuse(f"{name} has {len(value)} entries, but at most {most} fit.")
        return value

    def numbers(self, value: Any, name: str, most: int, low: int, high: int) -> list[int]:
        values = self.listed(value, name, most)
        if not values or (
            set(map(type, values)) == {int} and low <= min(values) <= max(values) <= high
        ):
            return values
        return [self.checked(each, f"{name}[{i}]", low, high) for i, each in enumerate(values)]

    def pair(self, name: str, low: int, high: int) -> tuple[int, int]:
        values = self.numbers(self.field(name), name, 2, low, high)
        if len(values) < 2:
            self.refuse(f"{name} is {values}, but must be [x, y].")
        return values[0], values[1]


def shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value)
    return text if len(text) <= 40 else text[:37] + "..."


def read_json(path: FilePath) -> Node:
    """Read a JSON file, which is packed if its name ends in .gz."""
    if not isinstance(path, str | os.PathLike):
        raise sl.InputError(f"RANC's files are given by their paths, not as {path!r:.40}.")
    name = os.fsdecode(path)
    text = _unpacked(name) if name.lower().endswith(".gz") else read_text(name)
    containers = text.count("[") + text.count("{")
    sl.require_memory(6 * len(text) + 100 * containers, f"Reading {name}")

    def unambiguous(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise sl.FileError(f"{name}: an object has {shown(key)} twice. Remove one.")
        return found

    try:
        return Node(json.loads(text, object_pairs_hook=unambiguous), name)
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, column {error.colno}"
        raise sl.FileError(f"{where}: this is not JSON. {error.msg}.") from None
    except (RecursionError, ValueError):
        raise sl.FileError(f"{name} nests too deeply or has an overlong number.") from None


def _unpacked(name: str) -> str:
    """Its size is found first, so that a file past the limit takes no memory."""
    try:
        with gzip.open(name) as file:
            if (size := file.seek(_MAX_UNPACKED + 1)) > _MAX_UNPACKED:
                raise sl.CapacityError(
                    f"{name} unpacks to more than 1 GiB, the limit for a text file. Split it."
                )
            sl.require_memory(7 * size, f"Reading {name}")
            file.seek(0)
            data = file.read()
    except (OSError, EOFError, ValueError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise sl.FileError(f"{name} cannot be unpacked: {reason}. Check the file.") from None
    return data.decode(json.detect_encoding(data), "replace")  # Only keys and numbers are used.
