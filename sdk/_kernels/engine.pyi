from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Ints: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]

def in_order(
    ticks: _Ints, neurons: _Ints, first_tick: int, last_tick: int, neuron_count: int
) -> bool: ...
def gather(addresses: _Ints) -> _Floats: ...
def scatter(addresses: _Ints, values: _Floats) -> None: ...

class Diverged(Exception): ...
class Broken(Exception): ...
class OutOfStep(Exception): ...

class Lockstep:
    swaps: int
    bytes_sent: int
    def __init__(self, engines: int, allgather: Callable[[_Ints, _Ints], None]) -> None: ...
    @property
    def others_failed(self) -> bool: ...
    def reset(self) -> None: ...

class Wiring:
    def __init__(
        self,
        neurons: int,
        pre: NDArray[np.int32],
        post: NDArray[np.int32],
        weight: _Floats,
        delay: NDArray[np.signedinteger[Any]],
        owned: NDArray[np.int32] | None,
        threads: int,
        places: NDArray[np.uint32] | None,
    ) -> None: ...
    @property
    def parts(self) -> list[tuple[int, int, int, int]]:
        """Each one's first neuron and number of them, and its arena's address and words."""
    @property
    def nbytes(self) -> int: ...
    def unpack(self) -> list[NDArray[Any]]: ...

class Engine:
    def __init__(self, wiring: Wiring, seed: int, level: int, threaded: bool) -> None: ...
    @property
    def tick(self) -> int: ...
    @property
    def spikes(self) -> int: ...
    @property
    def synaptic_events(self) -> int: ...
    @property
    def quiet(self) -> bool: ...
    def set_parameters(
        self, threshold: _Floats, decay: _Floats, bias: _Floats, reset: _Floats, p: _Floats
    ) -> None: ...
    def add_population(
        self, part: int, model: int, number: int, table: _Floats, members: _Ints, ids: _Ints
    ) -> None: ...
    def rouse(self, number: int, uniform_rows: int) -> None: ...
    def set_plasticity(
        self,
        rules: NDArray[np.void],
        axons: NDArray[np.void],
        dendrites: NDArray[np.void],
        of_axons: NDArray[np.uint32],
        of_dendrites: NDArray[np.uint32],
        first_dendrite: NDArray[np.uint32],
        first_axons: list[NDArray[np.uint32]],
        any_foreign: bool,
    ) -> None: ...
    @property
    def potentials_at(self) -> list[int]: ...
    def set_potentials(self, potentials: _Floats) -> None: ...
    def potentials(self) -> _Floats: ...
    def restart(self, tick: int, potentials: _Floats) -> None: ...
    def first_too_late(self, ticks: _Ints, sources: _Ints) -> int: ...
    def receive(self, ticks: _Ints, sources: _Ints) -> None: ...
    def in_flight(self) -> _Ints: ...
    def advance(
        self,
        end: int,
        forced: tuple[_Ints, _Ints] | None,
        currents: tuple[_Ints, _Ints, _Floats] | None,
        flags: NDArray[np.uint8],
        awaited: int | None,
        stop_when_quiet: bool,
        spike_counts: _Ints | None,
        threads: int,
        report: Callable[[int, int], None] | None,
        step_foreign: Callable[[int, int], None],
        probe: tuple[_Ints, _Floats, int, int] | None,
        lockstep: tuple[Lockstep, int, NDArray[np.uint8]] | None,
    ) -> tuple[_Ints, _Ints]: ...
