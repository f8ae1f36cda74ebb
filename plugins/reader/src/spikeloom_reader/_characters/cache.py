"""Keeps trained attractors on disk, so that only the first use waits for them."""

import hashlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from filelock import FileLock, Timeout

import spikeloom as sl
from spikeloom.cli import progress_line
from spikeloom.files import StoredFormat
from spikeloom_reader._characters.attractors import Attractors
from spikeloom_reader._characters.fonts import Face

_FORMAT = StoredFormat("spikeloom attractors", 1, "The reader makes it again.")
_QUIET_SECONDS = 2.0
_RECIPE = (
    "_image/cuts.py",
    *(
        f"_characters/{name}.py"
        for name in ("alphabet", "attractors", "fonts", "patterns", "samples", "training")
    ),
)
_one_at_a_time = threading.Lock()


def attractors_for(faces: tuple[Face, ...], resolution: int) -> Attractors:
    with _one_at_a_time:
        return _cached(faces, resolution, cache_folder())


def cache_folder() -> Path:
    if chosen := os.environ.get("SPIKELOOM_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "spikeloom"  # noqa: PTH111


def file_name(faces: tuple[Face, ...], resolution: int) -> str:
    """The name changes with the fonts and with the code that trains, so no file is ever stale."""
    digest, package = hashlib.sha256(), Path(__file__).parent.parent
    for part in (
        *((package / name).read_bytes() for name in _RECIPE),
        *(face.data for face in faces),
    ):
        digest.update(part)
    return f"attractors-{resolution}-{digest.hexdigest()[:16]}.npz"


@lru_cache(4)
def _cached(faces: tuple[Face, ...], resolution: int, folder: Path) -> Attractors:
    path = folder / file_name(faces, resolution)
    if (attractors := load(path)) is not None:
        return attractors
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _in_turn(path.with_suffix(".lock")):
            if (attractors := load(path)) is None:
                attractors = _trained(faces, resolution)
                save(attractors, path)
    except (OSError, NotImplementedError, sl.FileError):  # A file system may have no locks.
        sl.warn(
            f"The character models cannot be kept in {folder}, so every run trains them again. "
            "Set SPIKELOOM_CACHE to a folder that can be written to, and has room."
        )
    return attractors or _trained(faces, resolution)


@contextmanager
def _in_turn(path: Path) -> Iterator[None]:
    """Of several processes, one trains and the rest wait. A killed one's lock is dropped."""
    lock = FileLock(path)
    try:
        lock.acquire(timeout=_QUIET_SECONDS)
    except Timeout:
        print("waiting for another process to learn the characters", file=sys.stderr, flush=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _trained(faces: tuple[Face, ...], resolution: int) -> Attractors:
    from spikeloom_reader._characters.training import trained

    with progress_line("learning the characters (once only), step", 100) as progress:
        return trained(list(faces), resolution, lambda done: progress(round(100 * done)))


def save(attractors: Attractors, path: Path) -> None:
    _FORMAT.write(path, {}, attractors._asdict())


def load(path: Path) -> Attractors | None:
    """Return None for a file that is missing, damaged or newer."""
    with suppress(sl.FileError), _FORMAT.reading(path) as (_, arrays):
        return Attractors(*(arrays[name] for name in Attractors._fields))
    return None
