"""The minimum feasible solution, with one instance a stage; or what is short if there is none."""

from collections.abc import Sequence

import numpy as np

import spikeloom as sl
from spikeloom_cluster._mapping.problem import TOLERANCE, Allocation, Problem, amounts
from spikeloom_cluster._mapping.programs import Solution, as_mapping, minimise, rows_of
from spikeloom_cluster._mapping.resources import RESOURCES

_BACKTRACKS = 2000
_SECONDS = 10.0
_NAMES = ("threads", "memory bandwidth", "accelerators")


def require_options(problem: Problem) -> None:
    """Refuse a stage that no server could run even by itself."""
    for stage, options in zip(problem.stages, problem.options, strict=True):
        if len(options):
            continue
        own = [at for at, each in enumerate(problem.configurations) if each.stage == stage]
        which, where = np.nonzero(problem.suits[own])
        if not len(which):
            kinds = " or ".join(sorted({repr(problem.configurations[at].kind) for at in own}))
            raise sl.CapacityError(
                f"The stage {stage!r} needs a server of the kind {kinds}, and there is none. "
                "Add one, or a configuration for another kind."
            )
        need, have = amounts(problem.configurations)[own][which], problem.capacity[where]
        lack = np.maximum(need - have, 0) / np.maximum(need, TOLERANCE)
        best = int(lack.sum(axis=1).argmin())
        short = " and of ".join(
            f"{_NAMES[at]} ({need[best, at]:g} needed, {have[best, at]:g} there)"
            for at in np.flatnonzero(lack[best])
        )
        raise sl.CapacityError(
            f"The stage {stage!r} fits no server: the nearest, "
            f"{problem.servers[where[best]].name!r}, is short of {short}. "
            "Add a larger server, or a smaller configuration."
        )


def minimum_feasible(problem: Problem) -> list[int]:
    """Algorithm 1. Where its backtracking would take too long, the solver settles the matter."""
    if (mapping := _backtracking(problem)) is not None:
        return mapping
    found = _place(problem, len(problem.stages))
    if found.values is None:
        raise shortage(problem, proved=found.proved)
    return as_mapping(found.values)


def shortage(
    problem: Problem, among: Sequence[int] = (0, 1, 2), *, proved: bool = True
) -> sl.CapacityError:
    """Name the first stage that does not fit beside those before it, and the resource."""
    fitting, failing = 1, len(problem.stages)
    while failing - fitting > 1:
        middle = (fitting + failing) // 2
        if _place(problem, middle, among).values is None:
            failing = middle
        else:
            fitting = middle
    short = list(among)
    for resource in reversed(among):  # Drop the resources without which it still does not fit.
        rest = [each for each in short if each != resource]
        if rest and _place(problem, failing, rest).values is None:
            short = rest
    remedy = "Add servers" + (", or use the method 'shared'." if short != [2] else ".")
    return sl.CapacityError(
        f"The stage {problem.stages[failing - 1]!r} {'does not' if proved else 'was not found to'} "
        f"fit beside the stages before it: the servers are short of "
        f"{' and '.join(_NAMES[each] for each in short)}. {remedy}"
    )


def _backtracking(problem: Problem) -> list[int] | None:
    def slowest_first(stage: int) -> tuple[float, float, int]:
        best = problem.options[stage][0]
        return problem.rate[best], -problem.need[best, 1], stage

    order = sorted(range(len(problem.stages)), key=slowest_first)
    allocation = Allocation(problem)
    untried = [iter(allocation.fitting(order[0]))]
    for _ in range(_BACKTRACKS + len(order)):
        if (option := next(untried[-1], None)) is None:
            untried.pop()
            if not untried:
                return None
            allocation.remove(allocation.by_stage[order[len(untried) - 1]][0])
            continue
        allocation.add(option)
        if len(untried) == len(order):
            return allocation.mapping
        untried.append(iter(allocation.fitting(order[len(untried)])))
    return None


def _place(problem: Problem, stages: int, resources: Sequence[int] = (0, 1, 2)) -> Solution:
    """Look for one instance each of the first `stages`, heeding only some `resources`."""
    rows, wanted = rows_of(problem), (np.arange(len(problem.stages)) < stages).astype(float)
    heeded = np.isin(np.arange(rows.use.shape[0]) % len(RESOURCES), resources)
    constraints = [(rows.members, wanted, wanted), (rows.use, 0, np.where(heeded, 1, np.inf))]
    return minimise(np.zeros(len(problem.rate)), constraints, 1, seconds=_SECONDS)
