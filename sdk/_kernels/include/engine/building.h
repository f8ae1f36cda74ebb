/* Builds a wiring from columns of synapses. */
#ifndef SL_ENGINE_BUILDING_H
#define SL_ENGINE_BUILDING_H

#include "packing.h"

#define SL_FAN_IN_FOR_SHORT_SUMS 128
#define SL_MOST_SHARERS 4
#define SL_FAN_IN_TO_SHARE 64 /* For each sharer. */

/* In the order of connection. Fewer than 2^31, all valid. */
typedef struct {
    size_t count;
    sl_column pre, post; /* int32 */
    sl_column weight;    /* double */
    sl_column delay;     /* int64 if `long_delays`, else int32 */
    int long_delays;
    /* NULL, unless weights will change. Then they are stored as doubles, and this is filled in. */
    sl_place *places;
} sl_synapses;

typedef struct {
    const sl_synapses *synapses;
    int32_t *owned_index; /* By global id, -1 if not owned; NULL if all are owned. */
    uint32_t *fan_in;     /* By owned neuron. */
    uint32_t *row_start;  /* By source, into `order`. */
    uint32_t *order;      /* The synapses by source; NULL if they came that way. */
    sl_synapse *row;      /* Room for twice the longest row. */
    size_t longest_row;
    int any_far;
    sl_poll poll;
    uint64_t work;
} sl_builder;

SL_INLINE int64_t sl_delay_at(const sl_synapses *synapses, size_t i) {
    return synapses->long_delays ? SL_AT(int64_t, synapses->delay, i)
                                 : SL_AT(int32_t, synapses->delay, i);
}

SL_INLINE int32_t sl_target_at(const sl_builder *builder, size_t i) {
    int32_t post = SL_AT(int32_t, builder->synapses->post, i);
    return builder->owned_index ? builder->owned_index[post] : post;
}

/* Counts fan-in and fan-out, and orders the synapses by source. */
static inline int sl_survey(sl_builder *builder, uint32_t neurons) {
    const sl_synapses *synapses = builder->synapses;
    uint32_t *start = builder->row_start;
    int32_t previous = 0;
    int sorted = 1, any_far = 0;
    for (size_t i = 0; i < synapses->count; i++) {
        int32_t pre = SL_AT(int32_t, synapses->pre, i), target = sl_target_at(builder, i);
        sorted &= pre >= previous;
        previous = pre;
        any_far |= sl_delay_at(synapses, i) >= SL_WHEEL;
        start[pre + 1]++;
        if (target >= 0) builder->fan_in[target]++;
        builder->work += 4;
        if (sl_interrupted(builder->poll, &builder->work)) return SL_INTERRUPTED;
    }
    builder->any_far = any_far;
    for (uint32_t source = 0; source < neurons; source++) {
        if (start[source + 1] > builder->longest_row) builder->longest_row = start[source + 1];
        start[source + 1] += start[source];
    }
    if (sorted) return SL_OK;
    if (!(builder->order = (uint32_t *)sl_allocate(synapses->count * sizeof(uint32_t))))
        return SL_NO_MEMORY;
    for (size_t i = 0; i < synapses->count; i++) {
        builder->order[start[SL_AT(int32_t, synapses->pre, i)]++] = (uint32_t)i;
        builder->work += 8;
        if (sl_interrupted(builder->poll, &builder->work)) return SL_INTERRUPTED;
    }
    memmove(start + 1, start, neurons * sizeof *start);
    start[0] = 0;
    return SL_OK;
}

/* Whether the owned neurons have more than so many synapses each, on average. */
static inline int sl_synapses_above(const sl_wiring *wiring, const uint32_t *fan_in, uint32_t each) {
    uint64_t synapses = 0;
    for (uint32_t i = 0; i < wiring->owned_count; i++) synapses += fan_in[i];
    return synapses > (uint64_t)each * wiring->owned_count;
}

/* Whether no neuron's weights of one sign add up to more than int16 holds. They fit int32. */
static inline int sl_sums_are_short(const sl_wiring *wiring, const sl_builder *builder) {
    int32_t(*totals)[2] = (int32_t(*)[2])sl_zeros(wiring->owned_count * sizeof *totals);
    const double per_unit = 1.0 / wiring->unit;
    int fits = totals != NULL;
    for (size_t i = 0; i < builder->synapses->count && fits; i++) {
        const int32_t target = sl_target_at(builder, i);
        const int32_t units = (int32_t)(SL_AT(double, builder->synapses->weight, i) * per_unit);
        if (target >= 0) fits = (totals[target][units < 0] += abs(units)) <= INT16_MAX;
    }
    free(totals);
    return fits;
}

