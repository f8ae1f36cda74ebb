"""The benchmark networks. Each stresses another side of a simulator.

Every weight begins as a small multiple of a power of two, so a tick's arrivals have the same sum in
any order. `scale` multiplies the number of neurons. Synapses come sorted by source and then by
target, and no pair repeats.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.network import Network, Part

_AT_REST = {"threshold": 1.0, "decay": 0.0, "bias": 0.0, "reset": 0.0, "potential": 0.0}


def balanced(rng: Generator, scale: float) -> Network:
    """Busy neurons with 500 synapses each and mixed delays: the time goes into delivery."""
    return Network([_busy(rng, round(20_000 * scale), fan_out=500)], ticks=1000)


def sparse(rng: Generator, scale: float) -> Network:
    """Neurons that drift slowly and seldom fire: the time goes into updating them."""
    part = _random_graph(rng, round(4000 * scale), fan_out=80, steps=(2**-7, -10 * 2**-7))
    part.lif.update(decay=2**-8, bias=9 * 2**-11)
    part.leeway.update(decay=2**-13, bias=2**-13)
    return Network([part], ticks=10_000)


def wavefront(rng: Generator, scale: float) -> Network:
    """Shortest paths across a square grid: each neuron fires once and is otherwise idle."""
    side = max(round(500 * scale**0.5), 2)
    size = side**2
    row, column = np.divmod(np.arange(size), side)
    inside = np.column_stack([row > 0, column > 0, column < side - 1, row < side - 1])
    pre, direction = np.nonzero(inside)
    post = pre + np.array([-side, -1, 1, side])[direction]
    part = Part(
        size,
        # All four neighbours together cannot lift a neuron from its reset to its threshold.
        lif={**_AT_REST, "threshold": 0.5, "reset": -8.0},
        # A leak or a bias would leave no neuron idle.
        leeway={"threshold": 0.25, "reset": 2.0},
        pre=pre.astype(np.int32),
        post=post.astype(np.int32),
        weight=np.ones(pre.size),
        delay=rng.integers(1, 9, pre.size, np.int32, endpoint=True),
        forced=np.zeros((2, 1), np.int32),
    )
    arrivals = dijkstra(csr_array((part.delay, (part.pre, part.post))), indices=0)
    return Network([part], ticks=int(arrivals.max()) + 1)


def layers(rng: Generator, scale: float) -> Network:
    """Fully connected layers, 784-1000-1000-10, with a tenth of the inputs firing in a tick."""
    ticks = 1000
    widths = [math.ceil(width * scale) for width in (784, 1000, 1000, 10)]
    spans = [slice(*span) for span in pairwise(np.cumsum([0, *widths]))]
    blocks = [np.mgrid[span].astype(np.int32).reshape(2, -1) for span in pairwise(spans)]
    pre, post = np.hstack(blocks)
    part = Part(
        sum(widths),
        lif={**_AT_REST},
        leeway={"threshold": 0.1, "decay": 0.002, "bias": 0.002, "reset": 0.05},
        pre=pre,
        post=post,
        weight=rng.choice(np.arange(-63, 64, 2) * 2.0**-9, pre.size),
        delay=np.ones_like(pre),
        forced=np.array(rng.binomial(1, 0.1, (ticks, widths[0])).nonzero(), np.int32),
    )
    return Network([part], ticks)


def mixed(rng: Generator, scale: float) -> Network:
    """A dense part, a sparse busy part and a large idle part: no one method suits them all."""
    dense, idle = layers(rng, scale), wavefront(rng, scale)
    busy = _busy(rng, round(10_000 * scale), fan_out=80)
    return Network([*dense.parts, busy, *idle.parts], dense.ticks)


def stdp(rng: Generator, scale: float) -> Network:
    """Busy neurons whose excitatory synapses, four in five, learn by pair-based STDP."""
    part = _busy(rng, round(10_000 * scale), fan_out=200)
    part.stdp = {"potentiation": 2**-10, "depression": 1.05 * 2**-10, "low": 0.0, "high": 2**-4}
    part.stdp |= {"pre_tau": 20.0, "post_tau": 20.0}
    return Network([part], ticks=1000)


def poisson(rng: Generator, scale: float) -> Network:
    """As many Poisson sources as leaky neurons, which fire only as the sources drive them."""
    half = max(round(10_000 * scale), 1)
    drive = _random_graph(rng, half, fan_out=100, steps=(2**-8, 2**-8))
    part = _random_graph(rng, half, fan_out=100, steps=(2**-8, -5 * 2**-8))
    part.size, part.sources, part.rate = 2 * half, half, 0.03
    part.pre = np.concatenate([drive.pre, part.pre + half])
    part.post = np.concatenate([drive.post, part.post]) + half
    part.weight = np.concatenate([drive.weight, part.weight])
    part.delay = np.concatenate([drive.delay, part.delay])
    part.lif.update(decay=3 * 2**-6, potential=0.0)
    return Network([part], ticks=2000)


def _busy(rng: Generator, size: int, fan_out: int) -> Part:
    part = _random_graph(rng, size, fan_out, steps=(2**-8, -5 * 2**-8), longest_delay=15)
    part.lif.update(decay=2**-4, bias=5 * 2**-6)
    part.leeway.update(decay=2**-9, bias=2**-9)
    return part


def _random_graph(
    rng: Generator, size: int, fan_out: int, steps: tuple[float, float], longest_delay: int = 1
) -> Part:
    """Wire neurons at random: four fifths excite and the rest inhibit, by 1 to 8 of their step."""
    size = max(size, 1)
    shape = size, min(fan_out, size)
    # Adding its rank to each sorted draw makes a row's targets distinct, in place.
    post = rng.integers(0, size - shape[1], shape, np.int32, endpoint=True)
    post.sort()
    post += np.arange(shape[1], dtype=np.int32)
    ids = np.arange(size, dtype=np.int32)
    step = np.where(ids < 0.8 * size, *steps)
    weight = step[:, None] * rng.integers(1, 8, shape, np.uint8, endpoint=True)
    return Part(
        size,
        lif={**_AT_REST, "potential": np.floor(rng.random(size) * 2**10) * 2**-10},
        leeway={"threshold": 0.03, "reset": 0.05},
        pre=ids.repeat(shape[1]),
        post=post.reshape(-1),
        weight=weight.reshape(-1),
        delay=rng.integers(1, longest_delay, post.size, np.int32, endpoint=True),
    )
