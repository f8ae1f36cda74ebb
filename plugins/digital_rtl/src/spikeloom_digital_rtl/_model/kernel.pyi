from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from spikeloom_digital_rtl._arrays import Array, Ints
from spikeloom_digital_rtl._model.wiring import Wiring

class Kernel:
    def __init__(
        self, bits: int, wiring: Wiring, configuration: Array, state: Mapping[str, Array]
    ) -> None: ...
    def refresh(self) -> None:
        """Follow changes to the configuration and the state."""

    @property
    def quiet(self) -> bool: ...
    def begin(
        self,
        end: int,
        spikes: Sequence[Ints],
        currents: Sequence[Ints],
        wanted: NDArray[np.uint8],
        awaited: int,
        stop_when_quiet: bool,
    ) -> None: ...
    def run(self) -> tuple[bool, Ints]:
        """Run for a moment. Return whether the job is done, and the spikes' ticks and neurons."""

def all_rest(bits: int, configuration: Array, status: Array) -> bool:
    """Return whether a tick without input would leave every neuron as it is."""

def fill_cores(
    order: Ints, first_line: Ints, lines: Ints, line_count: int, neurons: int, axons: int
) -> Ints:
    """Return each neuron's core. Taken in `order`, they share one until it is full.

    Neuron n listens to `lines[first_line[n]:first_line[n + 1]]`, and a line takes one axon a core.
    """
