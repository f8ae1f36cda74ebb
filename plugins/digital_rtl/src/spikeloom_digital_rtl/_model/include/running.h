/* Runs ticks on their input, and passes over those on which nothing happens. */
#ifndef LOOM_RUNNING_H
#define LOOM_RUNNING_H

#include "chip.h"

#define LOOM_WORK_BETWEEN_PAUSES 8000000

/* Sorted by tick. `amounts` is NULL for forced spikes. */
typedef struct {
    const int64_t *ticks, *neurons, *amounts;
    int64_t count, next;
} loom_input;

typedef struct {
    loom_input spikes, currents;
    int64_t end, room, stop_when_quiet;
} loom_job;

LOOM_INLINE int64_t loom_next_input(const loom_input *input, int64_t otherwise) {
    return input->next < input->count && input->ticks[input->next] < otherwise ? input->ticks[input->next] : otherwise;
}

static inline void loom_take_input(loom_chip *chip, loom_input *input) {
    for (; input->next < input->count && input->ticks[input->next] <= chip->counters->tick; input->next++) {
        const int64_t neuron = input->neurons[input->next];
        if (input->amounts) chip->arriving[neuron] += input->amounts[input->next];
        else chip->forced[neuron] = 1;
        chip->awake[neuron] = 1;
    }
}

/* Returns 1 when the job is done, and 0 for a pause: to empty the recording, or to look for Ctrl-C. */
static int loom_run(loom_chip *chip, loom_job *job) {
    chip->work = chip->recorded = 0;
    while (chip->counters->tick < job->end && chip->awaited > 0) {
        const int64_t tick = chip->counters->tick;
        const int64_t input = loom_next_input(&job->currents, loom_next_input(&job->spikes, job->end));
        if (chip->work > LOOM_WORK_BETWEEN_PAUSES || chip->recorded + chip->somas > job->room) return 0;
        if (chip->stirring || input <= tick || chip->due[tick & (chip->delays - 1)]) {
            loom_take_input(chip, &job->spikes);
            loom_take_input(chip, &job->currents);
            loom_tick(chip);
        } else if (chip->in_flight) loom_idle(chip, 1);
        else if (job->stop_when_quiet && input == job->end) break;
        else loom_idle(chip, input - tick);
    }
    return 1;
}

#endif
