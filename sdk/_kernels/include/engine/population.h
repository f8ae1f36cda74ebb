/* A part's neurons of one model other than `lif`.
 *
 * They keep their places among the `lif` neurons, where they can never fire. Before those are
 * stepped, a population takes its neurons' arrivals, steps a table of its own, and forces the spikes.
 * So models mix freely, and a circuit without them pays nothing.
 */
#ifndef SL_ENGINE_POPULATION_H
#define SL_ENGINE_POPULATION_H

#include "base.h"

/* The models and the rows of their tables, as kernels/_models.py lists them. State comes first. */
enum { SL_FOREIGN, SL_EXTENDED_LIF, SL_RELU, SL_RANDOM_THRESHOLD, SL_POISSON, SL_BAYESIAN };
enum { SL_FOREIGN_ARRIVING, SL_FOREIGN_FORCED, SL_FOREIGN_FIRED };
enum {
    SL_LIF_POTENTIAL, SL_LIF_CURRENT, SL_LIF_SILENT, SL_LIF_THRESHOLD, SL_LIF_DECAY, SL_LIF_BIAS,
    SL_LIF_RESET, SL_LIF_P, SL_LIF_SYNAPSE_DECAY, SL_LIF_REFRACTORY, SL_LIF_FLOOR, SL_LIF_SUBTRACT
};
enum { SL_RELU_POTENTIAL, SL_RELU_THRESHOLD, SL_RELU_BIAS, SL_RELU_FLOOR };
enum {
    SL_RANDOM_POTENTIAL, SL_RANDOM_DRAW, SL_RANDOM_LEAST, SL_RANDOM_SPREAD, SL_RANDOM_EXPONENTIAL,
    SL_RANDOM_DECAY, SL_RANDOM_BIAS, SL_RANDOM_RESET, SL_RANDOM_FLOOR
};
enum { SL_POISSON_POTENTIAL, SL_POISSON_RATE, SL_POISSON_DECAY };
enum {
    SL_BAYES_POTENTIAL, SL_BAYES_INTRINSIC, SL_BAYES_REMAINING, SL_BAYES_SILENT, SL_BAYES_FIRED,
    SL_BAYES_DECAY, SL_BAYES_REFRACTORY, SL_BAYES_MAP_OFFSET, SL_BAYES_MAP_HEIGHT, SL_BAYES_MAP_CENTRE,
    SL_BAYES_MAP_SLOPE, SL_BAYES_INTRINSIC_RATE, SL_BAYES_INTRINSIC_WINDOW, SL_BAYES_LEARNING,
    SL_BAYES_REWARD, SL_MOST_ROWS
};

/* Neighbouring neurons that lie in one block of the part, and in one chunk. */
typedef struct {
    uint32_t first; /* Counted from the part's first neuron. */
    uint16_t lane, count;
} sl_span;

/* Up to SL_BLOCK neurons, which are stepped together. */
typedef struct {
    uint32_t first_span;
    uint32_t resting; /* Without input a tick would change nothing. */
} sl_chunk;

typedef struct {
    int model, number; /* Foreign populations are known to the caller by their number. */
    uint32_t count, rows;
    uint32_t *members, *ids; /* Counted from the part's first neuron, and global. Whole chunks. */
    sl_chunk *chunks;        /* And one past the end. */
    sl_span *spans;
    double *table; /* The caller's, on a cache line's boundary. Rows lie `stride` apart. */
    size_t stride;
    uint32_t uniform; /* A bit for each row whose first chunk can stand for all. */
} sl_population;

/* One chunk on one tick. */
typedef struct {
    double arriving[SL_BLOCK] __attribute__((aligned(64)));
    double *row[SL_MOST_ROWS];
    const uint32_t *ids;
    uint64_t live, forced, seed;
    int64_t tick;
    /* What a step reports. */
    uint64_t restless, overflowed, too_fast, diverged;
} sl_turn;

static inline void sl_population_free(sl_population *population) {
    free(population->members);
    free(population->ids);
    free(population->chunks);
    free(population->spans);
}

/* `members` ascend from `first`, and `ids` are their global ids. Free it whatever the status. */
static inline int sl_population_place(sl_population *population, const int64_t *members,
                                      const int64_t *ids, uint32_t first) {
    const uint32_t count = population->count, chunks = (count + SL_BLOCK - 1) / SL_BLOCK;
    population->members = (uint32_t *)malloc((size_t)chunks * SL_BLOCK * sizeof(uint32_t));
    population->ids = (uint32_t *)malloc((size_t)chunks * SL_BLOCK * sizeof(uint32_t));
    population->chunks = (sl_chunk *)calloc(chunks + 1, sizeof(sl_chunk));
    population->spans = (sl_span *)malloc(count * sizeof(sl_span));
    if (!population->members || !population->ids || !population->chunks || !population->spans)
        return SL_NO_MEMORY;
    uint32_t spans = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t member = population->members[i] = (uint32_t)members[i] - first;
        population->ids[i] = (uint32_t)ids[i];
        if (i % SL_BLOCK == 0) population->chunks[i / SL_BLOCK].first_span = spans;
        if (i % SL_BLOCK == 0 || member % SL_BLOCK == 0 || members[i] != members[i - 1] + 1) {
            const sl_span span = {member, (uint16_t)(i % SL_BLOCK), 0};
            population->spans[spans++] = span;
        }
        population->spans[spans - 1].count++;
    }
    population->chunks[chunks].first_span = spans;
    for (size_t i = count; i % SL_BLOCK; i++) population->ids[i] = population->ids[i - 1] + 1;
    return SL_OK;
}

#endif
