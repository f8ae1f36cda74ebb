"""Finds from samples the values that no spike and a spike on every tick stand for."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import Floats
from spikeloom_exchange._layers.signals import Signal

_OUTPUT_HEADROOM = 0.1  # Of its range, at each end.
_UNIT_HEADROOM = 4  # Samples say less of one unit's largest value than of its layer's.
_SMALL = 1 / 8  # An input that stays within this share of the range gets one of its own.
_VALUES_AT_ONCE = 2**22


class Range(NamedTuple):
    """Each end is one number, or one for each value."""

    low: Any
    high: Any

    @classmethod
    def of(cls, *tables: Floats) -> Self:
        low, high = min(float(t.min()) for t in tables), max(float(t.max()) for t in tables)
        return cls(low, high if high > low else low + 1)

    @property
    def width(self) -> Any:
        return self.high - self.low

    def shares(self, values: Floats) -> Floats:
        return np.asarray(np.clip((values - self.low) / self.width, 0, 1))


def column_ranges(*tables: Floats) -> Range:
    """Return the tables' range for each column, but a narrower one where that would drown it."""
    common = Range.of(*tables)
    low = -_power_of_two(-np.min([table.min(axis=0) for table in tables], axis=0))
    high = _power_of_two(np.max([table.max(axis=0) for table in tables], axis=0))
    small = (low < high) & (high - low <= _SMALL * common.width)
    return Range(np.where(small, low, common.low), np.where(small, high, common.high))


def layer_ranges(
    layers: Mapping[str, Signal], samples: Mapping[str, Floats], rectified: set[str]
) -> dict[str, Range]:
    """A rectified unit has its layer's range, unless all that it is given is far smaller."""
    least = {name: np.full(signal.size, np.inf) for name, signal in layers.items()}
    most = {name: -values for name, values in least.items()}
    for batch in _batches(layers, samples):
        for name, values in _sums(layers, batch, rectified):
            least[name] = np.minimum(least[name], values.min(axis=0))
            most[name] = np.maximum(most[name], values.max(axis=0))
    ranges = {}
    for name in layers:
        if name in rectified:
            top = max(most[name].max(), 0) or 1.0
            own = _UNIT_HEADROOM * _power_of_two(np.maximum(most[name], -least[name]))
            ranges[name] = Range(0.0, np.where(own > 0, np.minimum(own, top), top))
        else:
            seen = Range.of(least[name], most[name])
            margin = _OUTPUT_HEADROOM * seen.width
            ranges[name] = Range(seen.low - margin, seen.high + margin)
    return ranges


def rounding_errors(
    layers: Mapping[str, Signal],
    samples: Mapping[str, Floats],
    rectified: set[str],
    ranges: Mapping[str, Range],
    window: int,
) -> dict[str, float]:
    """Return how far each output moves, on the first samples, if every value is a whole count."""

    def rounded(name: str, values: Floats) -> Floats:
        shares = np.rint(ranges[name].shares(values) * window) / window
        return np.asarray(ranges[name].low + shares * ranges[name].width)

    batch, errors = next(_batches(layers, samples)), {}
    seen = {name: rounded(name, table) for name, table in batch.items()}
    for name, exact in _sums(layers, batch, rectified):
        seen[name] = rounded(name, layers[name].evaluated(seen, 0, len(exact)))
        if name not in rectified:
            errors[name] = max(abs(seen[name] - exact).max(), ranges[name].width / window / 2)
    return errors


def _batches(
    layers: Mapping[str, Signal], samples: Mapping[str, Floats]
) -> Iterator[dict[str, Floats]]:
    stride = max(1, _VALUES_AT_ONCE // sum(signal.size for signal in layers.values()))
    for first in range(0, len(next(iter(samples.values()))), stride):
        yield {name: table[first : first + stride] for name, table in samples.items()}


def _sums(
    layers: Mapping[str, Signal], batch: Mapping[str, Floats], rectified: set[str]
) -> Iterator[tuple[str, Floats]]:
    """Yield what each layer is given."""
    seen, count = dict(batch), len(next(iter(batch.values())))
    for name, signal in layers.items():
        values = signal.evaluated(seen, 0, count)
        if not np.isfinite(values).all():
            raise sl.InputError(f"{name!r} overflows on the calibration. Check its weights.")
        seen[name] = np.maximum(values, 0) if name in rectified else values
        yield name, values


def _power_of_two(values: Floats) -> Floats:
    """Return the next one up, or 0 where a value is not above 0."""
    return np.where(values > 0, np.ldexp(1.0, np.frexp(values)[1]), 0.0)
