/* Advances an engine, passing over the ticks on which nothing happens. */
#ifndef SL_ENGINE_RUN_H
#define SL_ENGINE_RUN_H

#include "receiving.h"
#include "state.h"
#include "team.h"

#define SL_WORK_TO_SHARE 10000  /* A lighter tick is over before threads could share it, */
#define SL_WORK_TO_START 200000 /* and a lighter run before they could start. */

enum { SL_RECORDED = 1, SL_AWAITED = 2 };

/* Sorted by tick, none in the past. Neurons are numbered among the owned ones. */
typedef struct {
    const int64_t *ticks, *neurons;
    const double *values; /* Of currents. */
    size_t count, next;
} sl_events;

typedef struct {
    int64_t *ticks, *neurons; /* malloc'd; global ids. */
    size_t count, capacity;
} sl_recording;

/* Copies some potentials and weights to the next row of `samples`, after every so many ticks. */
typedef struct {
    const double *const *watched;
    size_t count;
    int64_t next, every; /* `next` is SL_NEVER if nothing is watched. */
    double *samples;
} sl_probe;

typedef struct {
    int64_t end; /* The first tick that is not run. */
    sl_events forced, currents;
    sl_column flags;       /* uint8, by owned neuron: SL_RECORDED and SL_AWAITED. */
    int64_t awaited;       /* Stop after this many spikes of awaited neurons; or SL_NEVER. */
    int stop_when_quiet;   /* Stop when the input is used up and nothing can fire. */
    int64_t *spike_counts; /* By owned neuron, or NULL. */
    uint32_t threads;
    sl_recording recording;
    sl_probe probe;
    sl_poll poll;
} sl_job;

SL_INLINE int64_t sl_next_event(const sl_events *events) {
    return events->next < events->count ? events->ticks[events->next] : SL_NEVER;
}

static inline int64_t sl_next_busy_tick(const sl_engine *engine, const sl_job *job) {
    int64_t next = sl_next_event(&job->forced);
    if (sl_next_event(&job->currents) < next) next = sl_next_event(&job->currents);
    for (uint32_t p = 0; p < engine->part_count; p++) {
        if (engine->parts[p].any_awake || engine->parts[p].restless || engine->foreign.has_rules) return engine->now;
        int64_t arrival = sl_next_arrival(&engine->parts[p].calendar, engine->now);
        if (arrival < next) next = arrival;
    }
    return next;
}

static inline int sl_at_rest(const sl_engine *engine, const sl_job *job) {
    return sl_next_event(&job->forced) == SL_NEVER && sl_next_event(&job->currents) == SL_NEVER && sl_quiet(engine);
}

static inline size_t sl_apply(sl_engine *engine, sl_events *events, int64_t tick) {
    const size_t first = events->next;
    sl_part *part = engine->parts;
    for (; sl_next_event(events) == tick; events->next++) {
        uint32_t neuron = (uint32_t)events->neurons[events->next];
        while (neuron < part->wired->first) part--;
        while (neuron - part->wired->first >= part->wired->count) part++;
        neuron -= part->wired->first;
        sl_wake(part->awake, neuron);
        if (events->values) {
            part->v[neuron] += events->values[events->next];
        } else {
            part->forced[neuron / SL_BLOCK] |= (uint64_t)1 << neuron % SL_BLOCK;
            part->any_forced = 1;
        }
    }
    return events->next - first;
}

static inline void sl_deliver_task(void *context, uint32_t index) {
    sl_engine *engine = (sl_engine *)context;
    engine->steps.deliver(&engine->parts[index], engine->now);
}

static inline void sl_update_task(void *context, uint32_t index) {
    sl_engine *engine = (sl_engine *)context;
    sl_part *part = &engine->parts[index];
    if (index >= engine->owners) return;
    engine->steps.update(part, engine->now);
    if (part->plasticity.rules) sl_learn_from_spikes(part, engine->now);
    if (engine->foreign.has_rules && !part->status && engine->foreign.call(engine->foreign.context, -1, engine->now))
        part->status = SL_FOREIGN_FAILED;
}

static inline void sl_deliver_and_update_task(void *context, uint32_t index) {
    sl_deliver_task(context, index);
    sl_update_task(context, index);
}

static inline void sl_send_task(void *context, uint32_t index) {
    sl_engine *engine = (sl_engine *)context;
    for (uint32_t from = 0; from < engine->owners; from++)
        sl_send(&engine->parts[index], &engine->parts[from], engine->now);
}

