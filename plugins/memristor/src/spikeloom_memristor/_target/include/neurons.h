/* The periphery's `lif` neurons. One sleeps while a tick without input would leave it as it is. */
#ifndef MX_NEURONS_H
#define MX_NEURONS_H

#include "draws.h"

typedef struct { double threshold, decay, bias, reset, p, potential, arriving; } mx_neuron;

/* A guest has another model. It only gathers its input here. */
enum { MX_GUEST = 1, MX_FORCED = 2 };

typedef struct {
    mx_neuron *each;
    uint8_t *marks;
    uint64_t *awake, *awake_words; /* A bit for each neuron, and one for each word of those. */
    int64_t count;
    int any_awake;
} mx_neurons;

#define MX_BIT(index) ((uint64_t)1 << (index) % 64)

/* Runs the statement for each neuron that is awake, in ascending order. */
#define MX_FOR_AWAKE(neurons, id)                                                                     \
    for (int64_t top = 0, word, id; top * 4096 < (neurons)->count; top++)                             \
        for (uint64_t words = (neurons)->awake_words[top]; words; words &= words - 1)                 \
            for (uint64_t bits = (neurons)->awake[word = top * 64 + __builtin_ctzll(words)];          \
                 bits && (id = word * 64 + __builtin_ctzll(bits), 1); bits &= bits - 1)

static inline void mx_wake(mx_neurons *neurons, uint64_t id) {
    neurons->awake[id / 64] |= MX_BIT(id);
    neurons->awake_words[id / 4096] |= MX_BIT(id / 64);
    neurons->any_awake = 1;
}

static inline void mx_lull(mx_neurons *neurons, uint64_t id) {
    if (!(neurons->awake[id / 64] &= ~MX_BIT(id))) neurons->awake_words[id / 4096] &= ~MX_BIT(id / 64);
}

/* Returns whether it fires. */
static inline int mx_update(mx_neuron *neuron, int forced, uint64_t seed, int64_t tick, int64_t id) {
    const double reached = neuron->potential + (neuron->arriving + neuron->bias);
    const int fires = forced || (reached > neuron->threshold &&
                                 (neuron->p == 1 || mx_uniform(seed, 0, tick, id) <= neuron->p));
    neuron->potential = fires ? neuron->reset : reached * (1 - neuron->decay);
    neuron->arriving = 0;
    return fires;
}

/* Returns the potential that a tick without input makes of `level`, or infinity if it may fire. */
static inline double mx_left_alone(const mx_neuron *neuron, double level) {
    const double reached = level + neuron->bias;
    return reached > neuron->threshold && neuron->p ? INFINITY : reached * (1 - neuron->decay);
}

static inline int mx_at_rest(const mx_neuron *neuron) {
    return mx_left_alone(neuron, neuron->potential) == neuron->potential && isfinite(neuron->potential);
}

/* Whether the potential is at or below a ceiling that no tick without input gets past. */
static inline int mx_held_under(const mx_neuron *neuron, double ceiling) {
    return neuron->potential <= ceiling && isfinite(ceiling) && mx_left_alone(neuron, ceiling) <= ceiling;
}

static inline int mx_none_can_fire(const mx_neurons *neurons) {
    MX_FOR_AWAKE(neurons, id) {
        const mx_neuron *neuron = &neurons->each[id];
        if (neuron->p && neuron->threshold < INFINITY && !mx_held_under(neuron, neuron->potential) &&
            !mx_held_under(neuron, 0) && !mx_held_under(neuron, neuron->threshold - neuron->bias))
            return 0;
    }
    return 1;
}

#endif
