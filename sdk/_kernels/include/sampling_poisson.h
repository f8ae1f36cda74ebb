/* Poisson counts, from correctly rounded operations alone. */
#ifndef SL_SAMPLING_POISSON_H
#define SL_SAMPLING_POISSON_H

#include <math.h>
#include <string.h>

#include "elementary.h"
#include "sampling_blocks.h"

/* From this mean on, a count of 0 is less likely than the smallest uniform number. */
#define SL_LARGE_MEAN 40.0

/* A mean below SL_LARGE_MEAN needs under 120 terms, so a count leaves a byte's top bit free. */
enum { SL_POISSON_TERMS = 128, SL_UNSETTLED = 128 };

/* Sets tail[k] to the chance of a count of k or more, up to and including a final 0. */
static inline void sl_poisson_tails(double mean, double *tail) {
    int last = 0;
    double total = 1.0;
    for (tail[0] = 1.0; tail[last] > 0x1p-60 * total; total += tail[++last])
        tail[last + 1] = tail[last] * (mean / (last + 1));
    tail[last + 1] = 0.0;
    for (int k = last; k >= 0; k--) tail[k] += tail[k + 1];
    for (int k = last; k >= 0; k--) tail[k] /= tail[0];
}

/* Sets p to 1 - exp(-mean), with the very bits that decide whether a count is above 0. */
static inline void sl_poisson_chances(const double *means, int64_t count, double *p) {
    double tail[SL_POISSON_TERMS];
    for (int64_t i = 0; i < count; i++) {
        if (means[i] >= SL_LARGE_MEAN) {
            p[i] = 1.0;
        } else if (i > 0 && means[i] == means[i - 1]) {
            p[i] = p[i - 1];
        } else {
            sl_poisson_tails(means[i], tail);
            p[i] = tail[1];
        }
    }
}

/* A small mean's count is the largest k whose tail is at least the uniform number. */
typedef struct {
    double tail[SL_POISSON_TERMS];
    uint8_t least[256]; /* for each top byte; with SL_UNSETTLED where the count may be higher */
} sl_poisson_table;

static inline void sl_poisson_tabulate(double mean, sl_poisson_table *table) {
    sl_poisson_tails(mean, table->tail);
    for (int k = 0, above = 256; above > 0; k++) {
        int bound = (int)(table->tail[k + 1] * 256.0);
        if (bound == above) continue;
        memset(table->least + bound, k, (size_t)(above - bound));
        table->least[bound] |= SL_UNSETTLED;
        above = bound;
    }
}

/* A number strictly between 0 and 1, from two words. */
SL_INLINE double sl_open_uniform(const uint32_t *word) {
    return ((double)(int64_t)((((uint64_t)word[1] << 32) | word[0]) >> 12) + 0.5) * 0x1p-52;
}

/* A large mean's count, by transformed rejection (PTRS: Hoermann, Insurance: Mathematics and
 * Economics 12, 1993). The first try uses the neuron's own block, and each block is the counter of
 * the next. */
static inline int64_t sl_poisson_large(const sl_generator *from, int64_t tick, uint32_t neuron,
                                       double mean) {
    const double b = 0.931 + 2.53 * sqrt(mean), a = -0.059 + 0.02483 * b, whole = floor(mean);
    sl_random_block block = {
        {neuron, 2 * from->stream + 1, (uint32_t)tick, (uint32_t)((uint64_t)tick >> 32)}};
    for (;;) {
        block = sl_philox(from->seed, block.word[0], block.word[1], block.word[2], block.word[3]);
        double u = sl_open_uniform(block.word) - 0.5, v = sl_open_uniform(block.word + 2);
        double edge = 0.5 - fabs(u);
        double k = whole + floor((2.0 * a / edge + b) * u + (mean - whole) + 0.43);
        if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2.0)) return (int64_t)k;
        if (k < 1.0 || (edge < 0.013 && v > edge)) continue;
        /* Stirling's series, arranged so that no huge terms cancel. */
        double height = v * (1.1239 + 1.1328 / (b - 3.4)) * sqrt(6.283185307179586 * k);
        double stirling = (1.0 / 12 - (1.0 / 360 - 1.0 / (1260 * k * k)) / (k * k)) / k;
        if (sl_log_ratio(height, a / (edge * edge) + b) <=
            (k - mean) - k * sl_log_ratio(k, mean) - stirling)
            return (int64_t)k;
    }
}

/* Fills one group's columns of `counts`, which has `ticks` rows of `neurons`. */
static inline void sl_poisson_group(const sl_generator *from, const double *means, int64_t neurons,
                                    int64_t group, int64_t first_tick, int64_t ticks,
                                    int64_t *counts) {
    const int64_t first = SL_GROUP * group;
    const int width = neurons - first < SL_GROUP ? (int)(neurons - first) : SL_GROUP;
    sl_poisson_table tables[SL_GROUP];
    for (int lane = 0; lane < width; lane++) {
        double mean = means[first + lane];
        if (mean >= SL_LARGE_MEAN) memset(tables[lane].least, SL_UNSETTLED, 256);
        else if (lane > 0 && mean == means[first + lane - 1]) tables[lane] = tables[lane - 1];
        else sl_poisson_tabulate(mean, tables + lane);
    }
    sl_batch batch;
    for (int64_t done = 0; done < ticks; done += SL_BATCH_BLOCKS) {
        int blocks = ticks - done < SL_BATCH_BLOCKS ? (int)(ticks - done) : SL_BATCH_BLOCKS;
        for (int i = 0; i < SL_BATCH_BLOCKS; i++) {
            batch.tick[i] = first_tick + done + i;
            batch.group[i] = group;
        }
        sl_tops(from, &batch, blocks);
        for (int i = 0; i < blocks; i++) {
            int64_t *row = counts + (done + i) * neurons + first;
            for (int lane = 0; lane < width; lane++) {
                uint32_t top = batch.top[SL_GROUP * i + lane], neuron = (uint32_t)(first + lane);
                int count = tables[lane].least[top];
                if (__builtin_expect(count < SL_UNSETTLED, 1)) {
                    row[lane] = count;
                } else if (means[neuron] >= SL_LARGE_MEAN) {
                    row[lane] = sl_poisson_large(from, batch.tick[i], neuron, means[neuron]);
                } else {
                    double u =
                        sl_uniform_from(top, from->seed, from->stream, batch.tick[i], neuron);
                    for (count -= SL_UNSETTLED; u <= tables[lane].tail[count + 1];) count++;
                    row[lane] = count;
                }
            }
        }
    }
}

#endif
