/* A chip as the tick loop sees it. Neurons and axons are numbered core * 256 + place. */
#ifndef TRUENORTH_CHIP_H
#define TRUENORTH_CHIP_H

#include <stdint.h>

enum { SIDE = 256, TYPES = 4, SLOTS = 16, LANES = 16, BLOCKS = SIDE / LANES, WORDS = SIDE / 64 };
enum { LOWEST = -(1 << 19), HIGHEST = (1 << 19) - 1, DEEPEST_FLOOR = (1 << 18) - 1 };
enum { NORMAL, LINEAR, NO_RESET };
enum { MAIL = 16 };

/* What is needed only when a neuron may fire, or has a rare mode. */
typedef struct {
    int32_t threshold, reset, floor, mask, target;
    uint16_t hops;
    uint8_t delay, reset_mode, saturate, probed, reversal, random_leak, random_weights[TYPES];
} Neuron;

/* Sixteen neurons are swept at once. None meets its floor while its gap is at least `low`. */
typedef struct {
    int16_t weights[TYPES][LANES], leaks[LANES], low[LANES];
} Block;

/* A bit for each of a core's blocks. */
typedef struct {
    uint16_t leaky, rare;
} Kinds;

/* A gap below `level` becomes (gap & keep) + add. */
typedef struct {
    int32_t level[LANES], keep[LANES], add[LANES];
} Floors;

typedef struct {
    int64_t tick, busy_slots, spikes, events, hops, merged;
    int64_t sank_at, sank_neuron, clamped_at, clamped_neuron;
} Tally;

typedef struct {
    int64_t cores;
    uint64_t seed;
    int inclusive;
    const uint8_t *axon_types;
    const uint64_t *crossbar; /* [axon][WORDS], a bit for each neuron */
    const Neuron *neurons;
    const Block *blocks;
    const Kinds *kinds;
    const Floors *floors;

    int32_t *gaps;      /* potential - threshold, so that the sweep need not read thresholds */
    uint64_t *queue;    /* [slot][core][WORDS], a bit for each axon */
    uint64_t *due;      /* [slot][core / 64], the cores that have work */
    uint16_t *restless; /* [core], the blocks that may change without input */
    Tally *tally;

    int32_t *work;     /* this tick's cores */
    int32_t *listed;   /* this tick's blocks with neurons to settle one by one */
    uint16_t *lanes;   /* [block], those neurons */
    int64_t listed_count, settled_count;

    uint64_t mail[MAIL]; /* the latest spikes, as bits of `queue`, which is being fetched for them */
    uint32_t mail_count;
} Chip;

/* Events sorted by tick, and how many are used up or written. */
typedef struct {
    int64_t *ticks, *places, *values, count, done;
} Events;

static inline void wake(Chip *chip, int64_t tick, uint64_t core) {
    int slot = tick & (SLOTS - 1);
    chip->due[slot * ((chip->cores + 63) / 64) + core / 64] |= 1ull << core % 64;
    chip->tally->busy_slots |= 1 << slot;
}

static inline uint64_t *queued(const Chip *chip, int64_t tick, int64_t core) {
    return chip->queue + ((tick & (SLOTS - 1)) * chip->cores + core) * WORDS;
}

static inline void enqueue(Chip *chip, uint64_t bit) {
    chip->tally->merged += chip->queue[bit / 64] >> bit % 64 & 1;
    chip->queue[bit / 64] |= 1ull << bit % 64;
}

/* The spike is in the queue after the next `flush_mail`. */
static inline void deliver(Chip *chip, int64_t tick, uint32_t axon) {
    uint64_t *oldest = chip->mail + chip->mail_count % MAIL;
    if (chip->mail_count++ >= MAIL) enqueue(chip, *oldest);
    *oldest = (tick & (SLOTS - 1)) * chip->cores * SIDE + axon;
    __builtin_prefetch(chip->queue + *oldest / 64, 1);
    wake(chip, tick, axon / SIDE);
}

static inline void flush_mail(Chip *chip) {
    for (uint32_t i = 0; i < chip->mail_count && i < MAIL; i++) enqueue(chip, chip->mail[i]);
    chip->mail_count = 0;
}

static inline void list(Chip *chip, int64_t block, unsigned lanes) {
    if (!chip->lanes[block]) chip->listed[chip->listed_count++] = block;
    chip->lanes[block] |= lanes;
}

#endif
