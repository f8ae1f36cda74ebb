"""What the arithmetic bricks share: a parallel and a bit-serial variant of one formula."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arithmetic import serial
from spikeloom_algorithms._arrays import exact
from spikeloom_algorithms._variants import Varied

Variant: TypeAlias = Literal["parallel", "serial"] | None


class Operation(Varied, parts.WiredBrick):
    """`_formula` gets Words or SerialWords, with the module of functions that go with them."""

    _operands: tuple[str, ...] = ("a", "b")
    _variant_names = ("parallel", "serial")

    def __init__(self, *, variant: Variant = None) -> None:
        super().__init__(variant)

    def _become(self, variant: Any) -> None:
        self.variant = variant
        self.inputs = dict.fromkeys(self._operands, sl.Serial if variant == "serial" else sl.Binary)

    @abstractmethod
    def _formula(self, kit: Any, *operands: Any, **_: Any) -> Any: ...

    @abstractmethod
    def _exactly(self, *operands: Any, **_: Any) -> Any:
        """Compute the result from arrays of Python's integers and fractions."""

    def _wire(self, *inputs: Any) -> Any:
        parts.common_shape(*(each.coding.shape for each in inputs))
        if self.variant != "serial":
            return self._formula(parts, *inputs)
        result = self._formula(serial, *map(serial.SerialWord.of, inputs))
        if isinstance(result, Mapping):
            return {name: _as_output(each) for name, each in result.items()}
        return _as_output(result)

    def function(self, *values: Any) -> Any:
        result = self._exactly(*map(exact, values))
        if isinstance(result, Mapping):
            return {name: _plain(each) for name, each in result.items()}
        return _plain(result)


def _as_output(result: Any) -> Any:
    return result.signal() if isinstance(result, serial.SerialWord) else result


def _plain(values: Any) -> Any:
    """Return numbers as they decode: floats for fractions, and never booleans."""

    def one(value: Any) -> Any:
        return float(value) if value % 1 else int(value)

    return np.frompyfunc(one, 1, 1)(values)
