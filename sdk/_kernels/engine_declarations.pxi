# What engine.pyx uses of the engine's headers.

cdef extern from "engine/building.h" nogil:
    enum:
        SL_NO_MEMORY
        SL_INTERRUPTED
        SL_DIVERGED
        SL_FOREIGN_FAILED
    ctypedef struct sl_poll:
        int (*call)(void *) noexcept nogil
        void *context
    ctypedef struct sl_column:
        const char *data
        size_t stride
    ctypedef struct sl_place:
        pass
    ctypedef struct sl_synapses:
        size_t count
        sl_column pre, post, weight, delay
        int long_delays
        sl_place *places
    ctypedef struct sl_wired_part:
        uint32_t first, count
        uint64_t *arena
        size_t words
    ctypedef struct sl_wiring:
        uint32_t owned_count, part_count
        sl_wired_part *parts
    int sl_wiring_build(sl_wiring *, const sl_synapses *, uint32_t, const int32_t *, uint32_t,
                        uint32_t, sl_poll)
    size_t sl_unpack(const sl_wiring *, int32_t *, int32_t *, double *, int64_t *)
    size_t sl_wiring_bytes(const sl_wiring *)
    void sl_wiring_free(sl_wiring *)

cdef extern from "engine/run.h" nogil:
    ctypedef struct sl_population:
        int model, number
        uint32_t count, rows
        double *table
        size_t stride
    ctypedef struct sl_fading:
        pass
    ctypedef struct sl_rule:
        sl_fading pre, post
    ctypedef struct sl_axon:
        pass
    ctypedef struct sl_dendrite:
        pass
    ctypedef struct sl_link:
        pass
    ctypedef struct sl_plasticity:
        const sl_rule *rules
        sl_axon *axons
        sl_dendrite *dendrites
        const sl_link *of_axons
        const sl_link *of_dendrites
        const uint32_t *first_dendrite
        const uint32_t *first_axon
    ctypedef struct sl_foreign:
        int (*call)(void *, int, int64_t) noexcept nogil
        void *context
        int has_rules
    ctypedef struct sl_part:
        double *v
        sl_plasticity plasticity
        int status, fault
        uint64_t culprit
    ctypedef struct sl_probe:
        const double **watched
        size_t count
        int64_t next, every
        double *samples
    ctypedef struct sl_engine:
        sl_part *parts
        uint32_t owners
        sl_foreign foreign
        int64_t now
        uint64_t spikes
    ctypedef struct sl_events:
        const int64_t *ticks
        const int64_t *neurons
        const double *values
        size_t count
    ctypedef struct sl_recording:
        int64_t *ticks
        int64_t *neurons
        size_t count
    ctypedef struct sl_job:
        int64_t end, awaited
        sl_events forced, currents
        sl_column flags
        int stop_when_quiet
        int64_t *spike_counts
        uint32_t threads
        sl_recording recording
        sl_probe probe
        sl_poll poll
    int sl_engine_init(sl_engine *, const sl_wiring *, uint64_t, int, int)
    void sl_engine_free(sl_engine *)
    int sl_add_population(sl_engine *, uint32_t, sl_population, const int64_t *, const int64_t *)
    void sl_rouse(sl_engine *, int, uint32_t)
    void sl_tabulate_fading(sl_fading *)
    int sl_set_parameters(sl_engine *, const sl_column *)
    void sl_set_potentials(sl_engine *, sl_column)
    void sl_get_potentials(const sl_engine *, double *)
    void sl_restart(sl_engine *, int64_t, sl_column)
    int sl_too_late(const sl_engine *, int64_t, uint32_t)
    int sl_receive(sl_engine *, const int64_t *, const int64_t *, size_t)
    size_t sl_bundles_in_flight(const sl_engine *)
    void sl_list_in_flight(const sl_engine *, int64_t *, int64_t *)
    uint64_t sl_synaptic_events(const sl_engine *)
    int sl_quiet(const sl_engine *)
    int sl_advance(sl_engine *, sl_job *)

cdef extern from "engine/lockstep.h" nogil:
    enum:
        SL_HEADER
        SL_OUT_OF_STEP
    ctypedef struct sl_lockstep:
        size_t engines, width
        int64_t window
        const uint8_t *flags
        int64_t *mine
        const int64_t *rows
        int (*swap)(void *) noexcept nogil
        int (*resize)(void *, size_t) noexcept nogil
        void *context
        int others_failed
        int64_t *spare
    int sl_advance_in_lockstep(sl_engine *, sl_job *, sl_lockstep *)
