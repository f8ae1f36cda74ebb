/* Adds the weights that arrive on a tick to a part's sums, and wakes their neurons.
 * Everything is inlined, and so compiled once for each instruction set and type of sums. */
#ifndef SL_ENGINE_DELIVERY_H
#define SL_ENGINE_DELIVERY_H

#include "learning.h"

#define SL_LONG_BUNDLE 8        /* From this size on, a bundle may wake whole pages... */
#define SL_NEURONS_PER_WAKING 8 /* ...if stepping them is cheaper than waking neurons singly. */
#define SL_PREFETCH_AHEAD 8

SL_INLINE void sl_add_units(void *sums, size_t neuron, int16_t units, const int type) {
    if (type == SL_SHORT_SUMS) ((int16_t *)sums)[neuron] += units;
    else ((int32_t *)sums)[neuron] += units;
}

SL_INLINE void sl_add_scattered(void *sums, const sl_bundle *bundle, const char *data,
                                const int type, const int form) {
    const size_t count = bundle->count;
    const char *offsets = data + sl_offsets_at(type, count);
    void *from_base = (char *)sums + (size_t)bundle->base * type;
    if (type == SL_REAL_SUMS) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            ((double *)from_base)[sl_offset(offsets, i, form)] += ((const double *)data)[i];
        return;
    }
    for (size_t first = 0; first < count; first += 4)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            sl_add_units(from_base, sl_offset(offsets, first + i, form), sl_units(data, first + i, type), type);
}

#define SL_ADD_ROWS(sum_type, weight_type)                                                    \
    do {                                                                                      \
        sum_type *__restrict sum = (sum_type *)sums + bundles->base;                          \
        const weight_type *__restrict a = (const weight_type *)(arena + bundles[0].at);       \
        if (rows == 1) {                                                                      \
            for (size_t i = 0; i < count; i++) sum[i] += a[i];                                \
            break;                                                                            \
        }                                                                                     \
        const weight_type *__restrict b = (const weight_type *)(arena + bundles[1].at);       \
        const weight_type *__restrict c = (const weight_type *)(arena + bundles[2].at);       \
        const weight_type *__restrict d = (const weight_type *)(arena + bundles[3].at);       \
        for (size_t i = 0; i < count; i++) sum[i] = (((sum[i] + a[i]) + b[i]) + c[i]) + d[i]; \
    } while (0)

/* Adds a dense bundle, or four if the next three have the same targets. Returns how many. */
SL_INLINE size_t sl_add_dense(void *sums, const sl_bundle *bundles, size_t left,
                              const uint64_t *arena, const int type) {
    const size_t count = bundles->count;
    size_t rows = left >= 4 ? 4 : 1;
    for (size_t i = 1; i < rows; i++)
        if (bundles[i].form != SL_DENSE || bundles[i].base != bundles->base || bundles[i].count != count)
            rows = 1;
    if (type == SL_SHORT_SUMS) SL_ADD_ROWS(int16_t, int8_t);
    else if (type == SL_WHOLE_SUMS) SL_ADD_ROWS(int32_t, int16_t);
    else SL_ADD_ROWS(double, double);
    return rows;
}

SL_INLINE void sl_wake_targets(sl_part *part, uint64_t *const *awake, const sl_bundle *bundle,
                               const int type) {
    const uint32_t base = bundle->base, count = bundle->count;
    if (bundle->form == SL_SINGLE) {
        sl_wake(awake, base);
    } else if (bundle->form == SL_DENSE) {
        sl_wake_blocks(part, base / SL_BLOCK, (base + count - 1) / SL_BLOCK + 1);
    } else {
        const char *offsets = (const char *)(part->wired->arena + bundle->at) + sl_offsets_at(type, count);
        for (size_t i = 0; i < count; i++) sl_wake(awake, base + sl_offset(offsets, i, bundle->form));
    }
}

/* Stepping an idle neuron changes nothing, so waking too many is only a matter of time. */
SL_INLINE void sl_wake_for_long_bundles(sl_part *part, const sl_bundles *due, uint64_t pages,
                                        uint64_t events, const int type) {
    uint64_t *const awake[3] = {part->awake[0], part->awake[1], part->awake[2]};
    const uint32_t shift = part->wired->page_shift;
    if (events * SL_NEURONS_PER_WAKING < (uint64_t)__builtin_popcountll(pages) << shift) {
        for (const sl_bundle *bundle = due->items; bundle < due->items + due->count; bundle++)
            if (bundle->count >= SL_LONG_BUNDLE) sl_wake_targets(part, awake, bundle, type);
        return;
    }
    while (pages) {
        size_t page = sl_take_bit(&pages);
        sl_wake_blocks(part, page << (shift - 6), (page + 1) << (shift - 6));
    }
}

