/* The bits of loom_soma.v. */
#ifndef LOOM_SOMA_H
#define LOOM_SOMA_H

#include <string.h>

#include "arithmetic.h"
#include "words.h"

enum { LOOM_FIRED = 1, LOOM_SATURATED = 2, LOOM_RESTS = 4 };

LOOM_INLINE int loom_store(loom_status *s, int64_t value, int bits) {
    s->potential = loom_saturate(value, bits);
    return s->potential != value;
}

/* Most neurons of most circuits: no product, chance or refractory time. */
LOOM_INLINE int loom_step_simple(const loom_configuration *c, loom_status *s, int64_t arriving, int forced, int bits) {
    const int64_t least = c->floored ? c->floor : INT64_MIN, reached = s->potential + s->bias + arriving;
    const int64_t u = reached < least ? least : reached, fired = forced | (u > c->threshold);
    const int64_t left = (u - (c->drop & -fired)) & -(c->keep >> 16);
    const int saturated = loom_store(s, forced | (fired & !c->subtracts) ? c->reset : left, bits);
    const int64_t again = s->potential + s->bias < least ? least : s->potential + s->bias;
    const int rests = (again <= c->threshold) & ((again & -(c->keep >> 16)) == s->potential);
    s->has_saturated |= saturated;
    s->draw &= fired - 1;
    return (int)fired * LOOM_FIRED | saturated * LOOM_SATURATED | rests * LOOM_RESTS;
}

static inline int loom_step_any(const loom_configuration *c, loom_status *s, int64_t arriving, int forced, int bits) {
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
    s->has_saturated |= saturated;
    const int rests = !(arriving || fired || saturated) && !memcmp(&before, s, sizeof before);
    return fired * LOOM_FIRED | saturated * LOOM_SATURATED | rests * LOOM_RESTS;
}

/* Evaluates a neuron. If it rests, no later tick without input would do anything to it. */
LOOM_INLINE int loom_step(const loom_configuration *c, loom_status *s, int64_t arriving, int forced, int bits) {
    if (c->plain && c->chance == LOOM_ONE && !(c->refractory | s->silent))
        return loom_step_simple(c, s, arriving, forced, bits);
    return loom_step_any(c, s, arriving, forced, bits);
}

#endif
