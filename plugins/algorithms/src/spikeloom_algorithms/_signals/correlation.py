"""Cross-correlation. The two circuits for bits follow Severa et al. (ICRC 2016)."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np

import spikeloom as sl
from spikeloom_algorithms._arrays import Ints, bits_of, enumerate_groups, first_of_groups
from spikeloom_algorithms._parts import WiredBrick, Word, arg_extreme
from spikeloom_algorithms._parts.streams import length_of_bits
from spikeloom_algorithms._signals.sliding import SlidingVariant, convolved, plain_convolution
from spikeloom_algorithms._variants import Varied

CorrelationVariant: TypeAlias = Literal["parallel", "serial", "constant_time", "streaming"]
_FOR_BITS = ("constant_time", "streaming")


class CrossCorrelation(Varied, WiredBrick):
    """`np.correlate(x, y, "full")`: the dot product of two vectors at every shift.

    Unless `variant` is given, the linker chooses. "parallel" and "serial" multiply and add any
    numbers. The others take only 0 and 1: "constant_time" has a neuron for each pair of bits, and
    "streaming" takes a bit a tick, lines the streams up through delays, and gives spike counts.

    Growth: "parallel" takes 1.3 n^2 b^2 neurons, 10 n^2 b^2 synapses and about 20 + log(n) ticks,
    for two vectors of n values of b bits. "serial" takes 10 n w neurons, n (n b + 60 w) synapses
    and n b ticks, for sums of w bits. "constant_time" takes 2 n^2 neurons, 0.7 n^3 synapses and 3
    ticks. "streaming" takes 2 n neurons, 10 n synapses and n ticks.
    """

    _variant_names = get_args(CorrelationVariant)

    def __init__(self, *, variant: CorrelationVariant | None = None) -> None:
        super().__init__(variant)

    def _become(self, variant: Any) -> None:
        self.variant = variant
        self.inputs = dict.fromkeys("xy", sl.Raster if variant == "streaming" else sl.Binary)

    def _wire(self, x: Word, y: Word) -> Word:
        return _correlated(x, y, self.variant)

    def layout(self, *codings: sl.Coding) -> sl.Layout:
        if self.variant not in _FOR_BITS:
            return super().layout(*codings)
        n, m = map(_length, codings)
        shifts, most = n + m - 1, min(n, m)
        if self.variant == "streaming":
            counts = sl.Count(high=most, shape=shifts, ticks=max(n, m))
            return sl.Layout(counts, depth=1, neurons=shifts, synapses=5 * shifts)
        # Each overlap below the most occurs at two shifts, and the most at all the others.
        binary, full = sl.Binary(high=most, shape=shifts), abs(n - m) + 1
        squares = (most - 1) * most * (2 * most - 1) // 3 + full * most**2
        flips = 2 * n * m - 2 * _ones_below(most) - full * most.bit_count()
        synapses = 2 * n * m + squares + flips
        return sl.Layout(binary, depth=3, neurons=2 * n * m + binary.neurons, synapses=synapses)

    def build(self, circuit: sl.LocalCircuit, *terminals: sl.Terminal) -> Any:
        if self.variant not in _FOR_BITS:
            return super().build(circuit, *terminals)
        return (_streaming if self.variant == "streaming" else _constant_time)(circuit, *terminals)

    def function(self, x: Any, y: Any) -> Any:
        return plain_convolution(x, np.flip(y), "full", 1)


class BestShift(Varied, WiredBrick):
    """`np.correlate(x, y, "full").argmax() - (len(y) - 1)`: where `y` best matches `x`.

    At shift s, `y[i]` lies against `x[i + s]`, so s is positive if `x` is the later of the two.
    Of equally good shifts it gives the lowest.

    Growth: that of the same variant of `CrossCorrelation`, and 6 n w neurons, 18 n w synapses and
    5 log(n) ticks more, for two vectors of n values and sums of w bits.
    """

    inputs = {"x": sl.Binary, "y": sl.Binary}
    _variant_names = get_args(SlidingVariant)

    def __init__(self, *, variant: SlidingVariant | None = None) -> None:
        super().__init__(variant)

    def _wire(self, x: Word, y: Word) -> Word:
        _, place = arg_extreme(_correlated(x, y, self.variant), largest=True)
        return (place - (y.size - 1)).word()

    def function(self, x: Any, y: Any) -> Any:
        return CrossCorrelation().function(x, y).argmax() - (len(y) - 1)


def _correlated(x: Word, y: Word, variant: str | None) -> Word:
    if (x.ndim, y.ndim) != (1, 1):
        raise sl.CodingError(
            f"It takes two vectors, not the shapes {x.shape} and {y.shape}. Give each one axis."
        )
    return convolved(x, y[::-1], "full", 1, serial=variant == "serial")


def _constant_time(circuit: sl.LocalCircuit, x: sl.Terminal, y: sl.Terminal) -> Ints:
    n, m = _length(x.coding), _length(y.coding)
    pairs = _pairs_by_shift(n, m)
    shift, rank = enumerate_groups(pairs)
    offset = shift - (m - 1)
    both = circuit.add("lif", n * m, threshold=1)
    circuit.connect(x.neurons[rank + np.maximum(offset, 0)], both)
    circuit.connect(y.neurons[rank + np.maximum(-offset, 0)], both)

    more_than = circuit.add("lif", n * m, threshold=rank)
    pair, level = enumerate_groups(pairs[shift])
    circuit.connect(both[pair], more_than[first_of_groups(pairs)[shift[pair]] + level])

    # A count's bit is the sum of that bit's changes on the way up to the count.
    width = min(n, m).bit_length()
    bits = circuit.add("lif", len(pairs) * width, threshold=0).reshape(-1, width)
    changes = bits_of(rank + 1, width) - bits_of(rank, width)
    step, bit = np.nonzero(changes)
    circuit.connect(more_than[step], bits[shift[step], bit], changes[step, bit])
    return bits


def _streaming(circuit: sl.LocalCircuit, x: sl.Terminal, y: sl.Terminal) -> Ints:
    """Each spike is taken back a tick later, so that only coincidences count, with no leak."""
    offset = np.arange(1 - _length(y.coding), _length(x.coding))
    both = circuit.add("lif", len(offset), threshold=1)
    for stream, wait in ((x, np.maximum(-offset, 0)), (y, np.maximum(offset, 0))):
        circuit.connect(stream.neurons, both, [[1], [-1]], np.stack([wait + 1, wait + 2]))
    circuit.connect(both, both, 2)  # Firing has reset what is about to be taken back.
    return both


def _pairs_by_shift(n: int, m: int) -> Ints:
    shift = np.arange(1, n + m)
    return np.minimum(np.minimum(shift, shift[::-1]), min(n, m))


def _ones_below(end: int) -> int:
    """Return how many bits are set in all of `range(end)`."""
    runs = (1 << power for power in range(end.bit_length()))
    return sum(end // (2 * run) * run + max(0, end % (2 * run) - run) for run in runs)


def _length(bits: sl.Coding) -> int:
    if not (length := length_of_bits(bits, 'the variant "parallel" or "serial"')):
        raise sl.CodingError("An empty vector has no correlation. Give at least one bit.")
    return length
