"""What a user chooses before training."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, Self

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._whetstone.geometry import ConvolutionLayer, Geometry, Layer, arrange

_MOST_BITS = 16
_WHOLE: dict[str, tuple[int, ...]] = {
    "weight_bits": (2, _MOST_BITS),
    "input_bits": (1, _MOST_BITS),
    "voters": (1,),
    "batch_size": (2,),
    "epochs": (1,),
    "random_state": (0, 2**64 - 1),
}


@dataclass(eq=False)
class Settings:
    layers: Sequence[Layer] = (256,)
    _: KW_ONLY
    voters: int = 10
    weight_bits: int = 4
    input_bits: int = 6
    epochs: int | None = None
    dropout: float = 0.0
    batch_size: int = 128
    learning_rate: float = 0.01
    random_state: int = 0

    def __post_init__(self) -> None:
        self._check()

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments, as scikit-learn's tools expect."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **changes: Any) -> Self:
        """Change some of the constructor's arguments, for the next `fit`."""
        for unknown in changes.keys() - self.get_params().keys():
            raise sl.unknown_name("parameter", unknown, self.get_params())
        vars(self).update(replace(self, **changes).get_params())
        return self

    def _geometries(self, sample: tuple[int, ...], classes: int) -> list[Geometry]:
        layers = [each if isinstance(each, ConvolutionLayer) else int(each) for each in self.layers]
        return arrange([*layers, classes * self.voters], sample)

    def _check(self) -> None:
        if not isinstance(self.layers, Sequence):
            raise sl.InputError(f"layers must be a list such as [256, 128], not {self.layers!r}.")
        for layer in self.layers:
            if not isinstance(layer, ConvolutionLayer):
                whole_number(layer, "A layer that is not a ConvolutionLayer", 1)
        for name, bounds in _WHOLE.items():
            if (given := getattr(self, name)) is not None or name != "epochs":
                number = whole_number(given, name, *bounds)
                if not isinstance(given, Integral):  # scikit-learn wants the very object kept.
                    setattr(self, name, number)
        if not (isinstance(self.dropout, Real) and 0 <= self.dropout < 1):
            raise sl.InputError(f"dropout must be at least 0 and below 1, not {self.dropout!r}.")
        if not (isinstance(self.learning_rate, Real) and 0 < self.learning_rate <= 1):
            raise sl.InputError(
                f"learning_rate must be above 0 and at most 1, not {self.learning_rate!r}."
            )
