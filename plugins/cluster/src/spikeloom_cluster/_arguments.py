"""Checks the single values that users pass."""

import math
from numbers import Integral, Real

import spikeloom as sl


def whole(value: object, what: str, least: int = 1, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise sl.InputError(f"{what} must be a whole number, not {value!r:.40}.")
    if not least <= (number := int(value)) <= most:
        bound = f"at least {least}" if number < least else f"at most {most:,}"
        raise sl.InputError(f"{what} must be {bound}, not {number}.")
    return number


def amount(value: object, what: str, *, zero: bool = False, infinite: bool = False) -> float:
    """Return a positive number, which may also be `zero` or `infinite` where allowed."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise sl.InputError(f"{what} must be a number, not {value!r:.40}.")
    number = float(value)
    if not (number > 0 or (zero and number == 0)) or (math.isinf(number) and not infinite):
        bound = "0 or more" if zero else "above 0"
        raise sl.InputError(f"{what} must be a finite number {bound}, not {number:g}.")
    return number


def text(value: object, what: str, *, empty: bool = False) -> str:
    if not isinstance(value, str) or not (value or empty):
        raise sl.InputError(f"{what} must be some text, not {value!r:.40}.")
    return value
