/* Steps simple neurons four at a time, as soma.h would one by one.
 * A simple neuron has no product, chance or refractory time. Most neurons of most circuits are. */
#ifndef LOOM_QUADS_H
#define LOOM_QUADS_H

#include "soma.h"

#if defined(__x86_64__) && defined(__GLIBC__)
#define LOOM_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define LOOM_VECTORISED
#endif

#define LOOM_PICK(mask, yes, no) (((mask) & (yes)) | (~(mask) & (no)))

typedef int64_t loom_lanes __attribute__((vector_size(32), aligned(8), may_alias));

/* `keeps` and `resets` are masks. The lane of any other neuron is all 0, and does nothing by itself. */
typedef struct {
    loom_lanes potential, bias, threshold, floor, reset, drop, keeps, resets;
} loom_quad;

/* Returns whether the neuron is simple, and if so takes it into its lane. */
static inline int loom_fill_lane(loom_quad *quad, int lane, const loom_configuration *c, const loom_status *s) {
    if (!c->plain || c->chance != LOOM_ONE || c->refractory || s->silent || s->draw) return 0;
    quad->potential[lane] = s->potential;
    quad->bias[lane] = s->bias;
    quad->threshold[lane] = c->threshold;
    quad->floor[lane] = c->floored ? c->floor : INT64_MIN;
    quad->reset[lane] = c->reset;
    quad->drop[lane] = c->drop;
    quad->keeps[lane] = c->keep ? -1 : 0;
    quad->resets[lane] = c->subtracts ? 0 : -1;
    return 1;
}

/* `forced` is 0 or 1, and stored numbers run from -limit to limit - 1. */
LOOM_INLINE void loom_step_quad(loom_quad *q, const int64_t *arriving, const int64_t *forced, int64_t limit,
                                int64_t *did) {
    const loom_lanes reached = q->potential + q->bias + *(const loom_lanes *)arriving;
    const loom_lanes u = LOOM_PICK(reached < q->floor, q->floor, reached), made = -*(const loom_lanes *)forced;
    const loom_lanes fired = made | (u > q->threshold), left = (u - (q->drop & fired)) & q->keeps;
    const loom_lanes wide = LOOM_PICK(made | (fired & q->resets), q->reset, left);
    const loom_lanes under = wide < -limit, over = wide > limit - 1;
    const loom_lanes stored = LOOM_PICK(under | over, (under & -limit) | (over & (limit - 1)), wide);
    const loom_lanes alone = stored + q->bias, again = LOOM_PICK(alone < q->floor, q->floor, alone);
    const loom_lanes rests = ~(again > q->threshold) & ((again & q->keeps) == stored);
    q->potential = stored;
    *(loom_lanes *)did = (fired & (int64_t)LOOM_FIRED) | ((under | over) & (int64_t)LOOM_SATURATED) |
                         (rests & (int64_t)LOOM_RESTS);
}

#endif
