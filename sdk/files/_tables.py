"""The one reader of users' tables."""

import os
import re
from collections.abc import Sequence
from typing import Any

from spikeloom.core.errors import CapacityError, FileError, InputError, warn
from spikeloom.core.support.disk import PathLike
from spikeloom.core.support.memory import require_memory
from spikeloom.files._table_columns import Column
from spikeloom.files._table_layout import Doubt, Layout, find_layout
from spikeloom.files._table_numbers import BadValueError, parse_numbers
from spikeloom.files._table_rows import Quoted, Rows, split_rows
from spikeloom.files._table_separator import SEPARATORS, choose_separator, declared_separator
from spikeloom.files._text import located, read_text, shown

MAX_LINES = 50_000_000
MAX_COLUMNS = 20_000
_BYTES_PER_LINE = 250
_BYTES_PER_FIELD = 70
_REMARK = re.compile(r"\s#(?:\s|$)")


class Table:
    """What `read_table` gives: `table[name]` is a column's values, `len(table)` counts the rows."""

    def __init__(self, name: str, lines: list[int], last_line: int) -> None:
        self._name, self._lines, self._last_line = name, lines, last_line
        self._columns: dict[str, list[Any]] = {}
        self._titles: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._lines)

    def __getitem__(self, column: str) -> list[Any]:
        return self._columns[column]

    def title(self, column: str) -> str:
        """Return the header's own words for a column, with any unit, or "" if it has none."""
        return self._titles.get(column, "")

    def line(self, row: int) -> int:
        """Return the line, counted from 1, of the row with index `row`."""
        return self._lines[row]

    def error(self, message: str, row: int | None = None) -> FileError:
        """Return an error that names the file and the line of `row`, or else its last line."""
        line = self._last_line if row is None else self.line(row)
        return FileError(located(self._name, line, message))


def read_table(
    path: PathLike,
    columns: Sequence[Column],
    *,
    header: bool | None = None,
    encoding: str | None = None,
) -> Table:
    """Read `columns` from a table as people and spreadsheets save it.

    The separator, header, titles, comments and decimal mark are worked out from the file; what
    could be read in two ways gets a warning or an error. `header` says whether there is a header
    row, where the file leaves that in doubt. A table may have no rows. Raises FileError, naming
    the file and line, for a row that does not fit `columns`.
    """
    optional = [column.default is not None for column in columns]
    names = {column.name for column in columns}
    if not columns or optional[0] or optional != sorted(optional) or len(names) < len(columns):
        raise InputError("columns must have different names, and begin with the required ones.")
    name = os.fspath(path)
    text = read_text(path, encoding)
    rows, last_line, doubts = _split(name, text, columns, header)
    layout = find_layout(rows, columns, header)
    doubts += layout.doubts + _commented_data(rows, layout)
    for column in columns:
        if column.default is None and column not in layout.places:
            message = f"the header has no column {column.name!r}. Add it, or pass --no-header."
            raise FileError(located(name, rows.lines[layout.start - 1], message))
    _keep_data(rows, layout)
    if "#" in text:
        doubts += _cut_comments(rows, layout)

    table = Table(name, rows.lines, last_line)
    titles = dict(enumerate(layout.header))
    table._titles = {column.name: titles.get(at, "") for column, at in layout.places.items()}
    faults = _too_wide(rows, layout)
    for column in columns:
        try:
            table._columns[column.name] = _values(rows, column, layout, doubts)
        except BadValueError as fault:
            faults.append(fault)
    if faults:
        first = min(faults, key=lambda fault: fault.row)
        raise table.error(str(first), first.row)
    for line, doubt in sorted(doubts):
        warn(located(name, line, doubt))
    return table


def _split(
    name: str, text: str, columns: Sequence[Column], header: bool | None
) -> tuple[Rows, int, list[Doubt]]:
    count = text.count("\n") + (not text.endswith("\n"))
    if count > MAX_LINES:
        raise CapacityError(f"{name} has more than {MAX_LINES:,} lines, the limit. Split it.")
    fields = sum(map(text.count, SEPARATORS))
    size = count * _BYTES_PER_LINE + fields * _BYTES_PER_FIELD + 2 * len(text)
    require_memory(size, f"Reading {name}", "Split the file.")
    lines = text.split("\n")
    if separator := declared_separator(lines[0]):
        lines[0], rival = "", None
    else:
        separator, rival = choose_separator(lines, columns, header)
    rows = split_rows(name, lines, separator)
    if max(map(len, rows.fields), default=0) > MAX_COLUMNS:
        raise CapacityError(
            f"{name} has more than {MAX_COLUMNS:,} columns, the limit. Give each row its own line."
        )
    rows.drop_margin(len(columns))
    if not rival:
        return rows, count, []
    doubt = (
        f"the fields were split at {SEPARATORS[separator]}, but could be split at "
        f"{SEPARATORS[rival]}. Add a header row to settle it."
    )
    return rows, count, [(rows.lines[0], doubt)]


