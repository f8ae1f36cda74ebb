"""Runs one job on a worker, and brings back its result, its output and the jobs it emits."""

import functools
import io
import os
import pickle
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TextIO

import spikeloom as sl
from spikeloom_cluster import _mpi
from spikeloom_cluster._sweeps.grid import Point
from spikeloom_cluster._sweeps.values import decoded, encoded
from spikeloom_cluster._users_code import SCRIPTS

_KEPT_OUTPUT = 2**20
_current = threading.local()
_redirecting = threading.Lock()


class Job(NamedTuple):
    """A call of the function, or with `rows` one of the reducer."""

    key: str
    parameters: Point
    rows: list[Any] | None = None


class Outcome(NamedTuple):
    """`error` is a traceback. `result` and `emitted` are encoded."""

    result: Any = None
    emitted: tuple[Point, ...] = ()
    error: str | None = None
    seconds: float = 0.0
    worker: str = ""


def emit(**changes: Any) -> None:
    """From within a job or a reducer, add a job: this one's parameters with some `changes`.

    A reducer's parameters are those that all jobs of its group began with. The new job starts
    once this one has succeeded, and a job that the sweep already has is not run again.
    """
    if getattr(_current, "emitted", None) is None:
        raise sl.InputError("emit() is for the function or the reducer of a sweep, while it runs.")
    _current.emitted.append({**_current.parameters, **encoded(changes)})


def run_job(function: Callable[..., Any] | bytes, job: Job) -> tuple[Outcome, str]:
    """Return the outcome, and what was printed."""
    start, emitted = time.perf_counter(), list[Point]()
    with _mpi.busy(), _as_current(job.parameters, emitted) as output:
        try:
            call = _unpacked(function) if isinstance(function, bytes) else function
            start = time.perf_counter()
            value = call(**decoded(job.parameters)) if job.rows is None else call(decoded(job.rows))
            outcome = Outcome(encoded(value), tuple(emitted))
        except (Exception, SystemExit) as error:
            frames = error.__traceback__ and error.__traceback__.tb_next
            outcome = Outcome(error="".join(traceback.format_exception(type(error), error, frames)))
    worker = f"{socket.gethostname()}/{os.getpid()}/{threading.get_native_id()}"
    return outcome._replace(seconds=time.perf_counter() - start, worker=worker), output.getvalue()


def packed(function: Callable[..., Any]) -> bytes:
    """Pickle a function so that any worker can load it, be it a lambda or from a notebook."""
    import cloudpickle

    cached_function = type(_unpacked)

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            # A cached function would go by name, and workers cannot look it up in a script.
            if type(value) is cached_function and value.__module__ in SCRIPTS:
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    try:
        Packer(data := io.BytesIO()).dump(function)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise sl.InputError(
            f"The function cannot be sent to workers: {error}. Make that object inside it."
        ) from error
    return data.getvalue()


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


@functools.lru_cache(maxsize=2)
def _unpacked(data: bytes) -> Any:
    return pickle.loads(data)


class _Diverted:
    """Stands in for stdout or stderr, and keeps what a job's own thread writes."""

    users = 0

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        if (output := getattr(_current, "output", None)) is None:
            return self.stream.write(text)
        if (room := _KEPT_OUTPUT - output.tell()) > 0:
            output.write(text if len(text) < room else f"{text[:room]}\n[The rest is left out.]\n")
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def _as_current(parameters: Point, emitted: list[Point]) -> Iterator[io.StringIO]:
    _current.parameters, _current.emitted, _current.output = parameters, emitted, io.StringIO()
    with _redirecting:
        if not _Diverted.users:
            sys.stdout, sys.stderr = _Diverted(sys.stdout), _Diverted(sys.stderr)
        _Diverted.users += 1
    try:
        yield _current.output
    finally:
        _current.emitted = _current.output = None
        with _redirecting:
            _Diverted.users -= 1
            for name in () if _Diverted.users else ("stdout", "stderr"):
                if isinstance(stream := getattr(sys, name), _Diverted):
                    setattr(sys, name, stream.stream)
