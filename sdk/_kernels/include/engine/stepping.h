/* Steps a part's populations: takes their arrivals, runs each model, and forces the spikes. */
#ifndef SL_ENGINE_STEPPING_H
#define SL_ENGINE_STEPPING_H

#include "../elementary.h"
#include "../philox.h"
#include "part.h"

/* Returns the lanes that fire. */
typedef uint64_t (*sl_model_step)(sl_turn *turn);

SL_INLINE uint64_t sl_low_bits(size_t count) { return count < 64 ? ((uint64_t)1 << count) - 1 : SL_ALL; }

static inline double sl_lane_uniform(const sl_turn *turn, uint32_t lane) {
    const uint32_t id = turn->ids[lane];
    const sl_random_block shared = sl_shared_block(turn->seed, SL_STREAM_FIRING, turn->tick, id / 16);
    return sl_uniform_from(sl_top_byte(&shared, id), turn->seed, SL_STREAM_FIRING, turn->tick, id);
}

static inline double sl_lane_exponential(const sl_turn *turn, uint32_t lane) {
    return 0.0 - sl_log_ratio(sl_lane_uniform(turn, lane), 1.0);
}

/* Whether the lane's uniform number, which begins with the byte `top`, is at most p. */
SL_INLINE int sl_lane_wins(const sl_turn *turn, uint32_t lane, uint32_t top, double p) {
    const uint32_t bound = (uint32_t)(p * 256.0);
    if (top != bound) return top < bound;
    return sl_uniform_from(top, turn->seed, SL_STREAM_FIRING, turn->tick, turn->ids[lane]) <= p;
}

/* Writes the first byte of each lane's uniform number. */
SL_INLINE void sl_top_bytes(const sl_turn *turn, int16_t *tops) {
    const uint32_t *ids = turn->ids;
    if (ids[SL_BLOCK - 1] - ids[0] == SL_BLOCK - 1) {
        uint8_t bytes[SL_BLOCK + 16];
        for (uint32_t i = 0; i < SL_BLOCK / 16 + 1; i++) {
            const sl_random_block shared = sl_shared_block(turn->seed, SL_STREAM_FIRING, turn->tick, ids[0] / 16 + i);
#pragma GCC unroll 16
            for (uint32_t byte = 0; byte < 16; byte++) bytes[16 * i + byte] = (uint8_t)sl_top_byte(&shared, byte);
        }
        for (size_t lane = 0; lane < SL_BLOCK; lane++) tops[lane] = bytes[ids[0] % 16 + lane];
        return;
    }
    sl_random_block shared = {{0}};
    for (size_t lane = 0; lane < SL_BLOCK; lane++) {
        if (!lane || ids[lane] / 16 != ids[lane - 1] / 16)
            shared = sl_shared_block(turn->seed, SL_STREAM_FIRING, turn->tick, ids[lane] / 16);
        tops[lane] = (int16_t)sl_top_byte(&shared, ids[lane]);
    }
}

/* Moves a chunk's sums and currents to `turn`. Returns 0, having done nothing, if the chunk can rest. */
SL_INLINE int sl_take_chunk(sl_part *part, const sl_population *population, const sl_chunk *chunk,
                            sl_turn *turn, const int type) {
    const sl_span *const first = population->spans + chunk[0].first_span;
    const sl_span *const end = population->spans + chunk[1].first_span;
    const double unit = part->wiring->unit;
    int cleared = 0;
    turn->forced = 0;
    for (const sl_span *span = first; span < end; span++) {
        const size_t count = span->count, b = span->first / SL_BLOCK, shift = span->first % SL_BLOCK;
        if (!(part->awake[0][b] >> shift & sl_low_bits(count))) continue;
        if (!cleared++) memset(turn->arriving, 0, sizeof turn->arriving);
        turn->forced |= (part->forced[b] >> shift & sl_low_bits(count)) << span->lane;
        double *__restrict to = turn->arriving + span->lane, *__restrict currents = part->v + span->first;
        char *__restrict sums = (char *)part->sums + (size_t)span->first * type;
        for (size_t i = 0; i < count; i++) {
            to[i] = currents[i] + sl_sum_at(sums, i, unit, type);
            currents[i] = 0.0;
            memset(sums + i * type, 0, type);
        }
    }
    if (!cleared && !chunk->resting) memset(turn->arriving, 0, sizeof turn->arriving);
    return cleared || !chunk->resting;
}

SL_INLINE void sl_force_lanes(sl_part *part, const uint32_t *members, uint64_t lanes) {
    part->any_forced |= lanes != 0;
    while (lanes) {
        const uint32_t neuron = members[sl_take_bit(&lanes)];
        part->forced[neuron / SL_BLOCK] |= (uint64_t)1 << neuron % SL_BLOCK;
        sl_wake(part->awake, neuron);
    }
}

SL_INLINE void sl_report_lanes(sl_part *part, const sl_turn *turn, uint64_t lanes, int fault) {
    if (lanes &= turn->live) sl_report(part, fault, turn->ids[__builtin_ctzll(lanes)]);
}

/* A foreign model's rows are filled here, and stepped by the caller of the engine. */
static inline uint64_t sl_step_foreign(sl_turn *turn) {
    memcpy(turn->row[SL_FOREIGN_ARRIVING], turn->arriving, sizeof turn->arriving);
    for (size_t lane = 0; lane < SL_BLOCK; lane++) turn->row[SL_FOREIGN_FORCED][lane] = turn->forced >> lane & 1;
    turn->restless = SL_ALL;
    return 0;
}

static inline void sl_finish_foreign(sl_part *part, const sl_population *population, int64_t tick) {
    if (part->foreign->call(part->foreign->context, population->number, tick)) part->status |= SL_FOREIGN_FAILED;
    const double *fired = population->table + SL_FOREIGN_FIRED * population->stride;
    for (uint32_t i = 0; i < population->count; i++) sl_force_lanes(part, population->members + i, fired[i] != 0.0);
}

SL_INLINE void sl_step_populations(sl_part *part, int64_t tick, const sl_model_step *steps, const int type) {
    sl_turn turn;
    turn.seed = part->seed;
    turn.tick = tick;
    part->restless = 0;
    for (sl_population *each = part->populations; each < part->populations + part->population_count; each++) {
        for (size_t first = 0; first < each->count; first += SL_BLOCK) {
            sl_chunk *const chunk = each->chunks + first / SL_BLOCK;
            part->work += 4;
            if (!sl_take_chunk(part, each, chunk, &turn, type)) continue;
            for (uint32_t r = 0; r < each->rows; r++)
                turn.row[r] = each->table + r * each->stride + (each->uniform >> r & 1 ? 0 : first);
            turn.ids = each->ids + first;
            turn.live = sl_low_bits(each->count - first);
            turn.restless = turn.overflowed = turn.too_fast = turn.diverged = 0;
            const uint64_t fired = steps[each->model](&turn) & turn.live;
            sl_force_lanes(part, each->members + first, fired);
            chunk->resting = !((turn.restless | fired) & turn.live);
            part->restless |= !chunk->resting;
            sl_report_lanes(part, &turn, turn.overflowed, SL_POTENTIAL_OVERFLOWED);
            sl_report_lanes(part, &turn, turn.too_fast, SL_RATE_OVERFLOWED);
            sl_report_lanes(part, &turn, turn.diverged, SL_INTRINSIC_DIVERGED);
            part->work += 2 * SL_BLOCK;
        }
        if (each->model == SL_FOREIGN) sl_finish_foreign(part, each, tick);
    }
}

#endif