SL_INLINE void sl_for_each_part(sl_engine *engine, sl_team *team, const sl_task task) {
    const uint32_t last = engine->part_count - 1;
    if (team) sl_team_run(team, task);
    else /* Back and forth, as within a part. */
        for (uint32_t p = 0; p <= last; p++) task(engine, engine->now & 1 ? last - p : p);
}

/* Runs the tick `now`, with a team if there is one. */
static inline void sl_tick(sl_engine *engine, sl_team *team) {
    if (engine->owners == engine->part_count) {
        sl_for_each_part(engine, team, sl_deliver_and_update_task);
    } else {
        sl_for_each_part(engine, team, sl_deliver_task);
        sl_for_each_part(engine, engine->owners > 1 ? team : NULL, sl_update_task);
    }
    sl_for_each_part(engine, team, sl_send_task);
}

static inline int sl_make_room(sl_recording *recording, size_t more) {
    size_t capacity = recording->capacity;
    return sl_grow(&recording->ticks, &capacity, recording->count + more, sizeof(int64_t)) ||
           sl_grow(&recording->neurons, &recording->capacity, recording->count + more, sizeof(int64_t));
}

static inline int sl_record(sl_engine *engine, sl_job *job, const sl_part *part, int64_t tick) {
    sl_recording *recording = &job->recording;
    engine->spikes += part->fired_count;
    if (job->spike_counts)
        for (size_t i = 0; i < part->fired_count; i++) job->spike_counts[part->fired[i]]++;
    if (!part->fired_count || (!job->flags.stride && !SL_AT(uint8_t, job->flags, 0))) return SL_OK;
    if (sl_make_room(recording, part->fired_count)) return SL_NO_MEMORY;
    size_t count = recording->count;
    int64_t awaited = 0;
    for (size_t i = 0; i < part->fired_count; i++) {
        uint8_t flags = SL_AT(uint8_t, job->flags, part->fired[i]);
        recording->ticks[count] = tick;
        recording->neurons[count] = sl_global_id(engine->wiring, part->fired[i]);
        count += flags & SL_RECORDED;
        awaited += flags / SL_AWAITED;
    }
    recording->count = count;
    job->awaited -= awaited;
    return SL_OK;
}

/* Takes the samples of the ticks before `end`. Nothing has changed since the last tick that was run. */
SL_INLINE uint64_t sl_sample(sl_probe *probe, int64_t end) {
    uint64_t work = 0;
    for (; probe->next < end; probe->next += probe->every, work += probe->count)
        for (size_t i = 0; i < probe->count; i++) *probe->samples++ = *probe->watched[i];
    return work;
}

/* After SL_INTERRUPTED the engine stands between two ticks; after any other failure, restart it. */
static inline int sl_advance(sl_engine *engine, sl_job *job) {
    const uint32_t threads = job->threads < engine->part_count ? job->threads : engine->part_count;
    sl_team *team = NULL;
    uint64_t work = 0;
    int status = SL_OK;
    for (uint32_t p = 0; p < engine->part_count; p++) status |= engine->parts[p].status;
    while (!status && engine->now < job->end && job->awaited > 0) {
        if (job->stop_when_quiet && sl_at_rest(engine, job)) break;
        const int64_t tick = sl_next_busy_tick(engine, job);
        if (tick >= job->end) {
            engine->now = job->end;
            break;
        }
        work += sl_sample(&job->probe, tick);
        work += 4 * (sl_apply(engine, &job->forced, tick) + sl_apply(engine, &job->currents, tick));
        const int sharing = threads > 1 && engine->last_work > SL_WORK_TO_SHARE;
        if (sharing && !team && work + engine->last_work > SL_WORK_TO_START)
            team = sl_team_start(threads, engine->part_count, engine);
        engine->now = tick;
        sl_tick(engine, sharing ? team : NULL);
        engine->now = tick + 1;
        engine->last_work = 0;
        for (sl_part *part = engine->parts; part < engine->parts + engine->part_count; part++) {
            status |= part->status | sl_record(engine, job, part, tick);
            engine->last_work += part->work;
            part->work = 0;
        }
        work += engine->last_work;
        if (!status && sl_interrupted(job->poll, &work)) status = SL_INTERRUPTED;
    }
    sl_team_dismiss(team);
    if (!status) sl_sample(&job->probe, engine->now);
    return status;
}

#endif
