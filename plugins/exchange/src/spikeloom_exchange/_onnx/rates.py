"""Turns a ReLU network into one of spike rates, each scaled to at most a spike a tick."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import Floats
from spikeloom_exchange._layers.lifting import unused
from spikeloom_exchange._layers.lowering import lowered
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.signals import Signal
from spikeloom_exchange._paced import Paced

Range: TypeAlias = tuple[float, float]
_HEADROOM = 0.1  # Of an output's range, at each end.
_VALUES_AT_ONCE = 2**22


def rate_circuit(
    network: Network, samples: Mapping[str, Floats], bounds: Mapping[str, Range], window: int
) -> sl.Circuit:
    """`samples` calibrate the layers, and `bounds` are the least and the most of each input."""
    layers = {name: each.drive for name, each in network.populations.items()}
    readouts = {name: unused(name, network.sizes) for name in network.outputs}
    layers |= {readouts[name]: signal for name, signal in network.outputs.items()}
    ranges = _ranges(layers, samples, set(network.populations))
    for name in readouts.values():
        low, high = ranges[name]
        ranges[name] = low - _HEADROOM * (high - low), high + _HEADROOM * (high - low)
    ranges = {k: (lo, hi if hi > lo else lo + 1) for k, (lo, hi) in {**ranges, **bounds}.items()}

    spiking = Network(network.inputs)
    for name, signal in layers.items():
        low, high = ranges[name]
        drive = _in_rates(signal, ranges).plus(-low).scaled(1 / (high - low))
        # Starting halfway to the threshold rounds a count to the nearest, not down.
        spiking.populations[name] = Population("relu", {"threshold": 1.0, "potential": 0.5}, drive)
    ticks = spiking.earliest_ticks()
    assert ticks is not None
    made = lowered(spiking, ticks)

    def port(name: str, shape: tuple[int, ...]) -> sl.Terminal:
        coding = Paced(low=ranges[name][0], high=ranges[name][1], ticks=window, shape=shape)
        return sl.Terminal(coding, made.ids[name], ticks[name])

    circuit = made.circuit
    circuit.inputs = {name: port(name, shape) for name, shape in network.inputs.items()}
    circuit.outputs = {name: port(readouts[name], s.shape) for name, s in network.outputs.items()}
    circuit.tick_bound = max(ticks.values()) + window
    for name, readout in readouts.items():
        low, high = ranges[readout]
        sl.warn(
            f"Rates stand for the model's values, so {name!r} is approximate: it runs from "
            f"{low:.3g} to {high:.3g} in steps of {(high - low) / window:.2g}, and every layer "
            "saturates at its largest calibrated value. A longer window is finer.",
            sl.ApproximationWarning,
        )
    return circuit


def _ranges(
    layers: Mapping[str, Signal], samples: Mapping[str, Floats], rectified: set[str]
) -> dict[str, Range]:
    count = len(next(iter(samples.values())))
    stride = max(1, _VALUES_AT_ONCE // sum(signal.size for signal in layers.values()))
    ranges = {name: (0.0, 0.0) if name in rectified else (np.inf, -np.inf) for name in layers}
    for first in range(0, count, stride):
        seen = {name: table[first : first + stride] for name, table in samples.items()}
        for name, signal in layers.items():
            values = signal.evaluated(seen, 0, min(stride, count - first))
            seen[name] = values = np.maximum(values, 0) if name in rectified else values
            if not np.isfinite(values).all():
                raise sl.InputError(f"{name!r} overflows on the calibration. Check its weights.")
            ranges[name] = min(ranges[name][0], values.min()), max(ranges[name][1], values.max())
    return {name: (float(low), float(high)) for name, (low, high) in ranges.items()}


def _in_rates(signal: Signal, ranges: Mapping[str, Range]) -> Signal:
    """Return the signal for sources that give (value - low) / (high - low)."""
    total = Signal(signal.shape)
    for (source, delay), matrix in signal.links.items():
        low, high = ranges[source] if isinstance(source, str) else (0.0, 1.0)
        total += replace(signal, links={(source, delay): matrix * (high - low)})
        total = total.plus(low * matrix.sum(axis=1))
    return total
