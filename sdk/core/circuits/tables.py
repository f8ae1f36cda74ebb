"""A circuit's neurons and synapses, as tables of read-only columns.

A column whose rows are all alike may be one value with a stride of 0, which takes no memory.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from spikeloom.core.support.arguments import Floats, Ints

_Label = TypeVar("_Label", bound=Hashable)
_Index = slice | NDArray[np.integer[Any]]


def constant(value: object, count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Return a column that holds `value` in each of `count` rows."""
    return frozen(np.ndarray((count,), dtype, np.array([value], dtype), strides=(0,)))


def column(values: NDArray[Any], shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return a column with its own copy of `values`, broadcast to `shape` and flattened."""
    if values.size == 1 or (values.size and not any(values.strides)):
        return constant(values.flat[0], int(np.prod(shape)), dtype)
    result = np.empty(shape, dtype)
    result[...] = values
    return frozen(result.ravel())


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def is_constant(values: NDArray[Any]) -> bool:
    return values.strides == (0,) or len(values) == 1


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """Return a column, or its first row if the rest repeat it: enough to check or reduce."""
    return values[:1] if is_constant(values) else values


def delay_type(delays: NDArray[Any]) -> type[np.signedinteger[Any]]:
    return np.int32 if distinct(delays).max(initial=0) < 2**31 else np.int64


def _end_to_end(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    filled = [each for each in columns if len(each)] or columns[:1]
    if len(filled) == 1:
        return filled[0]
    first = filled[0][:1]
    if all(is_constant(each) and each[:1].tobytes() == first.tobytes() for each in filled):
        return constant(first[0], sum(map(len, filled)), first.dtype)
    return frozen(np.concatenate(filled))


def _take(values: NDArray[Any], rows: _Index) -> NDArray[Any]:
    if isinstance(rows, slice) or not (len(values) and is_constant(values)):
        return frozen(values[rows])
    return constant(values[0], len(rows), values.dtype)


@dataclass(frozen=True, eq=False)
class Labels(Generic[_Label]):
    """A column of few distinct labels: row i has `values[index[i]]`."""

    values: tuple[_Label, ...]
    index: NDArray[np.int32]

    @classmethod
    def _constant(cls, value: _Label, count: int) -> Self:
        return cls((value,), constant(0, count, np.int32))

    @classmethod
    def _of(cls, labels: Sequence[_Label]) -> Self:
        """Return the column with these labels, one for each row."""
        numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        index = np.fromiter(map(numbers.__getitem__, labels), np.int32, len(labels))
        return cls(tuple(numbers), frozen(index))

    @classmethod
    def _join(cls, parts: Sequence[Self]) -> Self:
        numbers: dict[_Label, int] = {}
        columns = []
        for part in parts:
            if len(part.index):
                new = np.array([numbers.setdefault(v, len(numbers)) for v in part.values], np.int32)
                columns.append(column(new[distinct(part.index)], part.index.shape, np.int32))
        return cls(tuple(numbers), _end_to_end(columns or [np.empty(0, np.int32)]))

    def take(self, rows: _Index) -> Self:
        """Return the chosen rows."""
        return type(self)(self.values, _take(self.index, rows))

    def __getitem__(self, row: int) -> _Label:
        return self.values[int(self.index[row])]

    def rows(self, label: _Label) -> Ints:
        """Return the rows that have `label`."""
        matches = np.array([value == label for value in self.values], bool)
        return np.flatnonzero(matches[self.index])

    def used(self) -> list[_Label]:
        """Return the labels that at least one row has."""
        return [self.values[i] for i in np.flatnonzero(np.bincount(distinct(self.index)))]


class Rule(NamedTuple):
    """A learning rule's name, with its parameters as (name, value) pairs."""

    name: str
    parameters: tuple[tuple[str, float], ...]


@dataclass(frozen=True, eq=False)
class Neurons:
    """A row for each neuron, in the order of the ids.

    A parameter is NaN where the neuron's model has none of that name. `names` (objects) and
    `positions` (x, y, z) are None where no neuron has one, and hold None or NaN where some lack it.
    """

    model: Labels[str]
    parameters: Mapping[str, Floats]
    brick: Labels[str | None]
    names: NDArray[np.object_] | None = None
    positions: Floats | None = None

    def __len__(self) -> int:
        return len(self.model.index)

    @classmethod
    def _join(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of all `parts`, one after the other."""
        parameters = {
            name: _end_to_end(
                [p.parameters.get(name, constant(np.nan, len(p), float)) for p in parts]
            )
            for name in dict.fromkeys(name for part in parts for name in part.parameters)
        }
        names = positions = None
        if any(p.names is not None for p in parts):
            filled = [np.full(len(p), None) if p.names is None else p.names for p in parts]
            names = frozen(np.concatenate(filled))
        if any(p.positions is not None for p in parts):
            filled = [
                np.full((len(p), 3), np.nan) if p.positions is None else p.positions for p in parts
            ]
            positions = frozen(np.concatenate(filled))
        model, brick = (
            Labels._join([p.model for p in parts]),
            Labels._join([p.brick for p in parts]),
        )
        return cls(model, parameters, brick, names, positions)

    def _within(self, brick: str) -> Self:
        """Return the same neurons as parts of `brick`."""
        labels = tuple(f"{brick}/{inner}" if inner else brick for inner in self.brick.values)
        return replace(self, brick=Labels(labels, self.brick.index))

    def take(self, rows: _Index) -> Self:
        """Return the chosen rows."""
        return type(self)(
            self.model.take(rows),
            {name: _take(values, rows) for name, values in self.parameters.items()},
            self.brick.take(rows),
            None if self.names is None else frozen(self.names[rows]),
            None if self.positions is None else frozen(self.positions[rows]),
        )


@dataclass(frozen=True, eq=False)
class Synapses:
    """A row for each synapse, in the order of connection.

    `delay` is int32 unless one needs int64. `rule` is None for a synapse that does not learn.
    """

    pre: NDArray[np.int32]
    post: NDArray[np.int32]
    weight: Floats
    delay: NDArray[np.signedinteger[Any]]
    rule: Labels[Rule | None]

    def __len__(self) -> int:
        return len(self.pre)

    @classmethod
    def _join(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of all `parts`, one after the other."""
        pre, post, weight, delay = (
            _end_to_end([getattr(part, name) for part in parts] or [np.empty(0, dtype)])
            for name, dtype in (("pre", "i4"), ("post", "i4"), ("weight", "f8"), ("delay", "i4"))
        )
        return cls(pre, post, weight, delay, Labels._join([part.rule for part in parts]))

    def learning(self) -> Ints:
        """Return the rows of the synapses that have a rule."""
        learns = np.array([rule is not None for rule in self.rule.values], bool)
        return np.flatnonzero(learns[self.rule.index] if learns.any() else ())

    def take(self, rows: _Index) -> Self:
        """Return the chosen rows."""
        columns = (self.pre, self.post, self.weight, self.delay)
        pre, post, weight, delay = (_take(values, rows) for values in columns)
        return type(self)(pre, post, weight, delay, self.rule.take(rows))
