/* A tick of the whole chip, with the bits and cycle counts of loom_chip.v.
 *
 * It gets there faster: it visits only the synapses that exist and the neurons that can change.
 * Neurons are numbered across all cores, with the dendrites last, and so are axons. The caller owns
 * every array. */
#ifndef LOOM_CHIP_H
#define LOOM_CHIP_H

#include "quads.h"
#include "timing.h"

enum { LOOM_TO_AXON, LOOM_TO_FORCE, LOOM_TO_CURRENT };
enum { LOOM_RECORDED = 1, LOOM_AWAITED = 2 };

typedef struct {
    int64_t kind, target, delay;
} loom_route;

/* Its core, the count of those after it in its range, the next of them, and its plastic synapses. */
typedef struct {
    int64_t core, after, next, first_plastic;
} loom_place;

typedef struct {
    int64_t generator, neuron_saturations, weight_saturations;
} loom_registers;

typedef struct {
    int64_t axons, active, learning;
    loom_range dendrites, somas;
} loom_core;

typedef struct {
    int64_t tick, cycles, routing_cycles;
} loom_counters;

typedef struct {
    int64_t bits, cores, somas, neurons, axon_words, delays;
    const loom_configuration *configuration;
    const loom_place *places;
    const loom_route *routes;
    const int64_t *axon_core, *first_synapse; /* By axon. */
    const int32_t *receiver, *plastic, *plastic_axon;

    loom_status *status;
    loom_registers *registers;
    loom_counters *counters;
    int32_t *weights;
    uint64_t *calendar; /* A row of bits for each of the next `delays` ticks. */
    int64_t *due;       /* The spikes in each row. */
    int64_t *fresh_until, *spike_counts;

    loom_core *core;
    /* These have room for whole groups of eight neurons. */
    loom_quad *quads;
    int64_t *arriving, *forced, *fired;
    uint8_t *awake, *simple;

    int64_t in_flight, stirring, taught_count, idle_cycles, work;

    const uint8_t *wanted;
    int64_t awaited, recorded, *recorded_ticks, *recorded_neurons;
} loom_chip;

#define LOOM_OLDEST 0xffff

/* Follows the configuration and the calendar, after the caller has changed them. */
static void loom_refresh(loom_chip *chip) {
    memset(chip->quads, 0, (chip->somas + 7) / 8 * 2 * sizeof(loom_quad));
    for (int64_t i = 0; i < chip->cores; i++) chip->core[i].dendrites = chip->core[i].somas = (loom_range){0};
    for (int64_t n = 0; n < chip->neurons; n++) {
        loom_core *const core = chip->core + chip->places[n].core;
        loom_range *const range = n < chip->somas ? &core->somas : &core->dendrites;
        range->count++;
        if (chip->places[n].after) range->full += !chip->configuration[n].plain;
        else range->last_cycles = loom_soma_cycles(chip->configuration[n].plain);
        chip->awake[n] = n < chip->somas;
        chip->simple[n] = chip->awake[n] && loom_fill_lane(chip->quads + n / 4, n % 4, chip->configuration + n, chip->status + n);
    }
    chip->stirring = chip->somas;
    chip->in_flight = 0;
    for (int64_t row = 0; row < chip->delays; row++) chip->in_flight += chip->due[row];
    int64_t scan = 0, gather = 0, fire = 0;
    for (const loom_core *core = chip->core; core < chip->core + chip->cores; core++) {
        scan = loom_max(scan, core->axons);
        gather = loom_max(gather, loom_recall_cycles(&core->dendrites, 0));
        fire = loom_max(fire, loom_recall_cycles(&core->somas, 0));
    }
    chip->idle_cycles = scan + 2 * gather + fire + 4 * LOOM_PHASE_CYCLES + 2 * LOOM_ROUTING_CYCLES;
}

/* Brings the status up to date with the lanes. */
static void loom_write_back(loom_chip *chip) {
    for (int64_t n = 0; n < chip->somas; n++)
        if (chip->simple[n]) chip->status[n].potential = chip->quads[n / 4].potential[n % 4];
}

/* Idle ticks can be so many that a count would overflow. It then stays at the largest. */
LOOM_INLINE void loom_count(int64_t *counter, int64_t times, int64_t cycles) {
    const __int128 total = *counter + (__int128)times * cycles;
    *counter = total > INT64_MAX ? INT64_MAX : (int64_t)total;
}

