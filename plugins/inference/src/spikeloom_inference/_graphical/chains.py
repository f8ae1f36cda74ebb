"""What `marginals` and `most_probable` share: running samplers side by side, at a fitting depth."""

from collections.abc import Iterator

import numpy as np

import spikeloom as sl
from spikeloom.arguments import positive_number
from spikeloom_inference._arrays import Floats
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._graphical.sampler import PairwiseSampler

_DEEPER, _MOST_DEPTHS = 1.6, 16


def run(sampler: PairwiseSampler, target: str | sl.Target, seed: int) -> sl.Result:
    return sl.run(sampler.program(), {"evidence": sampler.encode()}, target=target, seed=seed)


def shortfalls(table: Floats) -> Floats:
    """Return how far each possible entry is below the best."""
    return np.asarray(table.max() - table[table > -np.inf])


def depths(model: PairwiseModel, least: float, given: float | None) -> Iterator[float]:
    """Yield growing depths, up to one at which no gain elsewhere pays for an impossible pair."""
    if given is not None:
        yield positive_number(given, "depth")
        return
    enough = 8 + sum(shortfalls(each).max() for each in (*model.unary, *model.pairwise.values()))
    for depth in (least * _DEEPER**step for step in range(_MOST_DEPTHS)):
        yield depth
        if depth > enough:
            return


def nothing_possible(model: PairwiseModel) -> sl.InputError:
    return sl.InputError(
        f"No sweep of {model} ended in a possible assignment. Check that its -inf entries leave "
        "one; if so, run for longer or give a greater depth."
    )
