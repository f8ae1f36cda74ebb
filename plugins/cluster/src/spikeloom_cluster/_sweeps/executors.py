"""The pools that jobs run on."""

import importlib.util
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import spikeloom as sl
from spikeloom.arguments import one_of
from spikeloom_cluster import _mpi

NAMES = ("processes", "mpi", "dask")
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass
class Pool:
    """`workers` is None where unknown. `renew` replaces an executor whose worker has died."""

    executor: Executor
    workers: int | None
    renew: Callable[[], None] | None = None

    @property
    def in_this_process(self) -> bool:
        return isinstance(self.executor, ThreadPoolExecutor)


def name_of(executor: object) -> str:
    """Return what to call an executor in the record, or refuse it."""
    if isinstance(executor, str):
        one_of(executor, "executor", NAMES)
        if executor == "dask" and not importlib.util.find_spec("distributed"):
            raise sl.UnsupportedError("This needs Dask. Run: pip install distributed")
        return executor
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise sl.InputError(
            f"executor must be one of {NAMES}, an Executor or a Dask client, not {executor!r:.40}."
        )
    return type(executor).__name__


@contextmanager
def opened(executor: Any, workers: int | None) -> Iterator[Pool]:
    """Start a named pool and end it afterwards. The caller's own executor is left running."""
    if executor == "processes":
        with _processes(workers or _cores()) as pool:
            yield pool
    elif executor == "dask":
        with _dask(workers or _cores()) as client:
            yield _given(client, None)
    else:
        yield _given(executor, workers)


def on_ranks(lead: Callable[[Any], Any]) -> Any:
    """Call `lead` on rank 0, with MPI's pool of the other ranks, and give all its answer."""
    _mpi.load()
    from mpi4py.futures import MPICommExecutor, MPIPoolExecutor

    if "mpi4py.futures" in sys.orig_argv:  # The other ranks already serve, and never get here.
        with MPIPoolExecutor() as shared, _mpi.ending_job_on_error():
            return lead(shared)
    with _mpi.ending_job_on_error():
        world = _mpi.join("a sweep")
        with _mpi.busy(), MPICommExecutor(world) as executor, _mpi.ending_job_on_error():
            answer = None if executor is None else lead(executor)
        answer = world.bcast(answer)
        world.Free()
        return answer


def _given(executor: Any, workers: int | None) -> Pool:
    if hasattr(executor, "get_executor"):
        return Pool(executor.get_executor(pure=False), workers or sum(executor.nthreads().values()))
    known = getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None)
    return Pool(executor, workers or known)


@contextmanager
def _processes(workers: int) -> Iterator[Pool]:
    """Unlike the standard pool, loky's needs no `__main__` guard, and does not fork."""
    from loky import ProcessPoolExecutor

    share = str(max(1, _cores() // workers))
    threads = {name: os.environ.get(name, share) for name in _THREAD_VARIABLES}

    def new() -> Any:
        return ProcessPoolExecutor(
            workers, initializer=_follow, initargs=(os.getpid(),), env=threads
        )

    def start() -> None:
        with _holding_interrupts():
            pool.executor.submit(int)  # The first job starts the workers.

    def renew() -> None:
        pool.executor.shutdown()
        pool.executor = new()
        start()

    pool = Pool(new(), workers, renew)
    try:
        start()
        yield pool
    except BaseException:
        pool.executor.shutdown(kill_workers=True)  # type: ignore[call-arg]
        raise
    pool.executor.shutdown()


@contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Put Ctrl-C off until a pool has started. Its workers never hear it, even while they load."""
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Starting it later would lift the block.
    heard = []
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            usual = signal.signal(signal.SIGINT, lambda *_: heard.append(True))
            undo.callback(signal.signal, signal.SIGINT, usual)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if heard:
        signal.raise_signal(signal.SIGINT)


def _follow(parent: int) -> None:
    """Make a worker leave Ctrl-C to the sweep, and end when the sweep is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _dask(workers: int) -> Iterator[Any]:
    """Start a cluster that only this computer can reach."""
    dask = importlib.import_module("distributed")
    with ExitStack() as stack:
        with _holding_interrupts():
            cluster = dask.LocalCluster(
                host="127.0.0.1",
                n_workers=workers,
                threads_per_worker=1,
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            )
            stack.enter_context(cluster)
            client = stack.enter_context(dask.Client(cluster, set_as_default=False))
        yield client


def _cores() -> int:
    from loky import cpu_count

    return int(cpu_count())
