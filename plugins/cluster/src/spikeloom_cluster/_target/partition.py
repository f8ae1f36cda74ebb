"""Gives each rank its neurons, so that the loads are even and few synapses run between ranks.

No rank sees all synapses. Each reads those of a range of neurons, and METIS gets a sample of them.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_cluster._target.group import Group

Ints = NDArray[np.int64]

_NEURON_LOAD = 8  # Stepping a neuron costs about as much as holding this many synapses.
_MOST_VERTICES = 2**18  # Past this, runs of neighbouring ids stay together.
_SAMPLES_PER_VERTEX = 16
_FEWEST_SAMPLES, _MOST_SAMPLES = 2**16, 2**21
_HELD_OUT = 8  # Every so many judge the result, since METIS fits a sample of any random graph.
_WORTH_READING_AGAIN = 0.8
_UNEVENNESS = 1.05


class Border(NamedTuple):
    """The synapses between ranks: their sources, their shortest delay and their number."""

    sources: Ints
    delay: int
    synapses: int

    @classmethod
    def of(cls, share: sl.Share, group: Group) -> Self:
        foreign, needed = np.ones(share.circuit.neuron_count, bool), share.circuit.synapses
        foreign[share.neurons] = False
        cut, sources = foreign[needed.pre], np.zeros_like(foreign)
        sources[needed.pre] = True
        shortest = needed.delay.min(where=cut, initial=2**31 - 1)
        delays, cuts = group.table([shortest, np.count_nonzero(cut)]).T
        return cls(
            np.flatnonzero(group.union(sources & foreign)), int(delays.min()), int(cuts.sum())
        )


def take_share(circuit: sl.Circuit, group: Group) -> sl.Share:
    load = circuit.fan_in() + _NEURON_LOAD
    in_ranges = _even_ranges(load, group.size)
    share = group.each(lambda: sl.Share.of(circuit, np.flatnonzero(in_ranges == group.rank)))
    if group.size == 1 or circuit.neuron_count <= group.size:
        return share
    samples = np.hstack(group.gather(_sample(share, circuit.synapse_count)))
    found = group.each(lambda: None if group.rank else _improved(in_ranges, load, samples))
    if (owners := group.gather(found)[0]) is None:
        return share
    del share
    return group.each(lambda: sl.Share.of(circuit, np.flatnonzero(owners == group.rank)))


def _even_ranges(load: Ints, ranks: int) -> Ints:
    return ((2 * np.cumsum(load) - load) * ranks // max(2 * int(load.sum()), 1)).astype(np.int64)


def _sample(share: sl.Share, total: int) -> NDArray[np.int32]:
    """Return the sources over the targets of some of the share's synapses."""
    synapses = share.circuit.synapses
    wanted = _SAMPLES_PER_VERTEX * share.circuit.neuron_count
    fraction = min(max(wanted, _FEWEST_SAMPLES), _MOST_SAMPLES) / max(total, 1)
    count = round(min(fraction, 1) * len(synapses))
    rows = np.random.default_rng(0).choice(len(synapses), count, replace=False)
    return np.stack([synapses.pre[rows], synapses.post[rows]])


def _improved(owners: Ints, load: Ints, samples: NDArray[np.int32]) -> NDArray[np.int32] | None:
    """Return each neuron's rank by METIS, if that cuts clearly fewer synapses than `owners`."""
    ranks, judging = int(owners.max()) + 1, samples
    if ranks == 1 or not _cut(owners, samples):
        return None
    if samples.shape[1] < load.sum() - _NEURON_LOAD * len(load):
        held_out = np.arange(samples.shape[1]) % _HELD_OUT == 0
        samples, judging = samples[:, ~held_out], samples[:, held_out]
    run = -(-len(load) // _MOST_VERTICES)
    loads = np.add.reduceat(load, np.arange(0, len(load), run))
    found = np.repeat(_metis(loads, samples // run, ranks), run)[: len(load)]
    even = np.bincount(found, load).max() <= _UNEVENNESS * np.bincount(owners, load).max()
    fewer = _cut(found, judging) < _WORTH_READING_AGAIN * _cut(owners, judging)
    return found if even and fewer else None


def _cut(owners: NDArray[np.integer], samples: NDArray[np.int32]) -> int:
    return int(np.count_nonzero(owners[samples[0]] != owners[samples[1]]))


def _metis(loads: Ints, edges: NDArray[np.int32], ranks: int) -> NDArray[np.int32]:
    import pymetis
    from scipy import sparse

    pre, post = edges[:, edges[0] != edges[1]]
    if not len(pre):
        return np.zeros(len(loads), np.int32)
    one_way = sparse.csr_array((np.ones(len(pre), np.int64), (pre, post)), (len(loads),) * 2)
    graph = one_way + one_way.T
    parts = pymetis.part_graph(
        ranks,
        pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64)),
        vweights=loads,
        eweights=graph.data,
        recursive=True,
    )[1]
    return np.asarray(parts, np.int32)
