"""A pipeline while it runs, and what it did."""

import atexit
import time
import weakref
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Self

import spikeloom as sl
from spikeloom.display import counted, html_table, text_table
from spikeloom_cluster import _mpi
from spikeloom_cluster._mapping.plan import Plan
from spikeloom_cluster._pipeline.head import Head
from spikeloom_cluster._pipeline.process import Process


@dataclass(frozen=True)
class Report:
    """What a run did. `calls` and `busy` (seconds) follow the order of the plan's instances."""

    plan: Plan
    items: int
    seconds: float
    calls: tuple[int, ...]
    busy: tuple[float, ...]

    @property
    def throughput(self) -> float:
        """Items a second, with the time to fill and to empty the pipeline."""
        return self.items / self.seconds

    def __repr__(self) -> str:
        return f"<Report: {self._summary()}>"

    def __str__(self) -> str:
        return f"{self._summary()}\n{text_table(self._rows(), left=2)}"

    def _repr_html_(self) -> str:
        return html_table(self._summary(), self._rows())

    def _summary(self) -> str:
        predicted = f" (predicted: {self.plan.throughput:.4g})" if self.plan.throughput else ""
        done = f"{counted(self.items, 'item')} in {self.seconds:.3g} s"
        return f"{done}: {self.throughput:.4g} a second{predicted}"

    def _rows(self) -> Sequence[Sequence[str]]:
        return [("stage", "server", "calls", "busy")] + [
            (each._label, each.server, f"{calls:,}", f"{busy / self.seconds / each.workers:.0%}")
            for each, calls, busy in zip(self.plan.instances, self.calls, self.busy, strict=True)
        ]


class Stream(Iterator[Any]):
    """The results in order, as they come. To stop early, `close` it or leave its `with` block.

    `Pipeline.stream` makes one.
    """

    def __init__(self, _process: Process, _plan: Plan, _head: Head | None) -> None:
        self._reports: list[Report] = []
        self._results = _results(_process, _plan, _head, self._reports)
        next(self._results, None)
        # The other ranks must be released even if this is dropped, or is still open at exit.
        closing = weakref.finalize(self, self._results.close)
        if _process.has_peers:
            atexit.register(closing)  # Last in, so it runs before MPI is left.

    def __next__(self) -> Any:
        return next(self._results)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._results.close()

    @property
    def report(self) -> Report:
        """What was done, and by which instance."""
        if not self._reports:
            raise sl.InputError("The report is on rank 0, once the stream has ended or is closed.")
        return self._reports[0]


def _results(
    process: Process, plan: Plan, head: Head | None, reports: list[Report]
) -> Generator[Any, None, None]:
    """Yield None once it has started, and then the results."""
    with ExitStack() as among_ranks:
        if process.has_peers:
            among_ranks.enter_context(_mpi.ending_job_on_error())
            among_ranks.enter_context(_mpi.busy())
        if head is None:
            process.serve()
            process.close()
            return
        start = time.perf_counter()
        try:
            yield None
            yield from _in_order(process, head)
        except GeneratorExit:
            pass
        except BaseException:
            process.stop()
            raise
        seconds = time.perf_counter() - start
        calls, busy = zip(*(use for _, use in sorted(process.close().items())), strict=True)
        reports.append(Report(plan, head.delivered, seconds, calls, busy))


def _in_order(process: Process, head: Head) -> Iterator[Any]:
    while not head.done:
        fed = head.feed()
        results = head.take()
        process.turn(wait=not fed and results is None)
        yield from results or ()
