"""Digests of the code that a sweep runs, by name, so that a restart can say what has changed.

In the function's own module only what it uses counts, and not comments or positions, so the
rest of a script may be edited. Other modules of the user's count as whole files.
"""

import dis
import functools
import hashlib
import importlib.util
import inspect
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from spikeloom_cluster._users_code import SCRIPTS

_IMPORT = re.compile(rb"^[ \t]*(?:from[ \t]+(\w+)|import[ \t]+([\w., \t]+))", re.MULTILINE)
_DEPTH = 40
_CLASS_BOOKKEEPING = {"__doc__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_as_before_jobs: dict[tuple[str, str], str] = {}


def fingerprint(**functions: Any) -> dict[str, str]:
    """Return a digest for each of `functions`, and for each global and module that they use."""
    given = {role: each for role, each in functions.items() if each is not None}
    walk = _Walk({*SCRIPTS, *(getattr(core(each), "__module__", "") for each in given.values())})
    for role, each in given.items():
        walk.add(f"the {role}", each)
    return walk.finish()


@contextmanager
def watching(**functions: Any) -> Iterator[dict[str, str]]:
    """Give the `fingerprint`. What the block's jobs do to their data is not a change next time.

    On threads they share the caller's variables, and may fill a cache or count their calls.
    """
    found = fingerprint(**functions)
    before = {name: _as_before_jobs.get((name, digest), digest) for name, digest in found.items()}
    try:
        yield before
    finally:
        for name, digest in fingerprint(**functions).items():
            if found.get(name, digest) != digest and not name.startswith("the module "):
                _as_before_jobs[name, digest] = before[name]


def core(function: Any) -> Any:
    """Return the function or class behind partials, decorators and callable objects."""
    while isinstance(function := inspect.unwrap(function), functools.partial):
        function = function.func
    return function if hasattr(function, "__name__") else type(function)


class _Walk:
    def __init__(self, own_modules: set[str]) -> None:
        self._digests: dict[str, str] = {}
        self._own, self._modules = own_modules, set[str]()
        # Each object is held, so that its id stays its own.
        self._seen: dict[int, tuple[object, str]] = {}
        self._named: dict[str, object] = {}
        self._pending: list[str] = []
        self._depth = 0

    def add(self, name: str, value: object) -> None:
        while self._named.get(name, value) is not value:  # Two modules use the name.
            name += "'"
        if name not in self._named:
            self._named[name] = value
            self._pending.append(name)

    def finish(self) -> dict[str, str]:
        while self._pending:
            name = self._pending.pop()
            self._digests[name] = self._digest(self._named[name])
        return self._digests

    def _digest(self, value: object) -> str:
        if value is None or isinstance(value, bool | int | float | complex | np.generic):
            return hex(value) if type(value) is int else repr(value)
        if isinstance(value, str | bytes):
            return _hash(repr(value).encode())
        if self._depth > _DEPTH:
            return "..."
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "..."  # A cycle ends here.
            self._depth += 1
            self._seen[id(value)] = (
                value,
                _hash(" ".join(map(self._digest, self._parts(value))).encode()),
            )
            self._depth -= 1
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return [str(value.dtype), value.shape, _hash(value.tobytes())]
        if isinstance(value, list | tuple):
            return list(value)
        if isinstance(value, Set):
            return sorted(map(self._digest, value))
        if isinstance(value, dict):
            return sorted(map(self._digest, value.items()))
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType):
            self._add_module(value.__name__)
            return [value.__name__]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        if isinstance(value, staticmethod | classmethod | type(_installed_folders)):
            return [value.__wrapped__]
        return [type(value), _state(value)]

    def _definition(self, value: FunctionType | type) -> list[Any]:
        if value.__module__ not in self._own:
            self._add_module(value.__module__ or "")
            users = f"the module {str(value.__module__).partition('.')[0]}" in self._digests
            made = _closure(value) if users and isinstance(value, FunctionType) else None
            return [value.__module__, value.__qualname__, getattr(value, "__wrapped__", None), made]
        if isinstance(value, type):
            members = {n: v for n, v in vars(value).items() if n not in _CLASS_BOOKKEEPING}
            return [value.__bases__, members]
        for operation, name in _names_in(value.__code__):
            if operation == "IMPORT_NAME":
                self._add_module(name)
            elif name in value.__globals__:
                self.add(name, value.__globals__[name])
        return [value.__code__, value.__defaults__, value.__kwdefaults__, _closure(value)]

    def _add_module(self, name: str) -> None:
        """Add the whole package of a module of the user's, and those that it imports."""
        package = name.partition(".")[0]
        if package in self._modules or package in SCRIPTS:
            return
        self._modules.add(package)
        if not (sources := [path.read_bytes() for path in _users_files(package)]):
            return
        self._digests[f"the module {package}"] = _hash(b"\0".join(sources))
        for source in sources:
            for one, several in _IMPORT.findall(source):
                for words in (one or several).decode().split(","):
                    self._add_module("".join(words.split()[:1]))


def _closure(function: FunctionType) -> list[Any]:
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It may be empty.
            values.append(cell.cell_contents)
    return values


def _names_in(code: CodeType) -> Iterator[tuple[str, str]]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_NAME"):
            yield instruction.opname, instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from _names_in(instruction.argval)


def _state(value: Any) -> Any:
    """Return what pickle would keep of an object, or nothing for a lock, a file or the like."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return None
    if isinstance(reduced, str):
        return reduced
    if isinstance(value, Mapping) and type(value).__module__ == "os":
        return None  # The environment differs at every start.
    return [list(each) if isinstance(each, Iterator) else each for each in reduced[1:5]]


def _users_files(package: str) -> list[Path]:
    if not package or package in sys.stdlib_module_names:
        return []
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    places = [Path(each) for each in spec.submodule_search_locations or [spec.origin or ""]]
    places = [each for each in places if not any(map(each.is_relative_to, _installed_folders()))]
    files = (
        sorted(each.rglob("*.py")) if each.name and each.is_dir() else [each] for each in places
    )
    return [path for paths in files for path in paths if path.is_file()]


@functools.cache
def _installed_folders() -> list[str]:
    return [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
