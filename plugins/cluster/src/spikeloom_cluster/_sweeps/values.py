"""Turns parameters and results into JSON and back, exactly and without pickle."""

import base64
import dataclasses
import hashlib
import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

import spikeloom as sl

_TAG = "$"
_MOST_BITS = 14_000  # Python writes and reads at most 4,300 digits.


def encoded(value: object) -> Any:
    """Return what `json` can write. A dataclass or a named tuple becomes a dict."""
    if (
        isinstance(value, np.ndarray)
        and value.dtype.kind in "biufcSUMm"
        and not np.ma.is_masked(value)
    ):
        return {_TAG: ["array", value.dtype.str, list(value.shape), _base64(value.tobytes())]}
    if (
        isinstance(value, np.generic)
        and value.dtype.kind in "biufcSU"
        and not isinstance(value.item(), np.generic)
    ):
        value = value.item()
    if type(value) is int and value.bit_length() > _MOST_BITS:
        raise sl.InputError(
            f"A sweep cannot store a number of more than {_MOST_BITS:,} bits. Use its hex()."
        )
    if value is None or type(value) in (bool, int, str):
        return value
    if type(value) is float:
        return value if math.isfinite(value) else {_TAG: ["float", str(value)]}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        if _TAG not in value and all(type(name) is str for name in value):
            return {name: encoded(each) for name, each in value.items()}
        return {_TAG: ["dict", *(encoded(list(pair)) for pair in value.items())]}
    if isinstance(value, list):
        return list(map(encoded, value))
    if isinstance(value, tuple):
        return {_TAG: ["tuple", *map(encoded, value)]}
    if isinstance(value, complex):
        return {_TAG: ["complex", encoded(value.real), encoded(value.imag)]}
    if isinstance(value, bytes):
        return {_TAG: ["bytes", _base64(value)]}
    if isinstance(value, PurePath):
        return {_TAG: ["path", str(value)]}
    raise sl.InputError(
        f"A sweep cannot store {value!r:.60}, of the type {type(value).__name__}. "
        "Use numbers, text, arrays, and lists or dicts of those."
    )


def decoded(stored: Any) -> Any:
    if isinstance(stored, list):
        return list(map(decoded, stored))
    if not isinstance(stored, dict):
        return stored
    if _TAG in stored:
        kind, *parts = decoded(stored[_TAG])
        return _DECODERS[kind](*parts)
    return {name: decoded(each) for name, each in stored.items()}


def key_of(stored: Any) -> str:
    """Return a name for an encoded value, whatever the order of its dicts."""
    return hashlib.sha256(json.dumps(stored, sort_keys=True).encode()).hexdigest()[:24]


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _array(kind: str, shape: list[int], data: str) -> Any:
    return np.frombuffer(base64.b64decode(data), kind).reshape(shape).copy()


_DECODERS: dict[str, Callable[..., Any]] = {
    "array": _array,
    "bytes": base64.b64decode,
    "complex": complex,
    "dict": lambda *pairs: dict(pairs),
    "float": float,
    "path": Path,
    "tuple": lambda *parts: parts,
}
