"""Hands the due jobs to a pool, and keeps each outcome as it arrives."""

import time
import traceback
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import ExitStack
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import spikeloom as sl
from spikeloom.cli import progress_line
from spikeloom_cluster._sweeps.agenda import Agenda
from spikeloom_cluster._sweeps.executors import Pool
from spikeloom_cluster._sweeps.job import Job, Outcome, packed, run_job
from spikeloom_cluster._sweeps.journal import Journal
from spikeloom_cluster._sweeps.table import Usage, described
from spikeloom_cluster._sweeps.values import decoded

_Pending = Future[tuple[Outcome, str]]
_SUBMITTED = 256


class Runner:
    """A failed job goes to the back of the queue until it has had its `retries`."""

    def __init__(self, agenda: Agenda, journal: Journal, log: Path, retries: int) -> None:
        self._agenda, self._journal, self._log, self._retries = agenda, journal, log, retries
        self._running: dict[_Pending, Job] = {}
        self._arrivals: SimpleQueue[_Pending] = SimpleQueue()
        self._tries: Counter[str] = Counter()
        self._busy: dict[str, float] = {}
        # Jobs that were under way when a worker died. Each runs alone, to find the one to blame.
        self._suspects: deque[Job] = deque()
        self._alone = self._broken = False

    def run(
        self, pool: Pool, function: Callable[..., Any], reduce: Callable[..., Any] | None
    ) -> Usage:
        start, agenda = time.perf_counter(), self._agenda
        calls = [e if e is None or pool.in_this_process else packed(e) for e in (function, reduce)]
        total = None if reduce else len(agenda.jobs)
        with ExitStack() as stack:
            progress = stack.enter_context(progress_line("job", total))
            try:
                while self._running or self._suspects or agenda.due:
                    self._submit(pool, calls)
                    self._collect(pool)
                    if total and total < len(agenda.jobs):  # The end is no longer known.
                        total, progress = None, stack.enter_context(progress_line("job"))
                    progress(len(agenda.jobs) - len(agenda.due) - len(self._running))
            finally:
                for future in self._running if not pool.renew else ():
                    future.cancel()
        workers = max(pool.workers or len(self._busy), 1)
        return Usage(
            len(self._tries), workers, time.perf_counter() - start, sum(self._busy.values())
        )

    def _submit(self, pool: Pool, calls: list[Any]) -> None:
        if self._running and (self._alone or self._broken):
            return
        if self._broken and pool.renew:
            pool.renew()
        self._broken, self._alone = False, bool(self._suspects)
        most = 2 * (pool.workers or 1) + (0 if pool.renew else _SUBMITTED)
        source = self._suspects or self._agenda.due
        while source and len(self._running) < (1 if self._alone else most):
            job = source.popleft()
            try:
                future = pool.executor.submit(run_job, calls[job.rows is not None], job)
            except RuntimeError as error:  # The executor is broken, or has been shut down.
                future = Future()
                future.set_exception(BrokenExecutor(str(error)))
            self._running[future] = job
            future.add_done_callback(self._arrivals.put)

    def _collect(self, pool: Pool) -> None:
        futures = [self._arrivals.get()]
        futures += [self._arrivals.get() for _ in range(self._arrivals.qsize())]
        outcomes, fatal = [], None
        for future in futures:
            job = self._running.pop(future)
            try:
                outcomes.append((job, *future.result()))
            except (BrokenExecutor, CancelledError) as error:
                self._broken, fatal = True, None if pool.renew else error
                if self._alone:
                    outcomes.append((job, _death(error), ""))
                else:
                    self._suspects.append(job)
            except Exception as error:
                outcomes.append(
                    (job, Outcome(error="".join(traceback.format_exception(error))), "")
                )
        self._keep(outcomes)
        if fatal:
            raise sl.UnsupportedError(
                f"The executor has stopped ({fatal or 'jobs were cancelled'}). Finished results "
                "are kept: start the sweep again."
            ) from fatal

    def _keep(self, outcomes: list[tuple[Job, Outcome, str]]) -> None:
        self._journal.append((job, outcome) for job, outcome, _ in outcomes)
        for job, outcome, output in outcomes:
            self._tries[job.key] += 1
            if outcome.worker:
                self._busy[outcome.worker] = self._busy.get(outcome.worker, 0.0) + outcome.seconds
            if output or outcome.error:
                self._write_log(job, output + (outcome.error or ""))
            if outcome.error is None:
                self._agenda.finish(job, outcome)
            elif self._tries[job.key] <= self._retries:
                self._agenda.due.append(job)

    def _write_log(self, job: Job, text: str) -> None:
        role = "job" if job.rows is None else "reducer"
        with self._log.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"--- {role}: {described(decoded(job.parameters))}\n{text.rstrip()}\n")


def _death(error: BaseException) -> Outcome:
    return Outcome(error=f"{error}\nThe job's process died: it crashed, or ran out of memory.\n")
