from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._target.tiles import Tiles

DONE: int
GUESTS_DUE: int

class Chip:
    totals: tuple[int, int, int, int, int, float]
    """The tick, spikes, synaptic events, row pulses, conversions, and siemens pulsed."""
    in_flight: Ints
    """A heap of (tick, axon). Assigning it also makes room for more."""
    def __init__(self, tiles: Tiles, guests: NDArray[np.bool_], seed: int) -> None: ...
    @property
    def neurons(self) -> Floats: ...
    @property
    def spike_counts(self) -> Ints: ...
    @property
    def tick(self) -> int: ...
    @property
    def crowded(self) -> bool: ...
    @property
    def quiet(self) -> bool: ...
    def wake(self, neurons: Ints) -> None: ...
    def begin(
        self,
        end: int,
        forced: list[NDArray[Any]],
        currents: list[NDArray[Any]],
        wanted: NDArray[np.uint8],
        awaited: int,
        stop_when_quiet: bool,
    ) -> None: ...
    def advance(self, guests_restless: bool) -> int: ...
    def guest_input(self) -> tuple[Ints, Floats, NDArray[np.bool_]]: ...
    def end_tick(self, fired: Ints) -> None: ...
    def take_recording(self) -> tuple[Ints, Ints]: ...
