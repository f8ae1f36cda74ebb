/* Changes a part's weights: after arrivals have been delivered, and after its neurons have fired. */
#ifndef SL_ENGINE_LEARNING_H
#define SL_ENGINE_LEARNING_H

#include "part.h"

#define SL_LINKS_AHEAD 24
#define SL_BUNDLES_AHEAD 6

SL_INLINE void sl_mark(sl_trace *trace, const sl_rule *rule, const sl_fading *fading, int64_t tick) {
    trace->value = 1.0 + (rule->kind == SL_PAIR_STDP ? sl_trace_at(*trace, fading, tick) : 0.0);
    trace->tick = tick;
}

/* Stores a weight within its bounds. If it is past `largest`, leaves the old one and returns 1. */
SL_INLINE int sl_store_weight(double *weight, double learned, double low, double high, double largest) {
    learned = learned < low ? low : learned;
    learned = learned > high ? high : learned;
    if (__builtin_expect(!(fabs(learned) <= largest), 0)) return 1;
    *weight = learned;
    return 0;
}

static inline void sl_depress(sl_part *part, const sl_axon *axon, const sl_rule *rule, int64_t tick) {
    const sl_plasticity *const plasticity = &part->plasticity;
    const sl_dendrite *const dendrites = plasticity->dendrites;
    double *const weights = (double *)part->wired->arena;
    const double low = rule->low, high = rule->high, depression = rule->depression;
    const sl_link *const end = plasticity->of_axons + axon[1].first;
    for (const sl_link *link = plasticity->of_axons + axon->first; link < end; link++) {
        const sl_dendrite *const dendrite = dendrites + link->other;
        double *const weight = weights + link->word;
        const double change = dendrite->gain * depression * sl_trace_at(dendrite->trace, &rule->post, tick);
        if (sl_store_weight(weight, *weight - change, low, high, DBL_MAX))
            sl_report(part, SL_WEIGHT_DIVERGED, (uintptr_t)weight);
    }
    part->work += 2 * (axon[1].first - axon->first);
}

/* The way from a bundle to its links has three steps, and each would wait for memory. */
SL_INLINE void sl_prefetch_axons(const sl_part *part, const sl_bundle *bundle, const sl_bundle *end) {
    if (end - bundle <= 3 * SL_BUNDLES_AHEAD) return;
    const sl_plasticity *const plasticity = &part->plasticity;
    __builtin_prefetch(plasticity->first_axon + bundle[3 * SL_BUNDLES_AHEAD].at);
    const sl_axon *const further = plasticity->axons + plasticity->first_axon[bundle[2 * SL_BUNDLES_AHEAD].at];
    __builtin_prefetch(further);
    __builtin_prefetch(&further[1].first);
    const uint32_t at = bundle[SL_BUNDLES_AHEAD].at;
    const sl_link *const links = plasticity->of_axons + plasticity->axons[plasticity->first_axon[at]].first;
    for (int line = 0; line < 3; line++) {
        __builtin_prefetch(links + 8 * line);
        __builtin_prefetch(part->wired->arena + at + 8 * line, 1);
    }
}

static inline void sl_learn_from_arrivals(sl_part *part, const sl_bundles *due, int64_t tick) {
    const sl_plasticity *const plasticity = &part->plasticity;
    const sl_bundle *const end = due->items + due->count;
    for (const sl_bundle *bundle = due->items; bundle < end; bundle++) {
        sl_prefetch_axons(part, bundle, end);
        const uint32_t first = plasticity->first_axon[bundle->at];
        if (!first) continue;
        sl_axon *axon = plasticity->axons + first;
        do {
            const sl_rule *rule = plasticity->rules + axon->rule;
            if (rule->kind == SL_PAIR_STDP) sl_depress(part, axon, rule, tick);
            sl_mark(&axon->trace, rule, &rule->pre, tick);
        } while (!axon++->last);
    }
    part->work += 8 * due->count;
}

SL_INLINE void sl_potentiate(sl_part *part, const sl_dendrite *dendrite, const sl_rule *rule, int64_t tick,
                             const int kind) {
    const sl_axon *const axons = part->plasticity.axons;
    double *const weights = (double *)part->wired->arena;
    const double low = rule->low, high = rule->high;
    const double step = dendrite->gain * (kind == SL_PAIR_STDP ? rule->potentiation : rule->rate);
    const sl_link *const end = part->plasticity.of_dendrites + dendrite[1].first;
    const sl_link *link = part->plasticity.of_dendrites + dendrite->first, *ahead = link;
    for (; link < end; link++) {
        for (; ahead < end && ahead - link < SL_LINKS_AHEAD; ahead++) {
            __builtin_prefetch(ahead + 32);
            __builtin_prefetch(weights + ahead->word, 1);
            __builtin_prefetch(axons + ahead->other);
        }
        const sl_trace trace = axons[link->other].trace;
        double *const weight = weights + link->word, pull;
        if (kind == SL_PAIR_STDP) pull = sl_trace_at(trace, &rule->pre, tick);
        else if (trace.value && tick - trace.tick < rule->window) pull = rule->c * sl_exp(-*weight) - 1.0;
        else pull = -1.0;
        if (sl_store_weight(weight, *weight + step * pull, low, high, kind == SL_PAIR_STDP ? DBL_MAX : SL_LARGEST_LOG_WEIGHT))
            sl_report(part, SL_WEIGHT_DIVERGED, (uintptr_t)weight);
    }
    part->work += 4 * (dendrite[1].first - dendrite->first);
}

static inline void sl_learn_from_spikes(sl_part *part, int64_t tick) {
    const sl_plasticity *const plasticity = &part->plasticity;
    for (size_t i = 0; i < part->fired_count; i++) {
        const uint32_t *const first = plasticity->first_dendrite + part->fired[i];
        for (sl_dendrite *each = plasticity->dendrites + first[0]; each < plasticity->dendrites + first[1]; each++) {
            const sl_rule *rule = plasticity->rules + each->rule;
            if (each->gain && rule->kind == SL_PAIR_STDP) sl_potentiate(part, each, rule, tick, SL_PAIR_STDP);
            if (each->gain && rule->kind == SL_BAYESIAN_STDP) sl_potentiate(part, each, rule, tick, SL_BAYESIAN_STDP);
            sl_mark(&each->trace, rule, &rule->post, tick);
        }
    }
}

#endif
