"""Fitted coders on disk: a NumPy archive of plain arrays, with a header in JSON."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import (
    real_number,
    real_numbers,
    whole_number,
)
from spikeloom.files import replacing
from spikeloom_memristor._arrays import Device, Faults
from spikeloom_memristor._coders.archives import ARCHIVE_DAMAGE, checked_archive
from spikeloom_memristor._coders.dictionary import Dictionary
from spikeloom_memristor._coders.samples import Moments

_FORMAT, _VERSION = "spikeloom sparse coder", 1


class Stored(NamedTuple):
    parameters: dict[str, Any]
    seed: int
    moments: Moments
    dictionary: Dictionary
    feature_names: NDArray[Any] | None


def write(path: str | os.PathLike[str], kind: str, stored: Stored) -> None:
    _require_path(path)
    arrays, names = vars(stored.dictionary).copy(), stored.feature_names
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "coder": kind,
        "parameters": {**stored.parameters, "random_state": stored.seed},
        "moments": stored.moments._asdict(),
        "samples_seen": arrays.pop("samples_seen"),
        "feature_names": None if names is None else names.tolist(),
    }
    with replacing(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, header=json.dumps(header, default=_plain).encode(), **arrays)


@contextmanager
def reading(path: str | os.PathLike[str], kind: str) -> Iterator[Stored]:
    """Yield what is stored. A value that the block then refuses is blamed on the file too."""
    _require_path(path)
    try:
        with Path(path).open("rb") as file:
            arrays = checked_archive(file)
            header = json.loads(arrays["header"].item())
            if header["format"] == _FORMAT and header["version"] != _VERSION:
                raise sl.FileError(
                    f"{path} is version {header['version']!r:.20} of its format, but this reads "
                    f"version {_VERSION}. Upgrade spikeloom-memristor."
                )
            if (found := header["coder"]) != kind:
                raise sl.FileError(f"{path} holds an {found:.20}. Use {found:.20}.load.")
            yield _stored(header, arrays)
    except OSError as error:
        raise sl.FileError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (TypeError, LookupError, AttributeError, *ARCHIVE_DAMAGE) as error:
        raise sl.FileError(
            f"{path} is damaged, or is not a saved {kind}. Save the coder again."
        ) from error


def _require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise sl.InputError(f"A coder's file is given by its path, not as {path!r:.40}.")


def _stored(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> Stored:
    parameters, seen = (
        dict(header["parameters"]),
        whole_number(header["samples_seen"], "seen", 0, 2**60),
    )
    for name, kind in ("device", Device), ("faults", Faults):
        if isinstance(parameters[name], dict):
            parameters[name] = kind(**parameters[name])
    atoms, gradients, steps = (
        np.ascontiguousarray(real_numbers(arrays[name], name, low, 1e100))
        for name, low in (("atoms", -1), ("mean_square_gradients", 0), ("mean_square_steps", 0))
    )
    last_active = real_numbers(arrays["last_active"], "last_active", 0, seen).astype(np.int64)
    # The kernels trust these shapes.
    if not (atoms.shape == gradients.shape == steps.shape == (last_active.size, atoms.shape[1])):
        raise ValueError("the arrays do not fit together")
    means = header["moments"]
    rows = whole_number(means["rows"], "rows", 1, 2**60)
    moments = Moments(
        rows, *(real_number(means[key], key, 1e-50, 1e30) for key in Moments._fields[1:])
    )
    names = header["feature_names"]
    return Stored(
        parameters,
        whole_number(parameters["random_state"], "seed", 0, 2**64 - 1),
        moments,
        Dictionary(atoms, gradients, steps, last_active.ravel(), seen),
        None if names is None else np.array(names, object).reshape(atoms.shape[1]),
    )


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    return np.asarray(value, None if isinstance(value, np.generic) else float).tolist()