static inline void loom_idle(loom_chip *chip, int64_t ticks) {
    loom_count(&chip->counters->cycles, ticks, chip->idle_cycles);
    loom_count(&chip->counters->routing_cycles, ticks, 2 * LOOM_ROUTING_CYCLES);
    chip->counters->tick += ticks;
    chip->work++;
}

LOOM_VECTORISED static void loom_scan(loom_chip *chip, int64_t tick) {
    const int64_t row = tick & (chip->delays - 1);
    if (!chip->due[row]) return;
    uint64_t *const words = chip->calendar + row * chip->axon_words;
    int64_t *restrict const arriving = chip->arriving;
    uint8_t *restrict const awake = chip->awake;
    const int32_t *restrict const receiver = chip->receiver, *restrict const weights = chip->weights;
    for (int64_t word = 0; word < chip->axon_words; word++) {
        for (uint64_t bits = words[word]; bits; bits &= bits - 1) {
            const int64_t axon = 64 * word + __builtin_ctzll(bits);
            const int64_t first = chip->first_synapse[axon], end = chip->first_synapse[axon + 1];
            chip->core[chip->axon_core[axon]].active++;
            chip->fresh_until[axon] = tick + LOOM_OLDEST;
            /* Receivers ascend, so a dense row shows at its ends. */
            if (end - first >= 16 && receiver[end - 1] - receiver[first] == end - first - 1) {
                const int64_t shift = receiver[first] - first;
                for (int64_t i = first; i < end; i++) arriving[shift + i] += weights[i];
                memset(awake + receiver[first], 1, end - first);
            } else
                for (int64_t i = first; i < end; i++) {
                    arriving[receiver[i]] += weights[i];
                    awake[receiver[i]] = 1;
                }
            chip->work += end - first;
        }
        words[word] = 0;
    }
    chip->in_flight -= chip->due[row];
    chip->due[row] = 0;
}

static inline void loom_learn(loom_chip *chip, int64_t neuron, int64_t active, int64_t tick) {
    const loom_configuration *const c = chip->configuration + neuron;
    const loom_place *const place = chip->places + neuron;
    loom_registers *const registers = chip->registers + place->core;
    loom_core *const core = chip->core + place->core;
    const int bits = (int)chip->bits;
    uint32_t random = (uint32_t)registers->generator;
    for (int64_t i = place->first_plastic; i < place[1].first_plastic; i++) {
        int32_t *const weight = chip->weights + chip->plastic[i];
        const int64_t age = tick + LOOM_OLDEST - chip->fresh_until[chip->plastic_axon[i]];
        const int64_t up = age < c->window ? loom_pull(*weight, c->learn_gain, c->log_rate, bits) : 0;
        const int64_t change = c->punish ? c->rate - up : up - c->rate;
        random = loom_xorshift(random);
        const int64_t bounded = loom_clamp(*weight + ((change + (random >> 16)) >> 16), c->low, c->high);
        *weight = (int32_t)loom_saturate(bounded, bits);
        registers->weight_saturations += *weight != bounded;
    }
    registers->generator = random;
    /* The first to learn pays for the beat that empties the learner. */
    if (!core->learning) core->learning = LOOM_FULL_CYCLES;
    core->learning += loom_learning_cycles(core->axons, active, place->after, chip->configuration[place->next].plain);
    chip->work += 4 * (place[1].first_plastic - place->first_plastic);
}

/* Sends a neuron's message, and returns the router's cycles. */
LOOM_INLINE int64_t loom_send(loom_chip *chip, int64_t neuron, int64_t sum, int64_t tick) {
    const loom_configuration *const c = chip->configuration + neuron;
    const loom_route *const first = chip->routes + c->first_route;
    for (const loom_route *route = first; route < first + c->route_count; route++) {
        if (route->kind == LOOM_TO_AXON) {
            const int64_t row = (tick + route->delay) & (chip->delays - 1);
            chip->calendar[row * chip->axon_words + (route->target >> 6)] |= (uint64_t)1 << (route->target & 63);
            chip->due[row]++;
            chip->in_flight++;
        } else if (route->kind == LOOM_TO_FORCE) {
            chip->forced[route->target] = 1;
            chip->taught_count++;
        } else {
            chip->arriving[route->target] += sum;
            chip->awake[route->target] = 1;
        }
    }
    return LOOM_MESSAGE_CYCLES + c->route_count;
}

static inline int64_t loom_gather(loom_chip *chip, int64_t tick) {
    int64_t routing = 0;
    for (int64_t n = chip->somas; n < chip->neurons; n++) {
        if (chip->arriving[n]) routing += loom_send(chip, n, chip->arriving[n], tick);
        chip->arriving[n] = chip->awake[n] = 0;
    }
    return routing;
}

