"""Users' names and messages, on their way in and out."""

import spikeloom as sl
from spikeloom.display import text_table


def checked_text(value: object, what: str, *, empty: bool = False) -> str:
    if not isinstance(value, str) or not (value or empty):
        raise sl.InputError(f"{what} must be some text, not {value!r:.40}.")
    return value


def printable(value: object) -> str:
    """Return text that cannot break a line or steer the terminal."""
    return text_table([[value]])
