# cython: boundscheck=False, wraparound=False, cdivision=True
"""The greedy loops of packing and placement, in which each choice depends on the last."""

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport llabs

import numpy as np

cdef enum:
    SIDE = 256
    OPEN_CORES = 64


def fill_blocks(
    const int64_t[::1] first,
    const int64_t[::1] signals,
    const int64_t[::1] corelet,
    int64_t signal_count,
    int64_t most_axons,
):
    """Cut a row of neurons into blocks, in which equal signals share an axon.

    Neuron i reads `signals[first[i]:first[i + 1]]`. Return each neuron's block, and the axon
    of each of `signals`. Axons are numbered block after block.
    """
    cdef int64_t[::1] block = np.empty(corelet.shape[0], np.int64)
    cdef int64_t[::1] axon = np.empty(signals.shape[0], np.int64)
    cdef int64_t[::1] latest = np.full(signal_count, -1, np.int64)
    cdef int64_t i, k, new, blocks = 0, neurons = 0, axons = 0, first_axon = 0
    with nogil:
        for i in range(corelet.shape[0]):
            new = 0
            for k in range(first[i], first[i + 1]):
                new += latest[signals[k]] < first_axon
            if (
                i == 0
                or corelet[i] != corelet[i - 1]
                or neurons == SIDE
                or (new and axons - first_axon + new > most_axons)
            ):
                blocks, neurons, first_axon = blocks + 1, 0, axons
            for k in range(first[i], first[i + 1]):
                if latest[signals[k]] < first_axon:
                    latest[signals[k]] = axons
                    axons += 1
                axon[k] = latest[signals[k]]
            block[i] = blocks - 1
            neurons += 1
    return np.asarray(block), np.asarray(axon)


def share_cores(const int64_t[::1] axons, const int64_t[::1] neurons):
    """Put each block on the first of the latest cores with room.

    Return rows of its core, its first axon there and its first neuron there.
    """
    cdef int64_t[:, ::1] places = np.empty((3, axons.shape[0]), np.int64)
    cdef int64_t[:, ::1] used = np.zeros((axons.shape[0] + 1, 2), np.int64)
    cdef int64_t i, core, cores = 0
    with nogil:
        for i in range(axons.shape[0]):
            core = max(0, cores - OPEN_CORES)
            while core < cores and max(used[core, 0] + axons[i], used[core, 1] + neurons[i]) > SIDE:
                core += 1
            cores = max(cores, core + 1)
            places[0, i], places[1, i], places[2, i] = core, used[core, 0], used[core, 1]
            used[core, 0] += axons[i]
            used[core, 1] += neurons[i]
    return np.asarray(places)


cdef struct Routes:
    const int64_t *first
    const int64_t *partner
    const int64_t *count
    int64_t *places


cdef inline int64_t saving(
    Routes *routes, int64_t core, int64_t other, int64_t x, int64_t y
) noexcept nogil:
    """The hops saved by moving `core` to (x, y), on routes other than those to `other`."""
    cdef int64_t k, total = 0
    cdef int64_t *here = routes.places + 2 * core
    cdef int64_t *there
    for k in range(routes.first[core], routes.first[core + 1]):
        if routes.partner[k] != other:
            there = routes.places + 2 * routes.partner[k]
            total += routes.count[k] * (
                llabs(here[0] - there[0]) + llabs(here[1] - there[1])
                - llabs(x - there[0]) - llabs(y - there[1])
            )
    return total


def swap_cores(
    const int64_t[::1] first,
    const int64_t[::1] partner,
    const int64_t[::1] count,
    int64_t[:, ::1] places,
    int64_t[:, ::1] grid,
    uint64_t state,
):
    """Offer each core a place near one of its partners, and swap where that saves hops.

    `grid` has the core at each place, -1 where it is free, and less where it is barred.
    """
    cdef Routes routes = Routes(&first[0], &partner[0], &count[0], &places[0, 0])
    cdef int64_t core, other, near, x, y, gain, partners
    with nogil:
        for core in range(places.shape[0]):
            partners = first[core + 1] - first[core]
            if not partners:
                continue
            state = state * 6364136223846793005ULL + 1442695040888963407ULL
            near = partner[first[core] + <int64_t>(state >> 40) % partners]
            x = places[near, 0] + <int64_t>(state >> 32 & 255) % 5 - 2
            y = places[near, 1] + <int64_t>(state >> 24 & 255) % 5 - 2
            if not (0 <= x < grid.shape[0] and 0 <= y < grid.shape[1]) or grid[x, y] < -1:
                continue
            other = grid[x, y]
            gain = saving(&routes, core, other, x, y)
            if other >= 0:
                gain += saving(&routes, other, core, places[core, 0], places[core, 1])
            if gain > 0:
                grid[places[core, 0], places[core, 1]], grid[x, y] = other, core
                if other >= 0:
                    places[other, 0], places[other, 1] = places[core, 0], places[core, 1]
                places[core, 0], places[core, 1] = x, y
