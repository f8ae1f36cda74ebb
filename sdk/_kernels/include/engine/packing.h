/* Packs the synapses of one source into bundles, and unpacks them. */
#ifndef SL_ENGINE_PACKING_H
#define SL_ENGINE_PACKING_H

#include "wiring.h"

#define SL_MAX_BUNDLE 16384
#define SL_MIN_DENSE 16

typedef struct {
    int64_t delay;
    double weight;
    uint32_t target; /* Counted from the part's first neuron. */
    uint32_t rank;   /* Its place in the order of connection. */
} sl_synapse;

/* Where a synapse's bundle and its weight are in its part's arena. */
typedef struct {
    uint32_t bundle, weight;
} sl_place;

static inline int sl_by_delay_then_rank(const void *left, const void *right) {
    const sl_synapse *a = (const sl_synapse *)left, *b = (const sl_synapse *)right;
    if (a->delay != b->delay) return a->delay < b->delay ? -1 : 1;
    return a->rank < b->rank ? -1 : 1;
}

/* Sorts a row by delay, stably. Returns the row, or `spare` if the result is there. */
static inline sl_synapse *sl_sort_row(sl_synapse *row, sl_synapse *spare, size_t count) {
    if (count <= 12) { /* Counting each one's place has no branch to mispredict. */
        for (size_t i = 0; i < count; i++) {
            size_t place = 0;
            for (size_t j = 0; j < count; j++) place += row[j].delay < row[i].delay + (j < i);
            spare[place] = row[i];
        }
        return spare;
    }
    int64_t shortest = row[0].delay, longest = row[0].delay;
    for (size_t i = 1; i < count; i++) {
        if (row[i].delay < shortest) shortest = row[i].delay;
        if (row[i].delay > longest) longest = row[i].delay;
    }
    if (shortest == longest) return row;
    if (longest - shortest >= SL_WHEEL) {
        qsort(row, count, sizeof *row, sl_by_delay_then_rank);
        return row;
    }
    uint32_t place[SL_WHEEL + 1] = {0};
    for (size_t i = 0; i < count; i++) place[row[i].delay - shortest + 1]++;
    for (int64_t d = 0; d < longest - shortest; d++) place[d + 1] += place[d];
    for (size_t i = 0; i < count; i++) spare[place[row[i].delay - shortest]++] = row[i];
    return spare;
}

/* Appends one bundle. The arena has room for 12 bytes a synapse, rounded up to a word. */
static inline void sl_pack_bundle(const sl_wiring *wiring, sl_wired_part *part, uint32_t source,
                                  const sl_synapse *synapses, size_t count, sl_place *places) {
    const int on_grid = sl_on_grid(wiring), type = wiring->sums;
    const double per_unit = 1.0 / wiring->unit;
    uint32_t low = synapses[0].target, high = low;
    int ascending = 1;
    for (size_t i = 1; i < count; i++) {
        uint32_t target = synapses[i].target;
        ascending &= target > synapses[i - 1].target;
        if (target < low) low = target;
        if (target > high) high = target;
    }
    /* Gaps in a dense bundle hold zeros, which leave every sum as it is. */
    size_t span = (size_t)(high - low) + 1;
    int dense = ascending && count >= SL_MIN_DENSE && span <= UINT16_MAX &&
                span <= (on_grid ? 4 * count : count + count / 2);
    int form = count == 1 ? SL_SINGLE : dense ? SL_DENSE : span <= 65536 ? SL_NARROW : SL_WIDE;

    if (part->far_delays) part->far_delays[part->bundle_count] = synapses[0].delay;
    sl_bundle bundle;
    bundle.at = (uint32_t)part->words;
    bundle.base = low;
    bundle.source = source;
    bundle.count = (uint16_t)(dense ? span : count);
    bundle.delay = (uint8_t)(synapses[0].delay < SL_WHEEL ? synapses[0].delay : 0);
    bundle.form = form & 3;
    bundle.last_page = (high >> part->page_shift) & 63;
    if (form == SL_SINGLE && on_grid) {
        bundle.at = (uint32_t)(int32_t)(synapses[0].weight * per_unit);
    } else {
        char *data = (char *)(part->arena + part->words);
        char *offsets = data + sl_offsets_at(type, count);
        size_t bytes = sl_bundle_bytes(type, form, bundle.count);
        part->words += (bytes + 7) / 8;
        if (dense ? span > count : sl_padded(type, count) > count) memset(data, 0, bytes);
        for (size_t i = 0; i < count; i++) {
            uint32_t offset = synapses[i].target - low;
            size_t slot = dense ? offset : i;
            if (type == SL_SHORT_SUMS) ((int8_t *)data)[slot] = (int8_t)(synapses[i].weight * per_unit);
            else if (on_grid) ((int16_t *)data)[slot] = (int16_t)(synapses[i].weight * per_unit);
            else ((double *)data)[slot] = synapses[i].weight;
            if (form == SL_NARROW) ((uint16_t *)offsets)[i] = (uint16_t)offset;
            if (form == SL_WIDE) ((uint32_t *)offsets)[i] = offset;
        }
    }
    for (size_t i = 0; places && i < count; i++) {
        const sl_place place = {bundle.at, bundle.at + (dense ? synapses[i].target - low : (uint32_t)i)};
        places[synapses[i].rank] = place;
    }
    part->bundles[part->bundle_count++] = bundle;
}

static inline void sl_pack_row(const sl_wiring *wiring, sl_wired_part *part, uint32_t source,
                               sl_synapse *row, sl_synapse *spare, size_t count, sl_place *places) {
    if (count > 1) row = sl_sort_row(row, spare, count);
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && end - first < SL_MAX_BUNDLE; end++)
            if (row[end].delay != row[first].delay) break;
        if (end - first == 2) end--; /* Two singles are quicker than a loop that is seldom run. */
        sl_pack_bundle(wiring, part, source, row + first, end - first, places);
    }
}

/* Writes out every synapse by part, source and delay, less the zeros of dense bundles.
 * Returns their number. */
static inline size_t sl_unpack(const sl_wiring *wiring, int32_t *pre, int32_t *post, double *weight,
                               int64_t *delay) {
    size_t n = 0;
    for (const sl_wired_part *part = wiring->parts; part < wiring->parts + wiring->part_count; part++)
        for (const sl_bundle *bundle = part->bundles; bundle < part->bundles + part->bundle_count; bundle++) {
            const int inlined = sl_on_grid(wiring) && bundle->form == SL_SINGLE;
            const char *data = (const char *)(part->arena + (inlined ? 0 : bundle->at));
            const size_t offsets = sl_offsets_at(wiring->sums, bundle->count);
            for (uint32_t i = 0; i < bundle->count; i++) {
                double value = inlined           ? (int32_t)bundle->at * wiring->unit
                               : sl_on_grid(wiring) ? sl_units(data, i, wiring->sums) * wiring->unit
                                                 : ((const double *)data)[i];
                if (bundle->form == SL_DENSE && value == 0.0) continue;
                const int listed = bundle->form == SL_NARROW || bundle->form == SL_WIDE;
                const uint32_t offset = listed ? (uint32_t)sl_offset(data + offsets, i, bundle->form) : i;
                pre[n] = (int32_t)bundle->source;
                post[n] = (int32_t)sl_global_id(wiring, part->first + bundle->base + offset);
                weight[n] = value;
                delay[n++] = sl_delay_of(part, bundle);
            }
        }
    return n;
}

#endif
