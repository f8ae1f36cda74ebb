"""Keeps each finished run on disk, so that an interrupted experiment can carry on."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from spikeloom.files import replacing, require_writable
from spikeloom_memristor._experiments.datasets import Samples

_HEADER = {"format": "spikeloom coder run", "version": 1}


def fingerprint(samples: Samples, atoms: int) -> str:
    """Return a digest of all that a run depends on, apart from what its label says."""
    digest = hashlib.sha256(f"{version('spikeloom-memristor')} {atoms}".encode())
    for array in samples:
        if array is not None:
            digest.update(f"{array.dtype}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:12]


def stored(path: Path) -> Any:
    """Return the result in a file that `computed` wrote, or None if it is absent or changed."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        record = json.loads(path.read_bytes())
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
    return {**_HEADER, "sha256": checksum, "result": result}
