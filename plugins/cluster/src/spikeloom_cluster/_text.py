"""Users' names, messages and paths, on their way in and out."""

import os
from typing import TypeAlias

import spikeloom as sl
from spikeloom.display import text_table

PathLike: TypeAlias = str | os.PathLike[str]


def checked_text(value: object, what: str, *, empty: bool = False) -> str:
    if not isinstance(value, str) or not (value or empty):
        raise sl.InputError(f"{what} must be some text, not {value!r:.40}.")
    return value


def printable(value: object) -> str:
    """Return text that cannot break a line or steer the terminal."""
    return text_table([[value]])
