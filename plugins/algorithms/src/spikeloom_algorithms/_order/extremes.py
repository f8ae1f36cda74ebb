"""The largest, the least and the middle value, none of which needs a sort."""

from fractions import Fraction
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import one_axis
from spikeloom_algorithms._order.arguments import Axes, require_values, some_axes
from spikeloom_algorithms._order.keys import Keys
from spikeloom_algorithms._order.racing import arrivals
from spikeloom_algorithms._parts import Along, Signal, WiredBrick, Word
from spikeloom_algorithms._variants import Varied

ExtremeVariant: TypeAlias = Literal["tournament", "serial"]


class _Search(Varied, WiredBrick):
    _variant_names = get_args(ExtremeVariant)
    _largest: ClassVar[bool]

    def __init__(self, axis: Axes = None, *, variant: ExtremeVariant | None = None) -> None:
        super().__init__(variant)
        self.axis = some_axes(axis)

    def _require_values(self, count: int) -> None:
        require_values(count, "largest value" if self._largest else "least value")


class _Extreme(_Search):
    inputs = {"x": (sl.Binary, sl.Latency)}

    def _wire(self, x: Word | Signal) -> Word | Signal:
        if isinstance(x, Signal):
            lines = x.bits.gathered(self.axis)
            self._require_values(n := lines.shape[-1])
            winner = arrivals(lines, [n - 1 if self._largest else 0])[..., 0]
            return Signal(x.coding.replace(shape=winner.shape), winner)
        x = x.gathered(self.axis)
        self._require_values(x.shape[-1])
        if self.variant == "tournament":
            return parts.extreme(x, largest=self._largest)
        keys = Keys(x, largest=self._largest, indexed=False)
        return keys.values(keys.greatest(keys.lines))

    def function(self, x: Any) -> Any:
        return np.max(x, self.axis) if self._largest else np.min(x, self.axis)


class _ArgExtreme(_Search):
    inputs = {"x": sl.Binary}

    def __init__(self, axis: int | None = None, *, variant: ExtremeVariant | None = None) -> None:
        super().__init__(one_axis(axis), variant=variant)

    def _wire(self, x: Word) -> Word:
        x = x.gathered(self.axis)
        self._require_values(x.shape[-1])
        if self.variant == "tournament":
            return parts.arg_extreme(x, largest=self._largest)[1]
        keys = Keys(x, largest=self._largest, indexed=True)
        return keys.indices(keys.greatest(keys.lines))

    def function(self, x: Any) -> Any:
        return (np.argmax if self._largest else np.argmin)(x, one_axis(self.axis))


class Max(_Extreme):
    """`np.max(x, axis)`. Latencies, `inf` included, take one neuron, which waits for the last.

    Growth: "tournament" takes 3 n b neurons, 9 n b synapses and log(n) (2 + log(b) / 2) ticks, for
    n values of b bits. "serial" takes 2 n neurons, n (b + 4) synapses and 2 b ticks.
    """

    _largest = True


class Min(_Extreme):
    """`np.min(x, axis)`. Latencies, `inf` included, take one neuron, which fires with the first.

    Growth: "tournament" takes 3 n b neurons, 9 n b synapses and log(n) (2 + log(b) / 2) ticks, for
    n values of b bits. "serial" takes 2 n neurons, n (2 b + 4) synapses and 2 b ticks.
    """

    _largest = False


class ArgMax(_ArgExtreme):
    """`np.argmax(x, axis)`: the first index of the largest value.

    Growth: "tournament" takes 3 n b neurons, 9 n b synapses and log(n) (2 + log(b) / 2) ticks, for
    n values of b bits. "serial" takes 2 n neurons, n (b + 2 log(n)) synapses and 2 (b + log(n))
    ticks.
    """

    _largest = True


class ArgMin(_ArgExtreme):
    """`np.argmin(x, axis)`: the first index of the least value.

    Growth: "tournament" takes 3 n b neurons, 9 n b synapses and log(n) (2 + log(b) / 2) ticks, for
    n values of b bits. "serial" takes 2 n neurons, 2 n (b + log(n)) synapses and 2 (b + log(n))
    ticks.
    """

    _largest = False


class Median(WiredBrick):
    """`np.median(x, axis)`: the middle value, or exactly the mean of the middle two.

    The values vote on its bits from the highest down. One that is outvoted keeps to its last vote.

    Growth: 3 n b neurons, 10 n b synapses and 3 b ticks, for n values of b bits; twice the neurons
    and synapses if n is even.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, axis: Axes = None) -> None:
        self.axis = some_axes(axis)

    def _wire(self, x: Word) -> Word:
        x = x.gathered(self.axis)
        require_values(n := x.shape[-1], "median")
        if n % 2:
            return _ranked(x, [n // 2])[..., 0]
        return _ranked(x, [n // 2 - 1, n // 2]).sum().word().scaled(Fraction(1, 2))

    def function(self, x: Any) -> Any:
        exact = np.asarray(x, object)  # NumPy's own median would round wide integers.
        low, high = (np.quantile(exact, 0.5, self.axis, method=end) for end in ("lower", "higher"))
        return low if exact.size // max(1, np.size(low)) % 2 else (low + high) / 2


def _ranked(x: Word, ranks: list[int]) -> Word:
    """Return `np.sort(x)[..., ranks]`."""
    net, majority = x.net, x.shape[-1] - np.array(ranks)
    above, not_below = net.zero, net.one  # How each value compares with the bits found so far.
    found = []
    for place in reversed(range(x.width)):
        is_sign = x.signed and place == x.width - 1
        bit = x.bits[..., None, :, place]
        votes = net.gate((1, above), (1, not_below), (1, ~bit if is_sign else bit), at_least=2)
        elected = net.gate(Along(1, votes), at_least=majority)[..., None]
        found.append(~elected if is_sign else elected)
        if place:
            above = net.gate((2, above), (1, votes), (-1, elected), at_least=1)
            not_below = net.gate((2, not_below), (1, votes), (-1, elected), at_least=2)
    return Word.of(parts.join(found[::-1]), x.lowest, x.highest, x.resolution)
