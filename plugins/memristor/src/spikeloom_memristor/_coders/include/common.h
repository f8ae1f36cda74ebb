#ifndef MEMRISTOR_COMMON_H
#define MEMRISTOR_COMMON_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

/* Compiled twice; the loader picks one. No sum is reordered, so both give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(SL_PORTABLE)
#define VECTORISED static __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED static
#endif

INLINE void add_scaled(double *restrict sums, const double *restrict row, double scale, int64_t n) {
    for (int64_t i = 0; i < n; i++) sums[i] += scale * row[i];
}

#endif
