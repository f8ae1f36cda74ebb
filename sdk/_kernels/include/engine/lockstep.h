/* Advances an engine in step with others that own the rest of a circuit, a window at a time.
 *
 * After each window every engine gives all others one row: a header, and then its spikes as keys
 * with the tick, counted from the window's first busy one, above the neuron.
 */
#ifndef SL_ENGINE_LOCKSTEP_H
#define SL_ENGINE_LOCKSTEP_H

#include "run.h"

#define SL_WINDOWS_BETWEEN_POLLS 64

enum { SL_OUT_OF_STEP = 256 };                             /* A status. */
enum { SL_KEYS, SL_FAILED, SL_BUSY, SL_QUIET, SL_HEADER }; /* The places in a row. */
enum { SL_ELSEWHERE = 4 };                                 /* Beside SL_RECORDED and SL_AWAITED. */

typedef struct {
    size_t engines, width;
    int64_t window;
    const uint8_t *flags; /* By global id. */
    int64_t *mine;        /* One row... */
    const int64_t *rows;  /* ...and each engine's. */
    int (*swap)(void *context);                /* Fills `rows`. */
    int (*resize)(void *context, size_t keys); /* Replaces both with wider ones. */
    void *context;
    int others_failed;
    int64_t *spare;
    size_t spare_capacity;
} sl_lockstep;

typedef struct {
    size_t keys, most;
    int64_t busy;
    int failed, quiet;
} sl_news;

/* Swaps rows, a second time if some engine's spikes did not fit. */
static inline int sl_swap(sl_lockstep *link, const sl_news *own, const sl_recording *fired, int64_t base, sl_news *all) {
    for (;;) {
        const int64_t header[SL_HEADER] = {(int64_t)own->keys, own->failed, own->busy, own->quiet};
        memcpy(link->mine, header, sizeof header);
        for (size_t i = 0; i < own->keys && SL_HEADER + i < link->width; i++)
            link->mine[SL_HEADER + i] = (fired->ticks[fired->count + i] - base) << 32 | fired->neurons[fired->count + i];
        if (link->swap(link->context)) return SL_INTERRUPTED;
        const sl_news none = {0, 0, SL_NEVER, 0, 1};
        *all = none;
        for (size_t e = 0; e < link->engines; e++) {
            const int64_t *row = link->rows + e * link->width;
            all->keys += (size_t)row[SL_KEYS];
            if ((size_t)row[SL_KEYS] > all->most) all->most = (size_t)row[SL_KEYS];
            if (row[SL_BUSY] < all->busy) all->busy = row[SL_BUSY];
            all->failed |= row[SL_FAILED] != 0;
            all->quiet &= row[SL_QUIET] != 0;
        }
        if (all->most <= link->width - SL_HEADER) return SL_OK;
        if (link->resize(link->context, all->most)) return SL_INTERRUPTED;
    }
}

/* Sorts by merging neighbouring runs until one is left. Returns `keys` or `spare`. */
static inline int64_t *sl_merge_runs(int64_t *keys, int64_t *spare, size_t count) {
    for (;;) {
        for (size_t first = 0, middle, end; first < count; first = end) {
            for (middle = first + 1; middle < count && keys[middle - 1] <= keys[middle];) middle++;
            if (!first && middle == count) return keys;
            for (end = middle + (middle < count); end < count && keys[end - 1] <= keys[end];) end++;
            for (size_t left = first, right = middle, to = first; to < end; to++)
                spare[to] = right == end || (left < middle && keys[left] <= keys[right]) ? keys[left++] : keys[right++];
        }
        int64_t *const merged = spare;
        spare = keys;
        keys = merged;
    }
}

/* Records all engines' spikes, and receives the others'. */
static inline int sl_take_in(sl_engine *engine, sl_job *job, sl_lockstep *link, size_t count, int64_t base, int64_t *awaited) {
    sl_recording *recording = &job->recording;
    if (sl_make_room(recording, count) || sl_grow(&link->spare, &link->spare_capacity, 4 * count, sizeof(int64_t)))
        return SL_NO_MEMORY;
    int64_t *keys = link->spare, *const sent = keys + 2 * count, *const sources = sent + count;
    for (size_t e = 0, filled = 0; e < link->engines; e++) {
        const int64_t *row = link->rows + e * link->width;
        memcpy(keys + filled, row + SL_HEADER, (size_t)row[SL_KEYS] * sizeof(int64_t));
        filled += (size_t)row[SL_KEYS];
    }
    keys = sl_merge_runs(keys, keys + count, count);
    size_t foreign = 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t tick = base + (keys[i] >> 32);
        const uint32_t neuron = (uint32_t)keys[i];
        if (neuron >= engine->wiring->neurons || tick < base || tick >= engine->now) return SL_OUT_OF_STEP;
        const uint8_t flags = link->flags[neuron];
        if (flags & SL_ELSEWHERE && sl_too_late(engine, tick, neuron)) return SL_OUT_OF_STEP;
        sent[foreign] = recording->ticks[recording->count] = tick;
        sources[foreign] = recording->neurons[recording->count] = neuron;
        foreign += (flags & SL_ELSEWHERE) != 0;
        recording->count += flags & SL_RECORDED;
        *awaited -= (flags & SL_AWAITED) != 0;
    }
    return sl_receive(engine, sent, sources, foreign);
}

/* The job's flags choose the spikes that travel. A failure ends every engine's run after that window. */
static inline int sl_advance_in_lockstep(sl_engine *engine, sl_job *job, sl_lockstep *link) {
    const int64_t end = job->end;
    const int may_rest = job->stop_when_quiet;
    int64_t awaited = job->awaited, busy = engine->now;
    int status = SL_OK;
    job->awaited = SL_NEVER;
    job->stop_when_quiet = link->others_failed = 0;
    for (size_t windows = 1; engine->now < end && awaited > 0; windows++) {
        const size_t recorded = job->recording.count;
        job->end = link->window < end - busy ? busy + link->window : end;
        if (!status && windows % SL_WINDOWS_BETWEEN_POLLS == 0 && job->poll.call(job->poll.context))
            status = SL_INTERRUPTED;
        if (!status) status = sl_advance(engine, job);
        sl_news all, own = {status ? 0 : job->recording.count - recorded, 0, sl_next_busy_tick(engine, job), status != 0,
                            may_rest && sl_at_rest(engine, job)};
        job->recording.count = recorded;
        if (sl_swap(link, &own, &job->recording, busy, &all)) return status | SL_INTERRUPTED;
        if ((link->others_failed = all.failed)) break;
        if (all.keys) status = sl_take_in(engine, job, link, all.keys, busy, &awaited);
        else if (all.quiet) break;
        busy = all.keys || all.busy < engine->now ? engine->now : all.busy < end ? all.busy : end;
    }
    return status;
}

#endif
