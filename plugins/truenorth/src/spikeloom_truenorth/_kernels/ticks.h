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
enum { CORES_AHEAD = 3, BLOCKS_AHEAD = 8, CORES_A_BATCH = 8 };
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

INLINE void fetch_neurons(const Chip *chip, int64_t first) {
    for (int64_t i = first; i < chip->listed_count; i++) {
        const Neuron *block = chip->neurons + (int64_t)chip->listed[i] * LANES;
        unsigned lanes = chip->lanes[chip->listed[i]];
        __builtin_prefetch(block + __builtin_ctz(lanes));
        __builtin_prefetch(block + 31 - __builtin_clz(lanes));
    }
}

/* Settles the listed blocks but for the last `spared`, whose neurons are still being fetched. */
INLINE void fire_listed(Chip *chip, int64_t spared, Events *recorded) {
    Tally *tally = chip->tally;
    while (chip->settled_count + spared < chip->listed_count) {
        int64_t block = chip->listed[chip->settled_count], n;
        unsigned left = chip->lanes[block];
        n = block * LANES + __builtin_ctz(left);
        chip->lanes[block] = left &= left - 1;
        chip->settled_count += !left;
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
}

INLINE int64_t next_tick(const Events *events, int64_t limit) {
    int64_t tick = events->done < events->count ? events->ticks[events->done] : limit;
    return tick < limit ? tick : limit;
}

/* Runs up to tick `end`, or less. `recorded` has room for one tick beyond its count. */
FOR_EACH_PROCESSOR
static void run_ticks(const Chip *shared, int64_t end, Events *packets, Events *writes, Events *recorded) {
    Chip local = *shared, *chip = &local;
    Tally counted = *shared->tally, *tally = chip->tally = &counted;
    for (int64_t work = 0; work < WORK_A_CALL && recorded->done < recorded->count; tally->tick++) {
        if (!tally->busy_slots) tally->tick = next_tick(packets, next_tick(writes, end));
        if (tally->tick >= end) break;
        while (next_tick(packets, end) == tally->tick)
            deliver(chip, tally->tick, packets->places[packets->done++]);
        flush_mail(chip);
        int64_t cores = take_due_cores(chip);
        int writing = next_tick(writes, end) == tally->tick;
        for (int64_t i = 0; i < cores; i++) {
            if (i + CORES_AHEAD < cores) fetch_rows(chip, chip->work[i + CORES_AHEAD]);
            int64_t first = chip->listed_count;
            sweep_core(chip, chip->work[i]);
            fetch_neurons(chip, first);
            if (!writing && i % CORES_A_BATCH == 0) fire_listed(chip, BLOCKS_AHEAD, recorded);
        }
        for (; next_tick(writes, end) == tally->tick; writes->done++) {
            int64_t n = writes->places[writes->done];
            chip->gaps[n] = writes->values[writes->done] - chip->neurons[n].threshold;
            list(chip, n / LANES, 1 << n % LANES);
        }
        fire_listed(chip, 0, recorded);
        flush_mail(chip);
        chip->listed_count = chip->settled_count = 0;
        work += 1 + cores + chip->cores / 1024;
    }
    *shared->tally = counted;
}

#endif
