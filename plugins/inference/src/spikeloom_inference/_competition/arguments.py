"""Checks of the single numbers and names that the circuits of this plugin are given."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np

import spikeloom as sl


def positive(value: object, what: str) -> float:
    if not 0 < (number := _number(value)) < math.inf:
        raise sl.InputError(f"{what} must be a finite number above 0, not {value!r:.40}.")
    return number


def whole(value: object, what: str, least: int = 1) -> int:
    number = _number(value)
    if not number.is_integer() or number < least:
        raise sl.InputError(f"{what} must be a whole number, at least {least}, not {value!r:.40}.")
    return int(number)


def flag(value: object, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise sl.InputError(f"{what} must be True or False, not {value!r:.40}.")
    return bool(value)


def one_of(name: str, kind: str, known: Sequence[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise sl.unknown_name(kind, name, known)
    return name


def _number(value: object) -> float:
    """Return NaN for what is no number, or too large for a float."""
    try:
        return math.nan if isinstance(value, bool) or not isinstance(value, Real) else float(value)
    except OverflowError:
        return math.nan
