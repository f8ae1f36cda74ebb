/* Steps a part's awake neurons, lists those that fire, and lets the idle ones sleep. */
#ifndef SL_ENGINE_UPDATE_H
#define SL_ENGINE_UPDATE_H

#include "../philox.h"
#include "part.h"

#define SL_MIN_SWEEP 8        /* With this many awake, a block is stepped whole. */
#define SL_TICKS_TO_SETTLE 16 /* How often such a block is searched for idle neurons, */
#define SL_TICKS_TO_COOL 64   /* and how often a hot one. */

/* The state of a group of 64 blocks, on one tick. */
typedef struct {
    double *v;
    char *sums;
    double unit;
    int backwards; /* Going back and forth starts on the blocks that the last tick left in the cache. */
} sl_group;

typedef uint64_t (*sl_sweep_one)(double *v, void *sums, double unit, const sl_lif_block *block,
                                 int type);
/* Returns the blocks with lanes above threshold, and sets `above` for those alone. */
typedef uint64_t (*sl_sweep_many)(const sl_group *group, uint64_t blocks, const sl_lif_block *kind,
                                  uint64_t *above, int type);

SL_INLINE void *sl_sums_of(const sl_group *group, size_t b, const int type) {
    return group->sums + b * SL_BLOCK * type;
}

SL_INLINE size_t sl_take_block(uint64_t *blocks, int backwards) {
    const size_t b = (size_t)(backwards ? 63 - __builtin_clzll(*blocks) : __builtin_ctzll(*blocks));
    *blocks ^= (uint64_t)1 << b;
    return b;
}

/* The lanes of `above` that win their draw. */
static inline uint64_t sl_winners(const sl_part *part, const sl_lif_block *block, uint32_t first,
                                  uint64_t above, int64_t tick) {
    sl_random_block shared = {{0}};
    uint32_t group = UINT32_MAX;
    for (uint64_t lanes = above; lanes;) {
        uint32_t lane = sl_take_bit(&lanes), id = sl_global_id(part->wiring, first + lane);
        if (id / 16 != group) shared = sl_shared_block(part->seed, SL_STREAM_FIRING, tick, group = id / 16);
        uint64_t lost = !sl_draw(&shared, part->seed, SL_STREAM_FIRING, tick, id, block->row[SL_P][lane]);
        above ^= lost << lane;
    }
    return above;
}

/* As a sweep, but for the given lanes alone. */
SL_INLINE uint64_t sl_step_lanes(double *v, void *sums, double unit, const sl_lif_block *block,
                                 uint64_t lanes, const int type) {
    uint64_t above = 0;
    do {
        uint32_t lane = sl_take_bit(&lanes);
        const double sum = sl_sum_at(sums, lane, unit, type);
        memset((char *)sums + lane * type, 0, type);
        double u = v[lane] + (sum + block->row[SL_BIAS][lane]);
        above |= (uint64_t)(u > block->row[SL_THRESHOLD][lane]) << lane;
        v[lane] = u * block->row[SL_KEEP][lane];
    } while (lanes);
    return above;
}

/* The lanes of `lanes` that must stay awake: all of them, if enough are restless for a sweep. */
static inline uint64_t sl_settle(const double *v, const sl_lif_block *block, uint64_t lanes) {
    uint64_t restless = 0;
    for (int found = 0; lanes;) {
        uint32_t lane = sl_take_bit(&lanes);
        if (!sl_restless(block, lane, v[lane])) continue;
        restless |= (uint64_t)1 << lane;
        if (++found == SL_MIN_SWEEP) return SL_ALL;
    }
    return restless;
}

/* Fires the lanes of block `b` that are above threshold, or forced. */
SL_INLINE void sl_fire(sl_part *part, const sl_lif_block *block, size_t b, uint64_t firing,
                       int64_t tick) {
    const uint32_t first = part->wired->first + (uint32_t)b * SL_BLOCK;
    double *v = part->v + b * SL_BLOCK;
    const double *reset = block->row[SL_RESET];
    uint32_t *fired = part->fired + part->fired_count;
    if (block->random) firing = sl_winners(part, block, first, firing, tick);
    if (part->any_forced) {
        firing |= part->forced[b];
        part->forced[b] = 0;
    }
    while (firing) {
        uint32_t lane = sl_take_bit(&firing);
        v[lane] = reset[lane];
        *fired++ = first + lane;
    }
    part->fired_count = (size_t)(fired - part->fired);
}

