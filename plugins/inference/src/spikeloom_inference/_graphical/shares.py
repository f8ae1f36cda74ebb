"""The marginals of a model, as its states' shares of the spikes."""

import math
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_inference._arrays import Ints
from spikeloom_inference._graphical.chains import depths, nothing_possible, run
from spikeloom_inference._graphical.model import PairwiseModel, checked_model
from spikeloom_inference._graphical.sampler import PairwiseSampler
from spikeloom_inference._graphical.structure import side_by_side

_LEAST_DEPTH = 0.5
_TRIAL_SWEEPS, _ENOUGH_PASS = 50, 0.25
_DOUBTFUL_ERROR = 0.03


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
    samples, chains = whole_number(samples, "samples", 1), whole_number(chains, "chains", 1)
    copies = side_by_side(checked_model(model), chains)
    for tried in depths(model, _LEAST_DEPTH, depth):
        trial = PairwiseSampler(copies, neuron=neuron, sweeps=_TRIAL_SWEEPS, depth=tried)
        counts = _counts(run(trial, target, seed), model)
        passing = min(each.sum() for each in counts) / (_TRIAL_SWEEPS * chains)
        if passing >= _ENOUGH_PASS:
            break
    if not passing:
        raise nothing_possible(model)
    sweeps = math.ceil(samples / chains / max(passing, _ENOUGH_PASS))
    sampler = PairwiseSampler(
        copies, neuron=neuron, sweeps=sweeps, burn_in=10 + sweeps // 20, rise=0.25, depth=tried
    )
    result = run(sampler, target, seed)
    counts = _counts(result, model)
    if not all(each.any() for each in counts):
        raise nothing_possible(model)
    _warn_if_doubtful(model, counts)
    shares = [each.sum(axis=0) / each.sum() for each in counts]
    return (shares, result.cost) if return_cost else shares


def _counts(result: sl.Result, model: PairwiseModel) -> list[Ints]:
    """Return each variable's spike counts, with a row for each chain."""
    return model.split(result["counts"].reshape(-1, model.sizes.sum()))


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
