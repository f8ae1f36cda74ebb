"""Refuses work that would not fit in memory, before the operating system kills the process."""

import os
from contextlib import suppress
from pathlib import Path

from spikeloom.core.errors import CapacityError, InputError

_TOO_SMALL_TO_ASK = 2**24
_CONTROL_GROUPS = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def require_memory(size: int, what: str, remedy: str = "Make it smaller.") -> None:
    """Raise CapacityError unless `size` more bytes are free.

    The environment variable SPIKELOOM_MEMORY, in bytes, caps what counts as free.
    """
    if size > _TOO_SMALL_TO_ASK and size > (free := _free_memory()):
        raise CapacityError(
            f"{what} needs about {_in_units(size)} of memory, "
            f"but {_in_units(free)} is free. {remedy}"
        )


def _in_units(size: int) -> str:
    return f"{size // 10**6} MB" if size < 10**10 else f"{size // 10**9:,} GB"


def _free_memory() -> int:
    limits = [2**62]
    if cap := os.environ.get("SPIKELOOM_MEMORY"):
        if not cap.isdecimal():
            raise InputError(f"SPIKELOOM_MEMORY must be a whole number of bytes, not {cap!r}.")
        limits.append(int(cap))
    with suppress(OSError, ValueError, AttributeError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        limits.append(1024 * _field(Path("/proc/meminfo"), "MemAvailable:"))
    for limit, statistics, used in _CONTROL_GROUPS:
        with suppress(OSError, ValueError):
            group = Path("/sys/fs/cgroup")
            limits.append(int((group / limit).read_text()) - _field(group / statistics, used))
    return max(0, min(limits))


def _field(path: Path, name: str) -> int:
    words = path.read_text().split()
    return int(words[words.index(name) + 1])
