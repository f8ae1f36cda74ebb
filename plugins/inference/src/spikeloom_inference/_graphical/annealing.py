"""The most probable assignment: samplers anneal, and what they find meets in duels."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._graphical.chains import depths, nothing_possible, run, shortfalls
from spikeloom_inference._graphical.duel import Duel
from spikeloom_inference._graphical.model import PairwiseModel, checked_model
from spikeloom_inference._graphical.sampler import PairwiseSampler
from spikeloom_inference._graphical.structure import side_by_side

_STAGES, _COLDEST = 6, 1 / 20


def most_probable(
    model: PairwiseModel,
    *,
    neuron: str = "bayesian",
    sweeps: int = 10,
    chains: int = 32,
    depth: float | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return a state for each variable: the best assignment that annealed samplers hold.

    Each of `chains` spends `sweeps` sweeps at each of 6 temperatures. A second circuit compares
    what they then hold, two at a time. The answer is never impossible, but all chains can miss the
    best, so a warning says if only one found the answer. If too many sweeps are vetoed they run
    again with a greater depth, unless `depth` is given. The cost leaves out such earlier runs.

    >>> model = PairwiseModel([[0, 1], [0, 2]], {(0, 1): [[0, 0], [0, -np.inf]]})
    >>> most_probable(model).tolist()
    [0, 1]
    """
    sweeps, chains = whole_number(sweeps, "sweeps", 1), whole_number(chains, "chains", 1)
    copies = side_by_side(checked_model(model), chains)
    for tried in depths(model, _usual_range(model), depth):
        sampler = PairwiseSampler(
            copies,
            neuron=neuron,
            sweeps=2 * sweeps,
            burn_in=sweeps,
            temperature=_cooling(model, tried),
            rise=1,
            depth=tried,
        )
        result = run(sampler, target, seed)
        held, chain = _assignments(result, model)
        if len(held) >= sweeps * chains:
            break
    if not len(held):
        raise nothing_possible(model)
    answer, finders, costs = _knock_out(model, held, chain, target)
    if finders == 1 < chains:
        sl.warn(
            f"Only one of {chains} chains found this assignment, so there may be a better one. "
            "Give more sweeps or chains.",
            sl.ApproximationWarning,
        )
    cost = sl.Cost.total([result.cost, *costs])
    return (answer, cost) if return_cost else answer


def _assignments(result: sl.Result, model: PairwiseModel) -> tuple[Ints, Ints]:
    """Return a row for each sweep, of any chain, after which all variables fired, and its chain."""
    ticks, lines = result.circuit.outputs["counts"].spikes_in(result.spikes)
    chain, states = np.divmod(lines, model.sizes.sum())
    readings = ticks * len(result["counts"]) + chain
    _, reading, spikes = np.unique(readings, return_inverse=True, return_counts=True)
    passed = spikes[reading] == len(model)
    rows = states[passed].reshape(-1, len(model))
    return rows - (np.cumsum(model.sizes) - model.sizes), chain[passed][:: len(model)]


def _knock_out(
    model: PairwiseModel, held: Ints, chain: Ints, target: str | sl.Target
) -> tuple[Ints, int, list[sl.Cost]]:
    """Return the row that no other beats, how many chains held one as good, and the duels' costs.

    Each connected component is decided alone, and the count is the least of theirs.
    """
    duel = Duel(model)
    machine = sl.compile(duel.program(), target=target)
    rivals, which = np.unique(held, axis=0, return_inverse=True)
    holders = np.zeros((len(rivals), chain.max() + 1), bool)
    holders[which.ravel(), chain] = True
    best, costs = rivals[0], []
    finders = np.tile(holders[0], (duel.components.max() + 1, 1))
    for rival, own in zip(rivals[1:], holders[1:], strict=True):
        result = machine.run({"held": duel.encode(best, rival)})
        stays, falls = result["ahead"].astype(bool)
        best = np.where(falls[duel.components], rival, best)
        finders[falls] = False
        finders[~stays] |= own
        costs.append(result.cost)
    return best, int(finders.sum(axis=1).min()), costs


def _usual_range(model: PairwiseModel) -> float:
    """Return the range of the tables, not counting huge penalties that stand for -inf."""
    own, shared = (
        np.concatenate([[], *map(shortfalls, tables)])
        for tables in (model.unary, model.pairwise.values())
    )
    usual = [np.quantile(each[each > 0], 0.25) for each in (own, shared) if each.any()]
    return float(min(max(own.max(), shared.max(initial=0)), 16 * min(usual))) if usual else 1.0


def _cooling(model: PairwiseModel, depth: float) -> Floats:
    """Return temperatures from where the links barely matter to far below the strongest."""
    ranges = np.minimum([np.ptp(each) for each in model.pairwise.values()], depth)
    if not ranges.any():
        return np.array([depth * _COLDEST**2])
    pull = np.bincount(np.ravel(list(model.pairwise)), np.repeat(ranges**2, 2))
    return np.geomspace(np.sqrt(pull.max()) / 3, ranges.max() * _COLDEST, _STAGES)
