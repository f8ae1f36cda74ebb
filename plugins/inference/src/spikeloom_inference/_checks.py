"""Checks of the paths and progress functions that users pass."""

import os
from collections.abc import Callable
from typing import TypeAlias

import spikeloom as sl

FilePath: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[int], None]


def checked_path(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise sl.InputError(f"Expected the path of a file, not {path!r:.60}.")
    return os.fsdecode(path)


def checked_progress(progress: Progress | None) -> Progress:
    if not (progress is None or callable(progress)):
        raise sl.InputError(f"progress must be a function of one number, not {progress!r:.40}.")
    return progress or (lambda done: None)
