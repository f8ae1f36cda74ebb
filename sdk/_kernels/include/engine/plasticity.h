/* The tables of the synapses that learn. They belong to the caller; kernels/_learning.py makes them.
 *
 * Weights stay in the arena, so they are delivered like any others and in the same order. A trace
 * is kept once for all the synapses that share it: an axon is a bundle's synapses of one rule, and a
 * dendrite is a neuron's incoming synapses of one rule.
 */
#ifndef SL_ENGINE_PLASTICITY_H
#define SL_ENGINE_PLASTICITY_H

#include "../elementary.h"

/* exp(-w) must stay finite, and no logarithm of a probability comes near this. */
#define SL_LARGEST_LOG_WEIGHT 700.0

enum { SL_FOREIGN_RULE, SL_PAIR_STDP, SL_BAYESIAN_STDP };

/* exp(-ticks / tau), for the low and the high byte of the ticks. */
typedef struct {
    double tau, low[256], high[256];
} sl_fading;

typedef struct {
    int64_t kind;
    double low, high;
    double potentiation, depression; /* Of pair STDP. */
    double rate, window, c;          /* Of Bayesian STDP. */
    sl_fading pre, post;
} sl_rule;

/* Its value just after the last spike, and that spike's tick. The value is 0 before the first. */
typedef struct {
    double value;
    int64_t tick;
} sl_trace;

/* In both, the links run from `first` to the next one's `first`. */
typedef struct {
    sl_trace trace;
    uint32_t first, rule;
    uint64_t last; /* Of its bundle. */
} sl_axon;

typedef struct {
    sl_trace trace;
    uint32_t first, rule;
    double gain; /* Scales every change. */
} sl_dendrite;

/* A synapse as one of its ends sees it: where its weight is in the arena, and its other end. */
typedef struct {
    uint32_t word, other;
} sl_link;

typedef struct {
    const sl_rule *rules;
    sl_axon *axons;
    sl_dendrite *dendrites;
    const sl_link *of_axons, *of_dendrites;
    const uint32_t *first_dendrite; /* By owned neuron, and one more. */
    const uint32_t *first_axon;     /* By a bundle's place in the part's arena; 0, an empty one, for none. */
} sl_plasticity;

static inline void sl_tabulate_fading(sl_fading *fading) {
    for (int i = 0; i < 256; i++) {
        fading->low[i] = sl_exp(-i / fading->tau);
        fading->high[i] = sl_exp(-256 * i / fading->tau);
    }
}

SL_INLINE double sl_trace_at(sl_trace trace, const sl_fading *fading, int64_t tick) {
    const uint64_t ago = (uint64_t)(tick - trace.tick);
    if (ago >> 16) return trace.value * sl_exp(-(double)ago / fading->tau);
    return trace.value * (fading->high[ago >> 8] * fading->low[ago & 255]);
}

#endif
