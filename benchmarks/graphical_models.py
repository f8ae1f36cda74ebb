"""Compare `marginals` and `most_probable` with enumeration, on families of small models.

python -m benchmarks.graphical_models [--models 3] [--seed 0]
"""

import argparse
import itertools
import time
import warnings
from collections.abc import Callable

import numpy as np

import spikeloom as sl
from benchmarks import report
from spikeloom_inference import PairwiseModel, marginals, most_probable

Family = Callable[[np.random.Generator], PairwiseModel]


def complete(spread: float, impossible: float = 0) -> Family:
    """Five variables of 2 to 4 states, all linked by normally distributed scores."""

    def draw(rng: np.random.Generator) -> PairwiseModel:
        sizes = rng.integers(2, 5, 5)
        possible = rng.integers(sizes)
        tables = {}
        for i, j in itertools.combinations(range(5), 2):
            tables[i, j] = rng.normal(0, spread, sizes[[i, j]])
            ruled_out = rng.random(tables[i, j].shape) < impossible
            ruled_out[possible[i], possible[j]] = False
            tables[i, j][ruled_out] = -np.inf
        return PairwiseModel([rng.normal(size=size) for size in sizes], tables)

    return draw


def grid(coupling: float, signs: list[int]) -> Family:
    """An Ising model of 3 x 3 spins in weak fields."""

    def draw(rng: np.random.Generator) -> PairwiseModel:
        edges = [(i, i + 1) for i in range(9) if i % 3 < 2] + [(i, i + 3) for i in range(6)]
        tables = {edge: coupling * rng.choice(signs) * (2 * np.eye(2) - 1) for edge in edges}
        return PairwiseModel(rng.normal(0, 0.3, (9, 2)), tables)

    return draw


def words_and_pairs(rng: np.random.Generator) -> PairwiseModel:
    """Three words of 3 states and their two pairs, so that no variable can change alone."""
    first, second = (np.where(np.eye(3)[each], 0, -np.inf) for each in np.divmod(np.arange(9), 3))
    unary = [rng.normal(size=size) for size in (3, 3, 3, 9, 9)]
    return PairwiseModel(unary, {(3, 0): first, (3, 1): second, (4, 1): first, (4, 2): second})


FAMILIES: dict[str, Family] = {
    "5 variables, all linked, σ = 1": complete(1),  # noqa: RUF001
    "The same, 30% of pairs impossible": complete(1, 0.3),
    "3 x 3 ferromagnet, J = 2": grid(2, [1]),
    "3 x 3 spin glass, J = ±1": grid(1, [-1, 1]),
    "Words that must agree with pairs": words_and_pairs,
    "5 variables, all linked, σ = 3": complete(3),  # noqa: RUF001
}


def measure(models: list[PairwiseModel], neuron: str) -> dict[str, str]:
    errors, winners, best, warned, seconds = [], list[bool](), 0, 0, np.zeros(2)
    for seed, model in enumerate(models):
        began = time.process_time()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sl.ApproximationWarning)
            shares = marginals(model, neuron=neuron, seed=seed)
            between = time.process_time()
            assignment = most_probable(model, neuron=neuron, seed=seed)
        seconds += between - began, time.process_time() - between
        scores = model.scores()
        joint = np.exp(scores - scores.max())
        exact = [np.bincount(x.ravel(), joint.ravel()) for x in np.indices(joint.shape)]
        errors.append(abs(np.concatenate(shares) - np.concatenate(exact) / joint.sum()).max())
        winners += [a.argmax() == b.argmax() for a, b in zip(shares, exact, strict=True)]
        best += scores[tuple(assignment)] == scores.max()
        warned += bool(caught)
    return {
        "Median error": f"{np.median(errors):.3f}",
        "Worst error": f"{max(errors):.3f}",
        "Winners right": f"{sum(winners)} of {len(winners)}",
        "Warned": str(warned),
        "Optimum found": f"{best} of {len(models)}",
        "CPU s a call": " and ".join(f"{each:.1f}" for each in seconds / len(models)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=3, help="how many of each family")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rows = []
    for name, draw in FAMILIES.items():
        rng = np.random.default_rng(arguments.seed)
        models = [draw(rng) for _ in range(arguments.models)]
        for neuron in ("bayesian", "random_threshold"):
            rows.append({"Models": name, "Neuron": neuron, **measure(models, neuron)})
            report.progress("; ".join(rows[-1].values()))
    print(report.markdown(rows, labels=2))
    report.save("graphical-models", {"rows": rows})


if __name__ == "__main__":
    main()
