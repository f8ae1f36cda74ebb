# cython: boundscheck=False, wraparound=False, auto_pickle=False
"""The tick engine: include/engine/*.h, given NumPy arrays. One thread at a time may use an engine."""

from cpython.buffer cimport PyBuffer_FillInfo
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

import numpy as np

include "engine_declarations.pxi"

ctypedef fused number:
    uint8_t
    int32_t
    int64_t
    double

cdef object frombuffer = np.frombuffer
cdef object INT64 = np.dtype(np.int64)


cdef sl_column column(const number[:] values) noexcept:
    cdef sl_column result
    result.data, result.stride = <const char *>&values[0], values.strides[0]
    return result


def in_order(const int64_t[::1] ticks, const int64_t[::1] neurons, int64_t first_tick,
             int64_t last_tick, int64_t neuron_count):
    """Whether spikes are in range, without repeats, and sorted by tick and then by neuron."""
    cdef int64_t tick = first_tick, neuron = -1
    cdef Py_ssize_t i
    cdef bint good = ticks.shape[0] == neurons.shape[0]
    for i in range(ticks.shape[0] if good else 0):
        good &= (ticks[i] > tick) | ((ticks[i] == tick) & (neurons[i] > neuron))
        tick, neuron = ticks[i], neurons[i]
        good &= <uint64_t>neuron < <uint64_t>neuron_count
    return good and tick <= last_tick


def gather(const int64_t[::1] addresses):
    result = np.empty(addresses.shape[0])
    cdef double[::1] values = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(addresses.shape[0]):
            values[i] = (<double *>addresses[i])[0]
    return result


def scatter(const int64_t[::1] addresses, const double[:] values):
    cdef Py_ssize_t i
    with nogil:
        for i in range(addresses.shape[0]):
            (<double *>addresses[i])[0] = values[i]


class Diverged(Exception):
    """Its arguments are what diverged, and that neuron's id or that weight's address."""


class Broken(Exception):
    """A foreign step failed in an earlier run."""


cdef class Watch:
    """Lets a kernel take signals and call Python. It keeps what is raised meanwhile."""

    cdef object report, step_foreign, raised
    cdef sl_engine *engine
    cdef sl_job *job

    cdef check(self, int status):
        if status & (SL_INTERRUPTED | SL_FOREIGN_FAILED):
            raise self.raised or Broken
        if status & SL_NO_MEMORY:
            raise MemoryError
        if status & SL_OUT_OF_STEP:
            raise OutOfStep
        for p in range(self.engine.owners if status else 0):
            if self.engine.parts[p].status & SL_DIVERGED:
                raise Diverged(self.engine.parts[p].fault, self.engine.parts[p].culprit)


cdef int poll(void *context) noexcept with gil:
    cdef Watch watch = <Watch>context
    try:
        PyErr_CheckSignals()
        if watch.report is not None:
            held = 16 * watch.job.recording.count + 32 * sl_bundles_in_flight(watch.engine)
            watch.report(watch.engine.now, held)
    except BaseException as error:
        watch.raised = error
        return 1
    return 0


cdef int call_foreign(void *context, int number, int64_t tick) noexcept with gil:
    cdef Watch watch = <Watch>context
    try:
        if watch.raised is None:
            watch.step_foreign(number, tick)
            return 0
    except BaseException as error:
        watch.raised = error
    return 1


include "lockstep.pxi"


cdef class Recorded:
    """Owns the memory under an array of recorded ticks or neurons, so that it need not be copied."""

    cdef void *data
    cdef size_t size

    def __getbuffer__(self, Py_buffer *buffer, int flags):
        PyBuffer_FillInfo(buffer, self, self.data, self.size, 0, flags)

    def __dealloc__(self):
        free(self.data)


cdef object adopt(int64_t **data, size_t count):
    cdef Recorded owner = Recorded.__new__(Recorded)
    owner.size = count * sizeof(int64_t)
    owner.data = realloc(data[0], owner.size + 1)
    if owner.data == NULL:
        raise MemoryError
    data[0] = NULL
    return frombuffer(owner, INT64)


