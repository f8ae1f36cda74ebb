"""Random numbers, spike trains and counts from the generator that docs/randomness.md defines."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spikeloom._kernels import sampling
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import (
    MAX_NEURONS,
    MAX_SEED,
    MAX_TICK,
    Floats,
    Ints,
    common_shape,
    numbers,
    real_numbers,
    whole_number,
    whole_numbers,
)
from spikeloom.core.support.memory import require_memory
from spikeloom.core.support.simd import level_number

_MAX_STREAM = 2**31 - 1
_MAX_RATE = 10**15  # Counts stay below 2**53, where floats still hold every integer.
_IN_PIECES = "Ask for fewer ticks at a time, and carry on with first_tick=."


def uniform(ticks: ArrayLike, neurons: ArrayLike, *, seed: int = 0, stream: int = 1) -> Floats:
    """Return the uniform number, above 0 and at most 1, of each tick and neuron.

    `ticks` and `neurons` are whole numbers from 0 that broadcast against each other. A number
    depends on its seed, stream, tick and neuron alone. Stream 0 holds the numbers that a neuron
    with `p < 1` compares with p; the others, up to 2**31 - 1, are independent of it.

    >>> uniform([[0], [1]], [0, 1, 2]).round(3).tolist()
    [[0.827, 0.422, 0.995], [0.679, 0.543, 0.351]]
    """
    ticks = whole_numbers(ticks, "ticks")
    neurons = whole_numbers(neurons, "neurons", 0, MAX_NEURONS)
    seed, stream = _seed_and_stream(seed, stream)
    shape = common_shape(ticks=ticks, neurons=neurons)
    size = math.prod(shape)
    require_memory(24 * size, f"Drawing {size:,} numbers", "Ask for fewer at a time.")
    pairs = np.empty((2, *shape), np.int64)
    pairs[0], pairs[1] = ticks, neurons
    return sampling.uniform(pairs[0].ravel(), pairs[1].ravel(), seed, stream).reshape(shape)


def bernoulli_spikes(
    p: ArrayLike, ticks: int, *, seed: int = 0, stream: int = 1, first_tick: int = 0
) -> tuple[Ints, Ints]:
    """Return the ticks and neurons of spikes that come with probability `p[neuron]` on each tick.

    The `ticks` ticks start at `first_tick`. A neuron spikes exactly when its `uniform` number is
    at most its p, so 0 never spikes, 1 always does, and cutting a run into calls changes nothing.
    The result is sorted by tick, then by neuron, and can be passed as `spikes=`.

    >>> ticks, neurons = bernoulli_spikes([0.0, 0.5, 1.0], 3)
    >>> ticks.tolist(), neurons.tolist()
    ([0, 0, 1, 2], [1, 2, 2, 2])
    """
    return _spikes(_per_neuron(p, "p", 1), _draws(ticks, seed, stream, first_tick))


def bernoulli_counts(
    p: ArrayLike, ticks: int, *, seed: int = 0, stream: int = 1, first_tick: int = 0
) -> Ints:
    """Return how many spikes `bernoulli_spikes` gives each neuron, without storing them.

    The counts are binomial, and those of adjoining windows add up. Every tick is drawn, so the
    time taken grows with `ticks`.

    >>> bernoulli_counts([0.0, 0.5, 1.0], 1000).tolist()
    [0, 517, 1000]
    """
    p, draws = _per_neuron(p, "p", 1), _draws(ticks, seed, stream, first_tick)
    require_memory(9 * len(p), f"Counting for {len(p):,} neurons", "Use fewer neurons.")
    return sampling.bernoulli_counts(p, *draws)


def poisson_spikes(
    rate: ArrayLike, ticks: int, *, seed: int = 0, stream: int = 1, first_tick: int = 0
) -> tuple[Ints, Ints]:
    """Return the ticks and neurons of Poisson trains with `rate[neuron]` events a tick.

    A tick with several events has one spike, so it fires with probability 1 - exp(-rate): exactly
    where `poisson_counts` is above 0. For a rate in hertz, multiply by the tick's length in
    seconds. The other arguments and the result are those of `bernoulli_spikes`.

    >>> ticks, neurons = poisson_spikes([0.0, 0.7, 100.0], 3)
    >>> ticks.tolist(), neurons.tolist()
    ([0, 0, 1, 2], [1, 2, 2, 2])
    """
    rate, draws = _per_neuron(rate, "rate", _MAX_RATE), _draws(ticks, seed, stream, first_tick)
    require_memory(8 * len(rate), f"Drawing for {len(rate):,} neurons", "Use fewer neurons.")
    return _spikes(sampling.poisson_chances(rate), draws)


def poisson_counts(
    rate: ArrayLike, ticks: int, *, seed: int = 0, stream: int = 1, first_tick: int = 0
) -> Ints:
    """Return Poisson counts of mean `rate[neuron]`, with a row a tick and a column a neuron.

    A rate is in events a tick, from 0 to 1e15. Row 0 is tick `first_tick`, and cutting a run into
    calls changes nothing.

    >>> poisson_counts([0.0, 0.7, 100.0], 3).tolist()
    [[0, 1, 108], [0, 0, 81], [0, 0, 112]]
    """
    rate, draws = _per_neuron(rate, "rate", _MAX_RATE), _draws(ticks, seed, stream, first_tick)
    # NumPy refuses a huge shape even when it is empty, hence at least one column.
    size = draws.ticks * max(len(rate), 1)
    require_memory(8 * size, f"Drawing {draws.ticks:,} x {len(rate):,} counts", _IN_PIECES)
    return sampling.poisson_counts(rate, *draws)


class _Draws(NamedTuple):
    """The checked arguments that every sampling kernel takes, in their order."""

    ticks: int
    seed: int
    stream: int
    first_tick: int
    level: int


def _draws(ticks: int, seed: int, stream: int, first_tick: int) -> _Draws:
    ticks, first_tick = whole_number(ticks, "ticks"), whole_number(first_tick, "first_tick")
    whole_number(first_tick + ticks, "first_tick + ticks", 0, MAX_TICK + 1)
    return _Draws(ticks, *_seed_and_stream(seed, stream), first_tick, level_number())


def _seed_and_stream(seed: int, stream: int) -> tuple[int, int]:
    return whole_number(seed, "seed", 0, MAX_SEED), whole_number(stream, "stream", 0, _MAX_STREAM)


def _per_neuron(values: ArrayLike, what: str, high: int) -> Floats:
    array = numbers(values, what)
    if array.ndim != 1:
        remedy = f"np.ravel({what})" if array.ndim else f"np.full(neurons, {what})"
        raise InputError(
            f"{what} must hold one number for each neuron, but has shape {array.shape}. "
            f"Pass {remedy}."
        )
    whole_number(len(array), "The number of neurons", 0, MAX_NEURONS)
    if array.dtype != np.float64 or not (array.flags.c_contiguous and array.flags.aligned):
        require_memory(8 * len(array), f"Converting {what} to float64", "Use fewer neurons.")
        array = array.astype(np.float64)
    return real_numbers(array, what, 0, high)


def _spikes(p: Floats, draws: _Draws) -> tuple[Ints, Ints]:
    expected = int(p.sum() * draws.ticks)
    # Twice 16 bytes a spike, since a result well above its mean is moved to a larger array.
    require_memory(32 * expected + len(p), f"Drawing about {expected:,} spikes", _IN_PIECES)
    return sampling.bernoulli_spikes(p, *draws)
