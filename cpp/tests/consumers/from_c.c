#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <spikeloom.h>

static int stop(void *calls, int64_t tick) { return tick > 0 && ++*(int *)calls; }

static void one_call(void) {
    const int64_t source = 0;
    spikeloom_value inputs[2] = {{"source", SPIKELOOM_INT64, &source, 1}, {"source", SPIKELOOM_INT64, &source, 1}};
    spikeloom_result *result;
    double distances[5];
    assert(spikeloom_call("paths.loom", inputs, 1, &result) == SPIKELOOM_OK);
    assert(spikeloom_result_values(result, "distances", SPIKELOOM_DOUBLE, distances, 5) == SPIKELOOM_OK);
    assert(distances[2] == 0.9 && isinf(distances[3]));
    assert(spikeloom_result_values(result, "distances", SPIKELOOM_DOUBLE, distances, 4) == SPIKELOOM_INPUT_ERROR);
    assert(!strcmp(spikeloom_error(), "The output 'distances' has 5 values, not 4."));
    spikeloom_free_result(result);

    assert(spikeloom_call("lost.loom", inputs, 1, &result) == SPIKELOOM_FILE_ERROR && !result);
    assert(spikeloom_call("paths.loom", inputs, 2, &result) == SPIKELOOM_INPUT_ERROR && strstr(spikeloom_error(), "twice"));
    inputs[0].type = (spikeloom_type)9;
    inputs[1].data = NULL;
    assert(spikeloom_call("paths.loom", inputs, 1, &result) == SPIKELOOM_INPUT_ERROR);
    assert(spikeloom_call("paths.loom", inputs + 1, 1, &result) == SPIKELOOM_INPUT_ERROR);
}

static void null_arguments(void) {
    spikeloom_result *result;
    size_t size;
    assert(spikeloom_call(NULL, NULL, 0, &result) == SPIKELOOM_INPUT_ERROR);
    assert(spikeloom_call("paths.loom", NULL, 1, &result) == SPIKELOOM_INPUT_ERROR);
    assert(spikeloom_load("paths.loom", 0, 1, NULL) == SPIKELOOM_INPUT_ERROR);
    assert(spikeloom_simulate(NULL, 1, NULL, 0, NULL, 0, &result) == SPIKELOOM_INPUT_ERROR);
    assert(spikeloom_result_size(NULL, "distances", &size) == SPIKELOOM_INPUT_ERROR);
    spikeloom_free_machine(NULL);
    spikeloom_free_result(NULL);
}

static void stopping(void) {
    spikeloom_machine *machine;
    spikeloom_result *result;
    int calls = 0;
    assert(spikeloom_load("restless.loom", 0, 1, &machine) == SPIKELOOM_OK);
    assert(spikeloom_record(machine, NULL, 0) == SPIKELOOM_OK);
    assert(spikeloom_on_progress(machine, stop, &calls) == SPIKELOOM_OK);
    assert(spikeloom_simulate(machine, INT64_C(1) << 60, NULL, 0, NULL, 0, &result) == SPIKELOOM_STOPPED);
    assert(calls == 1 && !result && spikeloom_tick(machine) > 0);
    spikeloom_free_machine(machine);
}

int main(void) {
    one_call();
    null_arguments();
    stopping();
    puts("passed");
    return 0;
}
