/* A chip as the tick loop sees it. Neurons and axons are numbered core * 256 + place. */
#ifndef TRUENORTH_CHIP_H
#define TRUENORTH_CHIP_H

#include <stdint.h>

enum { SIDE = 256, TYPES = 4, SLOTS = 16, LANES = 16, BLOCKS = SIDE / LANES, WORDS = SIDE / 64 };
enum { LOWEST = -(1 << 19), HIGHEST = (1 << 19) - 1, DEEPEST_FLOOR = (1 << 18) - 1 };
enum { NORMAL, LINEAR, NO_RESET };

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

    /* The rest belongs to one part of the chip, which one thread runs at a time. */
    int64_t first_core, end_core;
    int32_t *work;   /* this tick's cores */
    int32_t *listed; /* this tick's blocks with neurons to settle one by one */
    uint16_t *lanes; /* [block], those neurons */
    int32_t *fired;  /* this tick's spikes of probed neurons */
    uint64_t *sent;  /* this tick's spikes, each as core * SLOTS * SIDE + slot * SIDE + axon */
    int64_t work_count, listed_count, settled_count, fired_count, sent_count;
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

static inline void deliver(Chip *chip, int64_t tick, uint64_t core, unsigned axon) {
    uint64_t *word = queued(chip, tick, core) + axon / 64;
    chip->tally->merged += *word >> axon % 64 & 1;
    *word |= 1ull << axon % 64;
    wake(chip, tick, core);
}

static inline void send_spike(Chip *chip, int64_t tick, uint64_t axon) {
    unsigned slot = tick & (SLOTS - 1);
    chip->sent[chip->sent_count++] = (axon / SIDE * SLOTS + slot) * SIDE + axon % SIDE;
    chip->tally->busy_slots |= 1 << slot;
}

static inline void list(Chip *chip, int64_t block, unsigned lanes) {
    if (!chip->lanes[block]) chip->listed[chip->listed_count++] = block;
    chip->lanes[block] |= lanes;
}

#endif
