"""A sharpened network as a circuit, with a tick for each layer."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._whetstone.network import SharpLayer, network_of, reach
from spikeloom_algorithms._whetstone.samples import levels_of

if TYPE_CHECKING:
    from spikeloom_algorithms._whetstone.classifier import WhetstoneClassifier


class Whetstone(parts.WiredBrick):
    """`model.predict(x)` of a fitted `WhetstoneClassifier`, as an index into `model.classes_`.

    It is exact, ties included. `x` is one sample, or several along leading axes, each with a copy
    of the network. It is rounded down to `model.resolution_`, as in training. That is free if its
    own resolution is a multiple of that or a power of two; otherwise a division comes first. In the
    first layer a bit's synapse is the weight times the bit's worth. The result is a `sl.OneHot`.

    Growth: O(u + c^2) neurons, O(w b + c^2 v) synapses and l + 2 ticks, for u units, w connections,
    inputs of b bits, c classes of v voters each, and l layers, where pooling counts as one.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, model: "WhetstoneClassifier") -> None:
        self._network = network_of(model)

    def _wire(self, x: parts.Word) -> parts.Signal:
        network = self._network
        batch = self._batch(x.shape)
        bits, worths = self._quantised(x.reshape(*batch, math.prod(network.shape)))
        for layer in network.layers:
            fired = _fire(layer, bits, worths)
            bits, worths = fired[..., None], np.ones(1, np.int64)
        classes = len(network.classes)
        votes = fired.reshape(*batch, classes, fired.shape[-1] // classes)
        return parts.Signal(sl.OneHot(classes, shape=batch), _winner(votes))

    def function(self, x: Any) -> Any:
        network, batch = self._network, self._batch(np.shape(x))
        samples = np.asarray(x, np.float64).reshape(math.prod(batch), math.prod(network.shape))
        votes = network.count_votes(levels_of(samples, network.resolution))
        return votes.argmax(axis=1).reshape(batch)

    def _batch(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        sample = self._network.shape
        for accepted in (sample, (math.prod(sample),)):
            if shape[-len(accepted) :] == accepted:
                return shape[: -len(accepted)]
        raise sl.CodingError(
            f"The model takes samples of shape {sample}, but its input has shape {shape}. "
            "Make the last axes match."
        )

    def _quantised(self, x: parts.Word) -> tuple[parts.Bits, Ints]:
        """Return the bits of `floor(x / resolution)`, and the worth of each."""
        scale, finer = (x.resolution / Fraction(self._network.resolution)).as_integer_ratio()
        if finer == 1 or (scale == 1 and finer.bit_count() == 1):
            levels = x >> (finer.bit_length() - 1)
        else:
            levels, scale = parts.divide(x.levels * scale, parts.Word.constant(x.net, finer))[0], 1
        reach(self._network.layers[0].weights, scale << levels.width)
        worths = scale << np.arange(levels.width)
        worths[-1] *= -1 if levels.signed else 1
        return levels.bits, worths


def _fire(layer: SharpLayer, bits: parts.Bits, worths: Ints) -> parts.Bits:
    """Return a layer's spikes, for inputs whose last axis holds bits of these worths."""
    geometry, batch = layer.geometry, bits.shape[:-2]
    patches = bits[..., geometry.taps, :]
    filters, taps = np.nonzero(layer.weights)
    weights = layer.weights[filters, taps]
    fired = bits.net.sparse_gate(
        *(
            parts.Sparse(weights * worth, patches[..., bit], filters, taps)
            for bit, worth in enumerate(worths)
        ),
        at_least=layer.thresholds + 1,
    )
    if geometry.pooled > 1:
        fired = fired.any(axis=-3)
    return fired.reshape(*batch, math.prod(geometry.output))


def _winner(votes: parts.Bits) -> parts.Bits:
    """Return the class that no rival beats. A rival that comes earlier wins a tie."""
    classes = votes.shape[-2]
    own = np.arange(classes)[:, None]
    rivals = (own + np.arange(1, classes)) % classes
    beaten = votes.net.gate(
        parts.Along(1, votes[..., rivals, :]),
        parts.Along(-1, votes[..., None, :]),
        at_least=np.where(rivals < own, 0, 1),
    )
    return (~beaten).all()
