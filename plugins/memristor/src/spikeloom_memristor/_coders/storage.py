"""Fitted coders on disk."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import real_number, real_numbers, whole_number
from spikeloom.files import StoredFormat
from spikeloom_memristor._arrays import Device, Faults
from spikeloom_memristor._coders.dictionary import Dictionary
from spikeloom_memristor._coders.samples import Moments

_FORMAT = StoredFormat("spikeloom sparse coder", 1, "Save the coder again.")


class Stored(NamedTuple):
    parameters: dict[str, Any]
    seed: int
    moments: Moments
    dictionary: Dictionary
    feature_names: NDArray[Any] | None


def write(path: str | os.PathLike[str], kind: str, stored: Stored) -> None:
    arrays, names = vars(stored.dictionary).copy(), stored.feature_names
    header = {
        "coder": kind,
        "parameters": {**stored.parameters, "random_state": stored.seed},
        "moments": stored.moments._asdict(),
        "samples_seen": arrays.pop("samples_seen"),
        "feature_names": None if names is None else names.tolist(),
    }
    _FORMAT.write(path, header, arrays)


@contextmanager
def reading(path: str | os.PathLike[str], kind: str) -> Iterator[Stored]:
    """Yield what is stored. A value that the block then refuses is blamed on the file too."""
    with _FORMAT.reading(path) as (header, arrays):
        if (found := header["coder"]) != kind:
            raise sl.FileError(f"{path} holds an {found:.20}. Use {found:.20}.load.")
        yield _stored(header, arrays)


def _stored(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> Stored:
    parameters = dict(header["parameters"])
    seen = whole_number(header["samples_seen"], "seen", 0, 2**60)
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
