/* The changing state of one part of the neurons. One thread at a time works on it. */
#ifndef SL_ENGINE_PART_H
#define SL_ENGINE_PART_H

#include "calendar.h"
#include "lif.h"
#include "plasticity.h"
#include "population.h"

#define SL_ALL (~(uint64_t)0)

enum { SL_POTENTIAL_OVERFLOWED = 1, SL_RATE_OVERFLOWED, SL_INTRINSIC_DIVERGED, SL_WEIGHT_DIVERGED };

/* Steps the foreign population of that number, or the foreign rules for -1. Non-zero is a failure.
 * An engine with either has one part, so this is called on the caller's thread. */
typedef struct {
    int (*call)(void *context, int number, int64_t tick);
    void *context;
    int has_rules;
} sl_foreign;

typedef struct {
    const sl_wiring *wiring;
    const sl_wired_part *wired;
    const uint32_t *kind_of; /* From the part's first block. */
    const sl_lif_block *kinds;
    uint64_t seed;
    /* The parts that share a wired part each deliver some of the spikes. The first owns the neurons,
     * and the others lie `sharer_stride` parts apart. */
    uint32_t sharers, share, sharer_stride;

    size_t blocks;
    double *v;
    void *sums; /* This tick's arrivals, in the wiring's type. */
    /* Only awake neurons are stepped. A bit of a higher level says that a word below is not 0. */
    uint64_t *awake[3];
    int any_awake;
    size_t blocks_wide_awake;
    uint64_t *hot; /* A bit for each block. Those of a word are wide awake, and of one uniform kind. */
    uint64_t *forced;
    int any_forced;

    sl_population *populations;
    size_t population_count, population_capacity;
    int restless;             /* Some population must be stepped even without input. */
    sl_plasticity plasticity; /* Its `rules` are NULL if nothing learns. */
    const sl_foreign *foreign;
    int fault;        /* What diverged first, */
    uint64_t culprit; /* and that neuron's id or that weight's address. */

    uint32_t *fired; /* This tick's spikes, ascending, numbered among the owned neurons. */
    size_t fired_count;
    uint64_t synaptic_events, work;
    int status;
    sl_calendar calendar;
} __attribute__((aligned(64))) sl_part;

SL_INLINE size_t sl_words(size_t bits) { return (bits + 63) / 64; }

static inline void sl_report(sl_part *part, int fault, uint64_t culprit) {
    if (part->status & SL_DIVERGED) return;
    part->status |= SL_DIVERGED;
    part->fault = fault;
    part->culprit = culprit;
}

SL_INLINE double sl_sum_at(const void *sums, size_t i, double unit, const int type) {
    return type == SL_SHORT_SUMS   ? ((const int16_t *)sums)[i] * unit
           : type == SL_WHOLE_SUMS ? ((const int32_t *)sums)[i] * unit
                                   : ((const double *)sums)[i];
}

SL_INLINE void sl_wake(uint64_t *const *awake, uint32_t neuron) {
    awake[0][neuron >> 6] |= (uint64_t)1 << (neuron & 63);
    awake[1][neuron >> 12] |= (uint64_t)1 << (neuron >> 6 & 63);
    awake[2][neuron >> 18] |= (uint64_t)1 << (neuron >> 12 & 63);
}

static inline void sl_wake_blocks(sl_part *part, size_t first, size_t end) {
    for (size_t b = first; b < end && b < part->blocks; b++) {
        sl_wake(part->awake, (uint32_t)(b * SL_BLOCK));
        part->awake[0][b] = SL_ALL;
        part->any_awake = 1;
    }
}

/* Whether no neuron can fire before it gets input. */
static inline int sl_all_harmless(const sl_part *part) {
    if (part->restless) return 0;
    for (size_t top = 0; part->any_awake && top < sl_words(sl_words(part->blocks)); top++)
        for (uint64_t groups = part->awake[2][top]; groups;) {
            size_t group = top * 64 + sl_take_bit(&groups);
            for (uint64_t blocks = part->awake[1][group]; blocks;) {
                size_t b = group * 64 + sl_take_bit(&blocks);
                const sl_lif_block *block = &part->kinds[part->kind_of[b]];
                for (uint64_t lanes = part->awake[0][b]; lanes;) {
                    uint32_t lane = sl_take_bit(&lanes);
                    if (!sl_harmless(block, lane, part->v[b * SL_BLOCK + lane])) return 0;
                }
            }
        }
    return 1;
}

/* The bundles that a spike of `source` sends into this part; NULL for none. */
SL_INLINE const sl_row *sl_row_of(const sl_wired_part *wired, uint32_t source) {
    uint32_t index = source - wired->first_source;
    return index < wired->sources ? &wired->rows[index] : NULL;
}

static inline void sl_part_free(sl_part *part) {
    free(part->v);
    free(part->sums);
    for (int level = 0; level < 3; level++) free(part->awake[level]);
    free(part->hot);
    free(part->forced);
    free(part->fired);
    for (size_t i = 0; i < part->population_count; i++) sl_population_free(&part->populations[i]);
    free(part->populations);
    sl_calendar_free(&part->calendar);
}

SL_INLINE size_t sl_sums_bytes(const sl_part *part) {
    return part->blocks * SL_BLOCK * (size_t)part->wiring->sums;
}

/* `part` must be zeroed. Free it whatever the status. */
static inline int sl_part_init(sl_part *part, const sl_wiring *wiring, uint32_t index,
                               uint32_t sharers, uint64_t seed) {
    part->wiring = wiring;
    part->wired = &wiring->parts[index % wiring->part_count];
    part->sharers = sharers;
    part->share = index / wiring->part_count;
    part->sharer_stride = wiring->part_count;
    part->seed = seed;
    part->blocks = sl_words(part->wired->count);
    part->v = (double *)sl_zeros(part->blocks * SL_BLOCK * sizeof(double));
    part->sums = sl_zeros(sl_sums_bytes(part));
    part->hot = (uint64_t *)sl_zeros(sl_words(part->blocks) * sizeof(uint64_t));
    part->forced = (uint64_t *)sl_zeros(part->blocks * sizeof(uint64_t));
    part->fired = (uint32_t *)malloc((part->blocks * SL_BLOCK + 1) * sizeof(uint32_t));
    size_t words = part->blocks;
    for (int level = 0; level < 3; level++, words = sl_words(words))
        if (!(part->awake[level] = (uint64_t *)sl_zeros(words * sizeof(uint64_t)))) return SL_NO_MEMORY;
    return part->v && part->sums && part->hot && part->forced && part->fired ? SL_OK : SL_NO_MEMORY;
}

#endif
