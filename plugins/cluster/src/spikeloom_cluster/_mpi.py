"""Loads MPI on first use, waits without spinning, and ends the whole job on one rank's error."""

import atexit
import faulthandler
import functools
import os
import stat
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import numpy as np

import spikeloom as sl

# What launchers set: MPICH and its relatives, Open MPI, MVAPICH, and PMIx under Slurm.
_RANK_VARIABLES = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK")
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE")
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1e-4, 1e-2
_PATIENCE_SECONDS = 30
_MISTAKE, _FAULT, _INTERRUPTED = 2, 1, 130


def rank() -> int:
    """Return this process's MPI rank, which is 0 without `mpiexec`. It does not start MPI."""
    if running := _running():
        return int(running.COMM_WORLD.rank)
    return _from_launcher(_RANK_VARIABLES) or 0


def size() -> int:
    """Return the number of ranks. Without `mpiexec` it is 1, and MPI need not be installed."""
    if running := _running():
        return int(running.COMM_WORLD.size)
    if _from_launcher(_RANK_VARIABLES) is None:
        return 1
    return _from_launcher(_SIZE_VARIABLES) or int(load().COMM_WORLD.size)


@functools.cache
def load() -> Any:
    """Return mpi4py's module `MPI`, started. Raises UnsupportedError if it cannot be had."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError) as error:
        lacking = "mpi4py" if isinstance(error, ModuleNotFoundError) else "an MPI library"
        raise sl.UnsupportedError(
            f"This needs MPI, but {lacking} cannot be loaded. Run: pip install mpi4py mpich "
            "(on a cluster, load its own MPI and run: pip install mpi4py)"
        ) from error
    launched = _from_launcher(_SIZE_VARIABLES) or 1
    if launched > 1 and MPI.COMM_WORLD.size == 1:
        raise sl.UnsupportedError(
            f"mpiexec started {launched} ranks, but each is alone, because mpi4py loaded another "
            f"MPI ({MPI.get_vendor()[0]}). Use that MPI's mpiexec, or set MPI4PY_LIBMPI."
        )
    atexit.register(_leave)
    return MPI


def join() -> Any:
    """Return a new communicator of all ranks, once all have called this. Free it after use."""
    require_everyone()
    return load().COMM_WORLD.Dup()


def require_everyone() -> None:
    """Wait for all ranks to call this. If one exits instead, the job cannot go on, so end it."""
    if _someone_is_leaving(leaving=False):
        end_job(sl.InputError("A rank has ended while others wait for it. Make this call on all."))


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


def _someone_is_leaving(*, leaving: bool) -> bool:
    """Meet the other ranks, each of which is about to work or to exit."""
    mine, total = np.array([int(leaving)]), np.zeros(1, int)
    wait(_roll_call().Iallreduce(mine, total).Test)
    return bool(total[0])


def _leave() -> None:
    """Keep an exiting rank from waiting for ever, in MPI_Finalize, on ranks that wait for it."""
    if not (running := _running()) or running.COMM_WORLD.size == 1:
        return
    if (error := getattr(sys, "last_value", None)) is not None:
        if sys.stderr is not sys.__stderr__:  # Nobody has seen the error yet.
            end_job(error)
        _abort(_status(error))
    if _roll_call.cache_info().currsize:
        _someone_is_leaving(leaving=True)


@atexit.register
def _fail_before_start() -> None:
    """Start MPI only to abort, since mpiexec.gforker would leave the others in MPI_Init."""
    if "mpi4py.MPI" in sys.modules or (error := getattr(sys, "last_value", None)) is None:
        return
    line_to_launcher = _from_launcher(("PMI_FD",))
    with suppress(
        OSError, ValueError, sl.UnsupportedError
    ):  # A rank's own children lack that line.
        if line_to_launcher and stat.S_ISSOCK(os.fstat(line_to_launcher).st_mode) and size() > 1:
            sys.stdout.flush()
            # If the others never start MPI, this exits with status 1, even from within MPI_Init.
            nowhere = os.open(os.devnull, os.O_WRONLY)
            faulthandler.dump_traceback_later(_PATIENCE_SECONDS, file=nowhere, exit=True)
            load()
            _abort(_status(error))


def _running() -> Any:
    module = sys.modules.get("mpi4py.MPI")
    return module if module and module.Is_initialized() and not module.Is_finalized() else None


def _from_launcher(names: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)
