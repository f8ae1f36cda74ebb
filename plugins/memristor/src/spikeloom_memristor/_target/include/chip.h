/* Runs ticks, and passes over those on which nothing happens. It allocates nothing: it returns to
 * its caller whenever it needs room, needs guests stepped, or has worked for a few milliseconds. */
#ifndef MX_CHIP_H
#define MX_CHIP_H

#include "delays.h"
#include "neurons.h"
#include "tiles.h"

#define MX_WORK_AT_A_TIME 4000000

enum { MX_RECORDED = 1, MX_AWAITED = 2 };
enum { MX_DONE, MX_PAUSED, MX_GUESTS_DUE };

/* Sorted by tick. Forced spikes have no values. */
typedef struct {
    const int64_t *ticks, *neurons;
    const double *values;
    int64_t count, next;
} mx_events;

typedef struct {
    mx_delays delays;
    mx_tiles tiles;
    mx_neurons neurons;
    uint64_t seed;
    int64_t now, spikes, synaptic_events, heap_room;
    const int64_t *fan_out;
    int64_t *spike_counts;

    /* The guests that have input on this tick, with that input and whether they are forced. */
    int64_t *visitors, visitor_count;
    double *visitor_input;
    uint8_t *visitor_forced;
    int guests_restless;

    /* The job. */
    int64_t end, awaited;
    int stop_when_quiet;
    mx_events forced, currents;
    const uint8_t *wanted; /* By neuron: MX_RECORDED and MX_AWAITED. */
    mx_due *recording;     /* Ticks, and neurons in place of axons. */
    int64_t recorded, recording_room;
} mx_chip;

static inline int64_t mx_earlier(int64_t a, int64_t b) { return a < b ? a : b; }

static inline int64_t mx_next_event(const mx_events *events) {
    return events->next < events->count ? events->ticks[events->next] : MX_NEVER;
}

static inline int mx_quiet(const mx_chip *chip) {
    return !chip->delays.count && !chip->guests_restless && mx_none_can_fire(&chip->neurons);
}

static inline void mx_fire(mx_chip *chip, int64_t neuron) {
    mx_send(&chip->delays, neuron, chip->now);
    chip->spikes++;
    chip->spike_counts[neuron]++;
    chip->synaptic_events += chip->fan_out[neuron];
    chip->recording[chip->recorded] = (mx_due){chip->now, neuron};
    chip->recorded += chip->wanted[neuron] & MX_RECORDED;
    chip->awaited -= chip->wanted[neuron] / MX_AWAITED;
}

static inline void mx_take_input(mx_chip *chip, mx_events *events) {
    for (; mx_next_event(events) == chip->now; events->next++) {
        const int64_t id = events->neurons[events->next];
        if (events->values) chip->neurons.each[id].potential += events->values[events->next];
        else chip->neurons.marks[id] |= MX_FORCED;
        mx_wake(&chip->neurons, id);
    }
}

/* Each of these two returns its work. */
static inline int64_t mx_read_tiles(mx_chip *chip) {
    mx_tiles *tiles = &chip->tiles;
    int64_t work = 0;
    while (mx_next_due(&chip->delays) == chip->now) {
        const int64_t axon = mx_take(&chip->delays);
        for (int64_t row = tiles->first_row[axon]; row < tiles->first_row[axon + 1]; row++)
            work += 8 + mx_pulse(tiles, &tiles->rows[row]);
    }
    mx_settle(tiles, chip->seed, chip->now);
    for (int64_t i = 0; i < tiles->live_column_count; i++) {
        const int32_t column = tiles->live_columns[i];
        const int64_t id = tiles->converters[column].neuron;
        chip->neurons.each[id].arriving += mx_convert(tiles, column, chip->seed, chip->now);
        mx_wake(&chip->neurons, id);
    }
    tiles->live_column_count = 0;
    return work;
}

static inline int64_t mx_update_neurons(mx_chip *chip) {
    mx_neurons own = chip->neurons, *neurons = &own; /* A copy stays in registers. */
    int64_t work = 8 + neurons->count / 4096;
    neurons->any_awake = chip->visitor_count = 0;
    MX_FOR_AWAKE(neurons, id) {
        mx_neuron *neuron = &neurons->each[id];
        const int marks = neurons->marks[id];
        if (marks & MX_FORCED) neurons->marks[id] &= MX_GUEST;
        work += 2;
        if (marks & MX_GUEST) {
            chip->visitors[chip->visitor_count] = id;
            chip->visitor_forced[chip->visitor_count] = marks / MX_FORCED;
            chip->visitor_input[chip->visitor_count++] = neuron->potential + neuron->arriving;
            neuron->potential = neuron->arriving = 0;
        } else if (mx_update(neuron, marks, chip->seed, chip->now, id)) {
            mx_fire(chip, id);
        }
        if (marks & MX_GUEST || mx_at_rest(neuron)) mx_lull(neurons, id);
        else neurons->any_awake = 1;
    }
    chip->neurons.any_awake = own.any_awake;
    return work;
}

/* After MX_GUESTS_DUE, the caller fires the guests and moves `now` on. */
static inline int mx_advance(mx_chip *chip) {
    for (int64_t work = 0; chip->now < chip->end && chip->awaited > 0; chip->now++) {
        const int64_t input = mx_earlier(mx_next_event(&chip->forced), mx_next_event(&chip->currents));
        if (chip->stop_when_quiet && input == MX_NEVER && mx_quiet(chip)) break;
        if (work > MX_WORK_AT_A_TIME || chip->delays.count + chip->neurons.count > chip->heap_room ||
            chip->recorded + chip->neurons.count > chip->recording_room)
            return MX_PAUSED;
        if (!chip->neurons.any_awake && !chip->guests_restless)
            chip->now = mx_earlier(mx_earlier(input, mx_next_due(&chip->delays)), chip->end);
        if (chip->now == chip->end) break;
        mx_take_input(chip, &chip->forced);
        mx_take_input(chip, &chip->currents);
        work += mx_read_tiles(chip);
        work += mx_update_neurons(chip);
        if (chip->visitor_count || chip->guests_restless) return MX_GUESTS_DUE;
    }
    return MX_DONE;
}

#endif
