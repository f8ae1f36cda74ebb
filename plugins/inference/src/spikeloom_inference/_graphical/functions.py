"""Marginals and the most probable assignment, each in one call."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_inference._competition.arguments import positive, whole
from spikeloom_inference._competition.groups import Floats, Ints
from spikeloom_inference._graphical.model import PairwiseModel, checked_model
from spikeloom_inference._graphical.sampler import PairwiseSampler
from spikeloom_inference._graphical.structure import side_by_side

_LEAST_DEPTH, _DEEPER, _MOST_DEPTHS = 0.5, 1.6, 16
_TRIAL_SWEEPS, _ENOUGH_PASS = 50, 0.25
_DOUBTFUL_ERROR = 0.03
_STAGES, _COLDEST = 8, 1 / 50


def marginals(
    model: PairwiseModel,
    *,
    neuron: str = "bayesian",
    samples: int = 4000,
    chains: int = 8,
    depth: float | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return each variable's probabilities, as its states' shares of about `samples` spikes.

    `chains` samplers run side by side, and a warning says if they disagree. Unless it is given,
    short trials, which the cost leaves out, find the least `depth` that a quarter of sweeps pass.

    >>> model = PairwiseModel([[0, 1], [0, 0]], {(0, 1): [[9, 0], [0, 9]]})
    >>> [each.round(1).tolist() for each in marginals(model)]
    [[0.3, 0.7], [0.3, 0.7]]
    """
    samples, chains = whole(samples, "samples"), whole(chains, "chains")
    copies = side_by_side(checked_model(model), chains)
    for tried in _depths(model, _LEAST_DEPTH, depth):
        trial = PairwiseSampler(copies, neuron=neuron, sweeps=_TRIAL_SWEEPS, depth=tried)
        counts = _counts(_run(trial, target, seed), model)
        passing = min(each.sum() for each in counts) / (_TRIAL_SWEEPS * chains)
        if passing >= _ENOUGH_PASS:
            break
    if not passing:
        raise _nothing_possible(model)
    sweeps = math.ceil(samples / chains / max(passing, _ENOUGH_PASS))
    sampler = PairwiseSampler(
        copies, neuron=neuron, sweeps=sweeps, burn_in=10 + sweeps // 20, rise=0.25, depth=tried
    )
    result = _run(sampler, target, seed)
    counts = _counts(result, model)
    if not all(each.any() for each in counts):
        raise _nothing_possible(model)
    _warn_if_doubtful(model, counts)
    shares = [each.sum(axis=0) / each.sum() for each in counts]
    return (shares, result.cost) if return_cost else shares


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
    """Return a state for each variable: the assignment that annealed samplers hold most often.

    Each of `chains` spends `sweeps` sweeps at each of 8 temperatures. The answer is never
    impossible, but annealing can miss the best. If too many sweeps are vetoed it runs again with
    a greater depth, unless `depth` is given. The cost is that of the last run.

    >>> model = PairwiseModel([[0, 1], [0, 2]], {(0, 1): [[0, 0], [0, -np.inf]]})
    >>> most_probable(model).tolist()
    [0, 1]
    """
    sweeps, chains = whole(sweeps, "sweeps"), whole(chains, "chains")
    copies = side_by_side(checked_model(model), chains)
    for tried in _depths(model, _usual_range(model), depth):
        sampler = PairwiseSampler(
            copies,
            neuron=neuron,
            sweeps=2 * sweeps,
            burn_in=sweeps,
            temperature=_cooling(model, tried),
            rise=1,
            depth=tried,
        )
        result = _run(sampler, target, seed)
        held = _assignments(result, model)
        if len(held) >= sweeps * chains:
            break
    if not len(held):
        raise _nothing_possible(model)
    different, times = np.unique(held, axis=0, return_counts=True)
    answer = different[times.argmax()]
    return (answer, result.cost) if return_cost else answer


def _run(sampler: PairwiseSampler, target: str | sl.Target, seed: int) -> sl.Result:
    return sl.run(sampler.program(), {"evidence": sampler.encode()}, target=target, seed=seed)


def _counts(result: sl.Result, model: PairwiseModel) -> list[Ints]:
    """Return each variable's spike counts, with a row for each chain."""
    return model.split(result["counts"].reshape(-1, model.sizes.sum()))


def _assignments(result: sl.Result, model: PairwiseModel) -> Ints:
    """Return a row for each sweep, of any chain, after which every variable fired."""
    ticks, lines = result.circuit.outputs["counts"].spikes_in(result.spikes)
    states = lines % model.sizes.sum()
    readings = ticks * len(result["counts"]) + lines - states
    _, reading, spikes = np.unique(readings, return_inverse=True, return_counts=True)
    rows = states[spikes[reading] == len(model)].reshape(-1, len(model))
    return np.asarray(rows - (np.cumsum(model.sizes) - model.sizes))


def _shortfalls(table: Floats) -> Floats:
    """Return how far each possible entry is below the best."""
    return np.asarray(table.max() - table[table > -np.inf])


def _depths(model: PairwiseModel, least: float, given: float | None) -> Iterator[float]:
    """Yield growing depths, up to one at which no gain elsewhere pays for an impossible pair."""
    if given is not None:
        yield positive(given, "depth")
        return
    enough = 8 + sum(_shortfalls(each).max() for each in (*model.unary, *model.pairwise.values()))
    for depth in (least * _DEEPER**step for step in range(_MOST_DEPTHS)):
        yield depth
        if depth > enough:
            return


def _usual_range(model: PairwiseModel) -> float:
    """Return the range of the tables, not counting huge penalties that stand for -inf."""
    own, shared = (
        np.concatenate([[], *map(_shortfalls, tables)])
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


def _warn_if_doubtful(model: PairwiseModel, counts: list[Ints]) -> None:
    if (chains := len(counts[0])) == 1:
        return
    totals = (each.sum(axis=1, keepdims=True) for each in counts)
    errors = [
        np.std(each - total * each.sum(axis=0) / total.sum(), axis=0, ddof=1).max() / total.mean()
        for each, total in zip(counts, totals, strict=True)
    ]
    if (error := max(errors) / math.sqrt(chains)) > _DOUBTFUL_ERROR:
        sl.warn(
            f"The chains disagree: the marginal of variable {model.names[np.argmax(errors)]!r} has "
            f"a standard error of {error:.2f}. Take more samples, or merge tightly linked "
            "variables into one.",
            sl.ApproximationWarning,
        )


def _nothing_possible(model: PairwiseModel) -> sl.InputError:
    return sl.InputError(
        f"No sweep of {model} ended in a possible assignment. Check that its -inf entries leave "
        "one; if so, run for longer or give a greater depth."
    )
