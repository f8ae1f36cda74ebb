"""The learner's settings, and their checks."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from sklearn.utils import check_random_state

import spikeloom as sl
from spikeloom.arguments import one_of, positive_number, real_number, whole_number
from spikeloom_inference._features.circuits import READOUTS
from spikeloom_inference._features.windows import Pair

# Above this, one step from the lowest weight would overshoot the highest that can be learned.
_HIGHEST_RATE = 0.05


@dataclass(eq=False, repr=False)
class Settings:
    """The arguments of `FeatureLearner`. As scikit-learn asks, they are checked only when used."""

    n_components: int = 9
    _: KW_ONLY
    kernel: int | Sequence[int] = 5
    stride: int | Sequence[int] = 2
    ticks: int = 100
    passes: int = 1
    learning_rate: float | None = None
    connectivity: float = 1.0
    readout: str = "relu"
    readout_ticks: int = 100
    shape: Sequence[int] | None = None
    threshold: float | None = None
    target: str | sl.Target = "reference"
    random_state: int | np.random.RandomState | None = 0

    def _check_settings(self) -> None:
        whole_number(self.n_components, "n_components", 1)
        whole_number(self.ticks, "ticks", 1)
        whole_number(self.readout_ticks, "readout_ticks", 1)
        pair(self.kernel, "kernel")
        pair(self.stride, "stride")
        one_of(self.readout, "readout", READOUTS)
        whole_number(self.passes, "passes")
        if positive_number(self.connectivity, "connectivity") > 1:
            raise sl.InputError(
                f"connectivity is a share of the pixels, at most 1, not {self.connectivity}. "
                "Write 0.5 for 50%."
            )
        if self._rate() > _HIGHEST_RATE:
            raise sl.InputError(
                f"A learning_rate of {self.learning_rate} would make the weights leap. "
                f"Use at most {_HIGHEST_RATE}."
            )
        if self.threshold is not None:
            real_number(self.threshold, "threshold")

    def _rate(self) -> float:
        if self.learning_rate is None:
            # A longer look has more spikes, and one patch must not undo what the others taught.
            return min(0.01, 100 / (self.ticks * min(self.ticks, 500)))
        return positive_number(self.learning_rate, "learning_rate")

    def _draw_seed(self) -> int:
        try:
            return int(check_random_state(self.random_state).randint(2**31 - 1))
        except ValueError:
            raise sl.InputError(
                "random_state must be a whole number from 0 to 2**32 - 1, a RandomState or None, "
                f"not {self.random_state!r:.40}."
            ) from None


def pair(value: object, what: str) -> Pair:
    """Take rows and columns, or one number for both."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    sides = value if isinstance(value, list | tuple) else [value, value]
    if len(sides) != 2:
        raise sl.InputError(f"{what} must be one number, or rows and columns, not {value!r:.40}.")
    return whole_number(sides[0], what, 1), whole_number(sides[1], what, 1)
