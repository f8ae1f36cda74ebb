"""Reads a graph from a table of edges."""

import os
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, product

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.files import Column, Table, read_table

_NOUNS = ("node", "node id", "vertex", "id", "name", "city", "station")


def _names(words: tuple[str, ...], marks: tuple[str, ...]) -> tuple[str, ...]:
    """Spell out header names such as 'source', 'source_id', 'node_from' and 'node1'."""
    pairs = chain(product(words, _NOUNS), product(_NOUNS, words + marks))
    return words + tuple(map(" ".join, pairs))


_FROM = ("from", "source", "src", "start", "origin", "parent", "u")
_TO = ("to", "target", "dst", "dest", "destination", "end", "child", "v")
_LENGTH = ("weight", "distance", "dist", "cost", "len", "w", "time", "duration", "km", "miles")
_NO_LENGTH = Decimal(1)  # Told from a written 1 by its identity.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\u00ad\u200b\u2060]")
_COLUMNS = (
    Column("from", aliases=_names(_FROM, ("1", "a"))),
    Column("to", aliases=_names(_TO, ("2", "b"))),
    Column("length", "number", aliases=_LENGTH, default=_NO_LENGTH),
)


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Edge k leads from `nodes[tails[k]]` to `nodes[heads[k]]` and is `lengths[k]` long."""

    nodes: list[str]
    tails: NDArray[np.int64]
    heads: NDArray[np.int64]
    lengths: list[int | Decimal]

    def spelling_of(self, name: str) -> str:
        """Return `name` as the file spells it, where accents can be encoded in two ways."""
        wanted = _composed(name)
        return next((node for node in self.nodes if _composed(node) == wanted), name)


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def read_edges(path: str | os.PathLike[str], *, header: bool | None = None) -> EdgeList:
    """Read rows of from, to and an optional length, which is 1 by default.

    Nodes are named by their text and listed in order of first appearance. Repeated edges, loops
    and zero lengths are kept. Raises FileError for a bad row or a file without edges.
    """
    table = read_table(path, _COLUMNS, header=header)
    if not len(table):
        raise table.error(
            "the file ends without an edge. Write rows of from, to and length, such as 'a,b,3'."
        )
    numbers: dict[str, int] = {}
    ends = chain.from_iterable(zip(table["from"], table["to"], strict=True))
    ids = np.array([numbers.setdefault(name, len(numbers)) for name in ends], dtype=np.int64)
    nodes: dict[str, tuple[int, str]] = {}
    same = [nodes.setdefault(_composed(name), (len(nodes), name))[0] for name in numbers]
    tails, heads = np.array(same)[ids].reshape(-1, 2).T.copy()
    edges = EdgeList([name for _, name in nodes.values()], tails, heads, _lengths(table))
    _warn_of_twins(table, edges)
    return edges


def _lengths(table: Table) -> list[int | Decimal]:
    empty = [row for row, length in enumerate(table["length"]) if length is _NO_LENGTH]
    if 0 < len(empty) < len(table):
        message = "this row and any like it have no length, so it is 1. Write it to settle that."
        sl.warn(str(table.error(message, empty[0])))
    return [1 if length is _NO_LENGTH else length for length in table["length"]]


def _warn_of_twins(table: Table, edges: EdgeList) -> None:
    """Short names such as 'a' and 'A' usually differ on purpose."""
    first: dict[str, str] = {}
    for node, name in enumerate(edges.nodes):
        plain = name if name.isascii() else unicodedata.normalize("NFKC", name)
        key = _INVISIBLE.sub("", plain).casefold().rstrip(".")
        if len(key) > 2 and (twin := first.setdefault(key, name)) != name:
            message = (
                f"{name!r:.40} and {twin!r:.40} look alike, but are two nodes. "
                "If they are one, spell it in one way."
            )
            row = int(np.argmax((edges.tails == node) | (edges.heads == node)))
            sl.warn(str(table.error(message, row)))
            return
