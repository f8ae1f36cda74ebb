"""A signal is a sum of linear maps of what some sources gave, some steps ago."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

import spikeloom as sl
from spikeloom_exchange._checks import Floats, Ints, Shape

Matrix: TypeAlias = Any  # A SciPy CSR array, with a row for each value of the signal.


class Timer(Enum):
    """Sources of one line, which stand for constants."""

    CLOCK = "clock"
    """1 on every step."""
    START = "start"
    """1 on step 0."""


Source: TypeAlias = str | Timer
Link: TypeAlias = tuple[Source, int]
"""A source and a delay in steps."""


@dataclass(frozen=True)
class Signal:
    shape: Shape
    links: Mapping[Link, Matrix] = field(default_factory=dict)

    @classmethod
    def of(cls, source: str, shape: Shape) -> Signal:
        return cls(shape, {(source, 0): sparse.eye_array(math.prod(shape), format="csr")})

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.links if isinstance(name, str)))

    def reshaped(self, shape: Shape) -> Signal:
        return Signal(shape, self.links)

    def mapped(self, matrix: Matrix, shape: Shape) -> Signal:
        """Return `matrix @ self`."""
        links = {}
        for link, inner in self.links.items():
            products = int(np.diff(inner.indptr)[matrix.indices].sum(dtype=np.int64))
            entries = min(products, matrix.shape[0] * inner.shape[1])
            sl.require_memory(48 * entries, f"A layer of {entries:,} weights")
            links[link] = matrix @ inner
        return Signal(shape, links)

    def scaled(self, factors: Floats | float) -> Signal:
        """Multiply each value by its factor."""
        if np.all(factors == 1):
            return self
        diagonal = sparse.diags_array(self._spread(factors), format="csr")
        return self.mapped(diagonal, self.shape)

    def taken(self, places: Ints) -> Signal:
        """Return the values at these flat places, in their shape. A place of -1 gives 0."""
        rows = np.flatnonzero(places.ravel() >= 0)
        entries = (np.ones(len(rows)), (rows, places.ravel()[rows]))
        return self.mapped(sparse.csr_array(entries, (places.size, self.size)), places.shape)

    def delayed(self, steps: int) -> Signal:
        links = {(source, delay + steps): m for (source, delay), m in self.links.items()}
        return Signal(self.shape, links)

    def plus(self, values: Floats | float, timer: Timer = Timer.CLOCK, delay: int = 0) -> Signal:
        """Add constants."""
        if not np.any(values):
            return self
        column = sparse.csr_array(self._spread(values)[:, None])
        return self + Signal(self.shape, {(timer, delay): column})

    def split(self, timer: Timer = Timer.CLOCK) -> tuple[Signal, Floats]:
        """Return it without the constants that `plus` adds, and those."""
        links = dict(self.links)
        column = links.pop((timer, 0), None)
        values = np.zeros(self.size) if column is None else column.toarray().ravel()
        return Signal(self.shape, links), values

    def evaluated(self, history: Mapping[str, Any], first: int, end: int) -> Floats:
        """Return its steps from `first` up to `end`, given each source's row for each step."""
        total = np.zeros((end - first, self.size))
        for (source, delay), matrix in self.links.items():
            if (since := max(first, delay)) >= end:
                continue
            if isinstance(source, Timer):
                steps = np.arange(since - delay, end - delay)
                rows = ((steps == 0) | (source is Timer.CLOCK))[:, None]
            else:
                rows = history[source][since - delay : end - delay]
            total[since - first :] += (matrix @ rows.T.astype(np.float64)).T
        return total

    def __add__(self, other: Signal) -> Signal:
        links = dict(self.links)
        for link, matrix in other.links.items():
            links[link] = links[link] + matrix if link in links else matrix
        return Signal(self.shape, links)

    def __sub__(self, other: Signal) -> Signal:
        return self + other.scaled(-1.0)

    def _spread(self, values: Floats | float) -> Floats:
        flat = np.asarray(values, np.float64).ravel()
        return np.broadcast_to(flat, self.size).copy()


def repeated(matrix: Matrix, copies: int) -> Matrix:
    """Return the map that applies `matrix` to each of so many rows."""
    return matrix if copies == 1 else sparse.kron(sparse.eye_array(copies), matrix, format="csr")


def dense(matrix: Matrix, copies: int) -> Floats:
    """Return a matrix as an array, if there is room for that many copies of it."""
    rows, columns = matrix.shape
    sl.require_memory(8 * copies * rows * columns, f"A dense matrix of {rows:,} by {columns:,}")
    return np.asarray(matrix.toarray())
