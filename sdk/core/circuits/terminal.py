"""A circuit's port: where and when a coding's spikes are."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from spikeloom.core.circuits.tables import frozen
from spikeloom.core.codings import Coding
from spikeloom.core.errors import InputError
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import MAX_TICK, Ints, whole_number, whole_numbers

if TYPE_CHECKING:  # Defaults for type variables reach `typing` in Python 3.13.
    from typing import Any

    import typing_extensions

    _Kind = typing_extensions.TypeVar("_Kind", bound=Coding, default=Any)
else:
    _Kind = TypeVar("_Kind")


@dataclass(frozen=True, eq=False)
class Terminal(Generic[_Kind]):
    """A port of a circuit: line i of `coding` is `neurons[i]`, and its tick 0 is tick `start`."""

    coding: _Kind
    neurons: Ints
    start: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.coding, Coding):
            raise InputError(f"A terminal needs a coding such as OneHot(4), not {self.coding!r}.")
        neurons = whole_numbers(self.neurons, "A terminal's neuron")
        if neurons.size != self.coding.neurons:
            raise InputError(
                f"{self.coding} takes {self.coding.neurons} neurons, not {neurons.size}."
            )
        object.__setattr__(self, "neurons", frozen(neurons.astype(np.int64).ravel()))
        object.__setattr__(self, "start", whole_number(self.start, "A terminal's start"))

    @property
    def end(self) -> int | None:
        """The first tick after its window, or None for a stream."""
        return None if self.coding.ticks is None else self.start + self.coding.ticks

    def spikes_in(self, spikes: Spikes) -> Spikes:
        """Return its share of a run's spikes, as its coding counts lines and ticks."""
        window = [self.start, MAX_TICK if self.end is None else self.end]
        within, ids = slice(*np.searchsorted(spikes.ticks, window)), self.neurons
        ticks, neurons = spikes.ticks[within] - self.start, spikes.neurons[within]
        if len(ids) and (np.diff(ids) == 1).all():
            mine = (neurons >= ids[0]) & (neurons <= ids[-1])
            return Spikes(ticks[mine], neurons[mine] - ids[0])
        order = np.argsort(ids, kind="stable")  # One neuron may be on several lines.
        left, right = (np.searchsorted(ids[order], neurons, side) for side in ("left", "right"))
        spike = np.repeat(np.arange(len(ticks)), right - left)
        places = np.arange(len(spike)) + (right - np.cumsum(right - left))[spike]
        return Spikes.sorted(ticks[spike], order[places])
