"""Finds what a command's argument names in the user's code, as in `experiment.py:train`."""

import importlib
import sys
import tokenize
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import spikeloom as sl

# The names of modules that only this process has.
SCRIPTS = ("__main__", "__script__")


def find(reference: str) -> tuple[Any, dict[str, Any]]:
    """Return the object of FILE.py:NAME or MODULE:NAME, and all the names beside it."""
    place, _, name = reference.rpartition(":")
    if not place or not name:
        raise sl.InputError(f"Write {reference!r} as FILE.py:NAME or MODULE:NAME.")
    is_file = place.endswith(".py")
    if is_file and not Path(place).is_file():
        raise sl.FileError(f"{place} does not exist. Check the name and the folder.")
    sys.path.insert(0, str(Path(place).absolute().parent if is_file else Path.cwd()))
    try:
        names = _run(Path(place).absolute()) if is_file else vars(importlib.import_module(place))
    except Exception as error:
        frames = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if f.filename.endswith(Path(place).name)
        ]
        line = f", line {frames[-1].lineno}" if frames else ""
        raise sl.InputError(
            f"{place}{line} cannot be loaded: {type(error).__name__}: {error}"
        ) from error
    return named(name, names), names


def named(name: str, names: dict[str, Any]) -> Any:
    if name not in names:
        raise sl.unknown_name("name", name, (each for each in names if not each.startswith("_")))
    return names[name]


def _run(path: Path) -> dict[str, Any]:
    """Run a file as a module whose functions go to workers whole, since they cannot import it."""
    import cloudpickle

    module = sys.modules["__script__"] = ModuleType("__script__")
    module.__file__ = str(path)
    cloudpickle.register_pickle_by_value(module)
    with tokenize.open(path) as source:
        exec(compile(source.read(), path, "exec"), vars(module))
    return vars(module)