cdef class Wiring:
    cdef sl_wiring wiring
    cdef size_t size

    def __cinit__(self, uint32_t neurons, const int32_t[:] pre, const int32_t[:] post,
                  const double[:] weight, delay, const int32_t[::1] owned, uint32_t threads,
                  uint32_t[:, ::1] places):
        cdef sl_synapses synapses
        synapses.places = NULL if places is None else <sl_place *>&places[0, 0]
        synapses.count = pre.shape[0]
        synapses.pre = column[int32_t](pre)
        synapses.post = column[int32_t](post)
        synapses.weight = column[double](weight)
        synapses.long_delays = delay.itemsize == 8
        synapses.delay = column[int64_t](delay) if synapses.long_delays else column[int32_t](delay)
        cdef const int32_t *ids = NULL
        cdef uint32_t count = 0
        if owned is not None:
            ids, count = &owned[0], owned.shape[0]
        self.size = synapses.count
        cdef Watch watch = Watch()
        cdef sl_poll polling = sl_poll(poll, <void *>watch)
        cdef int status
        with nogil:
            status = sl_wiring_build(&self.wiring, &synapses, neurons, ids, count, threads, polling)
        watch.check(status)

    def __dealloc__(self):
        sl_wiring_free(&self.wiring)

    @property
    def nbytes(self):
        return sl_wiring_bytes(&self.wiring)

    @property
    def parts(self):
        cdef sl_wired_part *parts = self.wiring.parts
        return [(parts[p].first, parts[p].count, <int64_t>parts[p].arena, parts[p].words)
                for p in range(self.wiring.part_count)]

    def unpack(self):
        columns = [np.empty(self.size, kind) for kind in (np.int32, np.int32, np.float64, np.int64)]
        cdef int32_t[::1] pre = columns[0], post = columns[1]
        cdef double[::1] weight = columns[2]
        cdef int64_t[::1] delay = columns[3]
        cdef size_t count
        with nogil:
            count = sl_unpack(&self.wiring, &pre[0], &post[0], &weight[0], &delay[0])
        return [values[:count] for values in columns]


cdef void take_events(sl_events *events, const int64_t[::1] ticks,
                      const int64_t[::1] neurons) noexcept:
    events.ticks = &ticks[0]
    events.neurons = &neurons[0]
    events.count = ticks.shape[0]


