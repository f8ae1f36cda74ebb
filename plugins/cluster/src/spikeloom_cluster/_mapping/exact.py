"""The optimum, with whole instances or with instances that share their threads."""

import time

import numpy as np

from spikeloom_cluster._mapping.feasible import shortage
from spikeloom_cluster._mapping.problem import Problem
from spikeloom_cluster._mapping.programs import as_mapping, minimise, rows_of

_BETTER = 1 + 1e-5
_BISECTIONS = 7


def optimum(
    problem: Problem, start: list[int], bound: float, seconds: float
) -> tuple[list[int], float]:
    """Return the best mapping found in `seconds`, and a bound, which it reaches if optimal."""
    from scipy.sparse import block_array

    rows, stages = rows_of(problem), len(problem.stages)
    reached, options = problem.throughput(start), len(problem.rate)
    deadline = time.monotonic() + seconds
    if (bound := _pooled_bound(problem, reached, bound, seconds / 2)) <= reached * _BETTER:
        return start, reached
    matrix = block_array(
        [[rows.rates, -np.ones((stages, 1))], [rows.members, None], [rows.use, None]]
    )
    least = np.r_[np.zeros(stages), np.ones(stages), np.zeros(rows.use.shape[0])]
    most = np.r_[np.full(stages, np.inf), problem.limits, np.ones(rows.use.shape[0])]
    found = minimise(
        np.r_[np.zeros(options), -1],
        [(matrix, least, most)],
        np.r_[np.ones(options), 0],
        seconds=deadline - time.monotonic(),
        low=np.r_[np.zeros(options), reached * _BETTER / rows.unit],
        high=np.r_[np.full(options, np.inf), bound / rows.unit],
    )
    best = start if found.values is None else as_mapping(found.values[:-1])
    reached = problem.throughput(best)
    return best, reached if found.proved else max(reached, min(bound, -found.bound * rows.unit))


def _pooled_bound(problem: Problem, low: float, high: float, seconds: float) -> float:
    """Lower the bound `high` by showing targets out of reach even if like servers were one.

    That program is small and has no symmetry, and a fixed target lets the solver cut much deeper.
    """
    from scipy.sparse import csr_array

    rows, stages = rows_of(problem), len(problem.stages)
    traits = np.c_[problem.capacity, problem.suits.T]
    _, firsts, alike = np.unique(traits, axis=0, return_index=True, return_counts=True)
    kept = np.flatnonzero(np.isin(problem.server, firsts))
    room = np.zeros_like(problem.capacity)
    room[firsts] = alike[:, None]
    fixed = [(rows.use[:, kept], 0, room.ravel()), (rows.members[:, kept], 1, problem.limits)]
    deadline = time.monotonic() + seconds
    for _ in range(_BISECTIONS):
        if high <= low * _BETTER or (left := deadline - time.monotonic()) <= 0:
            break
        target = (low + high) / 2
        parts = np.minimum(problem.rate[kept] / target, 1)
        covers = csr_array((parts, (problem.stage[kept], range(len(kept)))), (stages, len(kept)))
        found = minimise(np.zeros(len(kept)), [*fixed, (covers, 1, np.inf)], 1, seconds=left / 3)
        low, high = (low, target) if found.values is None and found.proved else (target, high)
    return high


def shared(problem: Problem, seconds: float) -> tuple[list[int], list[float]]:
    """Return a mapping, and the share of its rate at which each instance runs.

    An instance takes that share of its threads and bandwidth, but whole accelerators.
    """
    from scipy.sparse import block_array, diags_array, eye_array

    rows, stages, options = rows_of(problem), len(problem.stages), len(problem.rate)
    cards = diags_array((np.arange(rows.use.shape[0]) % 3 == 2).astype(float)) @ rows.use
    # The columns are the instances of each option, their shares in all, and the throughput.
    matrix = block_array(
        [
            [None, rows.rates, -np.ones((stages, 1))],
            [eye_array(options), -eye_array(options), None],
            [rows.members, None, None],
            [cards, rows.use - cards, None],
        ]
    )
    least = np.r_[np.zeros(stages + options), np.ones(stages), np.zeros(rows.use.shape[0])]
    most = np.r_[np.full(stages + options, np.inf), problem.limits, np.ones(rows.use.shape[0])]
    counted = (problem.need[:, 2] > 0) | np.isfinite(problem.limits[problem.stage])
    found = minimise(
        np.r_[np.zeros(2 * options), -1],
        [(matrix, least, most)],
        np.r_[counted, np.zeros(options + 1)],
        seconds=seconds,
    )
    if found.values is None or found.values[-1] <= 0:
        raise shortage(problem, [2], proved=found.proved)
    loads = found.values[options:-1].clip(0)
    loads *= (found.values[-1] / (rows.rates @ loads))[problem.stage]
    counts = np.ceil(loads * (1 - 1e-6)) * (
        loads * problem.rate > 1e-7 * found.values[-1] * rows.unit
    )
    mapping = as_mapping(counts)
    return mapping, [min(1.0, float(loads[each] / counts[each])) for each in mapping]
