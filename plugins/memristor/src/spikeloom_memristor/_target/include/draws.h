/* The uniform numbers of spikeloom.kernels.uniform, as docs/randomness.md defines them. */
#ifndef MX_DRAWS_H
#define MX_DRAWS_H

#include <math.h>
#include <stdint.h>

static inline void mx_scramble(uint32_t *words, uint64_t seed) {
    for (uint32_t round = 0; round < 10; round++) {
        const uint64_t first = words[0] * 0xD2511F53ull, third = words[2] * 0xCD9E8D57ull;
        words[0] = (third >> 32) ^ words[1] ^ (seed + round * 0x9E3779B9u);
        words[2] = (first >> 32) ^ words[3] ^ ((seed >> 32) + round * 0xBB67AE85u);
        words[1] = third;
        words[3] = first;
    }
}

static inline double mx_uniform(uint64_t seed, uint32_t stream, int64_t tick, uint32_t place) {
    uint32_t shared[4] = {place / 16, 2 * stream, (uint32_t)tick, (uint32_t)(tick >> 32)};
    uint32_t own[4] = {place, 2 * stream + 1, shared[2], shared[3]};
    mx_scramble(shared, seed);
    mx_scramble(own, seed);
    const uint64_t top = shared[place / 4 % 4] >> 8 * (place % 4) & 255;
    return ((top << 45 | (uint64_t)own[1] << 13 | own[0] >> 19) + 1) * 0x1p-53;
}

/* By Box and Muller's method, from two streams. */
static inline double mx_normal(uint64_t seed, uint32_t stream, int64_t tick, uint32_t place) {
    const double radius = sqrt(-2 * log(mx_uniform(seed, stream, tick, place)));
    return radius * cos(6.283185307179586 * mx_uniform(seed, stream + 1, tick, place));
}

#endif
