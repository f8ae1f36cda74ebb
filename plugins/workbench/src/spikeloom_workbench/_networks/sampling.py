"""Random subsets, in time that grows with the subset and not with the set."""

import math

import numpy as np

from spikeloom_workbench._networks.checks import Ints


def each_with_chance(rng: np.random.Generator, total: int, chance: float) -> Ints:
    """Return, in order, the numbers below `total` that pass a trial each, by drawing the gaps."""
    found, start = [np.empty(0, np.int64)], 0
    while chance and start < total:
        expected = (total - start) * chance
        gaps = rng.geometric(chance, int(expected + 4 * math.sqrt(expected)) + 1)
        places = np.minimum(gaps, total + 1).cumsum() + (start - 1)
        past = places >= total  # Only sums after the first of these can have overflowed.
        found.append(places[: past.argmax()] if past.any() else places)
        start = total if past.any() else int(places[-1]) + 1
    return np.concatenate(found)


def different_in_each_row(rng: np.random.Generator, rows: int, count: int, total: int) -> Ints:
    """Return `rows` sorted rows of `count` different numbers below `total`."""
    if 4 * count > total:
        return np.sort(rng.permuted(np.tile(np.arange(total), (rows, 1)), axis=1)[:, :count])
    chosen = np.sort(rng.integers(total, size=(rows, count)))
    doubtful, part = np.arange(rows), chosen
    while (repeats := part[:, 1:] == part[:, :-1]).any():
        faulty = repeats.any(axis=1)
        doubtful, part, repeats = doubtful[faulty], part[faulty], repeats[faulty]
        part[:, 1:][repeats] = rng.integers(total, size=int(repeats.sum()))
        part.sort()
        chosen[doubtful] = part
    return chosen
