"""The description of a discrete pairwise graphical model."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom.arguments import real_numbers, whole_numbers
from spikeloom.display import counted
from spikeloom_inference._arrays import Floats, Ints, split_by

_MOST_ENUMERATED, _MOST_AXES = 2**24, 64


class PairwiseModel:
    """Variables with a few states each, whose joint probability is proportional to exp(score).

    The score of an assignment x is the sum of `unary[i][x[i]]` over the variables and of
    `pairwise[i, j][x[i], x[j]]` over the linked pairs. -inf makes a state or a pair impossible.
    Tables for (i, j) and for (j, i) add up. `names` label the variables in plots and messages.

    >>> model = PairwiseModel([[0, 1], [0, 0, 2]], {(0, 1): [[3, 0, 0], [0, 0, -np.inf]]})
    >>> model, model.score([0, 0])
    (<PairwiseModel: 2 variables, 5 states, 1 link>, 3.0)
    """

    def __init__(
        self,
        unary: Iterable[ArrayLike],
        pairwise: Mapping[tuple[int, int], ArrayLike],
        *,
        names: Iterable[Hashable] | None = None,
    ) -> None:
        if isinstance(unary, Mapping) or not isinstance(unary, Iterable):
            raise sl.InputError("unary must be a list with an array for each variable.")
        self.unary = tuple(_potentials(each, f"unary[{i}]", 1) for i, each in enumerate(unary))
        if not self.unary:
            raise sl.InputError("unary is empty. A model needs at least one variable.")
        self.sizes: Ints = np.array([len(each) for each in self.unary])
        if not isinstance(names, Iterable | None):
            raise sl.InputError(f"names must be a list, not {names!r:.40}.")
        self.names = tuple(range(len(self)) if names is None else names)
        if len(self.names) != len(self):
            raise sl.InputError(
                f"There are {len(self.names)} names for {len(self)} variables. Give one for each."
            )
        if not isinstance(pairwise, Mapping):
            raise sl.InputError("pairwise must be a dict from (i, j) to a table; {} has no links.")
        tables: dict[tuple[int, int], Floats] = {}
        for key, values in pairwise.items():
            pair, table = self._oriented(key, values)
            if pair in tables:
                table = _potentials(tables[pair] + table, f"The sum of the tables of {pair}", 2)
            tables[pair] = table
        self.pairwise: Mapping[tuple[int, int], Floats] = MappingProxyType(tables)

    def __len__(self) -> int:
        return len(self.unary)

    def __repr__(self) -> str:
        sizes = {"variable": len(self), "state": int(self.sizes.sum()), "link": len(self.pairwise)}
        return f"<PairwiseModel: {', '.join(counted(n, noun) for noun, n in sizes.items())}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), names=self.names), (self.unary, dict(self.pairwise))

    def given(self, confidences: Sequence[ArrayLike | None]) -> "PairwiseModel":
        """Return the model with each state's probability multiplied by a confidence.

        There is an array, or None, for each variable. A confidence of 0 rules its state out.
        """
        unary = map(np.subtract, self.unary, checked_doubts(self, confidences))
        return PairwiseModel(unary, self.pairwise, names=self.names)

    def score(self, assignment: ArrayLike) -> float:
        """Return the score of a state for each variable."""
        states = whole_numbers(assignment, "A state")
        if states.shape != self.sizes.shape or (states >= self.sizes).any():
            raise sl.InputError(
                f"An assignment has a whole number for each of the {len(self)} variables, from 0 "
                f"to below its number of states. {assignment!r:.60} does not."
            )
        own = sum(each[state] for each, state in zip(self.unary, states, strict=True))
        shared = sum(table[states[i], states[j]] for (i, j), table in self.pairwise.items())
        return float(own + shared)

    def scores(self) -> Floats:
        """Return the score of every assignment, with an axis for each variable."""
        if math.prod(self.sizes.tolist()) > _MOST_ENUMERATED or len(self) > _MOST_AXES:
            raise sl.CapacityError(
                f"{self} is too large to list: the limits are {_MOST_ENUMERATED:,} assignments "
                f"and {_MOST_AXES} variables. Sample it instead."
            )
        scores = np.zeros(self.sizes)
        own = (((i,), each) for i, each in enumerate(self.unary))
        for axes, table in (*own, *self.pairwise.items()):
            scores += np.expand_dims(table, [i for i in range(len(self)) if i not in axes])
        return scores

    def split(self, values: ArrayLike) -> list[NDArray[Any]]:
        """Cut values for all states, such as spike counts, into an array for each variable."""
        return split_by(values, self.sizes, f"{self} needs a value for each state")

    def _oriented(self, key: Any, values: ArrayLike) -> tuple[tuple[int, int], Floats]:
        if not (
            isinstance(key, tuple)
            and len(key) == 2
            and all(isinstance(each, Integral) and 0 <= int(each) < len(self) for each in key)
            and key[0] != key[1]
        ):
            raise sl.InputError(
                f"pairwise has the key {key!r:.40}. A key is two different variables, by their "
                f"numbers from 0 to {len(self) - 1}."
            )
        i, j = map(int, key)
        table = _potentials(values, f"pairwise[{i}, {j}]", 2)
        if table.shape != (shape := (len(self.unary[i]), len(self.unary[j]))):
            raise sl.InputError(
                f"pairwise[{i}, {j}] has shape {table.shape}, not {shape}. Give a row for each "
                f"state of {self.names[i]!r} and a column for each state of {self.names[j]!r}."
            )
        return ((i, j), table) if i < j else ((j, i), table.T)


def checked_model(model: PairwiseModel) -> PairwiseModel:
    if not isinstance(model, PairwiseModel):
        raise sl.InputError(f"Expected a PairwiseModel(unary, pairwise), not {model!r:.60}.")
    return model


def checked_doubts(model: PairwiseModel, confidences: Sequence[ArrayLike | None]) -> list[Floats]:
    """Return how far each log confidence is below the highest of its variable."""
    if not isinstance(confidences, Sequence | np.ndarray) or len(confidences) != len(model):
        raise sl.InputError(
            f"Give a list of confidences with an array or None for each of {len(model)} variables."
        )
    doubts = []
    for name, size, given in zip(model.names, model.sizes, confidences, strict=True):
        what = f"The confidences of variable {name!r}"
        values = np.ones(size) if given is None else real_numbers(given, what, 0)
        if values.shape != (size,) or not values.any():
            raise sl.InputError(f"{what} must be {size} numbers, not all 0, not {given!r:.60}.")
        with np.errstate(divide="ignore"):
            doubts.append(np.log(values.max()) - np.log(values))
    return doubts


def _potentials(values: ArrayLike, what: str, axes: int) -> Floats:
    array = real_numbers(values, what, infinite=True).copy()
    if array.ndim != axes or not array.size:
        raise sl.InputError(f"{what} must be {axes}-D and not empty, but has shape {array.shape}.")
    if array.max() == np.inf:
        raise sl.InputError(f"{what} holds +inf. A log potential is a number or -inf.")
    if array.max() == -np.inf:
        raise sl.InputError(f"{what} is all -inf, so nothing is possible. Allow some entry.")
    array.flags.writeable = False
    return array
