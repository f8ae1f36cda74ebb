/* One tick of a range of cores. Those in which nothing can change cost nothing. */
#ifndef TRUENORTH_PART_H
#define TRUENORTH_PART_H

#include "sweep.h"

#if defined(__x86_64__) && defined(__GLIBC__)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

/* Crossbar rows and neurons are read in no order, so they are fetched this far ahead. */
enum { CORES_AHEAD = 3, BLOCKS_AHEAD = 8, CORES_A_BATCH = 8, MAIL_A_BATCH = 128 };

INLINE int64_t take_due_cores(Chip *chip) {
    int64_t words = (chip->cores + 63) / 64, count = 0, slot = chip->tally->tick % SLOTS;
    uint64_t *due = chip->due + slot * words;
    for (int64_t w = chip->first_core / 64; w * 64 < chip->end_core; w++)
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
INLINE void fire_listed(Chip *chip, int64_t spared) {
    Tally *tally = chip->tally;
    while (chip->settled_count + spared < chip->listed_count) {
        int64_t block = chip->listed[chip->settled_count];
        unsigned left = chip->lanes[block];
        int64_t n = block * LANES + __builtin_ctz(left);
        chip->lanes[block] = left &= left - 1;
        chip->settled_count += !left;
        if (!settle(chip, n)) continue;
        const Neuron *neuron = chip->neurons + n;
        tally->spikes++;
        tally->hops += neuron->hops;
        if (neuron->target >= 0) send_spike(chip, tally->tick + neuron->delay, neuron->target);
        if (neuron->probed) chip->fired[chip->fired_count++] = n;
    }
}

/* Spikes that a part has sent, and that are not in the queue yet. */
typedef struct {
    const uint64_t *spikes;
    int64_t count;
} Mail;

INLINE void take_mail(Chip *chip, Mail mail) {
    const uint64_t first = chip->first_core * SLOTS * SIDE, end = chip->end_core * SLOTS * SIDE;
    for (int64_t done = 0; done < mail.count;) {
        uint64_t own[MAIL_A_BATCH];
        int count = 0;
        for (; done < mail.count && count < MAIL_A_BATCH; done++) {
            own[count] = mail.spikes[done];
            count += own[count] - first < end - first;
        }
        for (int i = 0; i < count; i++)
            __builtin_prefetch(queued(chip, own[i] / SIDE, own[i] / SIDE / SLOTS), 1);
        for (int i = 0; i < count; i++) deliver(chip, own[i] / SIDE, own[i] / SIDE / SLOTS, own[i] % SIDE);
    }
}

/* Takes the mail of the last tick. Then runs this one, with these `writes`, unless they are NULL. */
FOR_EACH_PROCESSOR
static void run_part(Chip *part, const Mail *mails, int mail_count, const Events *writes) {
    Chip local = *part, *chip = &local; /* So that the compiler sees that nothing else changes it. */
    Tally tally = *part->tally;
    chip->tally = &tally;
    for (int i = 0; i < mail_count; i++) take_mail(chip, mails[i]);
    if (writes) {
        int64_t cores = part->work_count = take_due_cores(chip);
        for (int64_t i = 0; i < cores; i++) {
            if (i + CORES_AHEAD < cores) fetch_rows(chip, chip->work[i + CORES_AHEAD]);
            int64_t first = chip->listed_count;
            sweep_core(chip, chip->work[i]);
            fetch_neurons(chip, first);
            if (!writes->count && i % CORES_A_BATCH == 0) fire_listed(chip, BLOCKS_AHEAD);
        }
        for (int64_t i = 0; i < writes->count; i++) {
            int64_t n = writes->places[i];
            if (n / SIDE < chip->first_core || n / SIDE >= chip->end_core) continue;
            chip->gaps[n] = writes->values[i] - chip->neurons[n].threshold;
            list(chip, n / LANES, 1 << n % LANES);
        }
        fire_listed(chip, 0);
    }
    *part->tally = tally;
    part->fired_count = chip->fired_count, part->sent_count = chip->sent_count;
}

#endif