cdef class Engine:
    cdef sl_engine engine
    cdef Wiring wiring
    cdef list borrowed

    def __cinit__(self, Wiring wiring not None, uint64_t seed, int level, bint threaded):
        self.wiring, self.borrowed = wiring, []
        if sl_engine_init(&self.engine, &wiring.wiring, seed, level, threaded):
            raise MemoryError

    def __dealloc__(self):
        sl_engine_free(&self.engine)

    @property
    def tick(self):
        return self.engine.now

    @property
    def spikes(self):
        return self.engine.spikes

    @property
    def synaptic_events(self):
        return sl_synaptic_events(&self.engine)

    @property
    def quiet(self):
        return bool(sl_quiet(&self.engine))

    def set_parameters(self, const double[:] threshold, const double[:] decay,
                       const double[:] bias, const double[:] reset, const double[:] p):
        cdef sl_column[5] columns = [
            column[double](threshold), column[double](decay), column[double](bias),
            column[double](reset), column[double](p),
        ]
        cdef int status
        with nogil:
            status = sl_set_parameters(&self.engine, columns)
        if status:
            raise MemoryError

    def add_population(self, uint32_t part, int model, int number, double[:, :] table,
                       const int64_t[::1] members, const int64_t[::1] ids):
        cdef sl_population population
        memset(&population, 0, sizeof(population))
        population.model, population.number = model, number
        population.count, population.rows = members.shape[0], table.shape[0]
        population.table, population.stride = &table[0, 0], table.strides[0] // sizeof(double)
        self.borrowed.append(table)
        if sl_add_population(&self.engine, part, population, &members[0], &ids[0]):
            raise MemoryError

    def rouse(self, int number, uint32_t uniform_rows):
        sl_rouse(&self.engine, number, uniform_rows)

    def set_plasticity(self, rules, axons, dendrites, of_axons, of_dendrites, first_dendrite,
                       first_axons, bint any_foreign):
        cdef sl_rule *each = <sl_rule *>self.borrow(rules)
        for r in range(len(rules)):
            sl_tabulate_fading(&each[r].pre)
            sl_tabulate_fading(&each[r].post)
        for p in range(self.engine.owners):
            self.engine.parts[p].plasticity = sl_plasticity(
                each,
                <sl_axon *>self.borrow(axons),
                <sl_dendrite *>self.borrow(dendrites),
                <sl_link *>self.borrow(of_axons),
                <sl_link *>self.borrow(of_dendrites),
                <uint32_t *>self.borrow(first_dendrite),
                <uint32_t *>self.borrow(first_axons[p]),
            )
        self.engine.foreign.has_rules = any_foreign

    cdef void *borrow(self, array) except? NULL:
        cdef uint8_t[::1] data = array.view(np.uint8)
        self.borrowed.append(array)
        return &data[0]

    @property
    def potentials_at(self):
        return [<int64_t>self.engine.parts[p].v for p in range(self.engine.owners)]

    def set_potentials(self, const double[:] potentials):
        cdef sl_column values = column[double](potentials)
        with nogil:
            sl_set_potentials(&self.engine, values)

    def potentials(self):
        result = np.empty(self.wiring.wiring.owned_count)
        cdef double[::1] values = result
        with nogil:
            sl_get_potentials(&self.engine, &values[0])
        return result

    def restart(self, int64_t tick, const double[:] potentials):
        cdef sl_column values = column[double](potentials)
        with nogil:
            sl_restart(&self.engine, tick, values)

    def first_too_late(self, const int64_t[::1] ticks, const int64_t[::1] sources):
        cdef Py_ssize_t i, late = -1
        with nogil:
            for i in range(ticks.shape[0]):
                if sl_too_late(&self.engine, ticks[i], sources[i]):
                    late = i
                    break
        return late

    def receive(self, const int64_t[::1] ticks, const int64_t[::1] sources):
        cdef int status
        with nogil:
            status = sl_receive(&self.engine, &ticks[0], &sources[0], ticks.shape[0])
        if status:
            raise MemoryError

    def in_flight(self):
        result = np.empty((2, sl_bundles_in_flight(&self.engine)), np.int64)
        cdef int64_t[:, ::1] spikes = result
        with nogil:
            sl_list_in_flight(&self.engine, &spikes[0, 0], &spikes[1, 0])
        return result

    def advance(self, int64_t end, forced, currents, const uint8_t[:] flags, awaited,
                bint stop_when_quiet, int64_t[::1] spike_counts, int threads, report,
                step_foreign, probe, lockstep):
        cdef sl_job job
        cdef const double[::1] values
        cdef const int64_t[::1] watched
        cdef double[:, ::1] samples
        memset(&job, 0, sizeof(job))
        job.end = end
        if forced is not None:
            take_events(&job.forced, forced[0], forced[1])
        if currents is not None:
            take_events(&job.currents, currents[0], currents[1])
            values = currents[2]
            job.currents.values = &values[0]
        job.probe.next = INT64_MAX
        if probe is not None:
            watched, samples, job.probe.next, job.probe.every = probe
            job.probe.watched, job.probe.count = <const double **>&watched[0], watched.shape[0]
            job.probe.samples = &samples[0, 0]
        job.flags = column[uint8_t](flags)
        job.awaited = INT64_MAX if awaited is None else awaited
        job.stop_when_quiet = stop_when_quiet
        if spike_counts is not None:
            job.spike_counts = &spike_counts[0]
        cdef Watch watch = Watch.__new__(Watch)
        watch.report, watch.engine, watch.job = report, &self.engine, &job
        job.poll = sl_poll(poll, <void *>watch)
        watch.step_foreign = step_foreign
        self.engine.foreign.call, self.engine.foreign.context = call_foreign, <void *>watch
        job.threads = threads
        cdef sl_lockstep *link = NULL
        cdef Lockstep rows
        cdef const uint8_t[::1] global_flags
        if lockstep is not None:
            rows, window, global_flags = lockstep
            rows.watch, link = watch, &rows.link
            link.window, link.flags = window, &global_flags[0]
        cdef int status
        try:
            with nogil:
                if link:
                    status = sl_advance_in_lockstep(&self.engine, &job, link)
                else:
                    status = sl_advance(&self.engine, &job)
            watch.check(status)
            return (adopt(&job.recording.ticks, job.recording.count),
                    adopt(&job.recording.neurons, job.recording.count))
        finally:
            free(job.recording.ticks)
            free(job.recording.neurons)
