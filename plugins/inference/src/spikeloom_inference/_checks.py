"""The paths and progress functions that users pass."""

import os
from collections.abc import Callable
from typing import TypeAlias

import spikeloom as sl

FilePath: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[int], None]


def checked_progress(progress: Progress | None) -> Progress:
    if not (progress is None or callable(progress)):
        raise sl.InputError(f"progress must be a function of one number, not {progress!r:.40}.")
    return progress or (lambda done: None)
