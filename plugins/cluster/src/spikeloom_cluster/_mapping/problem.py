"""The mapping problem as arrays. An option is one configuration on one server that can hold it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_cluster._mapping.limits import (
    MAX_INSTANCES,
    MAX_OPTIONS,
    require_few_stages,
)
from spikeloom_cluster._mapping.plan import Instance, Plan
from spikeloom_cluster._mapping.resources import RESOURCES, Configuration, Server

TOLERANCE = 1e-9
Floats = NDArray[np.float64]


class Problem:
    """A mapping is a list of options, one for each instance."""

    def __init__(
        self,
        configurations: Sequence[Configuration],
        servers: Sequence[Server],
        limits: Mapping[str, int],
    ) -> None:
        if len(configurations) * len(servers) > MAX_OPTIONS:
            raise sl.CapacityError(
                f"{len(configurations):,} configurations times {len(servers):,} servers is past "
                f"the limit of {MAX_OPTIONS:,}. Map a part of the cluster."
            )
        self.configurations, self.servers = configurations, servers
        self.stages = list(dict.fromkeys(each.stage for each in configurations))
        require_few_stages(len(self.stages))
        self.limits = np.full(len(self.stages), np.inf)
        for name, most in limits.items():
            if name not in self.stages:
                raise sl.unknown_name("stage", name, self.stages)
            self.limits[self.stages.index(name)] = whole_number(
                most, f"The limit of {name!r}", 1, MAX_INSTANCES
            )

        needs, self.capacity = amounts(configurations), amounts(servers)
        self.suits = np.array([[each._suits(one) for one in servers] for each in configurations])
        fits = (needs[:, None] <= self.capacity + TOLERANCE).all(axis=2)
        self.configuration, self.server = np.nonzero(self.suits & fits)
        self.need = needs[self.configuration]
        self.rate = np.array([each.rate for each in configurations])[self.configuration]
        stage_of = [self.stages.index(each.stage) for each in configurations]
        self.stage = np.array(stage_of)[self.configuration]
        order = np.lexsort((self.need[:, 1], -self.rate))
        #: Each stage's options, the fastest first, and then the one with the least bandwidth.
        self.options = [order[self.stage[order] == at] for at in range(len(self.stages))]

        least = np.full(len(servers), np.inf)
        unlimited = np.isinf(self.limits[self.stage])
        np.minimum.at(least, self.server[unlimited], self.need[unlimited, 0])
        with np.errstate(over="ignore"):
            room = (self.capacity[:, 0] / least).sum()
        if room > MAX_INSTANCES:
            raise sl.CapacityError(
                f"The servers could hold {room:,.7g} instances, past the limit of "
                f"{MAX_INSTANCES:,}. Use configurations of more threads, or fewer servers."
            )

    def totals(self, mapping: Sequence[int]) -> Floats:
        """Return the rate of each stage."""
        chosen = np.asarray(mapping, dtype=np.int64)
        return np.bincount(self.stage[chosen], self.rate[chosen], len(self.stages)).astype(float)

    def throughput(self, mapping: Sequence[int]) -> float:
        return float(self.totals(mapping).min())

    def plan(
        self,
        mapping: Sequence[int],
        *,
        shares: Sequence[float] | None = None,
        strict: bool = False,
        bound: float | None = None,
    ) -> Plan:
        """`shares` are the parts of their rates at which the instances run."""
        instances, cards = [], Counter[int]()
        for at in sorted(range(len(mapping)), key=lambda at: self.stage[mapping[at]]):
            chosen = self.configurations[self.configuration[mapping[at]]]
            server = int(self.server[mapping[at]])
            instances.append(
                Instance(
                    chosen.stage,
                    server=self.servers[server].name,
                    variant=chosen.variant,
                    workers=chosen.workers,
                    rate=chosen.rate * (1.0 if shares is None else shares[at]),
                    accelerators=tuple(range(cards[server], cards[server] + chosen.accelerators)),
                )
            )
            cards[server] += chosen.accelerators
        return Plan(instances, strict=strict, bound=bound)


class Allocation:
    """A mapping under construction, and what it leaves free: the dissertation's SRAG."""

    def __init__(self, problem: Problem, mapping: Iterable[int] = ()) -> None:
        self.problem, self.free = problem, problem.capacity + TOLERANCE
        self.by_stage: list[list[int]] = [[] for _ in problem.stages]
        self.totals = np.zeros(len(problem.stages))
        for option in mapping:
            self.add(option)

    @property
    def mapping(self) -> list[int]:
        return [option for options in self.by_stage for option in options]

    def fitting(self, stage: int) -> NDArray[np.int64]:
        """Return the options of one more instance of `stage`, the fastest first."""
        problem = self.problem
        options: NDArray[np.int64] = problem.options[stage]
        if len(self.by_stage[stage]) >= problem.limits[stage]:
            return options[:0]
        fits = (problem.need[options] <= self.free[problem.server[options]]).all(axis=1)
        return np.asarray(options[fits])

    def add(self, option: int) -> None:
        problem = self.problem
        self.by_stage[problem.stage[option]].append(int(option))
        self.free[problem.server[option]] -= problem.need[option]
        self.totals[problem.stage[option]] += problem.rate[option]

    def remove(self, option: int) -> None:
        problem = self.problem
        self.by_stage[problem.stage[option]].remove(option)
        self.free[problem.server[option]] += problem.need[option]
        self.totals[problem.stage[option]] -= problem.rate[option]

    def trim(self, stage: int, target: float) -> None:
        """Remove the instances that `stage` can spare at the `target` throughput."""
        rate = self.problem.rate
        for option in sorted(self.by_stage[stage], key=rate.__getitem__):
            if self.totals[stage] - rate[option] < target * (1 - TOLERANCE):
                break
            self.remove(option)


def amounts(rows: Sequence[Configuration] | Sequence[Server]) -> Floats:
    return np.array([[getattr(row, name) for name in RESOURCES] for row in rows], dtype=float)
