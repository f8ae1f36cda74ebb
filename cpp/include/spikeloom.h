/* spikeloom's C interface: runs a circuit or a linked program that spikeloom.save wrote.
 *
 * A function that can fail returns a status, and spikeloom_error() then names the cause and the
 * remedy. One thread at a time may use a machine. Different machines share nothing.
 */
#ifndef SPIKELOOM_H
#define SPIKELOOM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef enum spikeloom_status {
    SPIKELOOM_OK = 0,
    SPIKELOOM_INPUT_ERROR = 1,       /* An argument has a wrong value, name or size. */
    SPIKELOOM_CODING_ERROR = 2,      /* A value does not fit its coding, or a brick raised an alarm. */
    SPIKELOOM_FILE_ERROR = 3,        /* A file is missing, damaged or of a newer version. */
    SPIKELOOM_UNSUPPORTED_ERROR = 4, /* It needs something that only Python runs. */
    SPIKELOOM_CAPACITY_ERROR = 5,    /* It would not fit in memory. */
    SPIKELOOM_DIVERGENCE_ERROR = 6,  /* A potential or a rate overflowed. Reset the machine. */
    SPIKELOOM_STOPPED = 7            /* The progress function asked to stop. */
} spikeloom_status;

/* The message of this thread's last failure. It lasts until the next. */
const char *spikeloom_error(void);

typedef struct spikeloom_machine spikeloom_machine;
typedef struct spikeloom_result spikeloom_result;

/* Loading. `threads` is from 1 to 256, and changes no bit of any result. */

spikeloom_status spikeloom_load(const char *path, uint64_t seed, int threads, spikeloom_machine **machine);
/* From a file's bytes, which are not needed afterwards. */
spikeloom_status spikeloom_load_bytes(const void *bytes, size_t size, uint64_t seed, int threads,
                                      spikeloom_machine **machine);
void spikeloom_free_machine(spikeloom_machine *machine);

typedef struct spikeloom_port {
    const char *name, *coding;
    const int64_t *shape; /* `rank` sides. The first is -1 for a stream, whose rows are ticks. */
    size_t rank;
    size_t size; /* The number of values; for a stream, in one row. */
} spikeloom_port;

/* These last as long as the machine. Past the last port, they are NULL. */
const spikeloom_port *spikeloom_input(const spikeloom_machine *machine, size_t index);
const spikeloom_port *spikeloom_output(const spikeloom_machine *machine, size_t index);
size_t spikeloom_neuron_count(const spikeloom_machine *machine);

/* Running on values. Arrays are flat, in row-major order. */

typedef enum spikeloom_type {
    SPIKELOOM_DOUBLE = 0,
    SPIKELOOM_FLOAT = 1,
    SPIKELOOM_INT64 = 2,
    SPIKELOOM_UINT64 = 3
} spikeloom_type;

typedef struct spikeloom_value {
    const char *name; /* Of an input. */
    spikeloom_type type;
    const void *data;
    size_t size; /* The number of values. */
} spikeloom_value;

#define SPIKELOOM_UNTIL_DONE (-1)

/* Encodes the inputs, runs from tick 0 until no output can change, and decodes the outputs.
 * `ticks` is SPIKELOOM_UNTIL_DONE or, if an output streams, how much of it to return. */
spikeloom_status spikeloom_run(spikeloom_machine *machine, const spikeloom_value *inputs, size_t input_count,
                               int64_t ticks, spikeloom_result **result);
/* Loads a program with seed 0, and runs it once until it is done. */
spikeloom_status spikeloom_call(const char *path, const spikeloom_value *inputs, size_t input_count,
                                spikeloom_result **result);

/* Running on spikes. */

typedef struct spikeloom_spike {
    int64_t tick, neuron;
} spikeloom_spike;

typedef struct spikeloom_current {
    int64_t tick, neuron;
    double value; /* Added to the potential as the tick begins. */
} spikeloom_current;

/* Runs `ticks` more ticks. Ticks count from the reset, and input for a later run waits for it. */
spikeloom_status spikeloom_simulate(spikeloom_machine *machine, int64_t ticks, const spikeloom_spike *forced,
                                    size_t forced_count, const spikeloom_current *currents,
                                    size_t current_count, spikeloom_result **result);
spikeloom_status spikeloom_reset(spikeloom_machine *machine);
/* The next tick to run. */
int64_t spikeloom_tick(const spikeloom_machine *machine);
/* `size` must be the number of neurons. */
spikeloom_status spikeloom_potentials(spikeloom_machine *machine, double *potentials, size_t size);

/* Chooses whose spikes later results hold: at first the outputs', or all of a bare circuit.
 * spikeloom_run always adds the outputs'. */
spikeloom_status spikeloom_record(spikeloom_machine *machine, const int64_t *neurons, size_t count);

/* Called on the running thread every few tens of milliseconds. Non-zero stops the run between two
 * ticks, without a result. NULL removes it. */
typedef int (*spikeloom_progress)(void *context, int64_t tick);
spikeloom_status spikeloom_on_progress(spikeloom_machine *machine, spikeloom_progress progress, void *context);

/* Results. They outlive their machine. */

typedef struct spikeloom_cost {
    int64_t neurons, synapses, ticks, spikes, synaptic_events; /* All counted, for that run. */
} spikeloom_cost;

spikeloom_status spikeloom_result_size(const spikeloom_result *result, const char *output, size_t *size);
/* Copies all `size` values of an output. One that the type cannot hold exactly is an error. */
spikeloom_status spikeloom_result_values(const spikeloom_result *result, const char *output,
                                         spikeloom_type type, void *values, size_t size);
/* Sorted by tick and then by neuron. They last as long as the result. */
const spikeloom_spike *spikeloom_result_spikes(const spikeloom_result *result, size_t *count);
spikeloom_cost spikeloom_result_cost(const spikeloom_result *result);
void spikeloom_free_result(spikeloom_result *result);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
