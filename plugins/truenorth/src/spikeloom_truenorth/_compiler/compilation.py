"""Runs the passes, and keeps what each of them made."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Ints, totals
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.limits import GRID, SIDE
from spikeloom_truenorth._compiler.corelets import Corelet, Corelets
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings, Refused, Verdict
from spikeloom_truenorth._compiler.flattening import Flat, flatten
from spikeloom_truenorth._compiler.placement import Seats, place, seat
from spikeloom_truenorth._compiler.shadow import Options, Pins, Shadow, shadow_of


@dataclass(frozen=True, eq=False)
class Compilation:
    """A circuit's way onto the chip: its `shadow` network, its `corelets` and the placed `chip`."""

    fit: sl.Fit
    verdicts: Mapping[str, Verdict]
    """Each brick's own verdict."""
    shadow: Shadow
    _flat: Flat
    _seats: Seats

    def __repr__(self) -> str:
        size = f"{self._seats.cores:,} cores, {self.shadow.frame} chip ticks a tick"
        return f"<Compilation: {self.fit.verdict}, {size}>"

    @cached_property
    def corelets(self) -> Mapping[str, Corelet]:
        return Corelets(self._flat.blocks, self.shadow._bricks)

    @cached_property
    def chip(self) -> Chip:
        return place(self._flat.blocks, self._seats)

    @cached_property
    def neurons(self) -> Ints:
        """The chip's neuron, as `256 * core + place`, for each of the shadow network's."""
        return self._seats.neurons[self._flat.neuron_of]

    @cached_property
    def axons(self) -> Ints:
        """The axon that fires each of the shadow network's inputs and relays; -1 for the others."""
        return np.append(self._seats.axons, -1)[self._flat.axon_of]

    @property
    def fill(self) -> tuple[float, float]:
        """The shares of the cores' neurons, and of their axons, that are in use."""
        room = self._seats.cores * SIDE
        return len(self._seats.neurons) / room, len(self._seats.axons) / room


def compile_circuit(
    circuit: sl.Circuit, options: Options, pins: Pins | None = None
) -> Compilation | sl.Fit:
    """Return the compilation, or the fit that refuses the circuit."""
    findings = Findings(circuit)
    try:
        shadow = shadow_of(circuit, options, findings, pins)
        flat = flatten(shadow)
        seats = seat(flat.blocks)
        if seats.cores > options.chips * GRID**2:
            findings.refuse_all(_too_large(shadow, flat, seats, options.chips))
        findings.stop_if_refused()
    except Refused:
        return findings.fit()
    except sl.CapacityError as error:
        return sl.Fit("unsupported", str(error))
    condition = f" while each potential stays within {shadow._range:,.6g} of its threshold"
    fit = findings.fit(condition if math.isfinite(shadow._range) else "")
    return Compilation(fit, findings.verdicts(), shadow, flat, seats)


def _too_large(shadow: Shadow, flat: Flat, seats: Seats, chips: int) -> str:
    sizes = totals(flat.blocks.corelet, flat.blocks.neuron_counts, len(shadow._bricks))
    return (
        f"It takes {seats.cores:,} cores, but the limit is {chips * GRID**2:,}, with the option "
        f"chips={chips}. The largest part is {shadow._bricks[sizes.argmax()]!r}, with "
        f"{sizes.max():,} of the chip's neurons. Make it smaller, lower the option weight_bits, "
        f"{ELSEWHERE}."
    )
