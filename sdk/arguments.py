"""Checks of what users pass, so that every plugin refuses a wrong value in the same words.

Each returns the value, or raises an `InputError` that begins with `what`. None rounds or clips.

>>> whole_number(3.0, "bits", 1, 32)
3
>>> real_numbers([0.5, 1.5], "A chance", 0, 1)
Traceback (most recent call last):
spikeloom.core.errors.InputError: A chance must be at most 1, not 1.5 (at index 1).
"""

from spikeloom.core.support.arguments import (
    flag,
    one_of,
    positive_number,
    real_number,
    real_numbers,
    whole_number,
    whole_numbers,
)

__all__ = [
    "flag",
    "one_of",
    "positive_number",
    "real_number",
    "real_numbers",
    "whole_number",
    "whole_numbers",
]
