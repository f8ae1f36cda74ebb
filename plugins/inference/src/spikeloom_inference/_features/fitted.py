"""What a learner has learned, in memory and as a file of JSON."""

import math
import operator
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spikeloom.files import StoredFormat
from spikeloom_inference._checks import FilePath
from spikeloom_inference._features.circuits import Filters
from spikeloom_inference._features.settings import Settings, pair
from spikeloom_inference._features.windows import Windows

Names: TypeAlias = NDArray[np.object_] | None
_FORMAT = StoredFormat("spikeloom features", 1, "Save a FeatureLearner again.")


class Fitted(NamedTuple):
    windows: Windows
    filters: Filters
    threshold: float
    seed: int


def write(path: FilePath, settings: Mapping[str, Any], fitted: Fitted, columns: Names) -> None:
    """`columns` has the names in the data frame that was fitted, if it was one."""
    windows = fitted.windows
    fields = {
        "settings": settings,
        "windows": {"image": windows.image, "kernel": windows.kernel, "stride": windows.stride},
        "threshold": fitted.threshold,
        "seed": fitted.seed,
        "columns": None if columns is None else columns.tolist(),
        **fitted.filters._asdict(),
    }
    _FORMAT.write(path, fields)


def read(path: FilePath) -> tuple[Settings, Fitted, Names]:
    with _FORMAT.reading(path) as (fields, _):
        settings = Settings(**fields["settings"])
        settings._check_settings()
        fitted, columns = _checked(fields), fields["columns"]
        if columns is not None:
            columns = np.array(columns, object).reshape(fitted.windows.pixel_count)
        return settings, fitted, columns


def _checked(fields: Mapping[str, Any]) -> Fitted:
    windows = Windows(*(pair(fields["windows"][key], key) for key in ("image", "kernel", "stride")))
    weights, connected = np.array(fields["weights"], float), np.array(fields["connected"])
    threshold, seed = float(fields["threshold"]), operator.index(fields["seed"])
    if not (
        connected.dtype == bool
        and weights.shape == (*connected.shape, 2) == (len(weights), windows.patch_size, 2)
        and connected.any(axis=1).all()
        and np.isfinite(weights).all()
        and math.isfinite(threshold)
        and 0 <= seed < 2**31
    ):
        raise ValueError("the fields do not agree")
    return Fitted(windows, Filters(weights, connected), threshold, seed)
