# cython: boundscheck=False, wraparound=False
"""The compiled model of the chip, and the loop that fills its cores."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t, uintptr_t

import numpy as np


cdef extern from "running.h" nogil:
    ctypedef struct loom_configuration: pass
    ctypedef struct loom_status: pass
    ctypedef struct loom_place: pass
    ctypedef struct loom_route: pass
    ctypedef struct loom_registers: pass
    ctypedef struct loom_counters: pass
    ctypedef struct loom_quad: pass
    ctypedef struct loom_core:
        int64_t axons

    ctypedef struct loom_chip:
        int64_t bits, cores, somas, neurons, axon_words, delays
        const loom_configuration *configuration
        const loom_place *places
        const loom_route *routes
        const int64_t *axon_core
        const int64_t *first_synapse
        const int32_t *receiver
        const int32_t *plastic
        const int32_t *plastic_axon
        loom_status *status
        loom_registers *registers
        loom_counters *counters
        int32_t *weights
        uint64_t *calendar
        int64_t *due
        int64_t *fresh_until
        int64_t *spike_counts
        loom_core *core
        loom_quad *quads
        int64_t *arriving
        int64_t *forced
        int64_t *fired
        uint8_t *awake
        uint8_t *simple
        int64_t in_flight, stirring, awaited, recorded
        const uint8_t *wanted
        int64_t *recorded_ticks
        int64_t *recorded_neurons

    ctypedef struct loom_input:
        const int64_t *ticks
        const int64_t *neurons
        const int64_t *amounts
        int64_t count, next

    ctypedef struct loom_job:
        loom_input spikes, currents
        int64_t end, room, stop_when_quiet

    int LOOM_RESTS
    void loom_fill_tables()
    void loom_refresh(loom_chip *)
    void loom_write_back(loom_chip *)
    int loom_run(loom_chip *, loom_job *)
    int loom_step(const loom_configuration *, loom_status *, int64_t, int, int)


loom_fill_tables()


cdef void *_start(object array, size_t itemsize) except? NULL:
    if array.itemsize != itemsize or not array.flags.c_contiguous:
        raise TypeError(f"Expected contiguous items of {itemsize} bytes, not {array.dtype}.")
    return <void *><uintptr_t>array.__array_interface__["data"][0]


cdef const int64_t *_first(const int64_t[::1] values):
    return &values[0] if values.shape[0] else NULL


cdef class Kernel:
    """It works on the caller's arrays, which must then be changed only in place."""

    cdef loom_chip chip
    cdef loom_job job
    cdef object held, input, recording

    def __init__(self, int bits, wiring, configuration, state):
        cdef loom_chip *chip = &self.chip
        chip.bits, chip.cores, chip.somas = bits, len(wiring.axon_counts), wiring.somas
        chip.neurons = len(configuration)
        chip.delays, chip.axon_words = state["calendar"].shape
        chip.configuration = <loom_configuration *>_start(configuration, sizeof(loom_configuration))
        chip.places = <loom_place *>_start(wiring.places, sizeof(loom_place))
        chip.routes = <loom_route *>_start(wiring.routes, sizeof(loom_route))
        chip.axon_core = <int64_t *>_start(wiring.axon_core, 8)
        chip.first_synapse = <int64_t *>_start(wiring.first_synapse, 8)
        chip.receiver = <int32_t *>_start(wiring.receiver, 4)
        chip.plastic = <int32_t *>_start(wiring.plastic, 4)
        chip.plastic_axon = <int32_t *>_start(wiring.plastic_axon, 4)
        chip.status = <loom_status *>_start(state["status"], sizeof(loom_status))
        chip.registers = <loom_registers *>_start(state["registers"], sizeof(loom_registers))
        chip.counters = <loom_counters *>_start(state["counters"], sizeof(loom_counters))
        chip.weights = <int32_t *>_start(state["weights"], 4)
        chip.calendar = <uint64_t *>_start(state["calendar"], 8)
        chip.due = <int64_t *>_start(state["due"], 8)
        chip.fresh_until = <int64_t *>_start(state["fresh_until"], 8)
        chip.spike_counts = <int64_t *>_start(state["spike_counts"], 8)

        cores = np.zeros(chip.cores * sizeof(loom_core) // 8, np.int64)
        quads = np.zeros((chip.somas // 4 + 2) * sizeof(loom_quad) // 8, np.int64)
        arriving, forced, fired = np.zeros((3, chip.neurons + 8), np.int64)
        awake, simple = np.zeros((2, chip.neurons + 8), np.uint8)
        self.job.room = chip.somas + 2**16
        self.recording = np.empty((2, self.job.room), np.int64)
        self.held = wiring, configuration, dict(state), cores, quads, arriving.base, awake.base
        chip.core, chip.quads = <loom_core *>_start(cores, 8), <loom_quad *>_start(quads, 8)
        chip.arriving, chip.forced = <int64_t *>_start(arriving, 8), <int64_t *>_start(forced, 8)
        chip.awake, chip.simple = <uint8_t *>_start(awake, 1), <uint8_t *>_start(simple, 1)
        chip.fired = <int64_t *>_start(fired, 8)
        chip.recorded_ticks = <int64_t *>_start(self.recording[0], 8)
        chip.recorded_neurons = <int64_t *>_start(self.recording[1], 8)
        for core, axons in enumerate(wiring.axon_counts):
            chip.core[core].axons = axons

    def refresh(self):
        loom_refresh(&self.chip)

    @property
    def quiet(self):
        return not (self.chip.stirring or self.chip.in_flight)

    def begin(self, end, spikes, currents, const uint8_t[::1] wanted, awaited, stop_when_quiet):
        self.input = spikes, currents, wanted
        self.job.end, self.job.stop_when_quiet = end, stop_when_quiet
        self.job.spikes = loom_input(_first(spikes[0]), _first(spikes[1]), NULL, len(spikes[0]), 0)
        self.job.currents = loom_input(
            _first(currents[0]), _first(currents[1]), _first(currents[2]), len(currents[0]), 0
        )
        self.chip.wanted, self.chip.awaited = &wanted[0], awaited

    def run(self):
        cdef int done
        with nogil:
            done = loom_run(&self.chip, &self.job)
            loom_write_back(&self.chip)
        return bool(done), self.recording[:, : self.chip.recorded].copy()


def all_rest(int bits, configuration, status):
    cdef const loom_configuration *settings = <loom_configuration *>_start(
        configuration, sizeof(loom_configuration)
    )
    cdef const loom_status *states = <loom_status *>_start(status, sizeof(loom_status))
    cdef loom_status trial
    cdef Py_ssize_t neuron
    for neuron in range(min(len(configuration), len(status))):
        trial = states[neuron]
        if not loom_step(settings + neuron, &trial, 0, 0, bits) & LOOM_RESTS:
            return False
    return True


def fill_cores(
    const int64_t[::1] order,
    const int64_t[::1] first_line,
    const int64_t[::1] lines,
    int64_t line_count,
    int64_t neurons,
    int64_t axons,
):
    result = np.empty(order.shape[0], np.int64)
    cdef int64_t[::1] cores = result, last_core = np.full(line_count, -1, np.int64)
    cdef int64_t core = 0, used_neurons = 0, used_axons = 0, new, neuron, i, place
    with nogil:
        for place in range(order.shape[0]):
            neuron, new = order[place], 0
            for i in range(first_line[neuron], first_line[neuron + 1]):
                new += last_core[lines[i]] != core
            if used_neurons == neurons or used_axons + new > axons:
                core, used_neurons, used_axons = core + 1, 0, 0
                new = first_line[neuron + 1] - first_line[neuron]
            for i in range(first_line[neuron], first_line[neuron + 1]):
                last_core[lines[i]] = core
            cores[neuron] = core
            used_neurons, used_axons = used_neurons + 1, used_axons + new
    return result
