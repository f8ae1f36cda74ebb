"""Lays out figures for a terminal or a notebook. Users' names stay text."""

import html
import math
from collections.abc import Sequence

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


def text_table(rows: Rows) -> str:
    """The first column is aligned on the left, and the others on the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def html_table(caption: str, rows: Rows, notes: Sequence[str] = ()) -> str:
    """The first row is the header."""

    def line(tag: str, row: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in row)}</tr>"

    header, *body = rows
    if len(body) > _ROWS_SHOWN:
        notes = [f"{len(body) - _ROWS_SHOWN:,} more rows are not shown.", *notes]
    lines = "".join([line("th", header), *(line("td", row) for row in body[:_ROWS_SHOWN])])
    remarks = "".join(f"<p><small>{html.escape(note)}</small></p>" for note in notes)
    return f"<div><p>{html.escape(caption)}</p><table>{lines}</table>{remarks}</div>"
