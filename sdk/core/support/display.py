"""Lays out figures for a terminal or a notebook. Users' names stay text."""

import html
import math
from collections.abc import Iterable, Sequence

Rows = Sequence[Sequence[str]]
_PREFIXES = "fpnµm kMG"
_ROWS_SHOWN = 40


def with_prefix(value: float, unit: str) -> str:
    """Return three digits and an SI prefix.

    >>> with_prefix(0.00001234, "J"), with_prefix(0.9999, "s")
    ('12.3 µJ', '1 s')
    """
    rounded = float(f"{value:.3g}")
    power = math.floor(math.log10(abs(rounded)) / 3) if rounded and math.isfinite(rounded) else 0
    power = min(max(power, -5), 3)
    return f"{rounded / 1000.0**power:.3g} {_PREFIXES[power + 5].strip()}{unit}"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """Return a number and its noun, whose `plural` ends in s unless it is given.

    >>> counted(1, "core"), counted(4096, "core"), counted(2, "batch", "batches")
    ('1 core', '4,096 cores', '2 batches')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def text_table(rows: Iterable[Iterable[object]], *, left: int = 1) -> str:
    """Return rows in columns: the first `left` are aligned on the left, the others on the right.

    A cell cannot break a line or steer the terminal.
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            [*map(str.ljust, row[:left], widths), *map(str.rjust, row[left:], widths[left:])]
        ).rstrip()
        for row in cells
    )


def printable(value: object) -> str:
    return "".join(each if each.isprintable() else " " for each in str(value))


def html_table(caption: str, rows: Rows, notes: Sequence[str] = ()) -> str:
    """Return a table for `_repr_html_`. The first row is the header, and 40 more are shown."""

    def line(tag: str, row: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in row)}</tr>"

    header, *body = rows
    if len(body) > _ROWS_SHOWN:
        notes = [f"{len(body) - _ROWS_SHOWN:,} more rows are not shown.", *notes]
    lines = "".join([line("th", header), *(line("td", row) for row in body[:_ROWS_SHOWN])])
    remarks = "".join(f"<p><small>{html.escape(note)}</small></p>" for note in notes)
    return f"<div><p>{html.escape(caption)}</p><table>{lines}</table>{remarks}</div>"
