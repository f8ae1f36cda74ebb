"""The ranks of one machine, and the calls that they must all make together."""

import itertools
import os
import pickle
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_cluster import _mpi

_Result = TypeVar("_Result")
_SPIN_SECONDS = 0.005
_WORD = 8  # MPI counts in 32 bits, so bytes travel as words.
_FEW_WORDS = 2**17
_numbers = itertools.count()


class Group:
    """All ranks, or this one by itself where the others cannot take part. One needs no MPI."""

    def __init__(self, *identity: object) -> None:
        self.rank, self.size = 0, 1
        if not _mpi.is_alone() and _mpi.size() > 1:
            self._mpi, self._world = _mpi.load(), _mpi.join("compile", *identity)
            self.rank, self.size = int(self._world.rank), int(self._world.size)
            self._number = next(_numbers)

    def __del__(self) -> None:
        if self.size > 1 and not self._mpi.Is_finalized():
            self._world.Free()

    def meet(self, call: str, *arguments: object) -> None:
        """Raise on every rank unless all are here for the same call of the same machine."""
        if self.size > 1:
            _mpi.meet(call, self._number, *arguments)

    def each(self, work: Callable[[], _Result]) -> _Result:
        """Do this rank's `work`. If any rank's fails, all raise that error."""
        try:
            result = work()
        except Exception as error:
            self.raise_first(error)
            raise
        self.raise_first(None)
        return result

    def raise_first(self, error: Exception | None, tick: int = 0) -> None:
        """Raise the error, if any rank has one, that one process would have met first."""
        if not self.table([error is not None]).any():
            return
        found = self.gather(None if error is None else (tick, self.rank, _portable(error)))
        _, rank, first = min(filter(None, found), key=lambda each: each[:2])
        raised = error if error and rank == self.rank else first
        if self.size > 1:
            raised.add_note(f"This happened on rank {rank} of {self.size}.")
        raise raised

    def table(self, row: Any) -> NDArray[np.int64]:
        """Return each rank's row of whole numbers."""
        mine = np.ascontiguousarray(row, np.int64)
        rows = np.empty((self.size, len(mine)), np.int64)
        self.fill(mine, rows)
        return rows

    def fill(self, mine: NDArray[np.int64], rows: NDArray[np.int64]) -> None:
        if self.size == 1:
            rows[0] = mine
        else:
            _finish(self._world.Iallgather(mine, rows))

    def union(self, mine: NDArray[np.bool_]) -> NDArray[np.bool_]:
        if self.size == 1:
            return mine
        packed = np.packbits(mine)
        _finish(self._world.Iallreduce(packed.copy(), packed, self._mpi.BOR))
        return np.unpackbits(packed, count=len(mine)).view(bool)

    def gather(self, value: _Result) -> list[_Result]:
        """Return each rank's value."""
        if self.size == 1:
            return [value]
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        mine = np.frombuffer(data + bytes(-len(data) % _WORD), np.int64)
        counts = self.table([len(mine)])[:, 0]
        if (total := int(counts.sum())) > _FEW_WORDS:
            self.each(lambda: sl.require_memory(2 * _WORD * total, "Gathering from all ranks"))
        words = np.empty(total, np.int64)
        _finish(self._world.Iallgatherv(mine, (words, counts)))
        return [pickle.loads(part.data) for part in np.split(words, np.cumsum(counts)[:-1])]


def _finish(request: Any) -> None:
    """Spin while the wait is short, but let in any rank that shares this core."""
    done = request.Test
    if done():
        return
    patience = time.monotonic() + _SPIN_SECONDS
    while time.monotonic() < patience:
        if done():
            return
        os.sched_yield()
    _mpi.wait(done)


def _portable(error: Exception) -> Exception:
    try:
        copied: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return copied
