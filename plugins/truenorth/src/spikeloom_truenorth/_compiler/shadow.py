"""The first pass: a network that does what the circuit does, within the chip's limits."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_numbers
from spikeloom.display import counted
from spikeloom_truenorth._arrays import Array, Ints, largest
from spikeloom_truenorth._chip.description import idle_neurons
from spikeloom_truenorth._chip.limits import GRID, MAX_THRESHOLD, SIDE
from spikeloom_truenorth._chip.validator import RANGES
from spikeloom_truenorth._compiler import modes, randomness
from spikeloom_truenorth._compiler.dynamics import Dynamics, dynamics_of
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings
from spikeloom_truenorth._compiler.network import LEAD_IN, NO_ORIGIN, Network, Role
from spikeloom_truenorth._compiler.scaling import Scaled, scale
from spikeloom_truenorth._compiler.shadow_model import model_of
from spikeloom_truenorth._compiler.splitting import split
from spikeloom_truenorth._compiler.timing import Wires, wire

CLOCK_BRICK = "(clock)"
_TOO_FAR_APART = (
    f"its numbers span more than the chip's {MAX_THRESHOLD:,} steps. "
    f"Bring them closer, {ELSEWHERE}."
)


class Options(NamedTuple):
    bin_width: float
    weight_bits: int
    chips: int


class Pins(NamedTuple):
    """Neurons that get an input of their own, which lifts them `beyond` their threshold."""

    neurons: Ints
    beyond: int


@dataclass(frozen=True, eq=False)
class Shadow:
    """Neurons with at most four weights and 256 synapses, joined by delays of 1 to 15.

    The circuit's neurons keep their ids, and fire on `chip_tick(t)` where they fired on tick t.
    """

    frame: int
    """The chip ticks to each of the circuit's."""
    _network: Network
    _wires: Wires
    _bricks: list[str]
    _brick_of: Ints
    _outputs: Ints
    _pins: Ints
    _longest_delays: Ints
    _restless: bool
    _range: float

    def __repr__(self) -> str:
        size = f"{len(self._network):,} neurons, {len(self._wires.pre):,} synapses"
        return f"<Shadow: {size}, {counted(self.frame, 'chip tick')} a tick>"

    def chip_tick(self, ticks: ArrayLike) -> Ints:
        """Return the chip's tick for each of the circuit's."""
        return np.asarray((whole_numbers(ticks, "ticks").astype(np.int64) + LEAD_IN) * self.frame)

    @property
    def roles(self) -> Array:
        """Each neuron's `Role`."""
        return self._network.notes["role"].copy()

    @property
    def origins(self) -> Ints:
        """The circuit's neuron that each serves, or -1 for the clock and its relays."""
        return self._network.notes["origin"].astype(np.int64)

    @cached_property
    def circuit(self) -> sl.Circuit:
        """It as a Circuit, whose ticks are the chip's."""
        cells, wires, circuit = self._network.cells, self._wires, sl.Circuit()
        model, columns = model_of(cells)
        edges = np.flatnonzero(np.diff(self._brick_of, prepend=-1, append=-1))
        for first, end in pairwise(edges.tolist()):
            own: dict[str, Any] = {name: values[first:end] for name, values in columns.items()}
            circuit.add(model, end - first, brick=self._bricks[self._brick_of[first]], **own)
        weights = cells["weights"][wires.post, wires.kind]
        circuit.connect(wires.pre, wires.post, weights, wires.delay)
        return circuit


def shadow_of(
    circuit: sl.Circuit, options: Options, findings: Findings, pins: Pins | None = None
) -> Shadow:
    d = dynamics_of(circuit, findings)
    s = scale(d, findings, options.bin_width, options.weight_bits)
    _refuse_huge_weights(d, s, findings)
    network = _network_of(d, s, findings)
    longest = largest(network.synapses.pre, network.synapses.delay, len(network))[: len(d)]
    pin_ids = _add_pins(network, pins)
    _mark_inputs(network)
    bursts = split(network, findings)
    _refuse_out_of_range(network, findings)
    ports = [terminal.neurons for terminal in circuit.outputs.values()]
    outputs = np.unique(np.concatenate(ports)).astype(np.int64) if ports else np.arange(len(d))
    wires, frame = wire(network, bursts, outputs, options.chips * GRID**2 * SIDE, findings)

    origin = network.notes["origin"]
    brick_of = np.append(findings.brick_of, len(findings.bricks))[origin]
    waits = (d.chance < 1) | (d.noise > 0)
    restless = d.rated | np.where(d.forgets, s.need <= 0, (s.bias > 0) | waits)
    sums = ~d.forgets & (network.notes["role"][: len(d)] != Role.INPUT)
    return Shadow(
        frame,
        network,
        wires,
        [*findings.bricks, CLOCK_BRICK],
        brick_of,
        outputs,
        pin_ids,
        longest,
        bool(restless.any()),
        MAX_THRESHOLD * float(s.unit[sums].min(initial=np.inf)),
    )


def _network_of(d: Dynamics, s: Scaled, findings: Findings) -> Network:
    network = Network(len(d))
    network.connect(d.pre, d.post, s.weight, d.delay)
    randomness.set_rated(network, d, s, findings)
    modes.set_integrators(network, np.flatnonzero(~d.forgets & ~d.rated), d, s)
    ids = np.flatnonzero(d.forgets & ~d.rated)
    modes.set_memoryless(network, ids, s.need[ids], (s.noise[ids] - 1).clip(0))
    network.at_start(ids, s.potential[ids])
    network.connect(ids, ids, s.reset[ids], delay=1)
    randomness.set_random_thresholds(network, d, s, findings)
    randomness.add_chances(network, d, s, findings)
    modes.add_refractory_inhibition(network, d.refractory.astype(np.int64))
    return network


def _add_pins(network: Network, pins: Pins | None) -> Ints:
    neurons, beyond = pins or (np.empty(0, np.int64), 0)
    ids, cells = network.add(neurons, Role.INPUT), network.cells[neurons]
    network.connect(ids, neurons, cells["threshold"] - cells["leak"] + beyond, delay=1)
    return ids


def _mark_inputs(network: Network) -> None:
    """A neuron that nothing feeds fires only when forced, so it needs no more than an axon."""
    fed = np.bincount(network.synapses.post, minlength=len(network)) > 0
    ids = np.flatnonzero(~fed & (network.notes["role"] == Role.NEURON))
    network.cells[ids] = idle_neurons(1)
    network.notes[["role", "memory", "leak"]][ids] = Role.INPUT, 0, 0


def _refuse_huge_weights(d: Dynamics, s: Scaled, findings: Findings) -> None:
    steps = np.abs([s.need, s.bias * ~d.rated, s.potential, s.reset, s.subtract]).max(axis=0)
    steps = np.maximum(steps, largest(d.post, np.abs(s.weight), len(d)))
    findings.refuse((steps > 2 * MAX_THRESHOLD) & ~findings.refused(), _TOO_FAR_APART)
    findings.stop_if_refused()


def _refuse_out_of_range(network: Network, findings: Findings) -> None:
    outside = np.zeros(len(network), bool)
    for name in ("threshold", "potential"):
        outside |= (network.cells[name] < RANGES[name][0]) | (network.cells[name] > RANGES[name][1])
    origin = network.notes["origin"]
    findings.refuse(origin[outside & (origin != NO_ORIGIN)], _TOO_FAR_APART)
    findings.stop_if_refused()
