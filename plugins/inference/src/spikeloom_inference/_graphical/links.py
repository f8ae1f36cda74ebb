"""A model's tables as flat arrays over its states, in the form that synapses need."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._graphical.model import PairwiseModel

_IMPOSSIBLE_BELOW_LEAST = 8.0


class Excess(NamedTuple):
    """The pairs of states whose link understates their penalty, and by how much.

    `row` numbers the rows of tables that have such pairs, and `first` is each row's state.
    """

    first: Ints
    row: Ints
    second: Ints
    amount: Floats


@dataclass(frozen=True)
class Links:
    """Excitatory links, and each state's own score.

    The senders are the states and then, for each variable, one for having no state yet. A state's
    `base` plus the weights from the held senders is its score given the others, but for a constant
    that its rivals share. `most` is the sum of its strongest link from each neighbour.
    """

    variable: Ints
    base: Floats
    sender: Ints
    receiver: Ints
    weight: Floats
    most: Floats
    excess: Excess

    @classmethod
    def of(cls, model: PairwiseModel, depth: float | None) -> Self:
        """No link goes more than `depth` below the best of its table; the rest is `excess`."""
        sizes, states = model.sizes, int(model.sizes.sum())
        pairs = np.array(list(model.pairwise), np.int64).reshape(-1, 2)
        table, row, column = _entries(sizes[pairs])
        exact = np.concatenate([[], *(each.ravel() for each in model.pairwise.values())])
        if depth is None:
            least = -largest(table, np.where(exact > -np.inf, -exact, -np.inf))
            floor = least - _IMPOSSIBLE_BELOW_LEAST
        else:
            floor = largest(table, exact) - depth
        softened = np.maximum(exact, floor[table])

        # Each table is used in both directions. A line is one of its rows or columns.
        ends = pairs.T.ravel()
        first_line = np.cumsum(sizes[ends]) - sizes[ends]
        end_of_line = np.repeat(np.arange(len(ends)), sizes[ends])
        shift = (np.cumsum(sizes) - sizes)[ends] - first_line
        state = np.arange(len(end_of_line)) + shift[end_of_line]
        rows, columns = first_line[table] + row, first_line[len(pairs) + table] + column
        source, target = np.concatenate([rows, columns]), np.concatenate([columns, rows])

        weight = np.tile(softened, 2)
        weight -= largest(source, weight)[source]
        weakest = -largest(target, -weight)
        weight -= weakest[target]
        mean = np.bincount(target, weight) / np.bincount(target)
        other_end = np.roll(ends, len(pairs))[end_of_line]

        understated = softened > exact
        lines, numbers = np.unique(rows[understated], return_inverse=True)
        return cls(
            variable=np.repeat(np.arange(len(sizes)), sizes),
            base=np.concatenate(model.unary) + np.bincount(state, weakest, states),
            sender=np.concatenate([state[source], states + other_end]),
            receiver=np.concatenate([state[target], state]),
            weight=np.concatenate([weight, mean]),
            most=np.bincount(state, largest(target, weight), states).astype(np.float64),
            excess=Excess(
                state[lines], numbers, state[columns[understated]], (softened - exact)[understated]
            ),
        )


def largest(group: Ints, values: Floats) -> Floats:
    """Return the largest value of each group."""
    result = np.full(group.max(initial=-1) + 1, -np.inf)
    np.maximum.at(result, group, values)
    return result


def _entries(shapes: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the table, row and column of each entry of tables laid end to end."""
    counts = shapes.prod(axis=1)
    table = np.repeat(np.arange(len(shapes)), counts)
    place = np.arange(len(table)) - (np.cumsum(counts) - counts)[table]
    row, column = np.divmod(place, shapes[table, 1])
    return table, row, column