/* Steps each group of eight somas in which one is awake, and returns how many it has listed as `fired`. */
LOOM_VECTORISED static int64_t loom_evaluate(loom_chip *chip) {
    const int bits = (int)chip->bits;
    const int64_t somas = chip->somas, limit = (int64_t)1 << (bits - 1);
    int64_t *restrict const arriving = chip->arriving, *restrict const forced = chip->forced;
    int64_t *restrict const fired = chip->fired;
    uint8_t *restrict const awake = chip->awake;
    int64_t count = 0, stirring = 0, groups = 0;
    for (int64_t first = 0; first < somas; first += 8) {
        uint64_t any, simple;
        memcpy(&any, awake + first, 8);
        if (!any) continue;
        memcpy(&simple, chip->simple + first, 8);
        int64_t did[8], all = 0;
        for (int i = 0; i < 8; i += 4)
            loom_step_quad(chip->quads + (first + i) / 4, arriving + first + i, forced + first + i, limit, did + i);
        for (int64_t i = 0, n = first; any & ~simple && i < 8; i++, n++)
            if (awake[n] > chip->simple[n])
                did[i] = loom_step(chip->configuration + n, chip->status + n, arriving[n], (int)forced[n], bits);
        memset(arriving + first, 0, sizeof did);
        memset(forced + first, 0, sizeof did);
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            awake[first + i] = did[i] < LOOM_RESTS;
            fired[count] = first + i;
            count += did[i] & LOOM_FIRED;
            all |= did[i] ^ LOOM_RESTS;
        }
        for (int i = 0; all & LOOM_SATURATED && i < 8; i++) {
            if (!(did[i] & LOOM_SATURATED)) continue;
            chip->status[first + i].has_saturated = 1;
            chip->registers[chip->places[first + i].core].neuron_saturations++;
        }
        stirring |= all & LOOM_RESTS;
        groups++;
    }
    chip->stirring = stirring;
    chip->work += 32 * groups;
    return count;
}

static inline int64_t loom_fire(loom_chip *chip, int64_t tick) {
    const int64_t count = loom_evaluate(chip);
    int64_t routing = 0;
    for (int64_t i = 0; i < count; i++) {
        const int64_t n = chip->fired[i];
        chip->spike_counts[n]++;
        routing += loom_send(chip, n, 0, tick);
        if (chip->configuration[n].learns) loom_learn(chip, n, chip->core[chip->places[n].core].active, tick);
        chip->awaited -= (chip->wanted[n] & LOOM_AWAITED) != 0;
        chip->recorded_ticks[chip->recorded] = tick;
        chip->recorded_neurons[chip->recorded] = n;
        chip->recorded += chip->wanted[n] & LOOM_RECORDED;
    }
    chip->work += routing;
    return routing;
}

/* The recording must have room for a spike of every neuron. */
static void loom_tick(loom_chip *chip) {
    const int64_t tick = chip->counters->tick;
    loom_scan(chip, tick);
    int64_t routing = 2 * LOOM_ROUTING_CYCLES + loom_gather(chip, tick);
    routing += loom_fire(chip, tick);

    int64_t scan = 0, gather = 0, fire = 0, teach = 0;
    for (loom_core *core = chip->core; core < chip->core + chip->cores; core++) {
        scan = loom_max(scan, core->axons);
        gather = loom_max(gather, loom_recall_cycles(&core->dendrites, core->active));
        fire = loom_max(fire, loom_recall_cycles(&core->somas, core->active) + core->learning);
        core->active = core->learning = 0;
    }
    for (int64_t n = chip->somas; chip->taught_count; n++) {
        if (!chip->forced[n]) continue;
        if (chip->configuration[n].learns) loom_learn(chip, n, 0, tick);
        chip->forced[n] = 0;
        chip->taught_count--;
    }
    for (loom_core *core = chip->core; core < chip->core + chip->cores; core++) {
        teach = loom_max(teach, loom_recall_cycles(&core->dendrites, 0) + core->learning);
        core->learning = 0;
    }
    loom_count(&chip->counters->cycles, 1, scan + gather + fire + teach + 4 * LOOM_PHASE_CYCLES + routing);
    loom_count(&chip->counters->routing_cycles, 1, routing);
    chip->counters->tick++;
    chip->work += 16 + 8 * chip->cores + chip->neurons / 8 + chip->axon_words;
}

#endif
