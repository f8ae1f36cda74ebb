"""Keeps each finished run on disk, so that an interrupted experiment can carry on."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.files import replacing, require_writable
from spikeloom_memristor._experiments.datasets import Samples

_FORMAT, _VERSION = "spikeloom coder run", 1


def fingerprint(samples: Samples, atoms: int) -> str:
    """Return a digest of all that a run depends on, apart from what its label says."""
    digest = hashlib.sha256(str(atoms).encode())
    for array in samples:
        if array is not None:
            digest.update(f"{array.dtype}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:12]


def stored(path: Path) -> Any:
    """Return the result in a file that `computed` wrote, or None if it is absent or changed."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        record = json.loads(path.read_bytes())
        if record["version"] > _VERSION:
            raise sl.FileError(
                f"{path} is version {record['version']} of its format, but this reads version "
                f"{_VERSION}. Upgrade spikeloom-memristor, or choose another --output."
            )
        if record == _record(record["result"]):
            return record["result"]
    return None


def computed(path: Path, work: Callable[[], Any]) -> Any:
    """Write the result of `work`, and return it as `stored` would."""
    require_writable(path)
    result = json.loads(json.dumps(work(), default=np.ndarray.tolist))
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(_record(result)), "utf-8")
    return result


def _record(result: Any) -> dict[str, Any]:
    checksum = hashlib.sha256(json.dumps(result).encode()).hexdigest()
    return {"format": _FORMAT, "version": _VERSION, "sha256": checksum, "result": result}
