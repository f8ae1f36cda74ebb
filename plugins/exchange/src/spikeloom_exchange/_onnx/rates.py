"""Turns a ReLU network into one of spike rates, each scaled to at most a spike a tick."""

from collections.abc import Mapping

import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import Floats
from spikeloom_exchange._layers.lifting import unused
from spikeloom_exchange._layers.lowering import lowered
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.signals import Signal, Timer
from spikeloom_exchange._onnx.calibration import Range, layer_ranges, rounding_errors
from spikeloom_exchange._paced import Paced


def rate_circuit(
    network: Network, samples: Mapping[str, Floats], bounds: Mapping[str, Range], window: int
) -> sl.Circuit:
    """`samples` calibrate the layers, and `bounds` are the least and the most of each input.

    An input whose values have bounds of their own gets a port that takes their shares of those.
    """
    layers = {name: each.drive for name, each in network.populations.items()}
    readouts = {name: unused(name, network.sizes) for name in network.outputs}
    layers |= {readouts[name]: signal for name, signal in network.outputs.items()}
    ranges = {**bounds, **layer_ranges(layers, samples, set(network.populations))}

    spiking = Network(network.inputs)
    for name, signal in layers.items():
        drive = _in_rates(signal, ranges).plus(-ranges[name].low).scaled(1 / ranges[name].width)
        # Starting halfway to the threshold rounds a count to the nearest, not down.
        spiking.populations[name] = Population("relu", {"threshold": 1.0, "potential": 0.5}, drive)
    ticks = spiking.earliest_ticks()
    assert ticks is not None
    made = lowered(spiking, ticks)

    def port(name: str, shape: tuple[int, ...]) -> sl.Terminal:
        low, high = (0.0, 1.0) if np.ndim(ranges[name].low) else map(float, ranges[name])
        coding = Paced(low=low, high=high, ticks=window, shape=shape)
        return sl.Terminal(coding, made.ids[name], ticks[name])

    circuit = made.circuit
    circuit.inputs = {name: port(name, shape) for name, shape in network.inputs.items()}
    circuit.outputs = {name: port(readouts[name], s.shape) for name, s in network.outputs.items()}
    circuit.tick_bound = max(ticks.values()) + window
    errors = rounding_errors(layers, samples, set(network.populations), ranges, window)
    for name, readout in readouts.items():
        low, high = ranges[readout]
        sl.warn(
            f"Rates stand for the model's values, so {name!r} is approximate: it runs from "
            f"{low:.3g} to {high:.3g}, and rounding to whole spikes is estimated to move it by up "
            f"to {errors[readout]:.2g}. Every layer saturates above its calibrated values. A "
            "longer window is finer, and so are inputs of like size.",
            sl.ApproximationWarning,
        )
    return circuit


def _in_rates(signal: Signal, ranges: Mapping[str, Range]) -> Signal:
    """Return the signal for sources that give (value - low) / (high - low)."""
    total = Signal(signal.shape)
    for (source, delay), matrix in signal.links.items():
        if isinstance(source, Timer):
            total += Signal(signal.shape, {(source, delay): matrix})
        else:
            values = Signal.of(source, matrix.shape[1:]).scaled(ranges[source].width)
            total += values.plus(ranges[source].low).mapped(matrix, signal.shape)
    return total
