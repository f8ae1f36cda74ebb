/* What all parts of the tick engine share: statuses, allocation and strided columns. */
#ifndef SL_ENGINE_BASE_H
#define SL_ENGINE_BASE_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "../simd.h"

enum { SL_OK, SL_NO_MEMORY, SL_INTERRUPTED, SL_DIVERGED = 4, SL_FOREIGN_FAILED = 8 };

#define SL_NEVER INT64_MAX
#define SL_BLOCK 64 /* Neurons in a block: one bit each in a 64-bit mask. */

/* Called every few tens of milliseconds on the caller's thread. Non-zero stops the work. */
typedef struct {
    int (*call)(void *context);
    void *context;
} sl_poll;

#define SL_WORK_BETWEEN_POLLS (1 << 24) /* Work is counted in about nanoseconds. */

SL_INLINE int sl_interrupted(sl_poll poll, uint64_t *work) {
    if (*work < SL_WORK_BETWEEN_POLLS) return 0;
    *work = 0;
    return poll.call && poll.call(poll.context);
}

/* One value for each row. A stride of 0 gives all rows the same one. */
typedef struct {
    const char *data;
    size_t stride;
} sl_column;

#define SL_AT(type, column, row) (*(const type *)((column).data + (size_t)(row) * (column).stride))

SL_INLINE uint64_t sl_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Removes the lowest set bit of a mask and returns its position. */
SL_INLINE uint32_t sl_take_bit(uint64_t *mask) {
    uint32_t bit = (uint32_t)__builtin_ctzll(*mask);
    *mask &= *mask - 1;
    return bit;
}

/* Memory on a cache line's boundary. Large pages spare big arrays their page faults and TLB misses. */
static inline void *sl_allocate(size_t bytes) {
    const size_t large_page = (size_t)1 << 21;
    void *memory = NULL;
    const int large = bytes >= large_page / 4;
    if (large) bytes = (bytes + large_page - 1) & ~(large_page - 1);
    if (posix_memalign(&memory, large ? large_page : 64, bytes ? bytes : 1)) return NULL;
#ifdef MADV_HUGEPAGE
    if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
}

static inline void *sl_zeros(size_t bytes) {
    void *memory = sl_allocate(bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* Makes room for `needed` items in a malloc'd array. On failure the array is as it was. */
static inline int sl_grow(void *address_of_array, size_t *capacity, size_t needed, size_t item) {
    if (needed <= *capacity) return SL_OK;
    size_t larger = 2 * *capacity > needed ? 2 * *capacity : needed;
    if (larger < 16) larger = 16;
    void *array;
    memcpy(&array, address_of_array, sizeof array);
    if (!(array = realloc(array, larger * item))) return SL_NO_MEMORY;
    memcpy(address_of_array, &array, sizeof array);
    *capacity = larger;
    return SL_OK;
}

#endif
