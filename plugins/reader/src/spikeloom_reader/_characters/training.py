"""Trains the attractors from fonts, and finds what their finishing times mean."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from spikeloom_reader._arrays import Floats, Ints
from spikeloom_reader._characters import alphabet
from spikeloom_reader._characters.attractors import KNOTS, Attractors, delta_rule, stretches
from spikeloom_reader._characters.fonts import Face
from spikeloom_reader._characters.patterns import log_widths
from spikeloom_reader._characters.samples import Typesetter

_LINES_A_SHARE = 50
_MOST_LINES = 2000
_HELD_OUT = 10  # Every tenth pattern is kept for timing the race.
_SHARPNESS = 10.0
_LESSONS, _PARTS, _LESSON_RATE = 6, 3, 0.5
_SYMBOLS = len(alphabet.SYMBOLS)


def trained(faces: list[Face], resolution: int, progress: Callable[[float], None]) -> Attractors:
    """`progress` is told the part done, up to 1."""
    patterns, labels = _samples(faces, resolution, lambda done: progress(0.55 * done))
    return learned(patterns, labels, lambda done: progress(0.55 + 0.45 * done))


def learned(patterns: Floats, labels: Ints, progress: Callable[[float], None]) -> Attractors:
    held = np.arange(len(labels)) % _HELD_OUT == 0
    members = [np.flatnonzero(~held & (labels == symbol)) for symbol in range(_SYMBOLS)]
    correlations = np.array([(own := patterns[rows]).T @ own / len(rows) for rows in members])
    widths = np.array([log_widths(patterns[rows]).mean() for rows in members])
    blank = np.zeros(_SYMBOLS, np.float32)
    attractors = Attractors(np.array([*map(delta_rule, correlations)]), blank, blank, blank, widths)
    attractors = _handicapped(attractors, patterns[held], labels[held])
    sizes = np.array([len(rows) for rows in members])
    for lesson in range(_LESSONS):
        rows = np.flatnonzero(~held)[lesson % _PARTS :: _PARTS]
        corrections = _corrections(attractors, patterns[rows], labels[rows])
        correlations += corrections * (_LESSON_RATE * _PARTS / sizes)[:, None, None]
        attractors = attractors._replace(factors=np.array([*map(delta_rule, correlations)]))
        attractors = _handicapped(attractors, patterns[held][::2], labels[held][::2])
        progress((lesson + 1) / _LESSONS)
    return _timed(attractors, patterns[held], labels[held])


def _corrections(attractors: Attractors, patterns: Floats, labels: Ints) -> Floats:
    """Return the correlations of the patterns that each symbol lost, less those it wrongly won.

    Adding them repeats the delta rule on the first kind, and runs it backward on the second.
    """
    energies = attractors.energies(patterns)
    errors = -softmax(-_SHARPNESS * (energies + attractors.handicaps), 1)
    errors[np.arange(len(labels)), labels] += 1
    rates = errors / np.sqrt(1 + np.exp(2 * (energies - 1.5)))
    chosen = (np.flatnonzero(np.abs(own) > 0.03) for own in errors.T)
    return np.array(
        [
            (patterns[rows].T * rates[rows, symbol]) @ patterns[rows]
            for symbol, rows in enumerate(chosen)
        ]
    )


def _samples(
    faces: list[Face], resolution: int, progress: Callable[[float], None]
) -> tuple[Floats, Ints]:
    random, shares = np.random.default_rng(0), np.array([face.share for face in faces])
    counts = np.ceil(shares * min(_LINES_A_SHARE, _MOST_LINES / shares.sum())).astype(int)
    lines: list[tuple[Floats, Ints]] = []
    for face, count in zip(faces, counts, strict=True):
        typesetter = Typesetter(face)
        for _ in range(count):
            lines.append(typesetter.samples(resolution, random))
            progress(len(lines) / counts.sum())
    patterns, labels = zip(*lines, strict=True)
    return np.concatenate(patterns), np.concatenate(labels)


def _handicapped(attractors: Attractors, patterns: Floats, labels: Ints) -> Attractors:
    """Set the finish lines so that each symbol wins as often as it should."""
    energies, handicaps = attractors.energies(patterns), np.zeros(_SYMBOLS, np.float32)
    due = np.bincount(labels, minlength=_SYMBOLS) + 0.5
    for _ in range(20):
        won = softmax(-_SHARPNESS * (energies + handicaps), 1).sum(0) + 0.5
        handicaps += np.log(won / due) / _SHARPNESS
    return attractors._replace(handicaps=handicaps)


def _timed(attractors: Attractors, patterns: Floats, labels: Ints) -> Attractors:
    """Fit a falling curve from finishing time to log probability, on labelled patterns."""
    finalists, times = attractors.race(patterns)
    placed = (finalists == labels[:, None]).any(1)
    finalists, spans = finalists[placed], stretches(times[placed])
    right = finalists == labels[placed, None]

    def loss(parameters: Floats) -> tuple[float, Floats]:
        biases, paces = parameters[:_SYMBOLS], parameters[_SYMBOLS:]
        scores = log_softmax(biases[finalists] - spans @ paces, 1)
        errors = np.exp(scores) - right
        by_symbol = np.bincount(finalists.ravel(), errors.ravel(), _SYMBOLS) + biases
        slopes = np.append(by_symbol, -np.tensordot(errors, spans, 2))
        return float(biases @ biases / 2 - scores[right].sum()), slopes

    start = np.append(np.zeros(_SYMBOLS), np.full(len(KNOTS), 5.0))
    bounds = [(None, None)] * _SYMBOLS + [(2, 25)] * (len(KNOTS))
    best = minimize(loss, start, jac=True, bounds=bounds, options={"maxiter": 80}).x
    return attractors._replace(biases=best[:_SYMBOLS], paces=best[_SYMBOLS:])
