"""Tables for stdout, progress for stderr, and results for `.benchmarks/`."""

import json
import platform
import sys
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

RESULTS = Path(".benchmarks")


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def figure(value: float) -> str:
    """Show about three digits, without an exponent."""
    return f"{value:,.{int(value < 100) + int(value < 10)}f}"


def markdown(rows: Sequence[Mapping[str, str]], labels: int) -> str:
    """Lay rows out under their keys: the first `labels` columns on the left, the rest right."""
    titles = list(dict.fromkeys(title for row in rows for title in row))
    columns = []
    for index, title in enumerate(titles):
        cells = [row.get(title, "") for row in rows]
        width = max(map(len, [title, *cells]))
        pad, rule = (str.ljust, "-") if index < labels else (str.rjust, ":")
        columns.append([pad(cell, width) for cell in (title, rule.rjust(width, "-"), *cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def save(kind: str, results: Mapping[str, Any]) -> None:
    """Write results under a name that sorts by date."""
    path = RESULTS / f"{kind}-{datetime.now():%Y%m%d-%H%M%S}.json"
    RESULTS.mkdir(exist_ok=True)
    path.write_text(json.dumps({"processor": _processor(), **results}, indent=1) + "\n")
    progress(f"Saved {path}")


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
