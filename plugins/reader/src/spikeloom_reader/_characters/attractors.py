"""Brain-State-in-a-Box attractors, and their race.

Each symbol has a matrix A, and its state starts as the pattern and follows

    x <- clip(FEEDBACK * A x + RETENTION * x, -1, 1).

The delta rule makes A x = x for the symbol's own patterns, so those are at rest from the start.
The further a pattern is from them, the more steps it takes to come to rest.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from spikeloom_reader._arrays import Floats, Ints

FEEDBACK, RETENTION = 0.3, 0.7
RANK = 48
FINALISTS = 7
KNOTS = np.array([0.0, 0.5, 1.0, 1.5, 2.0, 3.0])

_DECAY = 0.025
_STEPS = 2
_FINISH = 0.1  # How far the finish line is below the log energy that the best starter has.
_LEAST_PACE = 0.3
_BATCH = 1024


def delta_rule(correlation: Floats, rank: int = RANK, decay: float = _DECAY) -> Floats:
    """Return W, such that A = W W' is where the delta rule comes to rest.

    The rule is A += rate * ((x - A x) x' - decay * A). Averaged over patterns with the correlation
    matrix C it rests at A = C / (C + decay), of which the strongest `rank` modes are kept.
    """
    size = len(correlation)
    values, vectors = eigh(correlation, subset_by_index=(size - rank, size - 1))
    values = np.maximum(values, 0)
    return np.asarray(vectors * np.sqrt(values / (values + decay)), np.float32)


class Attractors(NamedTuple):
    """`factors[s]` is W for symbol s, and `handicaps[s]` moves its finish line.

    `paces` and `biases` turn finishing times into probabilities. `widths` is each symbol's mean log
    width.
    """

    factors: Floats
    handicaps: Floats
    paces: Floats
    biases: Floats
    widths: Floats

    def energies(self, patterns: Floats) -> Floats:
        """Return the log of x'(x - A x) for every pattern and symbol. The feedback lowers it."""
        symbols, size, rank = self.factors.shape
        joined = self.factors.transpose(1, 0, 2).reshape(size, -1)
        result = np.empty((len(patterns), symbols), np.float32)
        for start in range(0, len(patterns), _BATCH):
            own = patterns[start : start + _BATCH]
            held = (own @ joined).reshape(len(own), symbols, rank)
            result[start : start + _BATCH] = np.vecdot(own, own)[:, None] - np.vecdot(held, held)
        return np.log(np.maximum(result, 1e-3))

    def race(self, patterns: Floats) -> tuple[Ints, Floats]:
        """Return each pattern's finalists, and the steps that each takes to come to rest.

        All symbols start, and only those nearest to rest at the first step run on.
        """
        behind = self.energies(patterns) + self.handicaps
        finalists = np.argpartition(behind, FINALISTS, axis=1)[:, :FINALISTS]
        finish = behind.min(1) - _FINISH
        times = np.empty(finalists.shape, np.float32)
        for symbol in np.unique(finalists):
            rows, lanes = np.nonzero(finalists == symbol)
            for start in range(0, len(rows), _BATCH // 4):
                own = slice(start, start + _BATCH // 4)
                line = finish[rows[own]] - self.handicaps[symbol]
                times[rows[own], lanes[own]] = self._settling(symbol, patterns[rows[own]], line)
        return finalists, times

    def _settling(self, symbol: int, states: Floats, finish: Floats) -> Floats:
        """Return when the states' log energies fall below `finish`, to a part of a step."""
        factor, energies = self.factors[symbol], []
        for step in range(_STEPS + 1):
            held = states @ factor
            energies.append(np.vecdot(states, states) - np.vecdot(held, held))
            if step < _STEPS:
                states *= RETENTION
                states += (FEEDBACK * held) @ factor.T
                np.clip(states, -1, 1, out=states)
        above = np.log(np.maximum(energies, 1e-3)) - finish
        # A runner that has not finished by the last step is timed from its pace.
        last, each = np.clip((above > 0).sum(0), 1, _STEPS), np.arange(len(states))
        before, after = above[last - 1, each], above[last, each]
        return np.asarray(last - 1 + before / np.maximum(before - after, _LEAST_PACE))

    def costs(self, finalists: Ints, times: Floats) -> Floats:
        """Return -log of each finalist's probability."""
        scores = self.biases[finalists] - stretches(times) @ self.paces
        return np.asarray(np.logaddexp.reduce(scores, 1, keepdims=True) - scores, np.float32)


def stretches(times: Floats) -> Floats:
    """Return how much of each time lies between each knot and the next."""
    return np.asarray(np.clip(times[..., None], KNOTS, np.append(KNOTS[1:], np.inf)) - KNOTS)
