"""Every error and warning that spikeloom raises on purpose."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from itertools import islice
from types import FrameType

_NAMES_LISTED = 8
_NAMES_SEARCHED = 100_000


class SpikeloomError(Exception):
    """A mistake that the user can mend. The message names the cause and the remedy."""


class InputError(SpikeloomError, ValueError):
    """An argument has a wrong value, type or shape."""


class CodingError(InputError):
    """A value does not fit its coding, or a coding does not fit its brick."""


class UnknownNameError(InputError, KeyError):
    """Nothing has that name."""

    __str__ = Exception.__str__  # KeyError would print the message in quotes.


class LinkError(SpikeloomError, ValueError):
    """A program's bricks do not join up into a circuit."""


class UnsupportedError(SpikeloomError):
    """A target or an installation cannot do what was asked."""


class CapacityError(SpikeloomError, MemoryError):
    """A request is past a stated limit, or too large for this computer's memory."""


class DivergenceError(SpikeloomError, ArithmeticError):
    """A rate, a potential or a weight has left the range of numbers during a run."""


class FileError(SpikeloomError):
    """A file cannot be read or written."""


class SpikeloomWarning(UserWarning):
    """Something was read, rounded or left out in a way that the user should know of."""


class ApproximationWarning(SpikeloomWarning):
    """A result is not exact; the message says what was changed."""


class PluginWarning(SpikeloomWarning):
    """A plugin is broken and was left out."""


def unknown_name(kind: str, name: object, known: Iterable[object]) -> UnknownNameError:
    """Return an error for `name` that offers the nearest of the `known` names.

    >>> print(unknown_name("target", "refrence", ["reference", "truenorth"]))
    There is no target 'refrence'. Did you mean 'reference'?
    """
    names = list(islice(known, _NAMES_SEARCHED))
    by_text = {str(each).casefold(): each for each in names}
    near = difflib.get_close_matches(str(name)[:200].casefold(), by_text, n=3)
    if near:
        advice = f"Did you mean {' or '.join(repr(by_text[text]) for text in near)}?"
    elif names:
        more = ", ..." if len(names) > _NAMES_LISTED else "."
        advice = f"Choose from {', '.join(map(repr, names[:_NAMES_LISTED]))}{more}"
    else:
        advice = "There are none to choose from."
    return UnknownNameError(f"There is no {kind} {name!r:.200}. {advice}")


def warn(message: str, category: type[SpikeloomWarning] = SpikeloomWarning) -> None:
    """Issue a warning that points at the first caller outside spikeloom and its plugins."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("spikeloom"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
