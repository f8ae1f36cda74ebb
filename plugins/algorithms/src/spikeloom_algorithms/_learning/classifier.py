"""What the bricks that classify one sample have in common."""

from abc import abstractmethod
from typing import Any

from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms import _parts as parts

_MOST_PRECISION = 128


class Classifier(parts.WiredBrick):
    """Takes the features of one sample, in any shape, and gives the index of its class."""

    inputs = {"x": sl.Binary}

    classes: NDArray[Any]
    """The labels, in the order in which the output counts them."""

    features: int

    @property
    @abstractmethod
    def _rounding(self) -> str:
        """What the circuit keeps of the model's constants, in a sentence or two."""

    def _flattened(self, x: parts.Word) -> parts.Word:
        if x.size != self.features:
            raise sl.CodingError(
                f"The model takes {self.features} features, but the input has the shape {x.shape}. "
                "Give it one sample, with the features that it was fitted on."
            )
        return x.reshape(self.features)


def first_largest(scores: parts.Heap) -> parts.Word:
    """Return `np.argmax(scores)`."""
    return parts.arg_extreme(scores.word(), largest=True)[1]


def checked_precision(precision: int) -> int:
    if whole_number(precision, "precision", 1) > _MOST_PRECISION:
        raise sl.InputError(f"precision counts bits, up to {_MOST_PRECISION}, not {precision}.")
    return int(precision)
