"""What a learner has learned, in memory and as a file of JSON."""

import json
import math
import operator
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.files import read_text, replacing
from spikeloom_inference._checks import FilePath, checked_path
from spikeloom_inference._features.circuits import Filters
from spikeloom_inference._features.settings import Settings, pair
from spikeloom_inference._features.windows import Windows

Names: TypeAlias = NDArray[np.object_] | None
_FORMAT, _VERSION = "spikeloom features", 1
_DAMAGE = (ValueError, TypeError, LookupError, OverflowError, RecursionError)


class Fitted(NamedTuple):
    windows: Windows
    filters: Filters
    threshold: float
    seed: int


def write(path: FilePath, settings: Mapping[str, Any], fitted: Fitted, columns: Names) -> None:
    """`columns` has the names in the data frame that was fitted, if it was one."""
    windows = fitted.windows
    fields = {
        "format": _FORMAT,
        "version": _VERSION,
        "settings": settings,
        "windows": {"image": windows.image, "kernel": windows.kernel, "stride": windows.stride},
        "threshold": fitted.threshold,
        "seed": fitted.seed,
        "columns": columns,
        **fitted.filters._asdict(),
    }
    text = json.dumps(fields, default=lambda value: np.asarray(value).tolist())
    with replacing(checked_path(path)) as temporary:
        temporary.write_text(text + "\n", encoding="utf-8")


def read(path: FilePath) -> tuple[Settings, Fitted, Names]:
    text = read_text(checked_path(path))
    try:
        fields = json.loads(text)
        if fields["format"] != _FORMAT:
            raise ValueError("another format")
        if (version := whole_number(fields["version"], "version", 1)) > _VERSION:
            raise sl.FileError(
                f"{path} has version {version}, but this reads up to version {_VERSION}. "
                "Upgrade spikeloom-inference."
            )
        settings = Settings(**fields["settings"])
        settings._check_settings()
        fitted, columns = _checked(fields), fields["columns"]
        if columns is not None:
            columns = np.array(columns, object).reshape(fitted.windows.pixel_count)
        return settings, fitted, columns
    except _DAMAGE as error:
        raise sl.FileError(
            f"{path} is damaged, or is not a saved FeatureLearner. Save the learner again."
        ) from error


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
