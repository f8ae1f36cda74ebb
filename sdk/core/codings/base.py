"""What every coding offers."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.errors import CodingError
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import brief, whole_number

ShapeLike: TypeAlias = int | Sequence[int]


class Coding(ABC):
    """Carries an array of values as spikes on `neurons` lines, within a window of `ticks` ticks.

    Spikes here are relative: lines count from 0, and ticks from the window's start.
    A coding never changes, and equals any other of its class with the same `settings`.
    """

    name: ClassVar[str]
    """What saved circuits call it."""

    def __init__(self, shape: ShapeLike = ()) -> None:
        sides = shape if isinstance(shape, Sequence) else [shape]
        self.shape = tuple(whole_number(side, "Each side of a shape") for side in sides)

    @property
    def elements(self) -> int:
        """The number of values."""
        return math.prod(self.shape)

    @property
    def neurons(self) -> int:
        """The number of lines: one for each value, unless a subclass says otherwise."""
        return self.elements

    @property
    @abstractmethod
    def ticks(self) -> int | None:
        """The length of the window, or None for a stream without end."""

    @property
    def final_spikes(self) -> int | None:
        """If the values are final once some number of lines have fired, that number."""
        return None

    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """Return the keyword arguments that make this coding, in a form that JSON can hold."""

    @abstractmethod
    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        """Return the spikes for `values`. One that is out of range raises CodingError."""

    @abstractmethod
    def decode(self, spikes: Spikes) -> Any:
        """Return the values that `spikes` carry: an array, or a number if the shape is ()."""

    @abstractmethod
    def sample(self, rng: np.random.Generator) -> Any:
        """Return random values for a test, with the ends of the range more likely than the rest."""

    def replace(self, **changes: Any) -> Self:
        """Return a coding like this one, with some settings changed."""
        return type(self)(**{**self.settings(), **changes})

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Coding)
            and type(self) is type(other)
            and self.settings() == other.settings()
        )

    def __hash__(self) -> int:
        return hash((type(self), self.shape))

    def __repr__(self) -> str:
        parameters = inspect.signature(type(self)).parameters
        shown = (
            f"{name}={brief(value)}"
            for name, value in self.settings().items()
            if name not in parameters or value != parameters[name].default
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def _require_shape(self, values: NDArray[Any], shape: tuple[int, ...]) -> None:
        if values.shape != shape:
            wanted = f"an array of shape {shape}" if shape else "a single value"
            raise CodingError(f"{self} carries {wanted}, not one of shape {values.shape}.")

    def _shaped(self, flat: NDArray[Any]) -> Any:
        return flat.reshape(self.shape) if self.shape else flat.item()
