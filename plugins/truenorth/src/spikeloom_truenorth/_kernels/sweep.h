/* A core's synapses, leaks and floors, sixteen neurons at a time. */
#ifndef TRUENORTH_SWEEP_H
#define TRUENORTH_SWEEP_H

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "neuron.h"

#define INLINE static inline __attribute__((always_inline))
#define VECTOR(bytes) __attribute__((vector_size(bytes), aligned(2), may_alias))
typedef int16_t Shorts VECTOR(32);
typedef int32_t Ints VECTOR(32);
typedef int32_t Wide VECTOR(64);
typedef uint16_t Chunk __attribute__((may_alias));
typedef union { Wide all; Ints half[2]; } Lanes;

enum { ROWS_A_SUM = 128 }; /* So many weights cannot overflow 16 bits. */

/* A bit for each negative lane of the two. */
INLINE unsigned negatives(const Ints values[2]) {
#ifdef __SSE2__
    union { Ints all; __m128i part[2]; } a = {values[0]}, b = {values[1]};
    return _mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(a.part[0], a.part[1]),
                                             _mm_packs_epi32(b.part[0], b.part[1])));
#else
    unsigned bits = 0;
    for (int lane = 0; lane < LANES; lane++) bits |= (values[lane / 8][lane % 8] < 0) << lane;
    return bits;
#endif
}

typedef struct {
    int count;
    uint32_t axons[SIDE];
    const Chunk *rows[SIDE];
    uint8_t types[SIDE];
} Active;

INLINE void add_synapses(const Block *block, int place, const Active *active, Ints gaps[2]) {
    const Shorts lane = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, -32768};
    Shorts sum = *(const Shorts *)block->leaks;
    int row = 0;
    do {
        int last = row + ROWS_A_SUM - 1 < active->count ? row + ROWS_A_SUM - 1 : active->count;
        for (; row < last; row++) {
            int16_t bits = active->rows[row][place];
            sum += ((lane & bits) == lane) & *(const Shorts *)block->weights[active->types[row]];
        }
        Lanes wide = {__builtin_convertvector(sum, Wide)};
        gaps[0] += wide.half[0], gaps[1] += wide.half[1];
        sum = (Shorts){0};
    } while (row < active->count);
}

/* Returns whether any gap met its floor. The deepest are added to `lanes`, for `settle` to note. */
INLINE int apply_floors(const Floors *floors, Ints gaps[2], unsigned *lanes) {
    Ints below[2], deep[2];
    for (int h = 0; h < 2; h++) {
        below[h] = (gaps[h] < ((const Ints *)floors->level)[h]) & (gaps[h] < 0);
        deep[h] = below[h] & (gaps[h] < -DEEPEST_FLOOR);
        below[h] &= ~deep[h];
        Ints reset = (gaps[h] & ((const Ints *)floors->keep)[h]) + ((const Ints *)floors->add)[h];
        gaps[h] = (reset & below[h]) | (gaps[h] & ~below[h]);
    }
    *lanes |= negatives(deep);
    return negatives(below) != 0;
}

/* Returns whether the block may change on the next tick without input. */
INLINE int sweep_block(Chip *chip, uint64_t number, const Active *active, int touched, int leaky) {
    Ints *stored = (Ints *)(chip->gaps + number * LANES), gaps[2] = {stored[0], stored[1]};
    const Block *block = chip->blocks + number;
    for (unsigned line = 0; line < sizeof(Block); line += 64)
        __builtin_prefetch((const char *)(block + BLOCKS) + line);
    __builtin_prefetch(stored + 2 * BLOCKS, 1);
    add_synapses(block, number % BLOCKS, active, gaps);
    unsigned lanes = negatives(gaps) ^ 0xFFFF, restless = leaky;
    Lanes low = {__builtin_convertvector(*(const Shorts *)block->low, Wide)};
    if (negatives((Ints[]){gaps[0] - low.half[0], gaps[1] - low.half[1]}))
        restless |= apply_floors(chip->floors + number, gaps, &lanes);
    if (restless && !touched)
        restless = negatives((Ints[]){gaps[0] != stored[0], gaps[1] != stored[1]}) != 0;
    stored[0] = gaps[0], stored[1] = gaps[1];
    /* Whether a neuron fires cannot be predicted, so there is no branch on it. */
    chip->lanes[number] = lanes;
    chip->listed[chip->listed_count] = number;
    chip->listed_count += lanes != 0;
    return restless;
}

INLINE int sweep_rare_block(Chip *chip, int64_t block, const Active *active, int touched) {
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
    const Kinds kinds = chip->kinds[core];
    unsigned touched = 0, restless = 0;
    if (count)
        for (int b = 0; b < BLOCKS; b++) touched |= (((const Chunk *)reached)[b] != 0) << b;
    for (unsigned left = touched | chip->restless[core]; left; left &= left - 1) {
        int b = __builtin_ctz(left), input = touched >> b & 1;
        int64_t block = core * BLOCKS + b;
        if (kinds.rare >> b & 1) restless |= sweep_rare_block(chip, block, &active, input) << b;
        else restless |= sweep_block(chip, block, &active, input, kinds.leaky >> b & 1) << b;
    }
    chip->restless[core] = restless;
    if (restless) wake(chip, chip->tally->tick + 1, core);
}

#endif
