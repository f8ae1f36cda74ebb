"""Runs in words: a list of them, one in full, and how two differ."""

import difflib
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

import spikeloom as sl
from spikeloom.display import text_table
from spikeloom_cluster._sweeps.agenda import Agenda
from spikeloom_cluster._sweeps.journal import Journal
from spikeloom_cluster._sweeps.record import JOURNAL, Record, changes
from spikeloom_cluster._sweeps.table import Usage, brief, described
from spikeloom_cluster._sweeps.values import decoded, encoded, key_of
from spikeloom_cluster._text import printable

_LISTED = 20


def listing(records: Sequence[Record]) -> str:
    rows = [
        (
            r.number,
            r._starts[0]["time"][:16].replace("T", " "),
            r.name,
            r.status,
            _commit(r, 8),
            r.message,
        )
        for r in records
    ]
    return text_table(
        [("run", "started", "function", "status", "commit", "message"), *rows], left=6
    )


def details(record: Record) -> str:
    table = record.table()
    rows = [("run", record.folder), *_facts(record).items()]
    rows.append(("jobs", f"{len(table):,} done, {len(table.failures):,} failed"))
    for start in record._starts:
        usage = f"; {Usage(**start['usage'])}" if "usage" in start else ""
        rows.append(("started", f"{start['time']}: {_command(start['command'])}{usage}"))
    lines = [text_table(rows, left=2)]
    for failure in table.failures[:_LISTED]:
        lines += ["", f"Failed: {described(failure.parameters)}", *failure.traceback.splitlines()]
    return "\n".join([lines[0], *map(printable, lines[1:])])


def _command(words: list[str]) -> str:
    return f"{shlex.join(map(str, words)):.200}"


def compare_runs(first: Record, second: Record) -> str:
    """Return how two runs differ: in their facts, their packages, their results and their code."""
    if not (isinstance(first, Record) and isinstance(second, Record)):
        raise sl.InputError("compare_runs needs two Records. Take them from the list of runs().")
    facts = [
        _facts(each) | {f"package {n}": v for n, v in each.packages.items()}
        for each in (first, second)
    ]
    rows = [
        (name, facts[0].get(name, "-"), facts[1].get(name, "-"))
        for name in facts[0] | facts[1]
        if facts[0].get(name) != facts[1].get(name)
    ]
    changed = changes(first, second)
    lines = [f"Changed: {changed}." if changed else "The parameters and the code are the same."]
    if rows:
        header = "", f"run {first.number}", f"run {second.number}"
        lines += ["", *text_table([header, *rows], left=3).split("\n")]
    lines += ["", *_results(first, second)]
    for suffix in (".py.txt", ".patch"):
        paths = [each.folder / f"start-{len(each._starts)}{suffix}" for each in (first, second)]
        old, new = (
            p.read_text("utf-8", "replace").splitlines() if p.exists() else [] for p in paths
        )
        names = [f"{path.parent.name}/{path.name}" for path in paths]
        if difference := list(difflib.unified_diff(old, new, names[0], names[1], lineterm="")):
            lines += ["", *difference]
    return "\n".join(map(printable, lines))


def _facts(record: Record) -> dict[str, str]:
    facts = {"function": record.name, "message": record.message, "status": record.status}
    if isinstance(parameters := record.parameters, dict):
        facts |= {f"parameter {name}": _values(values) for name, values in parameters.items()}
    else:
        facts["points"] = _values(parameters)
    return facts | {"seeds": _values(record.seeds or ["-"]), "commit": _commit(record, 12)}


def _values(values: list[Any]) -> str:
    shown = values if len(values) <= 8 else [*values[:5], "...", values[-1]]
    return ", ".join(map(brief, shown)) + f" ({len(values):,})" * (shown is not values)


def _commit(record: Record, digits: int) -> str:
    return (record.commit or "-")[:digits] + "+changes" * bool(record._starts[-1]["uncommitted"])


def _results(first: Record, second: Record) -> Iterator[str]:
    one, other = (Agenda(r._grid, Journal(r.folder / JOURNAL).successes) for r in (first, second))
    mine, theirs = ([k for k in e.finished if e.jobs[k].rows is None] for e in (one, other))
    common = [key for key in mine if key in other.finished]
    unlike = [
        k for k in common if key_of(one.finished[k].result) != key_of(other.finished[k].result)
    ]
    yield (
        f"Results: {len(common) - len(unlike):,} the same, {len(unlike):,} different, "
        f"{len(mine) - len(common):,} only in run {first.number}, "
        f"{len(theirs) - len(common):,} only in run {second.number}."
    )
    for key in unlike[:_LISTED]:
        old, new = (_columns(decoded(each.finished[key].result)) for each in (one, other))
        names = [n for n in old | new if key_of(encoded(old.get(n))) != key_of(encoded(new.get(n)))]
        moves = ", ".join(f"{n} {_exact(old.get(n))} -> {_exact(new.get(n))}" for n in names)
        yield f"  {described(decoded(one.jobs[key].parameters))}: {moves}"


def _columns(result: Any) -> dict[Any, Any]:
    return result if isinstance(result, dict) else {"result": result}


def _exact(value: object) -> str:
    return repr(value) if isinstance(value, float) else brief(value)
