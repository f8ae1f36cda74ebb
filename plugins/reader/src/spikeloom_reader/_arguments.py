"""Checks of users' arguments."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import spikeloom as sl


def number(value: Any, what: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise sl.InputError(f"{what} must be a number from {low} to {high}, not {value!r:.40}.")
    return float(value)


def whole(value: Any, what: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise sl.InputError(
            f"{what} must be a whole number from {low} to {high}, not {value!r:.40}."
        )
    return int(value)


def one_of(value: Any, what: str, choices: Collection[Any]) -> None:
    if not isinstance(value, str | Integral) or value not in choices:
        raise sl.InputError(
            f"{what} must be one of {', '.join(map(repr, choices))}, not {value!r:.40}."
        )
