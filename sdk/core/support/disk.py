"""Writes files so that a failure leaves the old ones whole."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from spikeloom.core.errors import FileError, InputError

PathLike: TypeAlias = str | os.PathLike[str]
_MANIFEST = ".spikeloom-export.json"


def checked_path(path: object) -> Path:
    """Return a string or path as a `Path`. Anything else is an InputError."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"Expected the path of a file or folder, not {path!r:.60}.")
    return Path(os.fsdecode(path))


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path to write to, which becomes `path` if the block ends without error."""
    final = Path(os.path.realpath(checked_path(path)))
    temporary = final.with_name(f".{uuid.uuid4().hex[:12]}{final.suffix[:20]}")
    try:
        require_writable(path)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if final.exists():
            shutil.copymode(final, temporary)
        temporary.replace(final)
    except OSError as error:
        raise FileError(
            f"Cannot write {path}: {error.strerror or error}. Check the folder and the free space."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def require_writable(path: PathLike) -> None:
    """Refuse, before long work, a path that its result could not be written to."""
    final = Path(os.path.realpath(checked_path(path)))
    # Unlike those of Path, these do not raise for a name that is too long.
    if os.path.exists(final) and not os.path.isfile(final):  # noqa: PTH110, PTH113
        raise FileError(f"Cannot write {path}: it is a folder or a device. Name a file.")
    if not (final.parent.is_dir() and os.access(final.parent, os.W_OK)):
        raise FileError(
            f"Cannot write {path}: its folder is missing or read-only. Check the folder."
        )


def write_export(folder: PathLike, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write a target's files, replacing only what an earlier export wrote and nobody changed."""
    folder = checked_path(folder)
    contents = {n: text.encode() if isinstance(text, str) else text for n, text in files.items()}
    try:
        earlier = _manifest(folder)
        ours = {name for name, digest in earlier.items() if _digest_of(folder / name) == digest}
        for name in contents:
            if Path(name).name != name:
                raise FileError(f"A target's file must have a plain name, not {name!r}.")
            if (folder / name).exists() and name not in ours:
                raise FileError(
                    f"{folder / name} is not as an export left it, so nothing was written. "
                    "Move it, or choose another folder."
                )
        folder.mkdir(parents=True, exist_ok=True)
        digests = {name: hashlib.sha256(data).hexdigest() for name, data in contents.items()}
        manifest = json.dumps({"version": 1, "files": digests}, indent=1).encode()
        with ExitStack() as stack:
            for name, data in {_MANIFEST: manifest, **contents}.items():
                stack.enter_context(replacing(folder / name)).write_bytes(data)
        for stale in ours - set(contents):
            (folder / stale).unlink()
    except OSError as error:
        raise FileError(f"Cannot export to {folder}: {error.strerror}. Choose another.") from error
    return [folder / name for name in contents]


def _manifest(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        listed = json.loads((folder / _MANIFEST).read_bytes())["files"]
        return {name: digest for name, digest in listed.items() if Path(name).name == name}
    return {}


def _digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "absent"