/* Looks for a power of two of which every weight is an int16 multiple, with sums within int32. */
static inline void sl_find_grid(sl_wiring *wiring, const sl_builder *builder) {
    const sl_synapses *synapses = builder->synapses;
    const size_t count = synapses->weight.stride || !synapses->count ? synapses->count : 1;
    int finest = 1023;
    double largest = 0.0;
    wiring->unit = 1.0;
    wiring->sums = SL_REAL_SUMS;
    if (synapses->places) return;
    for (size_t i = 0; i < count; i++) {
        double size = fabs(SL_AT(double, synapses->weight, i));
        if (size == 0.0) continue;
        uint64_t bits = sl_bits(size);
        int lowest_bit = (int)(bits >> 52) - 1075 + __builtin_ctzll(bits | (uint64_t)1 << 52);
        if (lowest_bit < finest || size > largest) {
            if (lowest_bit < finest) finest = lowest_bit;
            if (size > largest) largest = size;
            if (abs(finest) > 900 || ldexp(largest, -finest) > INT16_MAX) return;
        }
    }
    if (largest == 0.0) finest = 0;
    uint32_t fan_in = 0;
    for (uint32_t i = 0; i < wiring->owned_count; i++)
        if (builder->fan_in[i] > fan_in) fan_in = builder->fan_in[i];
    const double most = ldexp(largest, -finest) * fan_in;
    if (most > INT32_MAX) return;
    wiring->unit = ldexp(1.0, finest);
    /* Short sums and their weights are quicker to deliver, as more fit in the cache, but slower to read. */
    const int busy = sl_synapses_above(wiring, builder->fan_in, SL_FAN_IN_FOR_SHORT_SUMS);
    const int small = ldexp(largest, -finest) <= INT8_MAX;
    const int fits = busy && small && (most <= INT16_MAX || sl_sums_are_short(wiring, builder));
    wiring->sums = fits ? SL_SHORT_SUMS : SL_WHOLE_SUMS;
}

/* Cutting the neurons also cuts the bundles, and every thread then pays for each bundle. Where the
 * order of summation is free and the neurons are few beside the synapses, threads do better to share
 * the spikes instead, and to add up their sums afterwards. */
static inline uint32_t sl_sharers_for(const sl_wiring *wiring, const uint32_t *fan_in, uint32_t threads) {
    for (uint32_t sharers = SL_MOST_SHARERS; sharers > 1 && sl_on_grid(wiring); sharers--)
        if (threads % sharers == 0 && sl_synapses_above(wiring, fan_in, sharers * SL_FAN_IN_TO_SHARE))
            return sharers;
    return 1;
}

/* Cuts the owned neurons, between blocks, into at most `wanted` parts of about equal load. */
static inline void sl_partition(sl_wiring *wiring, const uint32_t *fan_in, uint32_t wanted) {
    const uint32_t count = wiring->owned_count;
    uint64_t total = 0, load = 0;
    for (uint32_t i = 0; i < count && wanted > 1; i++) total += fan_in[i] + (uint64_t)4;
    uint32_t first = 0;
    do {
        sl_wired_part *part = &wiring->parts[wiring->part_count++];
        uint32_t end = wiring->part_count == wanted ? count : first;
        while (end < count && (end == first || end % SL_BLOCK ||
                               load * wanted < total * wiring->part_count))
            load += fan_in[end++] + (uint64_t)4;
        part->first = first;
        part->count = end - first;
        for (part->page_shift = 6; part->count > (uint64_t)64 << part->page_shift;) part->page_shift++;
        first = end;
    } while (first < count);
}

