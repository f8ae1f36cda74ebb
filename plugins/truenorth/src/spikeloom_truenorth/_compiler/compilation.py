"""Runs the passes, and keeps what each of them made."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom.display import counted, html_table
from spikeloom_truenorth._arrays import Array, Ints, grouped, totals
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.image import Image
from spikeloom_truenorth._chip.limits import GRID, MAX_POTENTIAL, MIN_POTENTIAL, SIDE
from spikeloom_truenorth._compiler.corelets import Corelet, Corelets
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings, Refused, Verdict
from spikeloom_truenorth._compiler.flattening import Flat, flatten
from spikeloom_truenorth._compiler.network import LEAD_IN, Role
from spikeloom_truenorth._compiler.placement import Seats, place, seat
from spikeloom_truenorth._compiler.shadow import Options, Pins, Shadow, shadow_of

CORELET_COLUMNS = ("corelet", "verdict", "neurons", "axons", "cores")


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
        size = f"{counted(self._seats.cores, 'core')}, {counted(self.shadow.frame, 'chip tick')}"
        return f"<Compilation: {self.fit.verdict}, {size} a tick>"

    def _repr_html_(self) -> str:
        rows = [[str(cell) for cell in row] for row in self._corelet_rows()]
        return html_table(repr(self)[1:-1], [CORELET_COLUMNS, *rows], self.fit.reasons)

    @cached_property
    def corelets(self) -> Mapping[str, Corelet]:
        return Corelets(self._flat.blocks, self.shadow._bricks, self.shadow.frame)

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

    @cached_property
    def roles(self) -> Array:
        """The `Role` of each of the chip's neurons, with a row for each core; -1 if it is idle."""
        return self._by_seat(self._flat.blocks.roles)

    @cached_property
    def origins(self) -> Ints:
        """The circuit's neuron that each of the chip's serves; -1 if it is idle or the clock's."""
        return self._by_seat(self.shadow.origins[self._flat.blocks.serves])

    @cached_property
    def _image(self) -> Image:
        shadow, network = self.shadow, self.shadow._network
        return Image(
            chip=self.chip,
            frame=shadow.frame,
            lead_in=LEAD_IN,
            restless=shadow._restless,
            neurons_used=len(self._seats.neurons),
            axons_used=len(self._seats.axons),
            origins=self.origins.reshape(-1),
            neurons=self.neurons[: len(network.helper)],
            axons=self.axons,
            helpers=np.where(network.helper >= 0, self.neurons[network.helper], -1),
            helper_values=network.helper_value.clip(MIN_POTENTIAL, MAX_POTENTIAL),
            helper_leads=network.notes["early"][network.helper].astype(np.int64),
            longest_delays=shadow._longest_delays,
        )

    def _corelet_rows(self) -> Iterator[tuple[object, ...]]:
        blocks, names = self._flat.blocks, self.shadow._bricks
        owner = blocks.corelet.repeat(blocks.neuron_counts)
        neurons = np.bincount(owner)
        axons = totals(blocks.corelet, blocks.axon_counts, len(names))
        cores = np.bincount(owner[grouped(owner, self._seats.neurons // SIDE)[1]])
        for each in np.flatnonzero(neurons):
            verdict = self.verdicts.get(names[each], "exact")
            yield names[each], verdict, neurons[each], axons[each], cores[each]

    def _by_seat(self, values: Array) -> Array:
        seated = np.full((self._seats.cores, SIDE), -1, values.dtype)
        seated.reshape(-1)[self._seats.neurons] = values
        return seated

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
        shadow = _shadow_of_what_fits(circuit, options, findings, pins)
        if findings.refused().any():
            return findings.fit()
        flat = flatten(shadow)
        seats = seat(flat.blocks)
    except sl.CapacityError as error:
        return sl.Fit("unsupported", str(error))
    if seats.cores > options.chips * GRID**2:
        return sl.Fit("unsupported", _too_large(shadow, flat, seats, options.chips))
    return Compilation(findings.fit(_condition(shadow)), findings.verdicts(), shadow, flat, seats)


def _condition(shadow: Shadow) -> str:
    if not math.isfinite(shadow._range):
        return ""
    within = f" while each potential stays within {shadow._range:,.6g} of its threshold"
    if (shadow.roles == Role.SUB_NEURON).any():
        return f"{within}, even if a tick's inhibition or excitation came alone"
    return within


def _shadow_of_what_fits(
    circuit: sl.Circuit, options: Options, findings: Findings, pins: Pins | None
) -> Shadow:
    """Go on without a refused brick, so that every other gets its verdict too."""
    while True:
        try:
            return shadow_of(circuit, options, findings, pins)
        except Refused:
            findings.start_again()


def _too_large(shadow: Shadow, flat: Flat, seats: Seats, chips: int) -> str:
    sizes = totals(flat.blocks.corelet, flat.blocks.neuron_counts, len(shadow._bricks))
    return (
        f"It takes {seats.cores:,} cores, but the limit is {chips * GRID**2:,}, with the option "
        f"chips={chips}. The largest part is {shadow._bricks[sizes.argmax()]!r}, with "
        f"{sizes.max():,} of the chip's neurons. Make it smaller, lower the option weight_bits, "
        f"{ELSEWHERE}."
    )
