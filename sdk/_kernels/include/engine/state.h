/* An engine: a wiring with its neurons' parameters and state, and the ways to set and read them. */
#ifndef SL_ENGINE_STATE_H
#define SL_ENGINE_STATE_H

#include "levels.h"

typedef struct {
    const sl_wiring *wiring;
    sl_lif lif;
    sl_part *parts;
    uint32_t owners, part_count; /* The parts that own neurons come first, and then their sharers. */
    sl_steps steps;
    sl_foreign foreign;
    int64_t now; /* The next tick to run. */
    uint64_t spikes;
    uint64_t last_work;
} sl_engine;

static inline void sl_engine_free(sl_engine *engine) {
    for (uint32_t p = 0; p < engine->part_count; p++) sl_part_free(&engine->parts[p]);
    free(engine->parts);
    sl_lif_free(&engine->lif);
    memset(engine, 0, sizeof *engine);
}

/* Set the parameters and restart before the first run. Free the engine whatever the status. */
static inline int sl_engine_init(sl_engine *engine, const sl_wiring *wiring, uint64_t seed, int level,
                                 int threaded) {
    const uint32_t sharers = threaded ? wiring->sharers : 1, count = sharers * wiring->part_count;
    memset(engine, 0, sizeof *engine);
    engine->wiring = wiring;
    engine->steps = sl_steps_for(level);
    if (!(engine->parts = (sl_part *)sl_zeros(count * sizeof(sl_part)))) return SL_NO_MEMORY;
    engine->owners = wiring->part_count;
    engine->part_count = count;
    for (uint32_t p = 0; p < engine->part_count; p++) {
        engine->parts[p].foreign = &engine->foreign;
        if (sl_part_init(&engine->parts[p], wiring, p, sharers, seed)) return SL_NO_MEMORY;
    }
    return SL_OK;
}

/* Gives a part a copy of `population`, whose model, number, count and table are set.
 * `members` are numbered among the owned neurons. Their `lif` parameters must never fire them. */
static inline int sl_add_population(sl_engine *engine, uint32_t index, sl_population population,
                                    const int64_t *members, const int64_t *ids) {
    sl_part *part = &engine->parts[index];
    if (sl_grow(&part->populations, &part->population_capacity, part->population_count + 1, sizeof population))
        return SL_NO_MEMORY;
    sl_population *added = &part->populations[part->population_count++];
    *added = population;
    return sl_population_place(added, members, ids, part->wired->first);
}

/* To be called when the tables of the populations with this number have changed. */
static inline void sl_rouse(sl_engine *engine, int number, uint32_t uniform_rows) {
    for (sl_part *part = engine->parts; part < engine->parts + engine->owners; part++)
        for (sl_population *each = part->populations; each < part->populations + part->population_count; each++) {
            if (each->number != number) continue;
            each->uniform = uniform_rows;
            for (size_t first = 0; first < each->count; first += SL_BLOCK) each->chunks[first / SL_BLOCK].resting = 0;
            part->restless = 1;
        }
}

/* `columns` are in the order of SL_THRESHOLD to SL_P, by owned neuron. */
static inline int sl_set_parameters(sl_engine *engine, const sl_column *columns) {
    sl_lif lif = {NULL, NULL, NULL};
    if (sl_lif_build(&lif, columns, engine->wiring->owned_count)) {
        sl_lif_free(&lif);
        return SL_NO_MEMORY;
    }
    sl_lif_free(&engine->lif);
    engine->lif = lif;
    for (sl_part *part = engine->parts; part < engine->parts + engine->owners; part++) {
        part->kind_of = lif.kind_of + part->wired->first / SL_BLOCK;
        part->kinds = lif.kinds;
        memset(part->hot, 0, sl_words(part->blocks) * sizeof(uint64_t));
        sl_wake_blocks(part, 0, part->blocks);
    }
    return SL_OK;
}

static inline void sl_set_potentials(sl_engine *engine, sl_column potentials) {
    for (sl_part *part = engine->parts; part < engine->parts + engine->owners; part++) {
        for (uint32_t i = 0; i < part->wired->count; i++)
            part->v[i] = SL_AT(double, potentials, part->wired->first + i);
        sl_wake_blocks(part, 0, part->blocks);
    }
}

static inline void sl_get_potentials(const sl_engine *engine, double *potentials) {
    for (const sl_part *part = engine->parts; part < engine->parts + engine->owners; part++)
        if (part->blocks)
            memcpy(potentials + part->wired->first, part->v, part->wired->count * sizeof(double));
}

/* Drops the spikes in flight, and goes to `tick` with the given potentials. */
static inline void sl_restart(sl_engine *engine, int64_t tick, sl_column potentials) {
    for (sl_part *part = engine->parts; part < engine->parts + engine->part_count; part++) {
        sl_calendar_clear(&part->calendar);
        part->status = SL_OK;
    }
    sl_set_potentials(engine, potentials);
    engine->now = tick;
    engine->last_work = 0;
}

static inline size_t sl_bundles_in_flight(const sl_engine *engine) {
    size_t count = 0;
    for (uint32_t p = 0; p < engine->part_count; p++) count += sl_in_flight(&engine->parts[p].calendar);
    return count;
}

/* Writes the sending tick and the source of each bundle in flight, in no order. */
static inline void sl_list_in_flight(const sl_engine *engine, int64_t *sent, int64_t *sources) {
    for (uint32_t p = 0; p < engine->part_count; p++) {
        const sl_calendar *calendar = &engine->parts[p].calendar;
        for (size_t index = 0; index < SL_FAR_LEVELS * 64 && calendar->far.count; index++) {
            const sl_bucket *bucket = &calendar->far.buckets[index];
            for (size_t i = 0; i < bucket->count; i++) {
                *sent++ = bucket->items[i].sent;
                *sources++ = bucket->items[i].bundle.source;
            }
        }
        for (int64_t arrival = engine->now; arrival < engine->now + SL_WHEEL; arrival++) {
            const sl_bundles *slot = &calendar->slots[arrival % SL_WHEEL];
            for (size_t i = 0; i < slot->count; i++) {
                *sent++ = arrival - slot->items[i].delay;
                *sources++ = slot->items[i].source;
            }
        }
    }
}

static inline uint64_t sl_synaptic_events(const sl_engine *engine) {
    uint64_t events = 0;
    for (uint32_t p = 0; p < engine->part_count; p++) events += engine->parts[p].synaptic_events;
    return events;
}

/* Whether nothing will ever fire again without input. */
static inline int sl_quiet(const sl_engine *engine) {
    for (uint32_t p = 0; p < engine->part_count; p++)
        if (sl_next_arrival(&engine->parts[p].calendar, engine->now) != SL_NEVER) return 0;
    for (uint32_t p = 0; p < engine->owners; p++)
        if (!sl_all_harmless(&engine->parts[p])) return 0;
    return 1;
}

#endif
