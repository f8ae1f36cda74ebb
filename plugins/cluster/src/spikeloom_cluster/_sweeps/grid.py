"""What a sweep is to run: its points and seeds, and how they are grouped."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_cluster._sweeps.values import encoded, key_of

MAX_JOBS = 1_000_000
Point = dict[str, Any]  # Its values are encoded.
GridLike = Mapping[str, Any] | Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Grid:
    """`parameters` are the values of each name, or a list of points. `by` needs a reducer.

    `revision` counts the changes to the reducer, each of which makes its earlier answers void.
    """

    parameters: dict[str, list[Any]] | list[Point]
    seeds: list[int] | None
    by: list[str] | None
    revision: int = 0

    def points(self) -> list[Point]:
        points = self.parameters
        if isinstance(points, dict):
            points = [dict(zip(points, each, strict=True)) for each in product(*points.values())]
        if self.seeds is None:
            return points
        return [{**point, "seed": seed} for point in points for seed in self.seeds]

    def is_sound(self) -> bool:
        """Whether one that was read from a file has the form that `checked_grid` gives."""
        given, seeds, by = self.parameters, self.seeds, self.by
        if isinstance(given, dict) and _list_of(list, list(given.values())):
            names, count = [given.keys()], math.prod(map(len, given.values()))
        elif isinstance(given, list) and _list_of(dict, given):
            names, count = [point.keys() for point in given], len(given)
        else:
            return False
        return (
            (seeds is None or _list_of(int, seeds))
            and (by is None or _list_of(str, by))
            and count * len(seeds or [0]) <= MAX_JOBS
            and all(set(by or ()) <= each | ({"seed"} if seeds else set()) for each in names)
        )

    def differences(self, other: "Grid") -> list[str]:
        """Name what is not the same."""
        mine, theirs = self.parameters, other.parameters
        names = []
        if isinstance(mine, dict) and isinstance(theirs, dict):
            names = [n for n in mine | theirs if key_of(mine.get(n)) != key_of(theirs.get(n))]
            names = [f"the parameter {name}" for name in names]
        elif key_of(mine) != key_of(theirs):
            names = ["the parameters"]
        names += ["the seeds"] * (self.seeds != other.seeds)
        return names + ["the groups"] * (self.by != other.by)


def checked_grid(
    given: GridLike | None,
    seeds: int | Iterable[int] | None,
    by: str | Iterable[str] | None,
    function: Callable[..., Any],
    reduce: Callable[..., Any] | None,
) -> Grid:
    parameters: dict[str, list[Any]] | list[Point]
    if given is None or isinstance(given, Mapping):
        parameters = {_name(name): _axis(name, each) for name, each in (given or {}).items()}
        count, names = math.prod(map(len, parameters.values())), {tuple(parameters)}
    else:
        parameters = list(map(_point, _listed(given, "The grid")))
        count, names = len(parameters), set(map(tuple, parameters))
    if seeds is not None:
        if any("seed" in each for each in names):
            raise sl.InputError("The grid has a parameter 'seed'. Give that or seeds, not both.")
        if not isinstance(seeds, Iterable):
            seeds = range(whole_number(seeds, "seeds", 1))
        seeds = [whole_number(e, "A seed", 0, 2**64 - 1) for e in _listed(seeds, "seeds")]
        count, names = count * len(seeds), {(*each, "seed") for each in names}
    require_room(count)
    axes = parameters.values() if isinstance(parameters, dict) else [parameters]
    if any(len(set(map(repr, each))) < len(each) for each in (*axes, seeds or [])):
        sl.warn("The grid repeats a job, which is run only once. For repeats, give more seeds.")
    for each in names:
        _require_call(function, "function", (), each, "Match the grid to it; seeds= gives 'seed'.")
    if reduce is None:
        if by is not None:
            raise sl.InputError("by groups jobs for a reducer. Give reduce too.")
        return Grid(parameters, seeds, None)
    shared = [name for name in min(names) if all(name in each for each in names)]
    if by is None:
        by = [name for name in shared if name != "seed"]
    by = list(by) if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    for name in by:
        if name not in shared:
            raise sl.unknown_name("parameter", name, shared)
    _require_call(reduce, "reducer", ([],), (), "It is called with one list of rows.")
    return Grid(parameters, seeds, by)


def require_room(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise sl.CapacityError(
            f"The sweep has more than {MAX_JOBS:,} jobs, the limit. Let each job do more."
        )


def _list_of(kind: type, values: object) -> bool:
    return isinstance(values, list) and all(isinstance(each, kind) for each in values)


def _name(name: object) -> str:
    if not isinstance(name, str) or not name.isidentifier():
        raise sl.InputError(f"A parameter's name must be that of an argument, not {name!r:.40}.")
    return name


def _axis(name: str, values: Any) -> list[Any]:
    single = isinstance(values, str | bytes | Mapping) or not np.iterable(values)
    return list(map(encoded, [values] if single else _listed(values, f"The parameter {name!r}")))


def _point(point: object) -> Point:
    if not isinstance(point, Mapping):
        raise sl.InputError(
            f"The grid must be a dict of lists, or a list of dicts, but has {point!r:.40}."
        )
    return {_name(name): encoded(value) for name, value in point.items()}


def _listed(values: Iterable[Any], what: str) -> list[Any]:
    if not np.iterable(values):
        raise sl.InputError(f"{what} must be a dict or a list, not {values!r:.40}.")
    if isinstance(values, Set):  # Its order may differ in the next process.
        values = sorted(
            values, key=lambda each: (0, each) if isinstance(each, int | float) else (1, repr(each))
        )
    listed = list(islice(values, MAX_JOBS + 1))
    require_room(len(listed))
    if not listed:
        raise sl.InputError(f"{what} has no values, so there is nothing to run. Give one.")
    return listed


def _require_call(
    function: Any, role: str, arguments: tuple[Any, ...], names: Iterable[str], remedy: str
) -> None:
    if not callable(function):
        raise sl.InputError(f"The sweep's {role} must be a function, not {function!r:.40}.")
    try:
        signature = inspect.signature(function)
    except ValueError:  # Some built-in functions have none.
        return
    try:
        signature.bind_partial(*arguments, **dict.fromkeys(names))
        signature.bind(*arguments, **dict.fromkeys(names))
    except TypeError as error:
        raise sl.InputError(f"The {role} takes {signature}: {error}. {remedy}") from None
