"""The array types of the view, and how an array travels in the page."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

_TYPES = {"Uint16": "<u2", "Uint32": "<u4", "Float32": "<f4", "Float64": "<f8"}


def packed(values: ArrayLike, kind: str) -> dict[str, str]:
    """Return what `unpack` of data.js turns into a JavaScript array of that `kind`."""
    raw = np.asarray(values).astype(_TYPES[kind]).tobytes()
    return {"kind": kind, "deflated": base64.b64encode(zlib.compress(raw, 3)).decode()}
