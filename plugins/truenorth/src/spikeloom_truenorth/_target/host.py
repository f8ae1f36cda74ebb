"""The computer beside the chip: it feeds in forced spikes, and reads the circuit's spikes out."""

import copy
from collections.abc import Iterator
from typing import Self

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Ints
from spikeloom_truenorth._chip.limits import MAX_POTENTIAL, MIN_POTENTIAL, SIDE
from spikeloom_truenorth._chip.simulator import MAX_TICK, Engine
from spikeloom_truenorth._chip.validator import validate
from spikeloom_truenorth._compiler.compilation import Compilation
from spikeloom_truenorth._compiler.network import LEAD_IN


class Host:
    def __init__(self, compilation: Compilation, seed: int, threads: int = 1) -> None:
        self.compilation, self._frame = compilation, compilation.shadow.frame
        probes = compilation.neurons[: len(compilation.shadow._network.helper)]
        validate(compilation.chip)
        self.engine = Engine(compilation.chip, seed, probes, threads)
        self._watched = np.zeros(len(compilation.chip) * SIDE, np.int32)
        self._watched[probes] = np.arange(len(probes))

    @property
    def tick(self) -> int:
        """The circuit's next tick."""
        return max(0, -(-self.engine.tick // self._frame) - LEAD_IN)

    def twin(self) -> Self:
        other = copy.copy(self)
        other.engine = self.engine.twin()
        return other

    def chip_ticks(self, ticks: int) -> int:
        """Return the chip ticks that the circuit's first `ticks` take."""
        if (end := (ticks - 1 + LEAD_IN) * self._frame + 1) > MAX_TICK:
            raise sl.CapacityError(
                f"{ticks:,} ticks are {end:,} of the chip's, and the limit is 2^62. Run fewer."
            )
        return end

    def pieces(self, end: int, forced: sl.Spikes) -> Iterator[tuple[Ints, Ints]]:
        """Run up to the circuit's tick `end`, and yield ticks and neurons of all its spikes."""
        if end > self.tick:
            last = self.chip_ticks(end)
            for ticks, neurons in self.engine.pieces(
                last, self.packets(forced), self.writes(forced)
            ):
                yield ticks // self._frame - LEAD_IN, self._watched[neurons].astype(np.int64)

    def packets(self, forced: sl.Spikes) -> Ints:
        """Return the chip ticks and axons for the forced neurons that are inputs."""
        axons = self.compilation.axons[forced.neurons]
        ticks = self.compilation.shadow.chip_tick(forced.ticks)
        return np.array([ticks[axons >= 0], axons[axons >= 0]])

    def writes(self, forced: sl.Spikes) -> Ints:
        """Return the chip ticks, neurons and potentials that fire the other forced neurons."""
        compilation, network = self.compilation, self.compilation.shadow._network
        inner = compilation.axons[forced.neurons] < 0
        ticks, neurons = compilation.shadow.chip_tick(forced.ticks[inner]), forced.neurons[inner]
        certain = network.cells["threshold"][neurons] + network.cells["mask"][neurons]
        helped = network.helper[neurons] >= 0
        helpers = network.helper[neurons[helped]]
        values = network.helper_value[neurons[helped]].clip(MIN_POTENTIAL, MAX_POTENTIAL)
        writes = np.array(
            [
                np.append(ticks, ticks[helped] - network.notes["early"][helpers]),
                compilation.neurons[np.append(neurons, helpers)],
                np.append(certain, values),
            ]
        )
        return np.ascontiguousarray(writes[:, np.argsort(writes[0], kind="stable")])

    def out_of_range(self) -> tuple[int, int] | None:
        """Return the tick and the circuit's neuron where a potential first left its range."""
        if not (found := [each for k in ("sank", "clamped") if (each := self.engine.overflow(k))]):
            return None
        tick, neuron = min(found)
        return -(-tick // self._frame) - LEAD_IN, int(self.compilation.origins.flat[neuron])
