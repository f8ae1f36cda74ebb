"""What a sweep starts from: the commit, uncommitted changes, packages and the command."""

import functools
import inspect
import os
import platform
import subprocess
import sys
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from spikeloom_cluster._sweeps.fingerprint import core

_NEW_FILES, _NEW_FILE_BYTES = 200, 2**20


def surroundings(function: Any) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the facts for the record, and files to keep beside it, by their suffixes."""
    script, source = _source_of(core(function))
    commit, patch, left_out = _checkout(script.parent if script else Path.cwd())
    facts = {
        "time": datetime.now().astimezone().isoformat(timespec="seconds"),
        "command": sys.orig_argv,
        "directory": str(Path.cwd()),
        "host": platform.node(),
        "platform": platform.platform(),
        "script": script and str(script),
        "commit": commit,
        "uncommitted": bool(patch or left_out),
        "left_out": left_out,
        "packages": {"python": platform.python_version(), **_packages()},
    }
    return facts, {
        suffix: data for suffix, data in ((".py.txt", source), (".patch", patch)) if data
    }


def _source_of(function: Any) -> tuple[Path | None, bytes]:
    try:
        if (path := Path(inspect.getfile(function)).absolute()).is_file():
            return path, path.read_bytes()
        return None, inspect.getsource(function).encode()  # It is from a notebook.
    except (TypeError, OSError):
        return None, b""


@functools.cache
def _packages() -> dict[str, str]:
    found: dict[str, str] = {}
    for each in metadata.distributions():
        fields = each.metadata
        if fields and "Name" in fields:  # The first on the path is the one that is imported.
            found.setdefault(fields["Name"].lower(), fields["Version"])
    return dict(sorted(found.items()))


def _checkout(folder: Path) -> tuple[str | None, bytes, list[str]]:
    """Return the commit, a patch from it to the files as they are, and new files not in that."""
    if not (top := _git(folder, "rev-parse", "--show-toplevel").rstrip(b"\n")):
        return None, b"", []
    root = Path(os.fsdecode(top))
    commit = _git(root, "rev-parse", "--verify", "--quiet", "HEAD").decode().strip()
    base = commit or _git(root, "hash-object", "-t", "tree", os.devnull).decode().strip()
    plain = (
        "--binary",
        "--no-color",
        "--no-ext-diff",
        "--no-textconv",
        "--src-prefix=a/",
        "--dst-prefix=b/",
    )
    # Unlike "git diff" and "git status", these never rewrite the index.
    patch = _git(root, "diff-index", "--patch", *plain, base, "--")
    listed = _git(root, "ls-files", "--others", "--exclude-standard", "-z").split(b"\0")
    names = sorted(
        map(os.fsdecode, filter(None, listed)), key=lambda name: not name.endswith(".py")
    )
    kept = [name for name in names if _worth_keeping(root, name)][:_NEW_FILES]
    for name in kept:
        patch += _git(root, "diff", "--no-index", *plain, "--", os.devnull, name)
    return commit or None, patch, sorted(set(names) - set(kept))[:1000]


def _worth_keeping(root: Path, name: str) -> bool:
    """Hidden files often hold secrets, and large ones data."""
    path, hidden = (
        root / name,
        any(part.startswith((".", "__pycache__")) for part in Path(name).parts),
    )
    return not hidden and path.is_file() and path.stat().st_size <= _NEW_FILE_BYTES


def _git(folder: Path, *arguments: str) -> bytes:
    try:
        return subprocess.run(
            ["git", "--no-optional-locks", "-c", "core.fsmonitor=false", *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        ).stdout
    except OSError:  # There is no git.
        return b""
