/* The periphery's delay lines. An axon is one neuron's output after one delay.
 *
 * A spike in flight is one entry of a heap, which moves on to the neuron's next axon when it is
 * due. Ties go by axon, so currents add up in one order however a run is cut or restored.
 */
#ifndef MX_DELAYS_H
#define MX_DELAYS_H

#include <stdint.h>

#define MX_NEVER INT64_MAX

typedef struct { int64_t tick, axon; } mx_due;

typedef struct {
    const int64_t *first_axon; /* By neuron. Its axons have ascending delays. */
    const int64_t *delay;      /* By axon. */
    const uint8_t *last;       /* By axon: whether it is its neuron's last. */
    mx_due *heap;
    int64_t count;
} mx_delays;

static inline int mx_before(mx_due a, mx_due b) {
    return (a.tick < b.tick) | ((a.tick == b.tick) & (a.axon < b.axon));
}

static inline int64_t mx_next_due(const mx_delays *lines) {
    return lines->count ? lines->heap[0].tick : MX_NEVER;
}

static inline void mx_rise(mx_due *heap, int64_t at, mx_due entry) {
    for (; at && mx_before(entry, heap[(at - 1) / 2]); at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = entry;
}

static inline void mx_send(mx_delays *lines, int64_t neuron, int64_t tick) {
    const int64_t axon = lines->first_axon[neuron];
    if (axon < lines->first_axon[neuron + 1])
        mx_rise(lines->heap, lines->count++, (mx_due){tick + lines->delay[axon], axon});
}

/* Returns the axon that is due next, and takes it off the heap. */
static inline int64_t mx_take(mx_delays *lines) {
    mx_due *heap = lines->heap;
    const int64_t axon = heap[0].axon;
    const mx_due next = lines->last[axon]
        ? heap[--lines->count]
        : (mx_due){heap[0].tick - lines->delay[axon] + lines->delay[axon + 1], axon + 1};
    /* The new entry most likely belongs near a leaf, so the hole goes all the way down first. */
    const int64_t count = lines->count;
    int64_t hole = 0;
    for (int64_t child = 1; child < count; child = 2 * hole + 1) {
        child += child + 1 < count && mx_before(heap[child + 1], heap[child]);
        heap[hole] = heap[child];
        hole = child;
    }
    mx_rise(heap, hole, next);
    return axon;
}

#endif
