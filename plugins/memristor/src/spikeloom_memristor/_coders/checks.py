"""Checks of what users give to the estimators, and warnings of coders that do not work well."""

from typing import Any

import numpy as np
import sklearn.exceptions
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import check_random_state
from sklearn.utils.validation import validate_data

import spikeloom as sl
from spikeloom.arguments import (
    real_numbers,
    whole_number,
)
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._coders.dictionary import Dictionary
from spikeloom_memristor._coders.samples import check_range

_TOLERATED_DEAD, _TOLERATED_SILENT = 0.1, 0.2
_FEW_SAMPLES = 5


class NotFittedError(sl.InputError, sklearn.exceptions.NotFittedError):  # type: ignore[misc]
    """A coder was used before it had seen data."""


class DataTypeError(sl.InputError, TypeError):
    """The samples are not a dense array of numbers."""


def checked_samples(
    coder: Any, X: ArrayLike, high: float, signed: bool, reset: bool = False
) -> NDArray[Any]:
    """Return `X` as an array of numbers in its own type, so that pixels in bytes stay small."""
    if np.ma.is_masked(X):
        raise sl.InputError("X has masked values. Drop such samples, or fill them in.")
    try:
        samples: NDArray[Any] = validate_data(coder, X, reset=reset, ensure_all_finite=False)
    except (TypeError, ValueError) as error:
        kind = DataTypeError if isinstance(error, TypeError) else sl.InputError
        lines = str(error).strip().splitlines()
        if lines[0].startswith("Complex data"):  # The other lines print the array.
            lines = [lines[0] + ". Give real numbers."]
        elif lines[0].startswith("Expected 2D array"):
            lines = [lines[0].rstrip(":") + ".", lines[-1]]
        raise kind("\n".join(lines)) from error
    if samples.dtype.kind not in "biuf":
        raise DataTypeError(f"X must hold numbers, not {samples.dtype}.")
    remedy = "Scale the data, or give its top as max_value (255 for bytes)."
    check_range(samples, "X", -high if signed else 0, high, remedy)
    return samples


def checked_atoms(values: ArrayLike, what: str, shape: tuple[int, ...], signed: bool) -> Floats:
    # What an array gives back may be out of range by a rounding error.
    low = -int(signed)
    atoms = real_numbers(values, what, low - 1e-9, 1 + 1e-9)
    if atoms.shape != shape:
        raise sl.InputError(
            f"{what} must have shape (n_components, inputs) = {shape}, not {atoms.shape}."
        )
    return atoms.clip(low, 1)


def seed_of(random_state: object) -> int:
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31))
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31))
    return whole_number(random_state, "random_state", 0, 2**64 - 1)


def warn_of_dead_atoms(dictionary: Dictionary, recent: int) -> None:
    """Warn if many atoms took no part in the last `recent` samples, given enough to judge by."""
    atoms = len(dictionary.atoms)
    if not atoms <= recent <= dictionary.samples_seen:
        return
    dead = atoms - len(dictionary.active_since(dictionary.samples_seen - recent))
    if dead > _TOLERATED_DEAD * atoms:
        sl.warn(
            f"{dead} of {atoms} atoms ({dead / atoms:.0%}) are dead: none of the last {recent:,} "
            "samples used them. Use fewer atoms, more varied data or a lower threshold."
        )


def warn_of_silence(silent: int, total: int) -> None:
    if total >= _FEW_SAMPLES and silent > _TOLERATED_SILENT * total:
        sl.warn(
            f"{silent:,} of {total:,} inputs ({silent / total:.0%}) were silent: their codes are "
            "all 0. Unless they are blank, lower the threshold or brighten them."
        )
