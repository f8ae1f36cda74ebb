# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The coders' inner loops. Their callers have checked every shape and value."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport pow
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

import numpy as np

cdef extern from "learning.h" nogil:
    void learn_atom(double *, double *, double *, const double *, int64_t, double, double, double,
                    double, double)

cdef extern from "settling.h" nogil:
    ctypedef struct Settling:
        int64_t atoms
        const double *gram
        int64_t *active
        double *factor
        double *yields "yield"
        double *excitation
    int settle(Settling *, const double *, double *)

cdef extern from "spiking.h" nogil:
    void count_spikes(const double *, const double *, int64_t, int64_t, int64_t, double, double *,
                      double *)

cdef extern from "columns.h" nogil:
    ctypedef struct Pulse:
        pass
    ctypedef struct Parts:
        double voltage, capacitance, pulse_width, spike_width, duration
        double header_capacitance, header_leak
    ctypedef struct Columns:
        Parts parts
        int64_t rows, columns, probes, spike_room, spike_count
        const double *conductance
        const double *total_conductance
        const double *threshold
        const double *probe_times
        double *potential
        double *header
        double *current
        double *change
        double *charge
        double *resistance
        double *probed
        double *spikes
        double held_until
        bint metered
    void sort_pulses(Pulse *, const double *, const int64_t *, int64_t, const Parts *, int64_t *)
    double run_frame(Columns *, Pulse *, int64_t, double *)


def learn(double[:, ::1] atoms, double[:, ::1] gradients, double[:, ::1] steps,
          int64_t[::1] last_active, int64_t step, const double[::1] residual,
          const double[::1] code, double gain, double rho, double epsilon, double lowest):
    cdef int64_t j
    with nogil:
        for j in range(code.shape[0]):
            if code[j] != 0:
                learn_atom(&atoms[j, 0], &gradients[j, 0], &steps[j, 0], &residual[0],
                           residual.shape[0], gain * code[j], pow(rho, step - last_active[j] - 1),
                           rho, epsilon, lowest)
                last_active[j] = step


def settled(const double[:, ::1] gram, const double[:, ::1] drives):
    cdef int64_t sample, atoms = gram.shape[0], restless = 0
    result = np.zeros((drives.shape[0], atoms))
    cdef double[:, ::1] codes = result, work = np.empty((atoms + 2, atoms))
    cdef int64_t[::1] active = np.empty(atoms, np.int64)
    cdef Settling s
    s.atoms, s.gram, s.active = atoms, &gram[0, 0], &active[0]
    s.yields, s.excitation, s.factor = &work[0, 0], &work[1, 0], &work[2, 0]
    for sample in range(drives.shape[0]):
        with nogil:
            restless += not settle(&s, &drives[sample, 0], &codes[sample, 0])
        PyErr_CheckSignals()
    return result, restless


def spike_counts(const double[:, ::1] gram, const double[:, ::1] drives, int64_t first,
                 int64_t steps, double step):
    cdef int64_t sample, atoms = gram.shape[0]
    result = np.zeros((drives.shape[0], atoms))
    cdef double[:, ::1] counts = result
    cdef double[::1] work = np.empty(3 * atoms)
    for sample in range(drives.shape[0]):
        with nogil:
            count_spikes(&gram[0, 0], &drives[sample, 0], atoms, first, steps, step, &work[0],
                         &counts[sample, 0])
        PyErr_CheckSignals()
    return result


def frame(tuple parts, const double[:, ::1] conductance, const double[::1] total_conductance,
          const double[::1] threshold, const double[::1] starts, const int64_t[::1] rows,
          double[::1] state, double[::1] counts, bint metered=False,
          const double[::1] probe_times=None, double[:, ::1] probed=None, double[:, ::1] spikes=None):
    cdef int64_t count = starts.shape[0], columns = conductance.shape[1]
    cdef Columns c
    cdef double energy
    (c.parts.voltage, c.parts.capacitance, c.parts.pulse_width, c.parts.spike_width,
     c.parts.duration, c.parts.header_capacitance, c.parts.header_leak) = parts
    c.rows, c.columns, c.conductance = conductance.shape[0], columns, &conductance[0, 0]
    c.total_conductance, c.threshold = &total_conductance[0], &threshold[0]
    c.held_until, c.potential, c.header = state[0], &state[1], &state[1 + columns]
    c.metered, c.probes, c.spike_room, c.spike_count = metered, 0, 0, 0
    if probe_times is not None:
        c.probes, c.probe_times, c.probed = probe_times.shape[0], &probe_times[0], &probed[0, 0]
        c.spike_room, c.spikes = spikes.shape[0], &spikes[0, 0]
    cdef double *work = <double *> malloc(8 * (4 * columns + count + 1) + count * sizeof(Pulse))
    if work == NULL:
        raise MemoryError
    cdef int64_t *ends = <int64_t *> (work + 4 * columns)
    cdef Pulse *pulses = <Pulse *> (ends + count + 1)
    c.current, c.change = work, work + columns
    c.charge, c.resistance = work + 2 * columns, work + 3 * columns
    with nogil:
        sort_pulses(pulses, &starts[0], &rows[0], count, &c.parts, ends)
        energy = run_frame(&c, pulses, count, &counts[0])
    free(work)
    state[0] = c.held_until
    return energy
