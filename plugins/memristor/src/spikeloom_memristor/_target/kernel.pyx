# cython: auto_pickle=False
"""include/chip.h, given NumPy arrays that are already checked. One thread at a time may use a chip."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint32_t, uint64_t

import numpy as np

cdef extern from "chip.h" nogil:
    enum:
        MX_DONE, MX_GUESTS_DUE
    ctypedef struct mx_due:
        int64_t tick, axon
    ctypedef struct mx_delays:
        const void *first_axon
        const void *delay
        const void *last
        void *heap
        int64_t count
    ctypedef struct mx_tiles:
        const void *first_row
        const void *rows
        const void *column
        const void *excess
        const void *first_column
        const void *converters
        void *currents
        void *squares
        void *column_state
        void *tile_state
        void *live_columns
        void *live_tiles
        int64_t columns, row_pulses, conversions
        double volts, noise, pulsed
        uint32_t noise_stream
    ctypedef struct mx_neurons:
        void *each
        void *marks
        void *awake
        void *awake_words
        int64_t count
    ctypedef struct mx_events:
        const void *ticks
        const void *neurons
        const void *values
        int64_t count, next
    ctypedef struct mx_chip:
        mx_delays delays
        mx_tiles tiles
        mx_neurons neurons
        mx_events forced, currents
        uint64_t seed
        int64_t now, end, spikes, synaptic_events, awaited, visitor_count
        int64_t heap_room, recorded, recording_room
        bint guests_restless, stop_when_quiet
        const void *fan_out
        const void *wanted
        void *spike_counts
        void *visitors
        void *visitor_input
        void *visitor_forced
        void *recording
    void mx_wake(mx_neurons *neurons, uint64_t id)
    void mx_fire(mx_chip *chip, int64_t neuron)
    bint mx_quiet(const mx_chip *chip)
    int mx_advance(mx_chip *chip)

DONE, GUESTS_DUE = MX_DONE, MX_GUESTS_DUE


cdef void *address(array) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    PyBuffer_Release(&view)
    return view.buf


cdef int take_events(mx_events *events, arrays) except -1:
    events.ticks, events.neurons = address(arrays[0]), address(arrays[1])
    events.values = address(arrays[2]) if len(arrays) > 2 else NULL
    events.count, events.next = len(arrays[0]), 0
    return 0


cdef class Chip:
    cdef mx_chip chip
    cdef list kept
    cdef object heap, recording, visitors, job
    cdef readonly object neurons, spike_counts

    def __cinit__(self, tiles, guests, uint64_t seed):
        cdef mx_chip *chip = &self.chip
        count, columns, tile_count = len(guests), len(tiles.converters), len(tiles.first_column) - 1
        self.kept = []
        chip.seed, chip.fan_out = seed, self.keep(tiles.fan_out)
        chip.delays.first_axon = self.keep(tiles.first_axon)
        chip.delays.delay, chip.delays.last = self.keep(tiles.delay), self.keep(tiles.last)
        chip.tiles.first_row, chip.tiles.rows = self.keep(tiles.first_row), self.keep(tiles.rows)
        chip.tiles.column, chip.tiles.excess = self.keep(tiles.column), self.keep(tiles.excess)
        chip.tiles.first_column = self.keep(tiles.first_column)
        chip.tiles.converters, chip.tiles.columns = self.keep(tiles.converters), columns
        chip.tiles.volts, chip.tiles.noise = tiles.volts, tiles.noise
        chip.tiles.noise_stream = tiles.noise_stream
        chip.tiles.currents = self.keep(np.zeros(columns + tile_count))
        chip.tiles.squares = self.keep(np.zeros(columns + tile_count))
        chip.tiles.column_state = self.keep(np.zeros(columns, np.uint8))
        chip.tiles.tile_state = self.keep(np.zeros(tile_count, np.uint8))
        chip.tiles.live_columns = self.keep(np.empty(columns + 1, np.int32))
        chip.tiles.live_tiles = self.keep(np.empty(tile_count, np.int32))
        self.neurons, self.spike_counts = np.zeros((count, 7)), np.zeros(count, np.int64)
        chip.neurons.each, chip.neurons.count = address(self.neurons), count
        chip.neurons.marks = self.keep(guests.astype(np.uint8))
        chip.neurons.awake = self.keep(np.zeros(count // 64 + 1, np.uint64))
        chip.neurons.awake_words = self.keep(np.zeros(count // 4096 + 1, np.uint64))
        chip.spike_counts = address(self.spike_counts)
        self.visitors = [np.empty(guests.sum(), kind) for kind in (np.int64, np.float64, bool)]
        chip.visitors, chip.visitor_input = address(self.visitors[0]), address(self.visitors[1])
        chip.visitor_forced = address(self.visitors[2])
        chip.recording_room = 2 * count + 4096
        self.recording = np.empty((chip.recording_room + 1, 2), np.int64)
        chip.recording = address(self.recording)
        self.in_flight = np.empty((0, 2), np.int64)

    cdef void *keep(self, array) except? NULL:
        self.kept.append(array)
        return address(array)

    @property
    def tick(self):
        return self.chip.now

    @property
    def totals(self):
        cdef mx_tiles *tiles = &self.chip.tiles
        return (self.chip.now, self.chip.spikes, self.chip.synaptic_events, tiles.row_pulses,
                tiles.conversions, tiles.pulsed)

    @totals.setter
    def totals(self, totals):
        cdef mx_tiles *tiles = &self.chip.tiles
        (self.chip.now, self.chip.spikes, self.chip.synaptic_events, tiles.row_pulses,
         tiles.conversions, tiles.pulsed) = totals

    @property
    def in_flight(self):
        return self.heap[:self.chip.delays.count]

    @in_flight.setter
    def in_flight(self, entries):
        heap = np.empty((2 * (len(entries) + self.chip.neurons.count), 2), np.int64)
        heap[:len(entries)] = entries
        self.heap, self.chip.heap_room = heap, len(heap)
        self.chip.delays.heap, self.chip.delays.count = address(heap), len(entries)

    @property
    def crowded(self):
        return self.chip.delays.count + self.chip.neurons.count > self.chip.heap_room

    @property
    def quiet(self):
        return mx_quiet(&self.chip)

    def wake(self, neurons):
        cdef const int64_t *ids = <const int64_t *>address(neurons)
        cdef Py_ssize_t i, count = len(neurons)
        with nogil:
            for i in range(count):
                mx_wake(&self.chip.neurons, ids[i])

    def begin(self, int64_t end, forced, currents, wanted, int64_t awaited, bint stop_when_quiet):
        self.job = forced, currents, wanted
        take_events(&self.chip.forced, forced)
        take_events(&self.chip.currents, currents)
        self.chip.end, self.chip.wanted, self.chip.recorded = end, address(wanted), 0
        self.chip.awaited, self.chip.stop_when_quiet = awaited, stop_when_quiet

    def advance(self, bint guests_restless):
        cdef int status
        self.chip.guests_restless = guests_restless
        with nogil:
            status = mx_advance(&self.chip)
        self.chip.guests_restless = False
        return status

    def guest_input(self):
        count = self.chip.visitor_count
        return [values[:count] for values in self.visitors]

    def end_tick(self, fired):
        cdef const int64_t *ids = <const int64_t *>address(fired)
        cdef Py_ssize_t i
        for i in range(len(fired)):
            mx_fire(&self.chip, ids[i])
        self.chip.now += 1

    def take_recording(self):
        count, self.chip.recorded = self.chip.recorded, 0
        return self.recording[:count, 0].copy(), self.recording[:count, 1].copy()
