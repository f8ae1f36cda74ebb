"""ELPC, the baseline: one instance of each stage, each on a server of its own."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_cluster._mapping.problem import Problem


def elpc(problem: Problem) -> list[int]:
    """Return the best such mapping.

    ELPC's dynamic program weighs the delays of links. Those are hidden here, which leaves a
    bottleneck assignment, and matching solves that exactly.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    fastest = np.full((len(problem.stages), len(problem.servers)), -1)
    for stage, options in enumerate(problem.options):
        servers, first = np.unique(problem.server[options], return_index=True)
        fastest[stage, servers] = options[first]
    rates = np.where(fastest >= 0, problem.rate[fastest], 0.0)

    def servers_for(least: float) -> NDArray[np.int64]:
        return np.asarray(maximum_bipartite_matching(csr_array(rates >= least), "column"))

    levels = np.unique(problem.rate)
    reached = bisect_left(levels, True, key=lambda least: bool(servers_for(least).min() < 0))
    if not reached:
        name = problem.stages[int(servers_for(levels[0]).argmin())]
        raise sl.CapacityError(
            f"ELPC gives each stage a server of its own, and the servers are short: none is left "
            f"for the stage {name!r}. Add servers, or use the default method."
        )
    return [int(fastest[place]) for place in enumerate(servers_for(levels[reached - 1]))]