SL_INLINE void sl_prefetch_bundle(const uint64_t *arena, const sl_bundle *bundle, const int type) {
    const char *data = (const char *)(arena + bundle->at);
    if (bundle->form == SL_SINGLE) {
        if (type == SL_REAL_SUMS) __builtin_prefetch(data);
        return;
    }
    /* A fixed number of evenly spread addresses, since a loop's end would be mispredicted. */
    const size_t most = type == SL_SHORT_SUMS ? 3 : type == SL_WHOLE_SUMS ? 4 : 8;
    size_t last = sl_bundle_bytes(type, bundle->form, bundle->count) - 1;
    if (last > 64 * (most - 1)) last = 64 * (most - 1);
#pragma GCC unroll 8
    for (size_t line = 0; line < most; line++)
        __builtin_prefetch(data + (64 * line < last ? 64 * line : last));
}

SL_INLINE void sl_add_bundles(sl_part *part, const sl_bundles *due, const int type, const int waking) {
    uint64_t *const awake[3] = {part->awake[0], part->awake[1], part->awake[2]};
    const uint64_t *const arena = part->wired->arena;
    const uint32_t shift = part->wired->page_shift;
    const sl_bundle *const end = due->items + due->count;
    const double *const v = part->v;
    void *const sums = part->sums;
    uint64_t pages = 0, events = 0;
    for (size_t i = 0; i < SL_PREFETCH_AHEAD && i < due->count; i++)
        sl_prefetch_bundle(arena, due->items + i, type);
    for (const sl_bundle *bundle = due->items; bundle < end; bundle++) {
        if (end - bundle > SL_PREFETCH_AHEAD) sl_prefetch_bundle(arena, bundle + SL_PREFETCH_AHEAD, type);
        const uint32_t base = bundle->base, count = bundle->count, form = bundle->form;
        if (form == SL_SINGLE) {
            if (type != SL_REAL_SUMS) sl_add_units(sums, base, (int16_t)bundle->at, type);
            else ((double *)sums)[base] += *(const double *)(arena + bundle->at);
            if (waking) {
                __builtin_prefetch(v + base);
                sl_wake(awake, base);
            }
            continue;
        }
        if (waking && count < SL_LONG_BUNDLE) sl_wake_targets(part, awake, bundle, type);
        else if (waking) pages |= (SL_ALL << (base >> shift)) & (SL_ALL >> (63 - bundle->last_page));
        if (form == SL_DENSE) {
            const size_t rows = sl_add_dense(sums, bundle, (size_t)(end - bundle), arena, type);
            bundle += rows - 1;
            events += rows * count / 4;
            continue;
        }
        if (form == SL_NARROW) sl_add_scattered(sums, bundle, (const char *)(arena + bundle->at), type, SL_NARROW);
        else sl_add_scattered(sums, bundle, (const char *)(arena + bundle->at), type, SL_WIDE);
        events += count;
    }
    part->work += events + 8 * due->count;
    if (pages) sl_wake_for_long_bundles(part, due, pages, events, type);
}

SL_INLINE void sl_deliver(sl_part *part, int64_t tick, const int type) {
    sl_calendar *calendar = &part->calendar;
    const size_t index = (size_t)tick % SL_WHEEL;
    sl_bundles *near = &calendar->slots[index];
    if (sl_collect_far(calendar, tick)) part->status = SL_NO_MEMORY;
    if (type == SL_REAL_SUMS && calendar->out_of_order[index] && sl_order_slot(calendar, near))
        part->status = SL_NO_MEMORY;
    for (int turn = 0; turn < 2; turn++) {
        const sl_bundles *due = turn ? near : &calendar->due_far;
        if (!due->count) continue;
        if (part->blocks_wide_awake < part->blocks) sl_add_bundles(part, due, type, 1);
        else sl_add_bundles(part, due, type, 0);
        if (type == SL_REAL_SUMS && part->plasticity.rules) sl_learn_from_arrivals(part, due, tick);
    }
    sl_empty_slot(calendar, index);
}

#define SL_MOVE_BLOCK(sum_type)                                              \
    do {                                                                     \
        sum_type *__restrict to = (sum_type *)part->sums + b * SL_BLOCK;     \
        sum_type *__restrict from = (sum_type *)sharer->sums + b * SL_BLOCK; \
        for (size_t i = 0; i < SL_BLOCK; i++) {                              \
            to[i] += from[i];                                                \
            from[i] = 0;                                                     \
        }                                                                    \
    } while (0)

/* Moves what another sharer has delivered to the part that owns the neurons. On a grid only. */
SL_INLINE void sl_take_arrivals(sl_part *part, sl_part *sharer, const int type) {
    for (size_t top = 0; top < sl_words(sl_words(part->blocks)); top++)
        for (part->awake[2][top] |= sharer->awake[2][top]; sharer->awake[2][top];) {
            const size_t group = top * 64 + sl_take_bit(&sharer->awake[2][top]);
            for (part->awake[1][group] |= sharer->awake[1][group]; sharer->awake[1][group];) {
                const size_t b = group * 64 + sl_take_bit(&sharer->awake[1][group]);
                if (type == SL_SHORT_SUMS) SL_MOVE_BLOCK(int16_t);
                else SL_MOVE_BLOCK(int32_t);
                part->awake[0][b] |= sharer->awake[0][b];
                sharer->awake[0][b] = 0;
            }
        }
    sharer->any_awake = 0;
}

#endif
