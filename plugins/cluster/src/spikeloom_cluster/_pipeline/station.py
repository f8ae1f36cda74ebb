"""A running instance of a stage: its threads, and the tasks that it holds."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple

import spikeloom as sl
from spikeloom_cluster._mapping.plan import Instance
from spikeloom_cluster._pipeline.outbox import Outbox
from spikeloom_cluster._pipeline.stage import Stage
from spikeloom_cluster._pipeline.tasks import Assembly, Closed, Letter, Receipt, Task, forked

_SMOOTHING = 0.2
working = threading.local()


def this_instance() -> Instance:
    """Return the instance that is calling the stage's function, to learn its accelerators, say."""
    if not hasattr(working, "instance"):
        raise sl.InputError("this_instance() is for the function of a stage, while it runs.")
    instance: Instance = working.instance
    return instance


def called(stage: Stage, variant: str, closers: Sequence[int], task: Task) -> list[Task]:
    """Return what a stage makes of a task. Its error gets a note that says where it arose."""
    try:
        result = task._replace(value=stage._functions[variant](task.value))
        return list(forked(result, closers, stage.name))
    except Exception as error:
        error.add_note(f"(In the stage {stage.name!r}, on item {task.item}.)")
        raise


class _Call(NamedTuple):
    task: Task
    sender: int
    forker: int | None = None
    parts: int = 1


class Station:
    """Only `_work` runs on the workers' threads; it hands all else to `later`, for the process."""

    def __init__(
        self,
        address: int,
        instance: Instance,
        stage: Stage,
        position: int,
        closers: Sequence[int],
        outbox: Outbox,
        post: Callable[[Letter], None],
        later: Callable[[Callable[[], None]], None],
    ) -> None:
        self.outbox, self.calls, self.busy = outbox, 0, 0.0
        self._address, self._instance, self._stage = address, instance, stage
        self._position, self._closers, self._post, self._later = position, closers, post, later
        self._assembly = Assembly()
        self._calls: SimpleQueue[_Call | None] = SimpleQueue()
        self._seconds, self._parts = 0.0, 1.0
        self._stopped = False
        self.threads = [
            threading.Thread(target=self._work, name=f"stage {stage.name}", daemon=True)
            for _ in range(instance.workers)
        ]

    def receive(self, sender: int, task: Task) -> None:
        if task.stands_in_at(self._position):
            self.outbox.add(task, partial(self._free_place, sender))
        elif not self._stage.converge:
            self._calls.put(_Call(task, sender))
        elif whole := self._assembly.add(task):
            self._calls.put(_Call(whole, sender, task.path[-1][1].forker, len(whole.value) or 1))
        else:  # A part must not keep its place, or the rest of its group might never get one.
            self._free_place(sender)

    @property
    def has_backlog(self) -> bool:
        return not self._calls.empty()

    def stop(self) -> None:
        self._stopped = True
        for _ in self.threads:
            self._calls.put(None)

    def _work(self) -> None:
        working.instance = self._instance
        while (call := self._calls.get()) and not self._stopped:
            start = time.perf_counter()
            try:
                results = called(self._stage, self._instance.variant, self._closers, call.task)
            except BaseException as error:
                self._later(partial(_raise, error))
                return
            self._later(partial(self._finish, call, results, time.perf_counter() - start))
            del call, results

    def _finish(self, call: _Call, results: list[Task], seconds: float) -> None:
        self.calls, self.busy = self.calls + 1, self.busy + seconds
        weight = max(_SMOOTHING, 1 / max(self.calls - 1, 1))  # The first may have loaded a model.
        self._seconds += weight * (max(seconds, 1e-6) / len(self.threads) - self._seconds)
        self._parts += weight * (call.parts - self._parts)
        if call.forker is not None:
            self._post(Letter(self._address, call.forker, Closed(self._seconds)))
        for task in results[:-1]:
            self.outbox.add(task)
        self.outbox.add(results[-1], partial(self._free_place, call.sender))

    def _free_place(self, sender: int) -> None:
        self._post(Letter(self._address, sender, Receipt(self._seconds / self._parts)))


def _raise(error: BaseException) -> None:
    raise error
