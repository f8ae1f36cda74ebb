"""Finds the run that a sweep carries on, or gives it a new folder."""

import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import spikeloom as sl
from spikeloom.files import replacing
from spikeloom_cluster._sweeps.lock import Lock
from spikeloom_cluster._sweeps.record import (
    Record,
    changes,
    numbers_in,
    read_record,
    runs,
    write_record,
)


def earlier_run(root: Path, new: Record, resume: bool | int, allow_changes: bool) -> Record | None:
    """Return the run to carry on. Results of other parameters or code are never taken unasked."""
    if not isinstance(resume, bool):
        old = read_record(root, resume)
        if (changed := changes(old, new)) and not allow_changes:
            raise sl.InputError(
                f"Since run {resume}, {changed} changed. Start a new run, or keep "
                "its results all the same with allow_changes=True (--allow-changes)."
            )
        return old
    if allow_changes:
        raise sl.InputError("allow_changes needs the number of the run to resume, as in resume=3.")
    named = (
        [each for each in runs(root) if each.name == new.name] if resume and root.is_dir() else []
    )
    for old in reversed(named):
        if not changes(old, new):
            told = {"", *(start["message"] for start in old._starts)}
            return None if old.status == "done" and new.message not in told else old
    if named:
        old = named[-1]
        news = f"Since run {old.number}, {changes(old, new)} changed"
        if old.status in ("done", "running"):
            print(f"{news}, so this is a new run.", file=sys.stderr)
        else:
            sl.warn(
                f"{news}, so this is a new run, and that one stays unfinished. To finish it with "
                f"the changes, give resume={old.number} and allow_changes=True."
            )
    return None


@contextmanager
def started(
    root: Path, new: Record, old: Record | None, files: dict[str, bytes]
) -> Iterator[Record]:
    """Record a start, in the folder of `old` or else a new one, and hold that folder's lock."""
    if old is None:
        new.folder = root / f".{uuid.uuid4().hex[:12]}"  # It gets its number once it is whole.
        new.folder.mkdir(parents=True)
    else:
        new.folder = old.folder
    lock = Lock(new.folder)
    if not lock.acquire():
        raise sl.InputError(
            f"The run in {new.folder} is going on in another process. Wait for it, or start a "
            "new one with resume=False (--new)."
        )
    try:
        if old is not None:
            new.name, new.message, new._starts = old.name, old.message, old._starts + new._starts
        _write_start(new, files)
        if old is None:
            new.folder = _numbered(new.folder)
        yield new
    finally:
        lock.release()
        if old is None and new.folder.name.startswith("."):
            shutil.rmtree(new.folder, ignore_errors=True)


def _write_start(record: Record, files: dict[str, bytes]) -> None:
    named = {f"start-{len(record._starts)}{suffix}": data for suffix, data in files.items()}
    if len(record._starts) == 1:
        named = {".gitignore": b"*\n", **named}  # The user's repository does not see the run.
    for name, data in named.items():
        with replacing(record.folder / name) as temporary:
            temporary.write_bytes(data)
    write_record(record)


def _numbered(folder: Path) -> Path:
    while True:
        final = folder.with_name(str(max(numbers_in(folder.parent), default=0) + 1))
        try:
            return folder.rename(final)
        except OSError:
            if not final.exists():  # Otherwise another sweep has just taken the number.
                raise


def warn_of_packages(old: Record, new: Record) -> None:
    before, now = old.packages, new.packages
    changed = [f"{n} {before[n]} to {now[n]}" for n in before if now.get(n, before[n]) != before[n]]
    if changed:
        sl.warn(
            f"Packages have changed since run {old.number} last ran: {', '.join(changed[:5])}. "
            "Its results are kept; give resume=False for a new run."
        )
