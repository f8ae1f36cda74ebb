/* Takes in spikes of past ticks: those of neurons that are owned elsewhere, or a snapshot's. */
#ifndef SL_ENGINE_RECEIVING_H
#define SL_ENGINE_RECEIVING_H

#include "sending.h"
#include "state.h"

/* Whether a spike that `source` sent on the past tick `sent` should have arrived already. */
static inline int sl_too_late(const sl_engine *engine, int64_t sent, uint32_t source) {
    if (sent == engine->now - 1) return 0;
    for (const sl_part *part = engine->parts; part < engine->parts + engine->owners; part++) {
        const sl_row *row = sl_row_of(part->wired, source);
        if (row && row->synapses &&
            sent + sl_delay_of(part->wired, part->wired->bundles + row->first_bundle) < engine->now)
            return 1;
    }
    return 0;
}

/* Puts in flight what has yet to arrive of a spike that `source` sent on the past tick `sent`. */
static inline int sl_receive_older(sl_engine *engine, int64_t sent, uint32_t source) {
    for (sl_part *part = engine->parts; part < engine->parts + engine->owners; part++) {
        const sl_row *row = sl_row_of(part->wired, source);
        if (!row) continue;
        part->synaptic_events += row->synapses;
        for (uint32_t i = row[0].first_bundle; i < row[1].first_bundle; i++) {
            const sl_bundle *bundle = part->wired->bundles + i;
            int64_t arrival = sent + sl_delay_of(part->wired, bundle);
            if (arrival < engine->now) continue;
            if (sl_post(&part->calendar, part->wired, bundle, sent)) return part->status = SL_NO_MEMORY;
        }
    }
    return SL_OK;
}

/* The spikes are sorted. Nothing has arrived yet of the last tick's, so they go as if just fired. */
static inline int sl_receive(sl_engine *engine, const int64_t *sent, const int64_t *sources, size_t count) {
    const int64_t last = engine->now - 1;
    size_t older = 0;
    int status = SL_OK;
    for (; older < count && sent[older] < last; older++)
        status |= sl_receive_older(engine, sent[older], (uint32_t)sources[older]);
    for (sl_part *part = engine->parts; count && part < engine->parts + engine->owners; part++) {
        for (size_t first = older; first < count; first += SL_SEND_BATCH) {
            uint32_t batch[SL_SEND_BATCH];
            const size_t size = count - first < SL_SEND_BATCH ? count - first : SL_SEND_BATCH;
            for (size_t i = 0; i < size; i++) batch[i] = (uint32_t)sources[first + i];
            sl_send_batch(part, batch, size, last);
        }
        status |= part->status & SL_NO_MEMORY;
        if (sl_on_grid(part->wiring)) continue;
        memset(part->calendar.out_of_order, 1, sizeof part->calendar.out_of_order);
        part->calendar.far.out_of_order |= part->calendar.far.count > 0;
    }
    return status;
}

#endif
