"""What users build and run."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_cluster import _mpi
from spikeloom_cluster._mapping.plan import Instance, Plan
from spikeloom_cluster._pipeline.process import Process
from spikeloom_cluster._pipeline.stage import Function, Stage, closing_stages
from spikeloom_cluster._pipeline.stream import Stream
from spikeloom_cluster._pipeline.wire import Wire


class Pipeline:
    """Stages in a row, each a `Stage` or a plain function.

    An instance holds at most `queue` tasks for each of its workers from each sender. At most
    `window` items are under way; the default is 8 for each worker and at least 32, or more
    where a plan has very slow instances.

    >>> words = Pipeline(Stage(str.split, fork=True), len, Stage(sum, converge=True))
    >>> words.run(["to be or not", "", "to be"])
    [9, 0, 4]
    """

    def __init__(
        self, *stages: Stage | Function, queue: int = 32, window: int | None = None
    ) -> None:
        if not stages:
            raise sl.InputError("A pipeline needs a stage, as in Pipeline(first, second).")
        self.stages = _named_apart(stages)
        closing_stages(self.stages)
        self._queue = whole_number(queue, "queue", 1)
        self._window = None if window is None else whole_number(window, "window", 1)

    def __repr__(self) -> str:
        return f"<Pipeline: {', '.join(stage.name for stage in self.stages)}>"

    def plan(self) -> Plan:
        """Return the plan that gives each stage its own number of `instances`, on this computer."""
        return Plan(Instance(stage.name) for stage in self.stages for _ in range(stage.instances))

    def run(self, items: Iterable[Any], *, plan: Plan | None = None) -> list[Any]:
        """Return all that `stream` yields. On ranks other than 0 the list is empty."""
        with self.stream(items, plan=plan) as results:
            return list(results)

    def stream(self, items: Iterable[Any], *, plan: Plan | None = None) -> Stream:
        """Return an iterator over the results, in the order of `items`, which may be endless.

        With a `plan`, under `mpiexec`, every rank must make this call. Rank 0 reads the items and
        gets the results. The others work until it has finished, and then get none. Otherwise the
        instances are threads of this process.
        """
        if plan is None or _mpi.size() == 1:
            return self._start(items, self._checked(self.plan() if plan is None else plan), None)
        _mpi.load()
        with _mpi.ending_job_on_error():
            if self._checked(plan).ranks != _mpi.size():
                raise sl.InputError(
                    f"The plan needs {plan.ranks} ranks, one for each instance and one to feed "
                    f"them, but there are {_mpi.size()}. Use mpiexec -n {plan.ranks}."
                )
            wire = Wire(plan)
            wire.require_same((plan.instances, plan.links, plan.strict))
            return self._start(items, plan, wire)

    def _start(self, items: Iterable[Any], plan: Plan, wire: Wire | None) -> Stream:
        if wire and wire.rank:
            return Stream(Process(self.stages, plan, self._queue, wire), plan, None)
        source = iterator_of(items)
        window = self._window or _default_window(plan)
        process = Process(self.stages, plan, self._queue, wire)
        return Stream(process, plan, process.add_head(source, window))

    def _checked(self, plan: Plan) -> Plan:
        if not isinstance(plan, Plan):
            raise sl.InputError(f"plan must be a Plan, not {plan!r:.40}. Use Plan.load(path).")
        stages = {stage.name: stage for stage in self.stages}
        if plan.stages != tuple(stages):
            raise sl.InputError(
                f"The plan is for the stages {list(plan.stages)}, but the pipeline has "
                f"{list(stages)}. Make a plan for this pipeline."
            )
        for instance in plan.instances:
            stages[instance.stage]._function(instance.variant)
        return plan


def iterator_of(items: Iterable[Any]) -> Iterator[Any]:
    try:
        return iter(items)
    except TypeError:
        raise sl.InputError(f"items must be a list or an iterable, not {items!r:.40}.") from None


def _default_window(plan: Plan) -> int:
    """It must also cover the items that overtake those in the slowest instance's queue."""
    throughput = plan.throughput or 0.0
    overtaking = max((e.workers + 2) * throughput / (e.rate or 1.0) for e in plan.instances)
    return max(32, 8 * sum(each.workers for each in plan.instances), min(int(overtaking), 1024))


def _named_apart(given: Iterable[Stage | Function]) -> tuple[Stage, ...]:
    """A repeated name, such as that of lambdas, gets a number."""
    stages: dict[str, Stage] = {}
    for each in given:
        stage = copy.copy(each) if isinstance(each, Stage) else Stage(each)
        name, number = stage.name, 1
        while stage.name in stages:
            number += 1
            stage.name = f"{name} {number}"
        stages[stage.name] = stage
    return tuple(stages.values())
