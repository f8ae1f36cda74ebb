"""What the mapper is told: the configurations of the stages, and the servers."""

import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any, TypeVar

import spikeloom as sl
from spikeloom.arguments import positive_number, real_number, whole_number
from spikeloom.files import Column, read_table, replacing, write_table
from spikeloom_cluster._mapping.limits import (
    MAX_OPTIONS,
    checked_rate,
    small_file,
)
from spikeloom_cluster._text import PathLike, checked_text

RESOURCES = ("threads", "bandwidth", "accelerators")
_TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)
_FORMULA_GUARD = re.compile(r"^'(?=[\t\r]|\s*[-=+@])")  # As write_table puts it.
_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Configuration:
    """One way to run an instance of a stage, with what it takes and what it manages.

    `rate` counts the pipeline's items a second, not their parts. It keeps `threads` logical cores
    busy, and takes `bandwidth` (GB/s) and whole `accelerators`. It runs on servers of that `kind`
    or name, or on any if that is empty. `variant` and `workers` are as in `Instance`.
    """

    stage: str
    rate: float
    _: KW_ONLY
    threads: float = 1.0
    bandwidth: float = 0.0
    accelerators: int = 0
    kind: str = ""
    variant: str = ""
    workers: int = 1

    def __post_init__(self) -> None:
        checked_text(self.stage, "A configuration's stage")
        whose = f"of the stage {self.stage!r}"
        _set(
            self,
            rate=checked_rate(self.rate, f"The rate {whose}"),
            threads=positive_number(self.threads, f"The threads {whose}"),
            bandwidth=real_number(self.bandwidth, f"The bandwidth {whose}", 0),
            accelerators=whole_number(self.accelerators, f"The accelerators {whose}", 0, 1024),
            kind=checked_text(self.kind, f"The kind {whose}", empty=True),
            variant=checked_text(self.variant, f"The variant {whose}", empty=True),
            workers=whole_number(self.workers, f"The workers {whose}", 1, 1024),
        )

    def _suits(self, server: "Server") -> bool:
        return _folded(self.kind) in ("", _folded(server.kind), _folded(server.name))


@dataclass(frozen=True)
class Server:
    """A computer: its host name, logical cores, memory bandwidth (GB/s) and accelerator cards."""

    name: str
    threads: float
    _: KW_ONLY
    bandwidth: float = math.inf
    accelerators: int = 0
    kind: str = ""

    def __post_init__(self) -> None:
        checked_text(self.name, "A server's name")
        whose = f"of the server {self.name!r}"
        _set(
            self,
            threads=positive_number(self.threads, f"The threads {whose}"),
            bandwidth=positive_number(self.bandwidth, f"The bandwidth {whose}", infinite=True),
            accelerators=whole_number(self.accelerators, f"The accelerators {whose}", 0, 1024),
            kind=checked_text(self.kind, f"The kind {whose}", empty=True),
        )


def _folded(word: str) -> str:
    return unicodedata.normalize("NFKC", word).casefold()


def _set(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


_CORES = ("cores", "cpus", "logical cores", "concurrency")
_BANDWIDTH = ("memory bandwidth", "mem bandwidth", "bw")
_ACCELERATORS = Column("accelerators", "whole", aliases=("gpus", "gpu", "cards"), default=0)
_KIND = Column("kind", aliases=("type", "platform", "hardware"), default="")
# Unless it is known by name, such a column is taken for the next one that is missing.
_REMARKS = Column("remarks", aliases=("remark", "notes", "note", "comments", "comment"), default="")
_OTHER_UNITS = {
    "bandwidth": ("GB/s", re.compile(r"(?<![A-Za-z])((?i:[kmt]i?b|gbit)|Gb(ps|/s))")),
    "rate": ("items a second", re.compile(r"(?i)(/|per[ _]?)(min|h|day|ms)")),
}
_CONFIGURATION_COLUMNS = (
    Column("stage", aliases=("layer", "module", "name")),
    Column("rate", "number", aliases=("throughput", "items per second")),
    Column("threads", "number", aliases=_CORES, default=1),
    Column("bandwidth", "number", aliases=_BANDWIDTH, default=0),
    _ACCELERATORS,
    _KIND,
    Column("variant", default=""),
    Column("workers", "whole", default=1),
)
_SERVER_COLUMNS = (
    Column("name", aliases=("server", "host", "hostname", "node", "machine")),
    Column("threads", "number", aliases=_CORES),
    Column("bandwidth", "number", aliases=_BANDWIDTH, default=Decimal("inf")),
    _ACCELERATORS,
    _KIND,
)


def read_configurations(path: PathLike, *, header: bool | None = None) -> list[Configuration]:
    """Read a table of `stage,rate,threads,bandwidth,accelerators,kind,variant,workers`."""
    return _read(path, _CONFIGURATION_COLUMNS, header, Configuration)


def read_servers(path: PathLike, *, header: bool | None = None) -> list[Server]:
    """Read a table of `name,threads,bandwidth,accelerators,kind`."""
    seen: set[str] = set()
    return _read(path, _SERVER_COLUMNS, header, lambda **row: new_server(Server(**row), seen))


def new_server(server: Server, seen: set[str]) -> Server:
    if _folded(server.name) in seen:
        raise sl.InputError(f"The server {server.name!r} is listed twice. Keep one.")
    seen.add(_folded(server.name))
    return server


def write_configurations(configurations: Iterable[Configuration], path: PathLike) -> None:
    """Write what `read_configurations` reads."""
    rows = list(configurations) if isinstance(configurations, Iterable) else [None]
    if not all(isinstance(each, Configuration) for each in rows):
        raise sl.InputError(f"Expected a list of Configurations, not {configurations!r:.40}.")
    with replacing(path) as temporary:
        temporary.write_text(as_csv(rows), encoding="utf-8")


def as_csv(configurations: Iterable[Configuration]) -> str:
    names, text = [column.name for column in _CONFIGURATION_COLUMNS], io.StringIO()
    write_table(text, names, ([getattr(each, name) for name in names] for each in configurations))
    return text.getvalue()


def _read(
    path: PathLike, columns: tuple[Column, ...], header: bool | None, make: Callable[..., _Row]
) -> list[_Row]:
    table, rows = read_table(small_file(path), (*columns, _REMARKS), header=header), []
    if not len(table):
        raise table.error(f"there are no rows. Write {columns[0].name},{columns[1].name} on each.")
    if len(table) > MAX_OPTIONS:
        raise sl.CapacityError(f"{path} has more than {MAX_OPTIONS:,} rows, the limit. Map a part.")
    for column, (unit, others) in _OTHER_UNITS.items():
        if others.search(title := table.title(column)):
            sl.warn(f"{path}: the column {title!r:.60} is read as {unit}. Convert it to that.")
    count, names, values = len(table), table[columns[0].name], table[columns[1].name]
    if count > 1 and _TOTAL.fullmatch(names[-1]) and math.isclose(values[-1], sum(values[:-1])):
        count -= 1
        sl.warn(str(table.error("this row was taken for a total, and left out.", count)))
    for at in range(count):
        fields: dict[str, Any] = {column.name: table[column.name][at] for column in columns}
        numbers = {c.name: float(Decimal(fields[c.name])) for c in columns if c.kind == "number"}
        texts = {
            c.name: _FORMULA_GUARD.sub("", fields[c.name]) for c in columns if c.kind == "text"
        }
        try:
            rows.append(make(**fields | numbers | texts))
        except sl.InputError as error:
            raise table.error(str(error), at) from None
    return rows
