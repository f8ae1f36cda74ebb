"""The mapping problem as linear and mixed-integer programs, for SciPy's solver."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spikeloom_cluster._mapping.problem import Floats, Problem

_INFEASIBLE = 2
_AMPLE = 1e5  # No mapping is this many times as fast as the slowest stage's best instance.


class Rows(NamedTuple):
    """Sparse matrices with a column for each option, scaled so that tolerances mean the same."""

    rates: Any  # A row for each stage, in multiples of `unit`.
    members: Any  # A row for each stage: 1 for its options.
    use: Any  # A row for each resource of each server, in parts of what it has.
    unit: float


class Solution(NamedTuple):
    """`values` is None if none was found, which is `proved` only if there is none."""

    values: Floats | None
    bound: float
    proved: bool


def rows_of(problem: Problem) -> Rows:
    from scipy.sparse import csr_array

    columns, stages = np.arange(len(problem.rate)), len(problem.stages)
    unit = min(float(problem.rate[options[0]]) for options in problem.options)
    parts = problem.need / np.maximum(problem.capacity[problem.server], 1e-300)
    resources = 3 * problem.server[:, None] + np.arange(3)
    use = csr_array(
        (parts.ravel(), (resources.ravel(), columns.repeat(3))),
        shape=(problem.capacity.size, len(columns)),
    )
    use.eliminate_zeros()
    shape = (stages, len(columns))
    rates = csr_array(
        (np.minimum(problem.rate / unit, _AMPLE), (problem.stage, columns)), shape=shape
    )
    members = csr_array((np.ones(len(columns)), (problem.stage, columns)), shape=shape)
    return Rows(rates, members, use, unit)


def relaxation(problem: Problem) -> tuple[float, Floats]:
    """Return a bound on the throughput, and the price of each option, were instances divisible."""
    from scipy.optimize import linprog
    from scipy.sparse import block_array

    rows, stages = rows_of(problem), len(problem.stages)
    limited = np.flatnonzero(np.isfinite(problem.limits))
    matrix = block_array(
        [[rows.use, None], [-rows.rates, np.ones((stages, 1))], [rows.members[limited], None]]
    )
    room = np.r_[np.ones(rows.use.shape[0]), np.zeros(stages), problem.limits[limited]]
    found = linprog(np.r_[np.zeros(len(problem.rate)), -1], A_ub=matrix, b_ub=room)
    prices = -found.ineqlin.marginals[: rows.use.shape[0]]
    prices = prices + 0.1 * (prices.mean() or 1.0)  # Whole instances make nothing quite free.
    return -found.fun * rows.unit, rows.use.T @ prices


def minimise(
    costs: ArrayLike,
    constraints: list[tuple[Any, Any, Any]],
    whole: ArrayLike,
    *,
    seconds: float,
    low: ArrayLike = 0.0,
    high: ArrayLike = np.inf,
) -> Solution:
    """Each of `constraints` is a matrix with the least and the most of its rows."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    with _without_native_output():
        found = milp(
            costs,
            constraints=[LinearConstraint(*each) for each in constraints],
            integrality=whole,
            bounds=Bounds(low, high),
            options={"time_limit": max(seconds, 0.01), "mip_rel_gap": 1e-6},
        )
    bound = -np.inf if found.mip_dual_bound is None else float(found.mip_dual_bound)
    return Solution(found.x, bound, found.status in (0, _INFEASIBLE))


def as_mapping(counts: Floats) -> list[int]:
    return [int(each) for each in np.repeat(np.arange(len(counts)), np.rint(counts).astype(int))]


@contextmanager
def _without_native_output() -> Iterator[None]:
    """HiGHS prints the odd debugging line on stdout, where a command's results go."""
    sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)
