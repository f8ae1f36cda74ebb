"""ONNX's operators that become neurons."""

from collections.abc import Callable

import numpy as np
import onnx

import spikeloom as sl
from spikeloom.arguments import real_numbers
from spikeloom_exchange._checks import Floats, Shape, checked_shape
from spikeloom_exchange._layers.lifting import unused
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.signals import Matrix, Signal
from spikeloom_exchange._onnx.arranging import Call, Value, as_signal
from spikeloom_exchange._onnx.linear import added, broadcast, window_of


class Activations:
    """Adds a population to `network` for each. `stepped` says that the model has thresholds."""

    def __init__(self, network: Network, *, stepped: bool) -> None:
        self._network, self._stepped = network, stepped

    def relu(self, call: Call) -> Value:
        x = as_signal(call.inputs[0])
        if not self._stepped:
            return self._add(call.name, Population("relu", {}, x))
        # Of a sign, which is the difference of two steps, it leaves the first.
        rising = _rising(x)
        if self._is_spikes(rising) and (len(x.links) == 1 or self._is_sign(x)):
            return rising
        raise sl.UnsupportedError(
            "The model mixes Relu with steps, which rates would blur. Use one kind throughout."
        )

    def compare(self, call: Call, *, below: bool, equal: bool) -> Value:
        first, second = call.inputs[::-1] if below else call.inputs
        return self._step(call.name, as_signal(added(first, second, -1.0)), equal=equal)

    def sign(self, call: Call) -> Value:
        x = as_signal(call.inputs[0])
        return self._step(call.name, x) - self._step(f"{call.name} negative", x.scaled(-1.0))

    def where(self, call: Call) -> Value:
        chosen, yes, no = broadcast(as_signal(call.inputs[0]), call.constant(1), call.constant(2))
        yes, no = real_numbers(yes, "A choice"), real_numbers(no, "A choice")
        return as_signal(chosen).scaled(yes - no).plus(no)

    def cast(self, call: Call) -> Value:
        x = call.inputs[0]
        kind = onnx.helper.tensor_dtype_to_np_dtype(call.attributes["to"])
        if not isinstance(x, Signal):
            return np.asarray(x.astype(kind))
        if kind not in (np.float32, np.float64) and not self._is_spikes(x):
            raise sl.UnsupportedError(f"It rounds real values to {kind}. Keep them as floats.")
        return x

    def max_pool(self, call: Call) -> Value:
        x = as_signal(call.inputs[0])
        window = window_of(call, call.attributes.get("kernel_shape", x.shape[2:]))
        shape = checked_shape((*x.shape[:2], *window.output))
        if self._stepped:
            return self._pooled_steps(call.name, x, window.sums(x.shape[1]), shape)
        taps = window.taps()
        taps = np.where(taps < 0, taps.max(axis=1, keepdims=True), taps)
        first = np.arange(x.shape[1])[:, None, None] * (x.size // x.shape[1])
        rivals = x.taken((first + taps).reshape(-1, taps.shape[1]))
        while (count := rivals.shape[1]) > 1:  # max(a, b) is a + relu(b - a).
            places, half = np.arange(rivals.size).reshape(rivals.shape), (count + 1) // 2
            a, b = rivals.taken(places[:, :half]), rivals.taken(places[:, -half:])
            rivals = a + self._add(call.name, Population("relu", {}, b - a))
        return rivals.reshaped(shape)

    def _pooled_steps(self, name: str, x: Signal, sums: Matrix, shape: Shape) -> Signal:
        """The largest is 1 if any is 1, and of signs it is -1 if all are."""
        signs, rising = self._is_sign(x), _rising(x)
        if not self._is_spikes(rising if signs else x):
            raise sl.UnsupportedError(
                "In a stepped model it can pool only 0 and 1, or signs. Move it to just after the "
                "comparison or the Sign."
            )
        any_rises = self._step(name, rising.mapped(sums, shape).plus(-0.5))
        if not signs:
            return any_rises
        falls = (rising - x).mapped(sums, shape).plus(0.5 - np.diff(sums.indptr))
        return any_rises - self._step(f"{name} negative", falls)

    def _step(self, name: str, excess: Signal, *, equal: bool = False) -> Signal:
        drive, constant = excess.split()
        slack = _tie_width(drive, constant)
        threshold = np.nextafter(-constant - slack, -np.inf) if equal else slack - constant
        parameters = {"threshold": threshold, "decay": np.ones(1)}
        return self._add(name, Population("lif", parameters, drive, eager=True))

    def _add(self, name: str, population: Population) -> Signal:
        name = unused(name, self._network.sizes)
        self._network.populations[name] = population
        return Signal.of(name, population.drive.shape)

    def _is_spikes(self, x: Signal) -> bool:
        """Whether each value is one step's result, or 0."""
        steps = all(source in self._network.populations for source, _ in x.links)
        picks = sum(np.diff(matrix.indptr) for matrix in x.links.values())
        ones = all((matrix.data == 1).all() for matrix in x.links.values())
        return self._stepped and steps and ones and bool(np.all(picks <= 1))

    def _is_sign(self, x: Signal) -> bool:
        if len(x.links) != 2 or len(x.sources) != 2:
            return False
        (up, down), (rising, falling) = x.sources, x.links.values()
        return down == f"{up} negative" and not (rising + falling).count_nonzero()


def _rising(x: Signal) -> Signal:
    return Signal(x.shape, {k: m for k, m in x.links.items() if (m.data > 0).any()})


def _tie_width(drive: Signal, constant: Floats) -> Floats:
    """Return how near to its threshold each sum counts as equal to it.

    Nine weights of 1/9 add up to more than 1, where the model's mean of nine ones is 1. So a neuron
    with weights that were rounded here compares as finely as float32 does, and no finer.
    """
    sizes = np.zeros(drive.size)
    for matrix in drive.links.values():
        entries = matrix.tocoo()
        rounded = entries.data != entries.data.astype(np.float32)
        sizes += np.bincount(entries.row, abs(entries.data) * rounded, drive.size)
    half_step = np.ldexp(1.0, np.frexp(constant)[1] - 25) * (constant != 0)
    return np.where(sizes > 0, np.maximum(half_step, 2.0**-45 * sizes), 0.0)


STEPS: dict[str, Callable[[Activations, Call], Value]] = {
    "Greater": lambda self, call: self.compare(call, below=False, equal=False),
    "GreaterOrEqual": lambda self, call: self.compare(call, below=False, equal=True),
    "Less": lambda self, call: self.compare(call, below=True, equal=False),
    "LessOrEqual": lambda self, call: self.compare(call, below=True, equal=True),
    "Sign": Activations.sign,
}
ACTIVATIONS = STEPS | {
    "Relu": Activations.relu,
    "MaxPool": Activations.max_pool,
    "GlobalMaxPool": Activations.max_pool,
    "Where": Activations.where,
    "Not": lambda _, call: added(np.ones(()), call.inputs[0], -1.0),
    "Cast": Activations.cast,
}