/* Of these wide-awake blocks, those of the same uniform kind as the middle one. */
static inline uint64_t sl_hot_among(uint64_t blocks, const sl_lif_block *kinds, const uint32_t *kind_of) {
    if (!blocks) return 0;
    const uint32_t kind = kind_of[__builtin_ctzll(blocks >> 32 ? blocks >> 32 << 32 : blocks)];
    uint64_t hot = 0;
    while (blocks && kinds[kind].uniform) {
        const size_t b = sl_take_bit(&blocks);
        hot |= (uint64_t)(kind_of[b] == kind) << b;
    }
    return hot;
}

/* Steps the awake blocks of a group of 64, and returns those that stay awake.
 * The first pass seldom branches on potentials. The second visits only the blocks that need more. */
SL_INLINE uint64_t sl_update_group(sl_part *part, size_t index, int64_t tick, const int type,
                                   const sl_sweep_one sweep_one, const sl_sweep_many sweep_many) {
    const sl_group whole = {part->v, (char *)part->sums, 0.0, 0};
    const sl_group group = {part->v + index * 64 * SL_BLOCK, (char *)sl_sums_of(&whole, index * 64, type),
                            part->wiring->unit, (int)(tick & 1)};
    uint64_t *const awake = part->awake[0] + index * 64;
    const sl_lif_block *const kinds = part->kinds;
    const uint32_t *const kind_of = part->kind_of + index * 64;
    const uint64_t visited = part->awake[1][index], hot = part->hot[index];
    uint64_t above[64], firing = 0, restless = hot, unsettled = 0;

    if (hot) firing = sweep_many(&group, hot, &kinds[kind_of[__builtin_ctzll(hot)]], above, type);
    for (uint64_t blocks = visited & ~hot; blocks;) {
        const size_t b = sl_take_block(&blocks, group.backwards);
        const sl_lif_block *block = &kinds[kind_of[b]];
        double *const v = group.v + b * SL_BLOCK;
        uint64_t lanes = awake[b];
        if (__builtin_popcountll(lanes) >= SL_MIN_SWEEP) {
            lanes = SL_ALL;
            above[b] = sweep_one(v, sl_sums_of(&group, b, type), group.unit, block, type);
        } else {
            unsettled |= (uint64_t)1 << b;
            above[b] = sl_step_lanes(v, sl_sums_of(&group, b, type), group.unit, block, lanes, type);
        }
        firing |= (uint64_t)(above[b] != 0) << b;
        awake[b] = block->calm ? 0 : lanes;
        restless |= (uint64_t)!block->calm << b;
    }
    for (uint64_t blocks = part->any_forced ? visited : firing; blocks;) {
        const size_t b = sl_take_bit(&blocks);
        sl_fire(part, &kinds[kind_of[b]], index * 64 + b, firing >> b & 1 ? above[b] : 0, tick);
    }
    if (tick % SL_TICKS_TO_SETTLE == 0) unsettled = tick % SL_TICKS_TO_COOL ? ~hot : SL_ALL;
    uint64_t wide_awake = restless;
    for (uint64_t blocks = restless & unsettled; blocks;) {
        const size_t b = sl_take_bit(&blocks);
        awake[b] = sl_settle(group.v + b * SL_BLOCK, &kinds[kind_of[b]], awake[b]);
        restless ^= (uint64_t)!awake[b] << b;
        wide_awake ^= (uint64_t)(awake[b] != SL_ALL) << b;
    }
    if (tick % SL_TICKS_TO_SETTLE == 0) part->hot[index] = sl_hot_among(wide_awake, kinds, kind_of);
    part->blocks_wide_awake += (size_t)__builtin_popcountll(wide_awake);
    part->work += (uint64_t)(12 * __builtin_popcountll(hot) + 24 * __builtin_popcountll(visited & ~hot));
    return part->awake[1][index] = restless;
}

SL_INLINE void sl_update(sl_part *part, int64_t tick, const sl_sweep_one sweep_one,
                         const sl_sweep_many sweep_many, const int type) {
    uint64_t any_awake = 0;
    part->fired_count = part->blocks_wide_awake = 0;
    for (size_t top = 0, tops = sl_words(sl_words(part->blocks)); top < tops; top++) {
        uint64_t still_awake = 0;
        for (uint64_t groups = part->awake[2][top]; groups;) {
            const size_t bit = sl_take_bit(&groups);
            if (sl_update_group(part, top * 64 + bit, tick, type, sweep_one, sweep_many))
                still_awake |= (uint64_t)1 << bit;
        }
        any_awake |= part->awake[2][top] = still_awake;
    }
    part->any_awake = any_awake != 0;
    part->any_forced = 0;
    part->work += 32;
}

#endif
