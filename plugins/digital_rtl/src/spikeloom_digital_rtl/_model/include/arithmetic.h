/* The bits of loom_datapath.v, loom_draw.v, loom_xorshift.v and loom_saturate.v. */
#ifndef LOOM_ARITHMETIC_H
#define LOOM_ARITHMETIC_H

#include <math.h>
#include <stdint.h>

#define LOOM_INLINE static inline __attribute__((always_inline))
#define LOOM_ONE 65536

static uint16_t loom_mantissas[256], loom_quantiles[1024];

static void loom_fill_tables(void) {
    for (int i = 0; i < 256; i++) loom_mantissas[i] = (uint16_t)(32768.0 * pow(2.0, (i + 0.5) / 256.0) + 0.5);
    for (int i = 0; i < 1024; i++) loom_quantiles[i] = (uint16_t)(65536.0 * log(2048.0 / (2048 - i)) / log(2.0));
}

LOOM_INLINE int64_t loom_max(int64_t a, int64_t b) { return a > b ? a : b; }

LOOM_INLINE int64_t loom_clamp(int64_t value, int64_t low, int64_t high) {
    return value < low ? low : value > high ? high : value;
}

LOOM_INLINE int64_t loom_saturate(int64_t value, int bits) {
    const int64_t limit = (int64_t)1 << (bits - 1);
    return loom_clamp(value, -limit, limit - 1);
}

LOOM_INLINE uint32_t loom_xorshift(uint32_t state) {
    state ^= state << 13;
    state ^= state >> 17;
    return state ^ state << 5;
}

LOOM_INLINE int64_t loom_draw(uint32_t random, int exponential) {
    if (!exponential) return random >> 16;
    const int64_t whole = __builtin_clz(random | 0x8000);
    return whole * LOOM_ONE + loom_quantiles[random >> 6 & 1023] + (random & 63);
}

LOOM_INLINE int64_t loom_decayed(int64_t value, int64_t keep) {
    return (int64_t)(((__int128)value * keep + LOOM_ONE / 2) >> 16);
}

LOOM_INLINE int64_t loom_level(int64_t a, int64_t b, int64_t offset, int64_t low, int64_t high, int bits) {
    const int64_t line = (int64_t)((__int128)a * b >> bits / 2) + offset;
    return loom_clamp(line, low, high);
}

LOOM_INLINE int64_t loom_power(int64_t level) {
    const int64_t mantissa = loom_mantissas[level >> 8 & 255], octave = level >> 16;
    return octave < 16 ? mantissa >> (16 - octave) : mantissa << (octave - 16);
}

/* rate * c * exp(-weight), with 16 bits below a weight's last. */
LOOM_INLINE int64_t loom_pull(int64_t weight, int64_t gain, int64_t log_rate, int bits) {
    return loom_power(loom_level(weight, gain, log_rate, 0, (bits + 24) * LOOM_ONE, bits));
}

#endif
