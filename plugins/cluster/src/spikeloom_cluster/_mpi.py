"""Loads MPI on first use, waits without spinning, and ends the whole job on one rank's error."""

import atexit
import faulthandler
import functools
import os
import sys
import threading
import time
import traceback
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import numpy as np

import spikeloom as sl
from spikeloom_cluster import _launcher

_SHORTEST_PAUSE, _LONGEST_PAUSE = 1e-4, 1e-2
_PATIENCE_SECONDS = 30
_MISTAKE, _FAULT, _INTERRUPTED = 2, 1, 130
_LEAVING = "the exit"
_ANSWER = np.dtype([("mark", "u8"), ("call", "S24")])
_counting = threading.RLock()


class _Now:
    busy = 0  # How many jobs and pipelines keep the ranks from working together.
    awaited = False  # Whether other ranks are sure to answer a roll call, at the latest on exit.


def rank() -> int:
    """Return this process's MPI rank, which is 0 without `mpiexec`. It does not start MPI."""
    _launcher.protect_output()
    if running := _running():
        return int(running.COMM_WORLD.rank)
    _Now.awaited |= not is_alone()  # The ranks may part ways on this answer.
    return _launcher.rank() or 0


def size() -> int:
    """Return the number of ranks. Without `mpiexec` it is 1, and MPI need not be installed."""
    if running := _running():
        return int(running.COMM_WORLD.size)
    if _launcher.rank() is None:
        return 1
    return _launcher.size() or int(load().COMM_WORLD.size)


def is_alone() -> bool:
    """Whether other ranks cannot be making the same calls, in the same order, as this thread."""
    return bool(_Now.busy) or threading.current_thread() is not threading.main_thread()


@contextmanager
def busy() -> Iterator[None]:
    """Mark a block in which each rank has work of its own."""
    with _counting:
        _Now.busy += 1
    try:
        yield
    finally:
        with _counting:
            _Now.busy -= 1


@functools.cache
def load() -> Any:
    """Return mpi4py's module `MPI`, started. Raises UnsupportedError if it cannot be had."""
    _launcher.protect_output()
    _Now.awaited |= not _running()
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError) as error:
        lacking = "mpi4py" if isinstance(error, ModuleNotFoundError) else "an MPI library"
        raise sl.UnsupportedError(
            f"This needs MPI, but {lacking} cannot be loaded. Run: pip install mpi4py mpich "
            "(on a cluster, load its own MPI and run: pip install mpi4py)"
        ) from error
    launched = _launcher.size() or 1
    if launched > 1 and MPI.COMM_WORLD.size == 1:
        raise sl.UnsupportedError(
            f"mpiexec started {launched} ranks, but each is alone, because mpi4py loaded another "
            f"MPI ({MPI.get_vendor()[0]}). Use that MPI's mpiexec, or set MPI4PY_LIBMPI."
        )
    atexit.register(_leave)
    return MPI


def join(call: str = "", *arguments: object) -> Any:
    """Return a new communicator of all ranks, once all have called this. Free it after use."""
    meet(call, *arguments)
    return load().COMM_WORLD.Dup()


def meet(call: str, *arguments: object) -> None:
    """Raise on every rank unless all are here for the same call. If one exits, end the job."""
    if size() == 1:
        return
    if _Now.busy:
        raise sl.InputError(
            f"The other ranks are busy with a pipeline or a sweep, and cannot come for {call}. "
            "Finish or close that first."
        )
    answers = _answers(call, zlib.crc32(repr(arguments).encode()))
    calls = [each.decode() for each in answers["call"]]
    if _LEAVING in calls:
        end_job(sl.InputError("A rank has ended while others wait for it. Make this call on all."))
    if other := int(np.argmax(answers != answers[0])):
        how = f"for {calls[other]}" if calls[other] != calls[0] else "with other arguments"
        raise sl.InputError(
            f"Rank 0 called for {calls[0]}, but rank {other} {how}. Every rank must make the "
            "same calls on the same circuit, so seed whatever is random."
        )


