"""Says in an error where the faulty declaration stands, even if it shows only on building."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import spikeloom as sl

_line: ContextVar[str | None] = ContextVar("line", default=None)


def current_line() -> str | None:
    """Return the file and line that is being read, if there is one."""
    return _line.get()


@contextmanager
def at_line(line: str | None) -> Iterator[None]:
    """Make `line` current, and put it before any error that has none yet."""
    token = _line.set(line)
    try:
        yield
    except sl.SpikeloomError as error:
        if line is None or "line_named" in vars(error):
            raise
        raise located(line, str(error), type(error)) from None
    finally:
        _line.reset(token)


def located(line: str, message: str, kind: type[Exception] = sl.FileError) -> sl.SpikeloomError:
    error = (sl.CapacityError if kind is sl.CapacityError else sl.FileError)(f"{line}: {message}")
    vars(error)["line_named"] = True
    return error


@contextmanager
def concerning(what: str) -> Iterator[None]:
    """Put `what` before any error."""
    try:
        yield
    except sl.SpikeloomError as error:
        raise type(error)(f"{what}: {error}") from None
