"""The default mapper: it takes parts of a mapping out and rebuilds them, for a rising target."""

from collections.abc import Callable

import numpy as np

from spikeloom_cluster._mapping.problem import TOLERANCE, Allocation, Floats, Problem

_STEP = 0.02
_NOISE, _HEAT = 0.05, 0.01
_WILD_ROUNDS = 0.25  # In these, prices hardly count: the cheapest cover may block another stage.
# A stage that stays short of the target grows more urgent, until others make room for it.
_CALM, _RISE, _FALL, _DIRE = 3.0, 1.005, 0.998, 1e4


def rounds(problem: Problem) -> int:
    return min(120 * (len(problem.stages) + len(problem.servers)), 4000)


def improve(
    problem: Problem,
    start: list[int],
    prices: Floats,
    bound: float,
    seed: int,
    progress: Callable[[int], None],
) -> list[int]:
    """Return a mapping at least as fast as `start`. `prices` and `bound` are the relaxation's."""
    search = _Search(problem, prices, np.random.default_rng(seed))
    best = max(start, search.filled(problem.throughput(start), bound), key=problem.throughput)
    allocation, target = Allocation(problem, best), 0.0
    reached = problem.throughput(best)
    for done in range(rounds(problem)):
        heat = 1 - done / rounds(problem)
        if allocation.totals.min() > reached:
            best, reached = allocation.mapping, float(allocation.totals.min())
        if reached >= bound * (1 - 1e-6):
            break
        # The steps shrink, to end on the last small gains.
        wanted = min(reached * (1.0005 + _STEP * heat), bound * (1 - TOLERANCE))
        if reached >= target or wanted < target / 1.003:
            target = wanted
            for stage in range(len(problem.stages)):
                allocation.trim(stage, target)
        search.rebuild(allocation, target, heat)
        progress(done)
    return best


class _Search:
    def __init__(self, problem: Problem, prices: Floats, random: np.random.Generator) -> None:
        self._problem, self._random = problem, random
        self._urgency = np.full(len(problem.stages), _CALM)
        thrift = sum((prices[each] / problem.rate[each]).min() for each in problem.options)
        # In these units, a mapping costs about its number of stages times its throughput.
        self._prices = prices * len(problem.stages) / thrift

    def filled(self, low: float, high: float) -> list[int]:
        """Return the best mapping that covering each stage in turn gives, by bisection."""
        best: list[int] = []
        scarce_first = sorted(
            range(len(self._problem.stages)), key=lambda at: len(self._problem.options[at])
        )
        while high > low * 1.02:
            allocation, target = Allocation(self._problem), (low * high) ** 0.5
            for stage in scarce_first:
                self._cover(allocation, stage, target, 0.0)
            if allocation.totals.min() >= target:
                best, low = allocation.mapping, float(allocation.totals.min())
            else:
                high = target
        return best

    def rebuild(self, allocation: Allocation, target: float, heat: float) -> None:
        """Empty some servers and stages and fill them anew. Undo that if it is clearly worse."""
        problem, random = self._problem, self._random
        before = (
            allocation.free.copy(),
            allocation.totals.copy(),
            list(map(list, allocation.by_stage)),
        )
        self._urgency *= np.where(allocation.totals < target, _RISE, _FALL)
        self._urgency = self._urgency.clip(_CALM, _DIRE)
        allowed = self._penalty(allocation, target) + _HEAT * heat * random.exponential()
        placed = np.array(allocation.mapping, dtype=np.int64)
        chosen = np.zeros(len(placed), bool)
        for server in random.integers(len(problem.servers), size=random.integers(1, 4)):
            chosen |= problem.server[placed] == server
        stages = list(random.integers(len(problem.stages), size=random.integers(3)))
        if random.random() < 0.5:
            stages.append(allocation.totals.argmin())
        for stage in stages:
            chosen |= problem.stage[placed] == stage
        for option in random.permutation(placed[chosen])[:16]:
            allocation.remove(option)
        noise = _NOISE if random.random() > _WILD_ROUNDS else 1.0
        for stage in random.permutation(np.flatnonzero(allocation.totals < target)):
            self._cover(allocation, stage, target, noise)
        if allocation.totals.min() < target and self._penalty(allocation, target) > allowed:
            allocation.free, allocation.totals, allocation.by_stage = before

    def _cover(self, allocation: Allocation, stage: int, target: float, noise: float) -> None:
        problem = self._problem
        while (lack := target - allocation.totals[stage]) > 0:
            if not len(options := allocation.fitting(stage)):
                break
            rates, prices = problem.rate[options], self._prices[options]
            # What it costs, and what the rest of the lack will cost after it.
            rest = np.maximum(lack - rates, 0)
            cost = prices + np.where(
                rest > 0, np.maximum(rest * (prices / rates).min(), prices.min()), 0
            )
            places = problem.limits[stage] - len(allocation.by_stage[stage])
            if np.isfinite(places):
                cost = np.where(rates >= min(lack / places, rates[0]), cost, np.inf)
            cost += (
                noise
                * (prices.min() if noise < 1 else prices.max())
                * self._random.normal(size=len(options))
            )
            allocation.add(options[cost.argmin()])
        allocation.trim(stage, target)

    def _penalty(self, allocation: Allocation, target: float) -> float:
        lack = np.maximum(target - allocation.totals, 0) @ self._urgency
        return float(lack + self._prices[allocation.mapping].sum()) / target
