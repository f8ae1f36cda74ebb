"""Lays tables out for a terminal."""

from collections.abc import Iterable


def aligned(rows: Iterable[Iterable[object]]) -> str:
    """Return the rows in columns. Users' text cannot break a line or steer the terminal."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def printable(value: object) -> str:
    return "".join(each if each.isprintable() else " " for each in str(value))
