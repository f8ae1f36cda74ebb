"""Checks samples, sums them up for calibration, and hands them out a few at a time."""

import hashlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_memristor._arrays.quantities import Floats, Ints

_VALUES_AT_A_TIME = 2**17
_SCALING_STEPS = 8
_BRIGHT = 0.5  # Data whose lit values are typically below this is dim.


def check_range(samples: NDArray[Any], what: str, low: float, high: float, remedy: str) -> None:
    """Refuse values outside [low, high], without copying or converting the samples."""
    # Scaling to a range, as MinMaxScaler does, can round to just past its end.
    slack = 1 + (_SCALING_STEPS * np.finfo(samples.dtype).eps if samples.dtype.char in "fd" else 0)
    least, most = low * slack, high * slack
    if samples.min() >= least and samples.max() <= most:
        return
    for wrong, problem, advice in (
        (~np.isfinite(samples), "must hold no NaN or inf", "Drop such samples, or fill them in."),
        (
            (samples < 0) & (low == 0),
            "must not be negative",
            "Negative values in data need shifting.",
        ),
        ((samples < least) | (samples > most), f"must be from {low:g} to {high:g}", remedy),
    ):
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise sl.InputError(
                f"{what} {problem}, but row {row}, column {column} is {samples[row, column]}. "
                f"{advice}"
            )


def batches(samples: NDArray[Any], scale: float, order: Ints | None = None) -> Iterator[Floats]:
    """Yield the rows of `samples / scale` in `order`, in pieces that stay in the cache."""
    size = max(1, _VALUES_AT_A_TIME // max(samples.shape[1], 128))
    for first in range(0, len(samples if order is None else order), size):
        rows = slice(first, first + size)
        chosen = samples[rows if order is None else order[rows]]
        scaled = np.divide(chosen, scale, dtype=np.float64, order="C")
        yield scaled.clip(-1, 1, out=scaled)  # The range was checked in the samples' own precision.


def keys_of(samples: Floats) -> Ints:
    """Return a number for each sample to draw its noise by, so that its batch does not matter."""
    # At 16 bits, float32 and float64 copies of a picture get the same key.
    coarse = np.rint(samples * 65535).astype("<i4")
    digests = b"".join(hashlib.sha1(row, usedforsecurity=False).digest()[:8] for row in coarse)
    return np.asarray(np.frombuffer(digests, "<u8") >> 3, np.int64)


class Moments(NamedTuple):
    """Means over all values x of `rows` samples. g is x as a floored device holds it."""

    rows: int = 0
    magnitude: float = 0.0
    square: float = 0.0
    g: float = 0.0
    gx: float = 0.0
    gain: float = 1.0
    """By how much dim data is amplified on its way to the array, which lowers the floor."""

    def including(
        self, samples: NDArray[Any], scale: float, floor: float, most_gain: float = 1
    ) -> Self:
        rows = self.rows + len(samples)

        def mean(earlier: float, term: Callable[[Floats], Floats]) -> float:
            total = sum(float(term(x).sum()) for x in batches(samples, scale))
            return (self.rows * earlier + total / int(samples.shape[1])) / rows

        magnitude, square = mean(self.magnitude, np.abs), mean(self.square, np.square)
        if square < 1e-40:
            raise sl.InputError(
                "Every sample is blank, so there is nothing to calibrate on. Give more data."
            )
        gain = min(max(_BRIGHT * magnitude / square, 1), most_gain)
        g = mean(self.g, lambda x: np.maximum(x, floor / gain))
        gx = mean(self.gx, lambda x: np.maximum(x, floor / gain) * x)
        return type(self)(rows, magnitude, square, g, gx, gain)
