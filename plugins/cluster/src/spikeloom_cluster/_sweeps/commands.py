"""The commands `sweep` and `runs`."""

import json
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import spikeloom as sl
from spikeloom_cluster import _mpi, _users_code
from spikeloom_cluster._sweeps import accounts, executors
from spikeloom_cluster._sweeps.record import read_record, runs
from spikeloom_cluster._sweeps.sweep import sweep


def _sweep_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("function", metavar="FILE.py:FUNCTION", help="or MODULE:FUNCTION")
    add(
        "--grid",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=A,B",
        help="a parameter's values, each read as JSON or else as text",
    )
    add("--seeds", type=int, metavar="N", help="also pass seed=0 to N-1")
    add("--reduce", metavar="FUNCTION", help="a reducer in the same file; its table is printed")
    add("--by", nargs="*", metavar="NAME", help="what groups agree in; default: all but the seed")
    add("--executor", choices=executors.NAMES, default="processes", help="default: processes")
    add("--workers", type=int, metavar="N", help="default: one for each core")
    add("--retries", type=int, default=0, metavar="N", help="more tries of a failed job")
    add("--message", default="", help="what the run is for")
    add("--resume", type=int, metavar="RUN", help="default: the last run of this same sweep")
    add("--allow-changes", action="store_true", help="resume RUN though code or grid have changed")
    add("--new", action="store_true", help="resume no run")
    _add_folder(parser)


def _add_folder(parser: ArgumentParser) -> None:
    parser.add_argument("--folder", default="runs", help="holds the numbered runs; default: runs")


def _sweep(arguments: Namespace) -> int:
    if arguments.executor == "mpi" or _mpi.size() > 1:
        _mpi.load()
    with _mpi.ending_job_on_error():
        if arguments.new and arguments.resume is not None:
            raise sl.InputError("Give --new or --resume, not both.")
        if arguments.executor != "mpi" and _mpi.size() > 1:
            raise sl.InputError("Each rank would run the whole sweep. Add --executor mpi.")
        grid = _grid(arguments.grid)
        function, names = _users_code.find(arguments.function)
        table = sweep(
            function,
            grid,
            seeds=arguments.seeds,
            reduce=arguments.reduce and _users_code.named(arguments.reduce, names),
            by=arguments.by,
            executor=arguments.executor,
            workers=arguments.workers,
            retries=arguments.retries,
            folder=arguments.folder,
            message=arguments.message,
            resume=not arguments.new if arguments.resume is None else arguments.resume,
            allow_changes=arguments.allow_changes,
        )
    if _mpi.rank():
        return 0
    sys.stdout.write((table.reduced if arguments.reduce else table).csv())
    return 1 if table.failures else 0


def _grid(options: list[str]) -> dict[str, list[Any]]:
    grid = {}
    for option in options:
        name, _, values = (part.strip() for part in option.partition("="))
        if not values:
            raise sl.InputError(f"--grid {option} has no values. Write it as NAME=A,B.")
        if (name := name.replace("-", "_")) in grid:
            raise sl.InputError(f"--grid gives {name} twice. Write its values as {name}=A,B.")
        try:
            grid[name] = json.loads(f"[{values}]")
        except (ValueError, RecursionError):
            grid[name] = [_value(each.strip()) for each in values.split(",") if each.strip()]
    return grid


def _value(text: str) -> object:
    try:
        return json.loads({"True": "true", "False": "false", "None": "null"}.get(text, text))
    except (ValueError, RecursionError):
        pass
    try:  # JSON has no "+2", ".5" or "inf". "007" and "2024_01" are names.
        if text.isdecimal() or "_" in text:
            return text
        return int(text) if text[1:].isdecimal() and text[0] in "+-" else float(text)
    except ValueError:
        return text


def _runs_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "runs", type=int, nargs="*", metavar="RUN", help="one to show, or two to compare"
    )
    parser.add_argument("--table", action="store_true", help="print RUN's results so far, as CSV")
    _add_folder(parser)


def _runs(arguments: Namespace) -> None:
    if len(arguments.runs) > 2 or (arguments.table and len(arguments.runs) != 1):
        raise sl.InputError("Name one run to show or for --table, two to compare, or none to list.")
    records = [read_record(arguments.folder, number) for number in arguments.runs]
    if arguments.table:
        sys.stdout.write(records[0].table().csv())
    elif len(records) == 2:
        print(accounts.compare_runs(*records))
    else:
        print(accounts.details(*records) if records else accounts.listing(runs(arguments.folder)))


COMMANDS = [
    sl.Command(
        "sweep",
        "run a function over a grid of parameters and seeds; a restart does only the rest",
        'spikeloom sweep study.py:trial --grid rate=0.1,0.2 size=8,16 --seeds 5 --message "first"',
        _sweep_arguments,
        _sweep,
    ),
    sl.Command(
        "runs",
        "list the runs of sweeps, show one, or compare two",
        "spikeloom runs 3 4",
        _runs_arguments,
        _runs,
    ),
]
