/* A core's synapses, leaks and floors, sixteen neurons at a time. */
#ifndef TRUENORTH_SWEEP_H
#define TRUENORTH_SWEEP_H

#include "neuron.h"

#define INLINE static inline __attribute__((always_inline))
#define VECTOR(bytes) __attribute__((vector_size(bytes), aligned(2), may_alias))
typedef int16_t Shorts VECTOR(32);
typedef int32_t Ints VECTOR(32);
typedef int32_t Wide VECTOR(64);
typedef float Quarter __attribute__((vector_size(16)));
typedef uint16_t Chunk __attribute__((may_alias));
typedef union { Wide all; Ints half[2]; } Lanes;

enum { ROWS_A_SUM = 128 }; /* So many weights cannot overflow 16 bits. */

/* A bit for each negative lane. */
INLINE unsigned negatives(const Ints *values) {
#ifdef __SSE__
    union { Ints all; Quarter part[2]; } split = {*values};
    return __builtin_ia32_movmskps(split.part[0]) | __builtin_ia32_movmskps(split.part[1]) << 4;
#else
    unsigned bits = 0;
    for (int lane = 0; lane < 8; lane++) bits |= ((*values)[lane] < 0) << lane;
    return bits;
#endif
}

typedef struct {
    int count;
    uint32_t axons[SIDE];
    const Chunk *rows[SIDE];
    uint8_t types[SIDE];
} Active;

INLINE void add_synapses(const Chip *chip, int64_t block, const Active *active, Ints gaps[2]) {
    const Shorts lane = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, -32768};
    const Shorts *weights = (const Shorts *)chip->weights + block * TYPES;
    Shorts sum = *(const Shorts *)(chip->leaks + block * LANES);
    int row = 0;
    do {
        int last = row + ROWS_A_SUM - 1 < active->count ? row + ROWS_A_SUM - 1 : active->count;
        for (; row < last; row++) {
            int16_t bits = active->rows[row][block % BLOCKS];
            sum += ((lane & bits) == lane) & weights[active->types[row]];
        }
        Lanes wide = {__builtin_convertvector(sum, Wide)};
        gaps[0] += wide.half[0], gaps[1] += wide.half[1];
        sum = (Shorts){0};
    } while (row < active->count);
}

/* Returns whether the block may change on the next tick without input. */
INLINE int sweep_block(Chip *chip, int64_t block, const Active *active, int touched) {
    Ints *stored = (Ints *)(chip->gaps + block * LANES), gaps[2] = {stored[0], stored[1]};
    const Block *kind = chip->blocks + block;
    add_synapses(chip, block, active, gaps);
    unsigned lanes = (negatives(gaps) | negatives(gaps + 1) << 8) ^ 0xFFFF, floored = 0;
    Ints margin = (gaps[0] - kind->low) | (gaps[1] - kind->low);
    if (negatives(&margin)) {
        const Floors *floors = chip->floors + block;
        for (int h = 0; h < 2; h++) {
            Ints below = (gaps[h] < ((const Ints *)floors->level)[h]) & (gaps[h] < 0);
            Ints deep = below & (gaps[h] < -DEEPEST_FLOOR); /* `settle` takes note of these. */
            Ints reset = (gaps[h] & ((const Ints *)floors->keep)[h]) + ((const Ints *)floors->add)[h];
            below &= ~deep;
            gaps[h] = (reset & below) | (gaps[h] & ~below);
            floored |= negatives(&below);
            lanes |= negatives(&deep) << 8 * h;
        }
    }
    int restless = kind->leaky || floored;
    if (restless && !touched) {
        Ints changed = (gaps[0] != stored[0]) | (gaps[1] != stored[1]);
        restless = negatives(&changed) != 0;
    }
    stored[0] = gaps[0], stored[1] = gaps[1];
    if (lanes) list(chip, block, lanes);
    return restless;
}

static int sweep_rare_block(Chip *chip, int64_t block, const Active *active, int touched) {
    int restless = touched;
    for (int lane = 0; lane < LANES; lane++) {
        int64_t n = block * LANES + lane;
        restless |= integrate(chip, n, active->axons, touched ? active->count : 0);
        if (chip->gaps[n] >= 0 || chip->gaps[n] < chip->floors[block].level[lane])
            list(chip, block, 1 << lane);
    }
    return restless;
}

INLINE void sweep_core(Chip *chip, int64_t core) {
    uint64_t *words = queued(chip, chip->tally->tick, core), reached[WORDS] = {0};
    Active active;
    int count = 0, events = 0;
    for (int w = 0; w < WORDS; w++) {
        for (uint64_t bits = words[w]; bits; bits &= bits - 1) {
            uint32_t axon = core * SIDE + w * 64 + __builtin_ctzll(bits);
            const uint64_t *row = chip->crossbar + (int64_t)axon * WORDS;
            for (int k = 0; k < WORDS; k++) reached[k] |= row[k], events += __builtin_popcountll(row[k]);
            active.axons[count] = axon;
            active.rows[count] = (const Chunk *)row;
            active.types[count++] = chip->axon_types[axon];
        }
        words[w] = 0;
    }
    active.count = count;
    chip->tally->events += events;
    unsigned touched = 0, restless = 0;
    if (count)
        for (int b = 0; b < BLOCKS; b++) touched |= (((const Chunk *)reached)[b] != 0) << b;
    for (unsigned left = touched | chip->restless[core]; left; left &= left - 1) {
        int b = __builtin_ctz(left), input = touched >> b & 1;
        int64_t block = core * BLOCKS + b;
        restless |= (chip->blocks[block].rare ? sweep_rare_block(chip, block, &active, input)
                                              : sweep_block(chip, block, &active, input)) << b;
    }
    chip->restless[core] = restless;
    if (restless) wake(chip, chip->tally->tick + 1, core);
}

#endif
