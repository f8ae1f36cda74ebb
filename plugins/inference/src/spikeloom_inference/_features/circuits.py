"""The circuit that learns features on one patch, and the one that applies them to an image.

Both begin with two input neurons for each pixel: 2i fires if pixel i is dark, and 2i + 1 if it is
bright. With kernels up to 7 x 7, every constant lies within +-8, to suit 8-bit fixed point.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_inference._arrays import Ints
from spikeloom_inference._competition.wiring import add_competition
from spikeloom_inference._features.windows import Windows

READOUTS = ("relu", "bayesian")

_WINDOW = 30
# A weight settles at log(_C x the chance that its input is active when the feature fires). Above 2,
# a pixel that says nothing still excites a little, so a feature also answers to partial matches.
_C = 2.5
# The rule's step up grows as exp(-weight), so without a floor a rare input would make it leap.
_LOWEST_WEIGHT = -3.0
_FIRST_CHANCES = (0.2, 0.8)
# Only a neuron that fires on a third of the ticks keeps its rivals down, so a poor match that fires
# first soon loses its lead.
_DURATION, _INHIBITION = 3.0, 5.5
# These follow the input, and so count for each spike that reaches a feature on a tick.
_INTRINSIC, _INTRINSIC_A_SPIKE, _THRESHOLD_A_SPIKE = -0.6, -0.4, 0.8
# A memoryless neuron judges a patch by one tick's spikes. Fewer say too little, and more would
# swing its rate between silence and every tick.
_FEWEST_SPIKES, _MOST_SPIKES = 2.5, 5.0
_MAP_HEIGHT = 16.0


def input_chance(pixels: int) -> float:
    """Return the chance that an active input fires on a tick, for a patch of `pixels` pixels."""
    return min(max(0.1, _FEWEST_SPIKES / pixels), 0.5)


class Filters(NamedTuple):
    """`weights[feature, pixel]` holds the dark input's weight and the bright one's.

    A feature has synapses only from the pixels where `connected[feature, pixel]`.
    """

    weights: NDArray[np.float64]
    connected: NDArray[np.bool_]

    @classmethod
    def random(cls, features: int, pixels: int, share: float, rng: np.random.Generator) -> Self:
        """Draw faint patterns, each on its own `share` of the pixels."""
        sl.require_memory(64 * features * pixels, f"{features:,} features", "Ask for fewer.")
        bright = rng.uniform(*_FIRST_CHANCES, (features, pixels))
        seen = np.arange(pixels) < max(1, round(share * pixels))
        connected = rng.permuted(np.tile(seen, (features, 1)), axis=1)
        weights = np.log(_C * np.stack([1 - bright, bright], axis=-1))
        return cls(weights * connected[..., None], connected)

    @property
    def arrivals(self) -> float:
        """The input spikes that reach a feature on a tick, on average."""
        return input_chance(self.connected.shape[1]) * int(self.connected[0].sum())

    @property
    def excess(self) -> float:
        """The factor, at least 1, by which that is more than a Bayesian neuron takes unscaled."""
        return max(1.0, self.arrivals / _MOST_SPIKES)

    def with_weights(self, of_synapses: NDArray[np.float64]) -> "Filters":
        """Take new weights in the order of the learning circuit's synapses."""
        weights = np.zeros_like(self.weights)
        weights[self.connected] = of_synapses.reshape(-1, 2)
        return Filters(weights, self.connected)


def learning_circuit(filters: Filters, rate: float) -> tuple[sl.Circuit, Ints]:
    """Return Bayesian neurons in hard competition for one patch, and their inhibitors."""
    pixels = filters.connected.shape[1]
    circuit = _with_inputs(pixels)
    features = _add_features(circuit, filters, "bayesian", places=1)
    circuit.connect(
        *_synapses(filters, np.arange(pixels)[None], features),
        rule="bayesian_stdp",
        rate=rate,
        window=_WINDOW,
        c=_C,
        low=_LOWEST_WEIGHT,
    )
    inhibition = _INHIBITION * filters.excess
    rivalry = add_competition(
        circuit, features, duration=_DURATION, inhibition=inhibition, brick="inhibitors"
    )
    return circuit, rivalry.inhibitors


def extraction_circuit(filters: Filters, windows: Windows, readout: str) -> sl.Circuit:
    """Return a neuron with fixed weights for each feature at each place, place after place."""
    circuit, count = _with_inputs(windows.pixel_count), len(filters.weights)
    features = _add_features(circuit, filters, readout, len(windows.pixels))
    circuit.connect(*_synapses(filters, windows.pixels, features))
    pixels, maps = sl.Raster(shape=(*windows.image, 2)), sl.Raster(shape=(*windows.grid, count))
    circuit.inputs["pixels"] = sl.Terminal(pixels, np.arange(pixels.neurons))
    circuit.outputs["features"] = sl.Terminal(maps, features)
    return circuit


def _with_inputs(pixels: int) -> sl.Circuit:
    circuit = sl.Circuit()
    circuit.add("lif", 2 * pixels, brick="pixels")
    return circuit


def _add_features(circuit: sl.Circuit, filters: Filters, model: str, places: int) -> Ints:
    parameters: dict[str, Any]
    if model == "relu":
        threshold = _THRESHOLD_A_SPIKE * filters.arrivals
        parameters = {"threshold": threshold, "floor": -2 * threshold}
    elif filters.excess == 1:
        parameters = {"intrinsic": _INTRINSIC + _INTRINSIC_A_SPIKE * filters.arrivals}
    else:
        # Near its centre the range map is a line, which here divides the input by the excess.
        parameters = {
            "intrinsic": _INTRINSIC_A_SPIKE * filters.arrivals,
            "map_offset": _INTRINSIC - _MAP_HEIGHT / 2,
            "map_height": _MAP_HEIGHT,
            "map_slope": 4 / (_MAP_HEIGHT * filters.excess),
        }
    ids = circuit.add(model, places * len(filters.weights), brick="features", **parameters)
    return ids.reshape(places, -1)


def _synapses(
    filters: Filters, pixels: Ints, features: Ints
) -> tuple[Ints, Ints, NDArray[np.float64]]:
    """Return sources, targets and weights that broadcast to (places, connections, 2)."""
    feature, pixel = np.nonzero(filters.connected)
    count = 2 * len(pixels) * len(pixel)
    sl.require_memory(40 * count, f"Connecting {count:,} synapses", "Use a longer stride.")
    sources = 2 * pixels[:, pixel, None] + np.arange(2)
    return sources, features[:, feature, None], filters.weights[feature, pixel]