static inline int sl_wire_part(const sl_wiring *wiring, sl_wired_part *part, sl_builder *builder) {
    const sl_synapses *synapses = builder->synapses;
    size_t arriving = 0;
    for (uint32_t i = 0; i < part->count; i++) arriving += builder->fan_in[part->first + i];
    /* Room for the worst case. Pages that are never written cost nothing. */
    part->rows = (sl_row *)sl_allocate((wiring->neurons + (size_t)1) * sizeof(sl_row));
    part->bundles = (sl_bundle *)sl_allocate(arriving * sizeof(sl_bundle));
    part->arena = (uint64_t *)sl_allocate((arriving * 5 / 3 + 1) * sizeof(uint64_t));
    if (builder->any_far) part->far_delays = (int64_t *)sl_allocate(arriving * sizeof(int64_t));
    if (!part->rows || !part->bundles || !part->arena || (builder->any_far && !part->far_delays))
        return SL_NO_MEMORY;

    size_t packed = 0;
    for (uint32_t source = 0; packed < arriving; source++) {
        uint32_t count = 0, end = builder->row_start[source + 1];
        for (uint32_t place = builder->row_start[source]; place < end; place++) {
            size_t i = builder->order ? builder->order[place] : place;
            uint32_t target = (uint32_t)sl_target_at(builder, i) - part->first;
            if (target >= part->count) continue;
            sl_synapse synapse = {sl_delay_at(synapses, i), SL_AT(double, synapses->weight, i),
                                  target, (uint32_t)i};
            builder->row[count++] = synapse;
        }
        if (!packed) part->first_source = source;
        part->sources = source - part->first_source + 1;
        sl_row row = {(uint32_t)part->bundle_count, count};
        part->rows[part->sources - 1] = row;
        sl_pack_row(wiring, part, source, builder->row, builder->row + builder->longest_row, count,
                    synapses->places);
        packed += count;
        builder->work += 16 * (uint64_t)(end - builder->row_start[source]) + 4;
        if (sl_interrupted(builder->poll, &builder->work)) return SL_INTERRUPTED;
    }
    sl_row past_the_end = {(uint32_t)part->bundle_count, 0};
    part->rows[part->sources] = past_the_end;
    return SL_OK;
}

static inline int sl_build_with(sl_builder *builder, sl_wiring *wiring, const int32_t *owned,
                                uint32_t threads) {
    if (owned) {
        wiring->owned = (int32_t *)sl_allocate(wiring->owned_count * sizeof(int32_t));
        builder->owned_index = (int32_t *)sl_allocate(wiring->neurons * sizeof(int32_t));
        if (!wiring->owned || !builder->owned_index) return SL_NO_MEMORY;
        memset(builder->owned_index, -1, wiring->neurons * sizeof(int32_t));
        for (uint32_t i = 0; i < wiring->owned_count; i++) {
            wiring->owned[i] = owned[i];
            builder->owned_index[owned[i]] = (int32_t)i;
        }
    }
    wiring->parts = (sl_wired_part *)sl_zeros(threads * sizeof(sl_wired_part));
    builder->fan_in = (uint32_t *)sl_zeros(wiring->owned_count * sizeof(uint32_t));
    builder->row_start = (uint32_t *)sl_zeros((wiring->neurons + (size_t)1) * sizeof(uint32_t));
    if (!wiring->parts || !builder->fan_in || !builder->row_start) return SL_NO_MEMORY;
    int status = sl_survey(builder, wiring->neurons);
    if (status) return status;
    if (!(builder->row = (sl_synapse *)malloc((2 * builder->longest_row + 1) * sizeof(sl_synapse))))
        return SL_NO_MEMORY;
    sl_find_grid(wiring, builder);
    wiring->sharers = sl_sharers_for(wiring, builder->fan_in, threads);
    sl_partition(wiring, builder->fan_in, threads / wiring->sharers);
    for (uint32_t p = 0; p < wiring->part_count && !status; p++)
        status = sl_wire_part(wiring, &wiring->parts[p], builder);
    return status;
}

/* `owned` lists ascending global ids, or is NULL for all. Free the wiring whatever the status. */
static inline int sl_wiring_build(sl_wiring *wiring, const sl_synapses *synapses, uint32_t neurons,
                                  const int32_t *owned, uint32_t owned_count, uint32_t threads,
                                  sl_poll poll) {
    sl_builder builder;
    memset(&builder, 0, sizeof builder);
    builder.synapses = synapses;
    builder.poll = poll;
    memset(wiring, 0, sizeof *wiring);
    wiring->neurons = neurons;
    wiring->owned_count = owned ? owned_count : neurons;
    int status = sl_build_with(&builder, wiring, owned, threads);
    free(builder.owned_index);
    free(builder.fan_in);
    free(builder.row_start);
    free(builder.order);
    free(builder.row);
    return status;
}

#endif
