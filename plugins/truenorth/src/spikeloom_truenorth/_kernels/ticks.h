/* The tick loop. Cores and ticks in which nothing can change cost nothing. */
#ifndef TRUENORTH_TICKS_H
#define TRUENORTH_TICKS_H

#include "sweep.h"

#if defined(__x86_64__) && defined(__GLIBC__)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

/* Crossbar rows and neurons are read in no order, so they are fetched this far ahead. */
enum { CORES_AHEAD = 3, BLOCKS_AHEAD = 24 };
enum { WORK_A_CALL = 1 << 18 }; /* Cores swept before Python may see to Ctrl-C. */

INLINE int64_t take_due_cores(Chip *chip) {
    int64_t words = (chip->cores + 63) / 64, count = 0, slot = chip->tally->tick % SLOTS;
    uint64_t *due = chip->due + slot * words;
    for (int64_t w = 0; w < words; w++)
        for (; due[w]; due[w] &= due[w] - 1) chip->work[count++] = w * 64 + __builtin_ctzll(due[w]);
    chip->tally->busy_slots &= ~(1 << slot);
    return count;
}

INLINE void fetch_rows(const Chip *chip, int64_t core) {
    const uint64_t *words = queued(chip, chip->tally->tick, core);
    for (int w = 0; w < WORDS; w++)
        for (uint64_t bits = words[w]; bits; bits &= bits - 1) {
            int64_t axon = core * SIDE + w * 64 + __builtin_ctzll(bits);
            __builtin_prefetch(chip->crossbar + axon * WORDS);
            __builtin_prefetch(chip->axon_types + axon);
        }
}

INLINE int64_t first_listed(const Chip *chip, int64_t i) {
    return (int64_t)chip->listed[i] * LANES + __builtin_ctz(chip->lanes[chip->listed[i]]);
}

INLINE void fire_listed(Chip *chip, Events *recorded) {
    Tally *tally = chip->tally;
    for (int64_t i = 0; i < chip->listed_count; i++) {
        if (i + BLOCKS_AHEAD < chip->listed_count) {
            int64_t n = first_listed(chip, i + BLOCKS_AHEAD);
            __builtin_prefetch(chip->neurons + n);
            __builtin_prefetch(chip->gaps + n);
            __builtin_prefetch(chip->leaks + n);
        }
        int64_t block = chip->listed[i];
        for (unsigned left = chip->lanes[block]; left; left &= left - 1) {
            int64_t n = block * LANES + __builtin_ctz(left);
            if (!settle(chip, n)) continue;
            const Neuron *neuron = chip->neurons + n;
            tally->spikes++;
            tally->hops += neuron->hops;
            if (neuron->target >= 0) deliver(chip, tally->tick + neuron->delay, neuron->target);
            if (neuron->probed) {
                recorded->ticks[recorded->done] = tally->tick;
                recorded->places[recorded->done++] = n;
            }
        }
        chip->lanes[block] = 0;
    }
    chip->listed_count = 0;
}

INLINE int64_t next_tick(const Events *events, int64_t limit) {
    int64_t tick = events->done < events->count ? events->ticks[events->done] : limit;
    return tick < limit ? tick : limit;
}

/* Runs up to tick `end`, or less. `recorded` has room for one tick beyond its count. */
FOR_EACH_PROCESSOR
static void run_ticks(const Chip *shared, int64_t end, Events *packets, Events *writes, Events *recorded) {
    Chip local = *shared, *chip = &local;
    Tally *tally = chip->tally;
    for (int64_t work = 0; work < WORK_A_CALL && recorded->done < recorded->count; tally->tick++) {
        if (!tally->busy_slots) tally->tick = next_tick(packets, next_tick(writes, end));
        if (tally->tick >= end) break;
        while (next_tick(packets, end) == tally->tick)
            deliver(chip, tally->tick, packets->places[packets->done++]);
        int64_t cores = take_due_cores(chip);
        for (int64_t i = 0; i < cores; i++) {
            if (i + CORES_AHEAD < cores) fetch_rows(chip, chip->work[i + CORES_AHEAD]);
            sweep_core(chip, chip->work[i]);
        }
        for (; next_tick(writes, end) == tally->tick; writes->done++) {
            int64_t n = writes->places[writes->done];
            chip->gaps[n] = writes->values[writes->done] - chip->neurons[n].threshold;
            list(chip, n / LANES, 1 << n % LANES);
        }
        fire_listed(chip, recorded);
        work += 1 + cores + chip->cores / 1024;
    }
}

#endif
