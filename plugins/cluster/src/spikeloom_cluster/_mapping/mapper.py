"""The mapper's one entrance."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import TypeVar

import spikeloom as sl
from spikeloom.arguments import one_of, positive_number, whole_number
from spikeloom.cli import progress_line
from spikeloom_cluster._mapping import exact, search
from spikeloom_cluster._mapping.elpc import elpc
from spikeloom_cluster._mapping.feasible import minimum_feasible, require_options
from spikeloom_cluster._mapping.plan import Plan
from spikeloom_cluster._mapping.problem import Allocation, Problem
from spikeloom_cluster._mapping.programs import relaxation
from spikeloom_cluster._mapping.resources import (
    Configuration,
    Server,
    new_server,
    read_configurations,
    read_servers,
)
from spikeloom_cluster._mapping.slack import remove_bottlenecks
from spikeloom_cluster._text import PathLike

METHODS = ("search", "optimal", "shared", "slack", "minimum", "elpc")
_SLACK_START = 500
_Row = TypeVar("_Row")


def map_pipeline(
    configurations: Iterable[Configuration] | PathLike,
    servers: Iterable[Server] | PathLike,
    *,
    method: str = "search",
    limits: Mapping[str, int] | None = None,
    seconds: float = 60.0,
    seed: int = 0,
) -> Plan:
    """Return a plan for the greatest throughput. Either argument may be the path of a table.

    The stages are in the order of their first configurations. `limits` gives the most instances
    that a stage may have. Raises CapacityError, naming the stage and the resource, if none fits.

    - "search" improves on the better of "slack" and "elpc"; `seed` varies its choices.
    - "optimal" is exact, unless the solver needs more than `seconds`; see `Plan.bound`.
    - "shared" lets instances take turns on threads, for servers with few.
    - "minimum" is the dissertation's Algorithm 1, and "slack" its Algorithms 1 to 3.
    - "elpc" is its baseline: one instance of each stage, each on its own server.

    >>> stages = [Configuration("cut", 9), Configuration("match", 2)]
    >>> map_pipeline(stages, [Server("ash", 4), Server("elm", 2)])
    <Plan: 6 instances of 2 stages on 2 servers, 9 items a second>
    """
    one_of(method, "method", METHODS)
    if not isinstance(limits, Mapping | None):
        raise sl.InputError("limits must be a dict from a stage's name to its most instances.")
    seconds, seed = positive_number(seconds, "seconds"), whole_number(seed, "seed", 0, 2**64 - 1)
    seen: set[str] = set()
    problem = Problem(
        _listed(configurations, Configuration, read_configurations),
        [new_server(each, seen) for each in _listed(servers, Server, read_servers)],
        limits or {},
    )
    require_options(problem)
    if method == "elpc":
        return problem.plan(elpc(problem))
    if method == "shared":
        mapping, shares = exact.shared(problem, seconds)
        return problem.plan(mapping, shares=shares)
    mapping = minimum_feasible(problem)
    if method == "minimum":
        return problem.plan(mapping)
    if method == "slack":
        return problem.plan(remove_bottlenecks(problem, mapping), strict=True)

    starts = [remove_bottlenecks(problem, mapping, _SLACK_START)]
    with suppress(sl.CapacityError):
        starts.append(elpc(problem))
    bound, prices = relaxation(problem)
    with progress_line("round", search.rounds(problem)) as progress:
        start = max(starts, key=problem.throughput)
        mapping = search.improve(problem, start, prices, bound, seed, progress)
    if method == "optimal":
        mapping, bound = exact.optimum(problem, mapping, bound, seconds)
    allocation, throughput = Allocation(problem, mapping), problem.throughput(mapping)
    for stage in range(len(problem.stages)):
        allocation.trim(stage, throughput)
    return problem.plan(allocation.mapping, bound=max(bound, throughput))


def _listed(
    given: Iterable[_Row] | PathLike, kind: type[_Row], read: Callable[[PathLike], list[_Row]]
) -> list[_Row]:
    if isinstance(given, str | os.PathLike):
        return read(given)
    rows = list(given) if isinstance(given, Iterable) else []
    if not rows or not all(isinstance(each, kind) for each in rows):
        raise sl.InputError(
            f"The mapper needs a list of {kind.__name__}s or a table's path, not {given!r:.40}."
        )
    return rows
