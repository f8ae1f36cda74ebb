"""Keeps a second thread out of a machine that is running."""

import threading

from spikeloom.core.errors import CapacityError, UnsupportedError

RECORD_LESS = "Record fewer neurons with record=, or run fewer ticks at a time."


class OneAtATime:
    """Kernels release the GIL, so a second thread could otherwise walk into a run."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type["OneAtATime"], tuple[()]]:
        return OneAtATime, ()  # A copy of a machine has a lock of its own.

    def __enter__(self) -> None:
        if not self._lock.acquire(blocking=False):
            raise UnsupportedError("This machine is running. Give each thread its own machine.")

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._lock.release()
        if kind is MemoryError:
            raise CapacityError(f"Memory ran out; reset the machine. {RECORD_LESS}") from None
