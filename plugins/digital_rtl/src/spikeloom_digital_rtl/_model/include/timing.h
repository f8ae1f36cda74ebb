/* The cycles of loom_recall.v, loom_router.v and loom_chip.v. */
#ifndef LOOM_TIMING_H
#define LOOM_TIMING_H

#include "arithmetic.h"

enum {
    LOOM_PLAIN_CYCLES = 5,
    LOOM_FULL_CYCLES = 22, /* Of the soma, and the least of a beat that learns. */
    LOOM_WALK_CYCLES = 3,  /* What a walk over axons takes beyond one cycle for each. */
    LOOM_PHASE_CYCLES = 2,
    LOOM_ROUTING_CYCLES = 3,
    LOOM_MESSAGE_CYCLES = 2,
};

/* A core's dendrites, or its other neurons: their count, how many before the last are not plain,
 * and the soma's cycles for the last. */
typedef struct {
    int64_t count, full, last_cycles;
} loom_range;

LOOM_INLINE int64_t loom_soma_cycles(int64_t plain) { return plain ? LOOM_PLAIN_CYCLES : LOOM_FULL_CYCLES; }

/* The beats of a range in which nothing learns. */
LOOM_INLINE int64_t loom_recall_cycles(const loom_range *range, int64_t active) {
    if (!range->count) return 0;
    const int64_t sum = active + LOOM_WALK_CYCLES, plain = range->count - 1 - range->full;
    return sum + plain * loom_max(sum, LOOM_PLAIN_CYCLES) + range->full * loom_max(sum, LOOM_FULL_CYCLES) +
           range->last_cycles + 1;
}

/* What a neuron's learning adds to them. `after` neurons follow it, and the first is `next_plain`. */
LOOM_INLINE int64_t loom_learning_cycles(int64_t axons, int64_t active, int64_t after, int64_t next_plain) {
    const int64_t anyway = loom_max(after > 1 ? active + LOOM_WALK_CYCLES : 1, after ? loom_soma_cycles(next_plain) : 1);
    return loom_max(axons + LOOM_WALK_CYCLES, LOOM_FULL_CYCLES) - anyway;
}

#endif
