# cython: boundscheck=False, wraparound=False
"""Runs a chip's cores on arrays laid out as chip.h says."""

from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef extern from "ticks.h" nogil:
    ctypedef struct Chip:
        int64_t cores
        uint64_t seed
        int inclusive
        void *axon_types
        void *crossbar
        void *kinds
        void *neurons
        void *blocks
        void *floors
        void *gaps
        void *queue
        void *due
        void *restless
        void *tally
        void *work
        void *listed
        void *lanes
        void *fired
        void *sent

    ctypedef struct Events:
        int64_t *ticks
        int64_t *places
        int64_t *values
        int64_t count, done

    void run_ticks(
        Chip *chip, int threads, int64_t end, Events *packets, Events *writes, Events *recorded
    )


cdef void *address(array) except? NULL:
    cdef const uint8_t[::1] data = array.reshape(-1).view("u1")
    return <void *>&data[0]


cdef Events events(const int64_t[:, ::1] table, int64_t count, int64_t done) noexcept:
    cdef int64_t *first = <int64_t *>&table[0, 0]
    return Events(first, first + table.shape[1], first + 2 * table.shape[1], count, done)


cdef class Cores:
    cdef Chip chip
    cdef dict arrays

    def __init__(self, int64_t cores, uint64_t seed, bint inclusive, dict arrays):
        self.arrays = arrays
        self.chip.cores, self.chip.seed, self.chip.inclusive = cores, seed, inclusive
        self.chip.axon_types = address(arrays["axon_types"])
        self.chip.crossbar = address(arrays["crossbar"])
        self.chip.kinds = address(arrays["kinds"])
        self.chip.neurons = address(arrays["neurons"])
        self.chip.blocks = address(arrays["blocks"])
        self.chip.floors = address(arrays["floors"])
        self.chip.gaps = address(arrays["gaps"])
        self.chip.queue = address(arrays["queue"])
        self.chip.due = address(arrays["due"])
        self.chip.restless = address(arrays["restless"])
        self.chip.tally = address(arrays["tally"])
        self.chip.work = address(arrays["work"])
        self.chip.listed = address(arrays["listed"])
        self.chip.lanes = address(arrays["lanes"])
        self.chip.fired = address(arrays["fired"])
        self.chip.sent = address(arrays["sent"])

    def run(
        self,
        int threads,
        int64_t end,
        const int64_t[:, ::1] packets,
        int64_t first_packet,
        const int64_t[:, ::1] writes,
        int64_t first_write,
        const int64_t[:, ::1] spikes,
        int64_t enough,
    ):
        cdef Events sent = events(packets, packets.shape[1], first_packet)
        cdef Events written = events(writes, writes.shape[1], first_write)
        cdef Events recorded = events(spikes, enough, 0)
        with nogil:
            run_ticks(&self.chip, threads, end, &sent, &written, &recorded)
        return recorded.done
