"""Fit the weights of the sentence network's links, on books that are held out of its knowledge.

python -m benchmarks.sentence_weights [--clauses 7000]

The fit maximises the probability of each right word among its rivals, given the right neighbours.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks import report
from benchmarks.clauses import Clauses, held_out_clauses, knowledge_at
from spikeloom_inference._sentences.knowledge.predictor import CONTEXT
from spikeloom_inference._sentences.knowledge.tables import Tables
from spikeloom_inference._sentences.recall import scores

JUNK = (0, 0, 0.05, 0.2, 0.6)
REACH = max(scores.FAR)


def examples(tables: Tables, clauses: Clauses) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Return each candidate's features less those of the right one, and the number of its place."""
    number = tables.vocabulary.number
    windows: list[list[int]] = []
    places, rights, unknown = list[int](), list[int](), []
    for line, truth in zip(*clauses, strict=True):
        words = truth.split()
        padded = [0] * REACH + [*map(number, words), 0] + [-1] * REACH
        doubtful = {i: p[1:-1].split(",") for i, p in enumerate(line.split()) if "{" in p}
        unknown.append(scores.unknown_features(tables.vocabulary, list(doubtful.values())))
        for index, candidates in doubtful.items():
            before, after = padded[index : index + REACH], padded[index + REACH + 1 :][:REACH]
            places += [len(rights)] * len(candidates)
            rights.append(len(windows) + candidates.index(words[index]))
            windows += [[*before, number(each), *after] for each in candidates]
    present, columns = np.transpose(windows) >= 0, np.maximum(np.transpose(windows), 0)
    totals: dict[str, NDArray[np.float64]] = defaultdict(lambda: np.zeros(len(windows)))

    def add(features: scores.Features, at: int) -> None:
        for name, values in features.items():
            totals[name] += values * present[at]

    add({name: np.concatenate([each[name] for each in unknown]) for name in unknown[0]}, REACH)
    for at in range(REACH, REACH + CONTEXT + 1):
        history = [columns[at - back] for back in range(1, CONTEXT + 1)]
        # In the network, the first word of a pair sees only the pair before it.
        unseen = (np.add(places, at) % 2 == 0) & (history[-2] > 0)
        history[-1] = np.where(unseen, tables.vocabulary.absent, history[-1])
        add(scores.near_features(tables, columns[at], history), at)
    for distance in scores.FAR:
        for at in REACH, REACH + distance:
            add(scores.far_features(tables, distance, columns[at], columns[at - distance]), at)
    features = np.stack([totals[name] for name in scores.WEIGHTS], axis=1)
    return features - features[rights][places], np.array(places)


def fit(features: NDArray[np.float64], places: NDArray[np.int64]) -> NDArray[np.float64]:
    """Newton's method for a conditional logit."""
    firsts = np.flatnonzero(np.diff(places, prepend=-1))
    weights = np.zeros(features.shape[1])
    for _ in range(12):
        odds = np.exp(features @ weights)
        expected = features * (odds / np.add.reduceat(odds, firsts)[places])[:, None]
        means = np.add.reduceat(expected, firsts)
        weights -= np.linalg.solve(expected.T @ features - means.T @ means, means.sum(axis=0))
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clauses", type=int, default=7000)
    parser.add_argument("--knowledge", type=Path, default=report.RESULTS / "held-out-knowledge")
    arguments = parser.parse_args()
    knowledge = knowledge_at(arguments.knowledge, held_out=True)
    clauses = held_out_clauses(knowledge.vocabulary, arguments.clauses, junk=JUNK, seed=1)
    fitted = fit(*examples(knowledge._tables, clauses))
    rows = [
        {"Feature": name, "In use": f"{used:.2f}", "Fitted": f"{weight:.2f}"}
        for (name, used), weight in zip(scores.WEIGHTS.items(), fitted, strict=True)
    ]
    print(report.markdown(rows, labels=1))


if __name__ == "__main__":
    main()
