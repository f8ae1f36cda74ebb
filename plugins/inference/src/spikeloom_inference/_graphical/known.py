"""Variables of one state, which need no race: their neurons just fire and excite the others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._graphical.model import PairwiseModel

_STRONGEST = 16.0  # What a state lacks beyond this is taken from its own bias instead.


class Known(NamedTuple):
    """Links from the known variables to the states of the open ones, each numbered among its kind.

    `is_known` tells, for each state of the whole model, whether it is its variable's only one.
    """

    is_known: NDArray[np.bool_]
    sender: Ints
    receiver: Ints
    weight: Floats

    @property
    def variables(self) -> int:
        return int(np.count_nonzero(self.is_known))

    def merged(self, of_open: Ints, of_known: Ints | int) -> Ints:
        """Return values for all states, in the model's order."""
        values = np.empty(len(self.is_known), np.int64)
        values[~self.is_known], values[self.is_known] = of_open, of_known
        return values


def separated(model: PairwiseModel) -> tuple[PairwiseModel, Known]:
    """Return the model of the open variables given the known ones, and the links that give them."""
    known = (model.sizes == 1) & (model.sizes.max() > 1)
    number = np.where(known, np.cumsum(known), np.cumsum(~known)) - 1
    opened = np.flatnonzero(~known).tolist()
    unary, sizes = [model.unary[each] for each in opened], model.sizes[opened]
    firsts, tables = np.cumsum(sizes) - sizes, {}
    links = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for (i, j), table in model.pairwise.items():
        if not (known[i] or known[j]):
            tables[number[i], number[j]] = table
        elif not (known[i] and known[j]):
            source, target = number[[i, j] if known[i] else [j, i]]
            scores = table.ravel()
            unary[target] = unary[target] + scores
            weight = scores - max(scores.min(), scores.max() - _STRONGEST)
            (states,) = np.nonzero(weight > 0)
            links.append((np.full(len(states), source), firsts[target] + states, weight[states]))
    names = [model.names[each] for each in opened]
    for name, scores in zip(names, unary, strict=True):
        if scores.max() == -np.inf:
            raise sl.InputError(
                f"Variable {name!r} has no possible state beside the variables that have only "
                "one. Check the -inf entries of their links."
            )
    columns = (np.concatenate(each) for each in zip(*links, strict=True))
    open_model = PairwiseModel(unary, tables, names=names)
    return open_model, Known(np.repeat(known, model.sizes), *columns)
