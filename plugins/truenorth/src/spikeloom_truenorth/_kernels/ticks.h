/* The tick loop, which shares the cores among threads. Ticks without work cost nothing.
 *
 * A part belongs to whichever thread claims it, so a helper that is not scheduled holds nobody up.
 */
#ifndef TRUENORTH_TICKS_H
#define TRUENORTH_TICKS_H

#include <pthread.h>
#include <sched.h>

#include "part.h"

enum { MOST_PARTS = 16, CORES_A_PART = 128 };
enum { WORK_A_CALL = 1 << 18 }; /* Cores swept before Python may see to Ctrl-C. */

typedef struct {
    Chip chip;
    Tally tally;
    uint64_t *spare; /* takes turns with chip.sent, which the other parts read a tick later */
} __attribute__((aligned(128))) Part;

typedef struct {
    Part parts[MOST_PARTS];
    Mail mails[MOST_PARTS];
    const Events *writes;
    int count, helper_count, dismissed;
    int64_t offered, claimed, finished; /* parts, over all ticks */
    pthread_t helpers[MOST_PARTS];
} Team;

static int claim_a_part(Team *team) {
    int64_t next = __atomic_load_n(&team->claimed, __ATOMIC_RELAXED);
    if (next >= __atomic_load_n(&team->offered, __ATOMIC_ACQUIRE)) return 0;
    if (__atomic_compare_exchange_n(&team->claimed, &next, next + 1, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
        run_part(&team->parts[next % team->count].chip, team->mails, team->count, team->writes);
        __atomic_add_fetch(&team->finished, 1, __ATOMIC_RELEASE);
    }
    return 1;
}

static void *help(void *team) {
    while (!__atomic_load_n(&((Team *)team)->dismissed, __ATOMIC_RELAXED))
        if (!claim_a_part(team)) sched_yield();
    return NULL;
}

/* Parts begin at multiples of 64 cores, so that they share no word of `due`. */
static void divide(Team *team, const Chip *whole, int threads) {
    int64_t most = whole->cores / CORES_A_PART, words = (whole->cores + 63) / 64;
    team->count = threads < MOST_PARTS ? threads : MOST_PARTS;
    if (team->count > most) team->count = most ? most : 1;
    for (int i = 0; i < team->count; i++) {
        Part *part = team->parts + i;
        Chip *chip = &part->chip;
        int64_t first = words * i / team->count * 64, end = words * (i + 1) / team->count * 64;
        *chip = *whole;
        chip->first_core = first, chip->end_core = end < whole->cores ? end : whole->cores;
        chip->tally = &part->tally;
        chip->work += first, chip->listed += first * (BLOCKS + 1);
        chip->fired += first * SIDE, chip->sent += first * SIDE;
        part->spare = chip->sent + whole->cores * SIDE;
    }
}

/* Runs a tick, or only delivers the mail if `writes` is NULL. Returns the cores swept. */
static int64_t run_parts(Team *team, Tally *total, const Events *writes, Events *recorded, int together) {
    team->writes = writes;
    for (int i = 0; i < team->count; i++)
        team->parts[i].tally = (Tally){.tick = total->tick, .sank_at = -1, .clamped_at = -1};
    if (together) {
        while (team->helper_count + 1 < team->count &&
               !pthread_create(team->helpers + team->helper_count, NULL, help, team))
            team->helper_count++;
        int64_t offered = __atomic_add_fetch(&team->offered, team->count, __ATOMIC_RELEASE);
        while (__atomic_load_n(&team->finished, __ATOMIC_ACQUIRE) < offered)
            if (!claim_a_part(team)) sched_yield();
    } else {
        for (int i = 0; i < team->count; i++)
            run_part(&team->parts[i].chip, team->mails, team->count, writes);
    }
    int64_t swept = 0;
    if (writes) total->busy_slots &= ~(1 << total->tick % SLOTS);
    for (int i = 0; i < team->count; i++) {
        Part *part = team->parts + i;
        const Tally *own = &part->tally;
        total->busy_slots |= own->busy_slots, total->spikes += own->spikes;
        total->events += own->events, total->hops += own->hops, total->merged += own->merged;
        if (total->sank_at < 0) total->sank_at = own->sank_at, total->sank_neuron = own->sank_neuron;
        if (total->clamped_at < 0)
            total->clamped_at = own->clamped_at, total->clamped_neuron = own->clamped_neuron;
        for (int64_t k = 0; k < part->chip.fired_count; k++) {
            recorded->ticks[recorded->done] = total->tick;
            recorded->places[recorded->done++] = part->chip.fired[k];
        }
        uint64_t *sent = part->chip.sent;
        team->mails[i] = (Mail){sent, part->chip.sent_count};
        part->chip.sent = part->spare, part->spare = sent;
        part->chip.fired_count = part->chip.sent_count = 0;
        swept += part->chip.work_count;
    }
    return swept;
}

static int64_t next_tick(const Events *events, int64_t limit) {
    int64_t tick = events->done < events->count ? events->ticks[events->done] : limit;
    return tick < limit ? tick : limit;
}

/* Runs up to tick `end`, or less. `recorded` has room for one tick beyond its count. */
static void run_ticks(Chip *chip, int threads, int64_t end, Events *packets, Events *writes, Events *recorded) {
    Team team = {0};
    Tally *tally = chip->tally;
    divide(&team, chip, threads);
    for (int64_t work = 0, swept = 0; work < WORK_A_CALL && recorded->done < recorded->count; tally->tick++) {
        if (!tally->busy_slots) tally->tick = next_tick(packets, next_tick(writes, end));
        if (tally->tick >= end) break;
        while (next_tick(packets, end) == tally->tick) {
            int64_t axon = packets->places[packets->done++];
            deliver(chip, tally->tick, axon / SIDE, axon % SIDE);
        }
        Events now = {.places = writes->places + writes->done, .values = writes->values + writes->done};
        for (; next_tick(writes, end) == tally->tick; writes->done++) now.count++;
        swept = run_parts(&team, tally, &now, recorded, team.count > 1 && swept >= 2 * CORES_A_PART);
        work += 1 + swept + chip->cores / 1024;
    }
    run_parts(&team, tally, NULL, recorded, 0);
    __atomic_store_n(&team.dismissed, 1, __ATOMIC_RELAXED);
    for (int i = 0; i < team.helper_count; i++) pthread_join(team.helpers[i], NULL);
}

#endif
