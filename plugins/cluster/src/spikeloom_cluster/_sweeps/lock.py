"""Tells whether a run is going on. The system drops the lock when its process dies."""

import errno
import fcntl
import os
import time
from pathlib import Path

_NAME = ".lock"
# A process does not conflict with itself, and would lose its lock by closing the file again.
_held: set[tuple[int, int]] = set()


class Lock:
    """On a file system without locks, it is always to be had."""

    def __init__(self, folder: Path) -> None:
        self._identity, self._path = _identity(folder), folder / _NAME

    def acquire(self) -> bool:
        if self._identity in _held:
            return False
        self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        for _ in range(5):  # Someone may only be looking.
            if _take(self._file, fcntl.LOCK_EX):
                _held.add(self._identity)
                return True
            time.sleep(0.05)
        os.close(self._file)
        return False

    def release(self) -> None:
        os.close(self._file)
        _held.remove(self._identity)


def is_locked(folder: Path) -> bool:
    if _identity(folder) in _held:
        return True
    try:
        with (folder / _NAME).open("rb") as file:
            return not _take(file.fileno(), fcntl.LOCK_SH)
    except OSError:
        return False


def _take(file: int, kind: int) -> bool:
    try:
        fcntl.lockf(file, kind | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def _identity(folder: Path) -> tuple[int, int]:
    status = folder.stat()
    return status.st_dev, status.st_ino
