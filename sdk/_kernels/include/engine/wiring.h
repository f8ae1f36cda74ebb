/* Synapses as the engine stores them. Engines can share a wiring in which nothing learns.
 *
 * The owned neurons are cut into parts, each for one thread or shared by a few. A part holds the
 * synapses that end in it, in bundles: those of one source with one delay. A bundle is delivered
 * when it arrives.
 */
#ifndef SL_ENGINE_WIRING_H
#define SL_ENGINE_WIRING_H

#include "base.h"

#define SL_WHEEL 256 /* Delays below this are near, the others far. */

enum {
    SL_SINGLE, /* One synapse, to `base`. On a grid its weight is `at` itself. */
    SL_NARROW, /* Weights, then 16-bit offsets from `base`. */
    SL_WIDE,   /* Weights, then 32-bit offsets from `base`. */
    SL_DENSE   /* Weights for the neurons from `base` on. */
};

/* The type in which a tick's arrivals are summed. Each value is that type's size.
 * Short sums go with int8 weights, whole ones with int16, and real ones with doubles. */
enum { SL_SHORT_SUMS = 2, SL_WHOLE_SUMS = 4, SL_REAL_SUMS = 8 };

/* Calls `function` with the type of sums as a constant last argument, so that it is compiled for each. */
#define SL_FOR_SUMS(type, function, ...)                                   \
    ((type) == SL_SHORT_SUMS   ? function(__VA_ARGS__, SL_SHORT_SUMS)      \
     : (type) == SL_WHOLE_SUMS ? function(__VA_ARGS__, SL_WHOLE_SUMS)      \
                               : function(__VA_ARGS__, SL_REAL_SUMS))

typedef struct {
    uint32_t at;     /* Where its data starts in the arena, in words. */
    uint32_t base;   /* The lowest target, counted from the part's first neuron. */
    uint32_t source; /* A global id. */
    uint16_t count;
    uint8_t delay; /* 0 for a far delay. */
    uint8_t form : 2, last_page : 6;
} sl_bundle;

typedef struct {
    sl_bundle *items;
    size_t count, capacity;
} sl_bundles;

typedef struct {
    uint32_t first_bundle, synapses;
} sl_row;

typedef struct {
    uint32_t first, count; /* Its neurons, numbered among the owned ones. */
    uint32_t page_shift;   /* At most 64 pages cover them. */
    uint32_t first_source, sources;
    sl_row *rows; /* One for each source, and one past the end. */
    sl_bundle *bundles;
    int64_t *far_delays; /* One for each bundle, or NULL if none is far. */
    uint64_t *arena;
    size_t bundle_count, words;
} sl_wired_part;

typedef struct {
    uint32_t neurons, owned_count;
    int32_t *owned; /* Ascending global ids, or NULL if all are owned. */
    /* On a grid, weights are whole multiples of `unit`, a power of two, and are summed as integers.
     * Every such sum is exact in float64 too, so the order of summation cannot change a bit. */
    int sums;
    double unit;
    uint32_t part_count, sharers; /* Each part is meant for `sharers` threads. */
    sl_wired_part *parts;
} sl_wiring;

SL_INLINE int sl_on_grid(const sl_wiring *wiring) { return wiring->sums != SL_REAL_SUMS; }

SL_INLINE uint32_t sl_global_id(const sl_wiring *wiring, uint32_t owned) {
    return wiring->owned ? (uint32_t)wiring->owned[owned] : owned;
}

SL_INLINE int64_t sl_delay_of(const sl_wired_part *part, const sl_bundle *bundle) {
    return bundle->delay ? bundle->delay : part->far_delays[bundle - part->bundles];
}

SL_INLINE size_t sl_weight_bytes(int type) { return type == SL_REAL_SUMS ? 8 : (size_t)type / 2; }

/* On a grid, weight `i` of a bundle. */
SL_INLINE int16_t sl_units(const char *data, size_t i, int type) {
    return type == SL_SHORT_SUMS ? ((const int8_t *)data)[i] : ((const int16_t *)data)[i];
}

SL_INLINE size_t sl_offset(const char *offsets, size_t i, int form) {
    return form == SL_NARROW ? ((const uint16_t *)offsets)[i] : ((const uint32_t *)offsets)[i];
}

/* On a grid a bundle is filled up with zeros to a multiple of four, so its loop has no remainder. */
SL_INLINE size_t sl_padded(int type, size_t count) {
    return type == SL_REAL_SUMS ? count : (count + 3) & ~(size_t)3;
}

/* Where a bundle's offsets start, in bytes after its weights' start. */
SL_INLINE size_t sl_offsets_at(int type, size_t count) { return sl_weight_bytes(type) * sl_padded(type, count); }

SL_INLINE size_t sl_bundle_bytes(int type, int form, size_t count) {
    return (sl_weight_bytes(type) + (form == SL_NARROW ? 2 : form == SL_WIDE ? 4 : 0)) * sl_padded(type, count);
}

static inline size_t sl_wiring_bytes(const sl_wiring *wiring) {
    size_t bytes = wiring->owned ? wiring->owned_count * sizeof(int32_t) : 0;
    for (uint32_t p = 0; p < wiring->part_count; p++) {
        const sl_wired_part *part = &wiring->parts[p];
        bytes += (part->sources + (size_t)1) * sizeof(sl_row) + part->words * sizeof(uint64_t) +
                 part->bundle_count * (sizeof(sl_bundle) + (part->far_delays ? sizeof(int64_t) : 0));
    }
    return bytes;
}

static inline void sl_wiring_free(sl_wiring *wiring) {
    for (uint32_t p = 0; p < wiring->part_count; p++) {
        free(wiring->parts[p].rows);
        free(wiring->parts[p].bundles);
        free(wiring->parts[p].far_delays);
        free(wiring->parts[p].arena);
    }
    free(wiring->parts);
    free(wiring->owned);
    memset(wiring, 0, sizeof *wiring);
}

#endif
