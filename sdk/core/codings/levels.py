"""The base of the codings that carry numbers exactly, as whole multiples of a resolution."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.codings.base import Coding, ShapeLike
from spikeloom.core.errors import CodingError
from spikeloom.core.support.arguments import brief, first_of

ExactLike: TypeAlias = int | float | str | Fraction | Decimal
EXACT_IN_FLOAT = 2**53


def exact(value: object, what: str) -> Fraction:
    """Return a number as a fraction. A float means its shortest decimal: 0.1 is one tenth."""
    if isinstance(value, Fraction):
        return value
    try:
        return Fraction(int(value) if isinstance(value, Integral) else str(value))
    except (ValueError, ZeroDivisionError):
        raise CodingError(f"{what} must be a finite number, not {value!r}.") from None


class NumberCoding(Coding):
    """Carries numbers from `low` to `high` in steps of `resolution`.

    A value is its level times the resolution; `lowest` and `highest` are the ends as levels.
    Values decode as integers where the resolution is whole (Python's own, past 62 bits).
    """

    def __init__(
        self,
        *,
        high: ExactLike,
        low: ExactLike = 0,
        shape: ShapeLike = (),
        resolution: ExactLike = 1,
    ) -> None:
        super().__init__(shape)
        self.resolution = exact(resolution, "resolution")
        if self.resolution <= 0:
            raise CodingError(f"resolution must be above 0, not {resolution}.")
        lowest, highest = (exact(end, "A range's end") / self.resolution for end in (low, high))
        if lowest > highest or lowest.denominator != 1 or highest.denominator != 1:
            raise CodingError(
                f"A range cannot run from {low} to {high} in steps of {resolution}. "
                "Give multiples of the resolution, with low at most high."
            )
        self.lowest, self.highest = int(lowest), int(highest)

    @property
    def low(self) -> Fraction:
        return self.lowest * self.resolution

    @property
    def high(self) -> Fraction:
        return self.highest * self.resolution

    @property
    def levels(self) -> int:
        """The number of different values."""
        return self.highest - self.lowest + 1

    def settings(self) -> dict[str, Any]:
        return self.range()

    def range(self) -> dict[str, Any]:
        """Return `high`, `low`, `shape` and `resolution`, for another coding of these values."""
        high, low, resolution = map(_plain, (self.high, self.low, self.resolution))
        return {"high": high, "low": low, "shape": self.shape, "resolution": resolution}

    def sample(self, rng: np.random.Generator) -> Any:
        size = self.levels.bit_length() // 8 + 8
        drawn = [int.from_bytes(rng.bytes(size)) % self.levels for _ in range(self.elements)]
        offsets: NDArray[Any] = np.array(drawn, self._level_type)
        ends = rng.random(self.elements)
        offsets[ends < 0.15], offsets[ends > 0.85] = 0, self.levels - 1
        return self._shaped(self._from_offsets(offsets))

    def _levels(self, values: ArrayLike) -> NDArray[Any]:
        return self._levels_of(self._array(values))

    def _offsets(self, values: ArrayLike) -> NDArray[np.int64]:
        return np.asarray(self._levels(values) - self.lowest, np.int64)

    def _from_offsets(self, offsets: NDArray[Any]) -> NDArray[Any]:
        return self._values_of(offsets.astype(self._level_type) + self.lowest)

    @property
    def _level_type(self) -> type:
        return np.int64 if max(-self.lowest, self.highest) < 2**61 else object

    def _array(self, values: ArrayLike) -> NDArray[Any]:
        """Return `values` flattened, as objects where floats would lose an integer's digits."""
        try:
            array = np.asarray(values)
            if array.dtype.kind == "f" and (np.isfinite(array) & (abs(array) >= 2.0**53)).any():
                array = np.array(values, object)
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "biuf" and not all(
            isinstance(each, Real | Decimal) for each in array.flat
        ):
            raise CodingError(f"{self} carries numbers, not {values!r:.60}.")
        self._require_shape(array, self.shape)
        return array.ravel()

    def _levels_of(self, values: NDArray[Any]) -> NDArray[Any]:
        if values.dtype.kind in "biu" and self.resolution == 1:
            levels = values
        elif values.dtype.kind == "O" or max(-self.lowest, self.highest) >= 2**40:
            levels = np.array([self._exact_level(each) for each in values.tolist()], object)
        else:
            levels = self._float_levels(values)
        if (
            levels.size
            and not self.lowest <= int(levels.min()) <= int(levels.max()) <= self.highest
        ):
            wide = levels.astype(object)
            self._refuse(values, (wide < self.lowest) | (wide > self.highest))
        return levels.astype(self._level_type)

    def _float_levels(self, values: NDArray[Any]) -> NDArray[Any]:
        slack = 4 * np.finfo(values.dtype if values.dtype.kind == "f" else float).eps
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = values.astype(float) / float(self.resolution)
            levels: NDArray[Any] = np.rint(scaled)
            wrong = ~(abs(scaled - levels) <= np.minimum(slack * abs(scaled), 0.01))
        if wrong.any():
            self._refuse(values, wrong)
        return levels

    def _exact_level(self, value: Any) -> int:
        if isinstance(value, float) and not math.isfinite(value):
            self._refuse(np.array([value]), [True])
        level = round(Fraction(value) / self.resolution)
        nearest = level * self.resolution
        if (float(nearest) if isinstance(value, float) else nearest) != value:
            self._refuse(np.array([value], object), [True])
        return level

    def _values_of(self, levels: NDArray[Any]) -> NDArray[Any]:
        least, most = (int(levels.min()), int(levels.max())) if levels.size else (self.lowest,) * 2
        if least < self.lowest or most > self.highest:
            raise CodingError(f"These spikes stand for a value outside the range of {self}.")
        times, over = self.resolution.as_integer_ratio()
        if over == 1:
            fits = max(-self.lowest, self.highest, 1) * times < 2**62
            return np.asarray(levels.astype(np.int64 if fits else object) * times)
        if (
            max(-least, most, 1) * times <= EXACT_IN_FLOAT
            and over < 2**1000
            and float(over) == over
        ):
            return np.asarray(levels.astype(float) * times / float(over))
        try:
            return np.array([level * times / over for level in levels.tolist()], float)
        except OverflowError:
            raise CodingError("A value is too large for a float. Scale the values.") from None

    def _refuse(self, values: NDArray[Any], wrong: ArrayLike) -> None:
        span = self.range()
        steps = "whole numbers" if self.resolution == 1 else f"multiples of {span['resolution']}"
        raise CodingError(
            f"{self} cannot carry {first_of(values, wrong)}: it carries {steps} from "
            f"{brief(span['low'])} to {brief(span['high'])}. "
            "Change the value, or choose a coding that holds it."
        )


def _plain(number: Fraction) -> int | float | str:
    """Return the simplest thing that `exact` reads back as `number`."""
    if number.denominator == 1:
        return int(number)
    if abs(number) < 2**1000 and Fraction(str(float(number))) == number:
        return float(number)
    return str(number)
