"""The computer beside the chip: it feeds in forced spikes, and reads the circuit's spikes out."""

import copy
from collections.abc import Iterator
from typing import Self

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Ints
from spikeloom_truenorth._chip.engine import MAX_TICK, Engine
from spikeloom_truenorth._chip.image import Image
from spikeloom_truenorth._chip.limits import SIDE
from spikeloom_truenorth._chip.validator import validate


class Host:
    def __init__(self, image: Image, seed: int = 0, threads: int = 1) -> None:
        validate(image.chip)
        self.image, self.engine = image, Engine(image.chip, seed, image.neurons, threads)
        self._watched = np.zeros(len(image.chip) * SIDE, np.int32)
        self._watched[image.neurons] = np.arange(len(image.neurons))

    @property
    def tick(self) -> int:
        """The circuit's next tick."""
        return self.image.ticks_begun(self.engine.tick)

    def twin(self) -> Self:
        other = copy.copy(self)
        other.engine = self.engine.twin()
        return other

    def pieces(self, end: int, forced: sl.Spikes) -> Iterator[tuple[Ints, Ints]]:
        """Run up to the circuit's tick `end`, and yield ticks and neurons of all its spikes."""
        image = self.image
        if end <= self.tick:
            return
        if (last := (end - 1 + image.lead_in) * image.frame + 1) > MAX_TICK:
            raise sl.CapacityError(
                f"{end:,} ticks are {last:,} of the chip's, and the limit is 2^62. Run fewer."
            )
        for ticks, neurons in self.engine.pieces(last, image.packets(forced), image.writes(forced)):
            yield ticks // image.frame - image.lead_in, self._watched[neurons].astype(np.int64)

    def out_of_range(self) -> tuple[int, int] | None:
        """Return the tick and the circuit's neuron where a potential first left its range."""
        if not (found := [each for k in ("sank", "clamped") if (each := self.engine.overflow(k))]):
            return None
        tick, neuron = min(found)
        return self.image.ticks_begun(tick), int(self.image.origins[neuron])
