/* Bundles in flight, by their tick of arrival: a wheel for near delays and a queue for far ones.
 *
 * Spikes are sent in the order of tick and source, so a slot of the wheel fills in the order in
 * which its weights must be summed. Far bundles were sent earlier still, and come first.
 */
#ifndef SL_ENGINE_CALENDAR_H
#define SL_ENGINE_CALENDAR_H

#include "far.h"

typedef struct {
    sl_bundles slots[SL_WHEEL];
    uint64_t filled[SL_WHEEL / 64];
    uint8_t out_of_order[SL_WHEEL];
    sl_bundles spares[SL_WHEEL]; /* Emptied slots' memory, so that only busy slots hold any. */
    size_t spare_count;
    sl_bundles due_far, merging;
    sl_far_queue far;
} sl_calendar;

static __attribute__((noinline, unused)) int sl_widen_slot(sl_calendar *calendar, size_t index) {
    sl_bundles *slot = &calendar->slots[index];
    if (!slot->capacity && calendar->spare_count) *slot = calendar->spares[--calendar->spare_count];
    if (sl_grow(&slot->items, &slot->capacity, slot->count + 1, sizeof(sl_bundle))) return SL_NO_MEMORY;
    calendar->filled[index / 64] |= (uint64_t)1 << index % 64;
    return SL_OK;
}

static inline void sl_empty_slot(sl_calendar *calendar, size_t index) {
    sl_bundles *slot = &calendar->slots[index];
    if (!slot->capacity) return;
    slot->count = 0;
    calendar->spares[calendar->spare_count++] = *slot;
    memset(slot, 0, sizeof *slot);
    calendar->filled[index / 64] &= ~((uint64_t)1 << index % 64);
    calendar->out_of_order[index] = 0;
}

SL_INLINE int sl_post(sl_calendar *calendar, const sl_wired_part *part, const sl_bundle *bundle,
                      int64_t sent) {
    if (__builtin_expect(!bundle->delay, 0))
        return sl_far_post(&calendar->far, bundle, sent, sl_delay_of(part, bundle));
    size_t index = (size_t)(sent + bundle->delay) % SL_WHEEL;
    sl_bundles *slot = &calendar->slots[index];
    if (__builtin_expect(slot->count == slot->capacity, 0) && sl_widen_slot(calendar, index))
        return SL_NO_MEMORY;
    slot->items[slot->count++] = *bundle;
    return SL_OK;
}

/* Moves the far bundles that arrive on `tick` to `due_far`. */
static inline int sl_collect_far(sl_calendar *calendar, int64_t tick) {
    calendar->due_far.count = 0;
    if (!calendar->far.count || calendar->far.earliest != tick) return SL_OK;
    return sl_far_take(&calendar->far, &calendar->due_far);
}

SL_INLINE int sl_sent_before(const sl_bundle *a, const sl_bundle *b) {
    if (a->delay != b->delay) return a->delay > b->delay;
    return a->source != b->source ? a->source < b->source : a->at < b->at;
}

/* Restores the order of sending after spikes were received. Those came in sorted runs that overlap
 * only the last few ticks, so each run is merged backwards into what lies before it. */
static __attribute__((noinline, unused)) int sl_order_slot(sl_calendar *calendar, sl_bundles *slot) {
    sl_bundle *const items = slot->items;
    sl_bundles *const run = &calendar->merging;
    for (size_t first = 1, end; first < slot->count; first = end) {
        end = first + 1;
        if (!sl_sent_before(items + first, items + first - 1)) continue;
        while (end < slot->count && !sl_sent_before(items + end, items + end - 1)) end++;
        if (sl_grow(&run->items, &run->capacity, end - first, sizeof(sl_bundle))) return SL_NO_MEMORY;
        memcpy(run->items, items + first, (end - first) * sizeof(sl_bundle));
        for (size_t left = first, right = end - first; right;) {
            sl_bundle *const to = items + left + right - 1;
            *to = left && sl_sent_before(run->items + right - 1, items + left - 1) ? items[--left] : run->items[--right];
        }
    }
    return SL_OK;
}

/* The first tick from `now` on when something arrives, or SL_NEVER. */
static inline int64_t sl_next_arrival(const sl_calendar *calendar, int64_t now) {
    int64_t next = calendar->far.count ? calendar->far.earliest : SL_NEVER;
    for (size_t ahead = 0; ahead < SL_WHEEL;) {
        size_t index = ((size_t)now + ahead) % SL_WHEEL;
        uint64_t filled = calendar->filled[index / 64] >> index % 64;
        if (filled) {
            int64_t near = now + (int64_t)ahead + __builtin_ctzll(filled);
            return near < next ? near : next;
        }
        ahead += 64 - index % 64;
    }
    return next;
}

static inline size_t sl_in_flight(const sl_calendar *calendar) {
    size_t count = calendar->far.count;
    for (size_t index = 0; index < SL_WHEEL; index++) count += calendar->slots[index].count;
    return count;
}

static inline void sl_calendar_clear(sl_calendar *calendar) {
    for (size_t index = 0; index < SL_WHEEL; index++) sl_empty_slot(calendar, index);
    sl_far_clear(&calendar->far);
}

static inline void sl_calendar_free(sl_calendar *calendar) {
    sl_calendar_clear(calendar);
    while (calendar->spare_count) free(calendar->spares[--calendar->spare_count].items);
    sl_far_free(&calendar->far);
    free(calendar->due_far.items);
    free(calendar->merging.items);
}

#endif