def pause_after(waited: float) -> float:
    """Return how long to sleep before looking again: a small part of the wait so far."""
    return min(max(waited / 8, _SHORTEST_PAUSE), _LONGEST_PAUSE)


def wait(ready: Callable[[], object], *, spin: float = 0.0) -> None:
    """Return once `ready()` is true. It sleeps after `spin` seconds; MPI's own waits never do."""
    start = time.monotonic()
    while not ready():
        if (waited := time.monotonic() - start) >= spin:
            time.sleep(pause_after(waited))


@contextmanager
def ending_job_on_error() -> Iterator[None]:
    """Among several ranks, print an error of the block and end them all. Alone, let it rise."""
    try:
        yield
    except GeneratorExit:
        raise
    except BaseException as error:
        if (running := _running()) and running.COMM_WORLD.size > 1:
            end_job(error)
        raise


def end_job(error: BaseException) -> NoReturn:
    """Print `error` and end every rank, with the exit status that one process would have."""
    # An error that all ranks meet is printed once, since the first to speak ends the others.
    time.sleep(0.5 + 0.2 * min(rank(), 8) if rank() else 0.0)
    if isinstance(error, sl.SpikeloomError):
        notes = getattr(error, "__notes__", [])
        text = " ".join([f"error: {error}", *notes]) + "\n"
    elif isinstance(error, KeyboardInterrupt):
        text = "interrupted\n"
    else:
        text = f"On rank {rank()}:\n{''.join(traceback.format_exception(error))}"
    sys.stderr = sys.__stderr__ or sys.stderr  # A command silences all ranks but the first.
    sys.stderr.write(text)
    _abort(_status(error))


def _status(error: BaseException) -> int:
    if isinstance(error, sl.SpikeloomError):
        return _MISTAKE
    return _INTERRUPTED if isinstance(error, KeyboardInterrupt) else _FAULT


def _abort(status: int) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    time.sleep(0.1)  # The launcher drops what it has not yet passed on.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # MPI would add lines of its own.
    load().COMM_WORLD.Abort(status)
    os._exit(status)


@functools.cache
def _roll_call() -> Any:
    communicator, request = load().COMM_WORLD.Idup()
    wait(request.Test)
    return communicator


def _answers(call: str, mark: int = 0) -> Any:
    """Return what each rank is about to do. All machines, sweeps and pipelines ask here."""
    mine, everyones = np.array([(mark, call)], _ANSWER), np.zeros(size(), _ANSWER)
    wait(_roll_call().Iallgather(mine.view(np.uint8), everyones.view(np.uint8)).Test)
    return everyones


def _leave() -> None:
    """Keep an exiting rank from waiting for ever, in MPI_Finalize, on ranks that wait for it."""
    if not (running := _running()) or running.COMM_WORLD.size == 1:
        return
    if (error := getattr(sys, "last_value", None)) is not None:
        if sys.stderr is not sys.__stderr__:  # Nobody has seen the error yet.
            end_job(error)
        _abort(_status(error))
    if _Now.awaited or _roll_call.cache_info().currsize:
        _Now.awaited = False
        _answers(_LEAVING)
        _roll_call.cache_clear()


@atexit.register
def _leave_before_start() -> None:
    """Start MPI only to leave it, since other ranks may be waiting for this one in MPI_Init."""
    error = getattr(sys, "last_value", None)
    if _Now.awaited and _running():  # The script has started it.
        _leave()
    if "mpi4py.MPI" in sys.modules or (error is None and not _Now.awaited):
        return
    with suppress(OSError, ValueError, sl.UnsupportedError):
        if _launcher.is_in_reach() and size() > 1:
            sys.stdout.flush()
            if error is not None:
                # If the others never start MPI, this exits with status 1, even within MPI_Init.
                nowhere = os.open(os.devnull, os.O_WRONLY)
                faulthandler.dump_traceback_later(_PATIENCE_SECONDS, file=nowhere, exit=True)
            load()
            _leave()


def _running() -> Any:
    module = sys.modules.get("mpi4py.MPI")
    return module if module and module.Is_initialized() and not module.Is_finalized() else None
