/* One neuron with every mode. The sweep leaves to this what it cannot do sixteen at a time. */
#ifndef TRUENORTH_NEURON_H
#define TRUENORTH_NEURON_H

#include <stdlib.h>

#include "chip.h"

enum { LEAK_DRAW = SIDE, THRESHOLD_DRAW }; /* A synapse's draw is its axon's place. */

static inline uint64_t mixed(uint64_t x) {
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9ull;
    x = (x ^ x >> 27) * 0x94D049BB133111EBull;
    return x ^ x >> 31;
}

/* SplitMix64 over counters, so that a draw does not depend on which others were made. */
static inline uint32_t draw(const Chip *chip, int64_t neuron, int which) {
    const uint64_t golden = 0x9E3779B97F4A7C15ull;
    uint64_t stream = mixed(mixed(chip->seed + golden) + golden * (uint64_t)chip->tally->tick);
    return mixed(stream + golden * (uint64_t)(neuron * 512 + which)) >> 32;
}

static inline int sign(int32_t x) { return (x > 0) - (x < 0); }

static inline int random_step(int32_t size, uint32_t random) {
    return abs(size) >= (int)(random & 255) ? sign(size) : 0;
}

/* Adds the synapses and the leak. Returns whether the potential changed, or might have. */
static inline int integrate(Chip *chip, int64_t n, const uint32_t *axons, int active) {
    const Neuron *neuron = chip->neurons + n;
    const Block *block = chip->blocks + n / LANES;
    int32_t before = chip->gaps[n] + neuron->threshold, v = before, leak = block->leaks[n % LANES];
    for (int i = 0; i < active; i++) {
        if (!(chip->crossbar[(int64_t)axons[i] * WORDS + n % SIDE / 64] >> n % 64 & 1)) continue;
        int type = chip->axon_types[axons[i]];
        int32_t weight = block->weights[type][n % LANES];
        if (neuron->random_weights[type]) weight = random_step(weight, draw(chip, n, axons[i] % SIDE));
        v += weight;
    }
    int direction = neuron->reversal ? sign(v) : 1, uncertain = 0;
    if (neuron->random_leak && leak && direction) {
        leak = random_step(leak, draw(chip, n, LEAK_DRAW));
        uncertain = 1;
    }
    v += direction * leak;
    if (neuron->reversal && sign(v) == -direction) v = 0;
    chip->gaps[n] = v - neuron->threshold;
    return uncertain || v != before;
}

/* Applies the thresholds and the reset. Returns whether the neuron fires. */
static inline int settle(Chip *chip, uint64_t n) {
    const Neuron *neuron = chip->neurons + n;
    Tally *tally = chip->tally;
    int32_t v = chip->gaps[n] + neuron->threshold;
    if (v < -DEEPEST_FLOOR && tally->sank_at < 0) tally->sank_at = tally->tick, tally->sank_neuron = n;
    if (v < LOWEST || v > HIGHEST) {
        if (tally->clamped_at < 0) tally->clamped_at = tally->tick, tally->clamped_neuron = n;
        v = v < 0 ? LOWEST : HIGHEST;
    }
    int32_t noise = neuron->mask ? draw(chip, n, THRESHOLD_DRAW) & neuron->mask : 0;
    int32_t floor = neuron->floor + (neuron->saturate ? 0 : noise);
    int fires = v >= neuron->threshold + noise;
    if (fires) {
        const int32_t by_mode[] = {neuron->reset, v - neuron->threshold - noise, v};
        v = by_mode[neuron->reset_mode];
    } else if (v < chip->inclusive - floor) {
        if (neuron->saturate) v = -floor;
        else if (neuron->reset_mode == NORMAL) v = -neuron->reset;
        else if (neuron->reset_mode == LINEAR) v += floor;
    }
    chip->gaps[n] = v - neuron->threshold;
    unsigned block = 1 << n % SIDE / LANES;
    int moves = v >= neuron->threshold || v < chip->inclusive - neuron->floor;
    if ((moves ? block : block & chip->kinds[n / SIDE].leaky) & ~chip->restless[n / SIDE]) {
        chip->restless[n / SIDE] |= block;
        wake(chip, tally->tick + 1, n / SIDE);
    }
    return fires;
}

#endif