def _commented_data(rows: Rows, layout: Layout) -> list[Doubt]:
    """Doubt the first comment that could be a row whose first name begins with '#'."""
    if not any(at == 0 and column.kind == "text" for column, at in layout.places.items()):
        return []
    numbered = all(map(layout.has_number, rows.fields[layout.start : layout.start + 10]))
    for line, text in rows.comments.items():
        if text.lstrip("#")[:1].strip() and rows.separator in text.replace("\t", "\t "):
            for row in split_rows("", [text.lstrip("#")], rows.separator, strict=False).fields:
                could_fit = layout.has_number(row) or not numbered or not rows.fields
                if layout.fits(row) and could_fit and row != layout.header:
                    doubt = (
                        f"{shown(text)} and any rows like it were read as comments. Put a name "
                        "that begins with # in quotes, or a space after the # of a comment."
                    )
                    return [(line, doubt)]
    return []


def _keep_data(rows: Rows, layout: Layout) -> None:
    del rows.fields[: layout.start], rows.lines[: layout.start]
    if layout.header and layout.header in rows.fields:  # Joined files repeat their header.
        kept = [at for at, row in enumerate(rows.fields) if row != layout.header]
        rows.fields, rows.lines = [rows.fields[at] for at in kept], [rows.lines[at] for at in kept]


def _cut_comments(rows: Rows, layout: Layout) -> list[Doubt]:
    """Cut the comments that end rows. One that follows a name could be part of that name."""
    doubts: list[Doubt] = []
    names = {at for column, at in layout.places.items() if column.kind == "text"}
    for at, row in enumerate(rows.fields):
        if "#" not in "".join(row):
            continue
        rows.fields[at] = row = layout.without_comment(row)
        if len(row) - 1 in names and not isinstance(row[-1], Quoted):
            name, *remark = _REMARK.split(row[-1], 1)
            if remark:
                rows.fields[at] = (*row[:-1], name.strip())
                doubt = (
                    f"{shown(row[-1])} was read as {shown(name.strip())} and a comment. "
                    "If it is one name, put it in quotes."
                )
                doubts = doubts or [(rows.lines[at], doubt)]
    return doubts


def _too_wide(rows: Rows, layout: Layout) -> list[BadValueError]:
    if max(map(len, rows.fields), default=0) <= layout.width:
        return []
    at, row = next((at, row) for at, row in enumerate(rows.fields) if len(row) > layout.width)
    remedy = "Quote a field that holds the separator, or add a header that names every column."
    if rows.separator == "," and row[-1].isdigit() and row[-2].isdigit():
        remedy = f"If {shown(','.join(row[-2:]))} is one number, write it without a comma; "
        remedy += "otherwise add a header that names every column."
    count = f"{len(row)} fields, but at most {layout.width} are expected"
    return [BadValueError(at, f"{shown(rows.separator.join(row))} has {count}. {remedy}")]


def _values(rows: Rows, column: Column, layout: Layout, doubts: list[Doubt]) -> list[Any]:
    if (place := layout.places.get(column)) is None:
        return [column.default] * len(rows.fields)
    texts = [row[place] if place < len(row) else "" for row in rows.fields]
    if column.default is None and not all(texts):
        at = texts.index("")
        in_order = sorted(layout.places, key=layout.places.__getitem__)
        order = ", ".join(each.name for each in in_order)
        separator = SEPARATORS.get(rows.separator, repr(rows.separator))
        raise BadValueError(
            at,
            f"{shown(rows.separator.join(rows.fields[at]))} has no {column.name!r} field. "
            f"Write {order}, split by {separator}, or begin a remark with '# '.",
        )
    if column.kind == "text":
        return (
            list(map(str, texts)) if all(texts) else [str(text) or column.default for text in texts]
        )
    return parse_numbers(
        texts, column, rows.separator, lambda at, doubt: doubts.append((rows.lines[at], doubt))
    )
