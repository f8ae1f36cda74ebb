/* The fields of the core's memories, each unpacked into an int64, in the order of _compiler/words.py. */
#ifndef LOOM_WORDS_H
#define LOOM_WORDS_H

#include <stdint.h>

typedef struct {
    int64_t route_count, first_route, learns;
    int64_t punish, learn_gain, window, log_rate, rate, low, high;
    int64_t plain, rated, exponential, subtracts, floored, learns_bias, keep, chance, refractory;
    int64_t threshold, floor, reset, drop, spread, gain, map_offset, map_low, map_high;
    int64_t bias_window, bias_log_rate, bias_rate;
} loom_configuration;

typedef struct {
    int64_t has_saturated, has_fired, phase, silent, draw, generator, bias, potential;
} loom_status;

#endif
