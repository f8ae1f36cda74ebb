/* The bits of loom_soma.v. */
#ifndef LOOM_SOMA_H
#define LOOM_SOMA_H

#include <string.h>

#include "arithmetic.h"
#include "words.h"

/* What a step reports. If a neuron rests, no later tick without input would do anything to it. */
enum { LOOM_FIRED = 1, LOOM_SATURATED = 2, LOOM_RESTS = 4 };

LOOM_INLINE int loom_store(loom_status *s, int64_t value, int bits) {
    s->potential = loom_saturate(value, bits);
    return s->potential != value;
}

static __attribute__((noinline)) int loom_step(const loom_configuration *c, loom_status *s, int64_t arriving, int forced, int bits) {
    const loom_status before = *s;
    const uint32_t random = loom_xorshift((uint32_t)s->generator);
    const int held = s->silent != 0;
    int fired = forced, saturated = 0;
    if (!s->draw && (c->rated || c->spread)) {
        s->draw = loom_draw(random, c->rated || c->exponential) << 8 | 0x80;
        s->generator = random;
    }
    if (c->rated) {
        const int64_t u = loom_decayed(s->potential, c->keep) + arriving;
        const int64_t level = loom_level(u + s->bias, c->gain, c->map_offset, c->map_low, c->map_high, bits);
        saturated = loom_store(s, u, bits) && c->keep;
        if (!held) fired |= (s->draw -= c->exponential ? loom_power(level) : level << 8) <= 0;
    } else {
        int64_t u = s->potential + s->bias + arriving;
        if (c->floored && u < c->floor) u = c->floor;
        if (!held && u > c->threshold + (c->spread * (s->draw >> 8) >> 24)) {
            fired |= random >> 16 < c->chance;
            if (c->chance < LOOM_ONE) s->generator = random;
        }
        if (forced || (fired && !c->subtracts)) s->potential = c->reset;
        else if (!held) saturated = loom_store(s, loom_decayed(fired ? u - c->drop : u, c->keep), bits);
    }
    if (c->learns_bias && ((s->phase + 1) & 0xffff) == c->bias_window) {
        const int64_t up = s->has_fired || fired ? loom_pull(s->bias, c->learn_gain, c->bias_log_rate, bits) : 0;
        const int64_t change = c->punish ? c->bias_rate - up : up - c->bias_rate;
        const int64_t learned = s->bias + ((change + (random & 0xffff)) >> 16);
        saturated |= (s->bias = loom_saturate(learned, bits)) != learned;
        s->generator = random;
        s->has_fired = s->phase = 0;
    } else {
        s->has_fired = c->learns_bias && (s->has_fired || fired);
        s->phase = c->learns_bias ? (s->phase + 1) & 0xffff : 0;
    }
    s->silent = fired ? c->refractory : s->silent - held;
    if (fired) s->draw = 0;
    const int rests = !(arriving || fired || saturated) && !memcmp(&before, s, sizeof before);
    return fired * LOOM_FIRED | saturated * LOOM_SATURATED | rests * LOOM_RESTS;
}

#endif
