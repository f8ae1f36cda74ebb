"""Runs a sweep from start to end."""

import sys
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import asdict, replace
from typing import Any

import spikeloom as sl
from spikeloom.arguments import flag, whole_number
from spikeloom.display import counted
from spikeloom.files import checked_path
from spikeloom_cluster._sweeps import executors
from spikeloom_cluster._sweeps.agenda import Agenda
from spikeloom_cluster._sweeps.fingerprint import core, fingerprint, watching
from spikeloom_cluster._sweeps.grid import GridLike, checked_grid
from spikeloom_cluster._sweeps.job import packed
from spikeloom_cluster._sweeps.journal import Journal
from spikeloom_cluster._sweeps.record import JOURNAL, LOG, Record, changes, write_record
from spikeloom_cluster._sweeps.runner import Runner
from spikeloom_cluster._sweeps.starting import earlier_run, started, warn_of_packages
from spikeloom_cluster._sweeps.surroundings import surroundings
from spikeloom_cluster._sweeps.table import Table, Usage, table_of
from spikeloom_cluster._text import PathLike, checked_text

_NO_USE = Usage(0, 0, 0.0, 0.0)


def sweep(
    function: Callable[..., Any],
    grid: GridLike | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    reduce: Callable[[list[dict[str, Any]]], Any] | None = None,
    by: str | Iterable[str] | None = None,
    executor: str | Executor = "processes",
    workers: int | None = None,
    retries: int = 0,
    folder: PathLike = "runs",
    message: str = "",
    resume: bool | int = True,
    allow_changes: bool = False,
) -> Table:
    """Call `function` with the keywords of each point of `grid`, and `seed=` each of `seeds`.

    `grid` is a dict of each parameter's values, or a list of points. `reduce` is called with the
    rows of each group of jobs that agree in `by` (default: all but the seed) once they are done.
    Both may `emit` more jobs. `executor` is "processes", "mpi" (every rank makes this call and
    gets the table), "dask", any `concurrent.futures` executor, or a Dask client.

    Results are kept in a numbered folder within `folder`, and the same call again runs only the
    rest. A job that fails, after `retries` more tries, is in the table's `failures` and gives a
    warning. `resume=False` starts a new run, and a number names the run to carry on; with
    `allow_changes` it does so although the parameters or the code have changed.
    """
    checked = checked_grid(grid, seeds, by, function, reduce)
    executor_name = executors.name_of(executor)
    workers = None if workers is None else whole_number(workers, "workers", 1, 100_000)
    retries = whole_number(retries, "retries")
    resume = resume if isinstance(resume, bool) else whole_number(resume, "resume", 1)
    flag(allow_changes, "allow_changes")
    checked_text(message, "message", empty=True)
    root = checked_path(folder).absolute()

    def lead(chosen: str | Executor) -> Table:
        if not isinstance(chosen, ThreadPoolExecutor):
            return run(chosen, fingerprint(function=function, reducer=reduce))
        with watching(function=function, reducer=reduce) as code:
            return run(chosen, code)

    def run(chosen: str | Executor, code: dict[str, str]) -> Table:
        if isinstance(chosen, str):
            packed(function)  # What cannot start should leave no run behind.
        facts, files = surroundings(function)
        facts |= {"message": message, "executor": executor_name}
        new = Record(root, core(function).__name__, message, "running", checked, code, [facts])
        try:
            if old := earlier_run(root, new, resume, allow_changes):
                warn_of_packages(old, new)
                mended = any(old._code.get(n) != code.get(n) for n in fingerprint(reducer=reduce))
                new._grid = replace(checked, revision=old._grid.revision + mended)
                if not changes(old, new) and (table := _finished_table(old)) is not None:
                    _report(old, table)
                    return table
            with started(root, new, old, files) as record:
                table = _carry_on(record, function, reduce, chosen, workers, retries)
        except OSError as error:
            raise sl.FileError(
                f"Cannot keep the sweep in {folder}: {error.strerror or error}. Check the folder "
                "and the free space; finished results are kept."
            ) from error
        _report(record, table)
        return table

    table: Table = executors.on_ranks(lead) if executor == "mpi" else lead(executor)
    return table


def _finished_table(record: Record) -> Table | None:
    """A run with nothing left is only read, so that its record stays that of its results."""
    if record.status != "done":
        return None
    agenda = Agenda(record._grid, Journal(record.folder / JOURNAL).successes)
    table = table_of(agenda, {}, record.folder)
    table.usage = _NO_USE
    return None if agenda.due else table


def _carry_on(
    record: Record,
    function: Callable[..., Any],
    reduce: Callable[..., Any] | None,
    executor: str | Executor,
    workers: int | None,
    retries: int,
) -> Table:
    try:
        journal = Journal(record.folder / JOURNAL)
        agenda, usage = Agenda(record._grid, dict(journal.successes)), _NO_USE
        if agenda.due:
            with executors.opened(executor, workers) as pool:
                runner = Runner(agenda, journal, record.folder / LOG, retries)
                usage = runner.run(pool, function, reduce)
        table = table_of(agenda, journal.failures, record.folder)
        table.usage, record._starts[-1]["usage"] = usage, asdict(usage)
        with warnings.catch_warnings(action="ignore", category=sl.SpikeloomWarning):
            table.save(record.folder / "table.csv")  # Formulas are guarded in this copy alone.
            if reduce:
                table.reduced.save(record.folder / "reduced.csv")
        record.status = "failed" if table.failures else "done"
        return table
    finally:
        if record.status == "running":
            record.status = "interrupted"
        write_record(record)


def _report(record: Record, table: Table) -> None:
    log = record.folder / LOG
    printed = f"; their output is in {log}" if log.exists() and not table.failures else ""
    done = f"{counted(len(table), 'job')} done"
    print(f"Run {record.number}: {done}; {table.usage}{printed}.", file=sys.stderr)
    if table.failures:
        first = str(table.failures[0]).rstrip(".")
        sl.warn(
            f"{len(table.failures):,} of the jobs failed, such as {first}. The "
            f"tracebacks are in {log}. Start the sweep again to try only those."
        )
