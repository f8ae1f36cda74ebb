"""Turns values into trains of voltage pulses."""

from itertools import pairwise

import numpy as np

from spikeloom.kernels import uniform
from spikeloom_memristor._arrays.quantities import Floats, Ints

_FIRST_STREAM = 0x4E00  # A row's n-th gap is drawn from the n-th stream after this one.


def draw_pulses(
    duties: Floats, keys: Ints, seed: int, width: float, duration: float
) -> list[tuple[Floats, Ints]]:
    """Return each frame's pulses, as starts and rows. A row is high for its duty of the time.

    Gaps are uniform between 0 and twice their mean. A train is met at a random moment of its
    life, so its first pulse may have started before time 0. It depends only on the seed, its
    frame's key, its row and its duty.
    """
    frames, rows = np.nonzero(duties > 1e-100)
    duty = duties[frames, rows]
    longest_gap = 2 * width * (1 - duty) / duty
    draw = uniform(keys[frames], rows, seed=seed, stream=_FIRST_STREAM)
    # A moment within a gap is more likely to fall in a long one, hence the root.
    later = np.maximum(draw - duty, 0) / np.maximum(1 - duty, 1e-100)
    starts = np.where(
        draw <= duty, width * (draw / duty - 1), longest_gap * (1 - np.sqrt(1 - later))
    )
    trains, found = np.arange(len(rows)), []
    while True:
        within = starts < duration
        trains, starts = trains[within], starts[within]
        found.append((trains, starts))
        if not len(trains):
            break
        stream = _FIRST_STREAM + len(found)
        draw = uniform(keys[frames[trains]], rows[trains], seed=seed, stream=stream)
        starts = starts + width + draw * longest_gap[trains]
    trains, starts = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(trains, kind="stable")
    trains, starts = trains[order], starts[order]
    rows, bounds = rows[trains], np.searchsorted(frames[trains], np.arange(len(duties) + 1))
    return [(starts[first:end], rows[first:end]) for first, end in pairwise(bounds.tolist())]
