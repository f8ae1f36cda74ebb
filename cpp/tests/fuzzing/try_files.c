/* Loads and runs the files on stdin, each after its size, and prints the statuses of each on a line. */
#include <stdio.h>
#include <stdlib.h>

#include <spikeloom.h>

enum { MOST_INPUTS = 32, MOST_VALUES = 4096 };

static int stop(void *context, int64_t tick) {
    (void)context, (void)tick;
    return 1;
}

static int run_on(spikeloom_machine *machine, double value) {
    static double values[MOST_VALUES];
    spikeloom_value inputs[MOST_INPUTS];
    const spikeloom_port *port;
    spikeloom_result *result;
    size_t count, size;
    int64_t ticks = SPIKELOOM_UNTIL_DONE;
    for (size_t i = 0; i < MOST_VALUES; i++) values[i] = value;
    for (count = 0; count < MOST_INPUTS && (port = spikeloom_input(machine, count)); count++)
        inputs[count] = (spikeloom_value){port->name, SPIKELOOM_DOUBLE, values, port->size % MOST_VALUES};
    for (size_t i = 0; (port = spikeloom_output(machine, i)); i++)
        if (port->rank && port->shape[0] < 0) ticks = 7;
    const int status = spikeloom_run(machine, inputs, count, ticks, &result);
    for (size_t i = 0; !status && (port = spikeloom_output(machine, i)); i++)
        if (!spikeloom_result_size(result, port->name, &size) && size <= MOST_VALUES)
            for (int type = 0; type < 4; type++) spikeloom_result_values(result, port->name, (spikeloom_type)type, values, size);
    spikeloom_free_result(result);
    return status;
}

static void try_machine(spikeloom_machine *machine) {
    const size_t count = spikeloom_neuron_count(machine);
    const int64_t last = (int64_t)count - 1;
    const spikeloom_spike forced[] = {{0, 0}, {1, last}, {25, last}};
    const spikeloom_current currents[] = {{2, last, 1e300}, {3, 0, -0.5}};
    double *potentials = malloc(count * sizeof *potentials);
    spikeloom_result *result;
    spikeloom_on_progress(machine, stop, NULL);
    printf(" %d", spikeloom_simulate(machine, 20, forced, 3, NULL, 0, &result));
    spikeloom_free_result(result);
    spikeloom_potentials(machine, potentials, count);
    free(potentials);
    spikeloom_record(machine, &last, 1);
    spikeloom_simulate(machine, 310, NULL, 0, NULL, 0, &result);
    spikeloom_free_result(result);
    spikeloom_reset(machine);
    spikeloom_simulate(machine, 5, NULL, 0, currents, 2, &result);
    spikeloom_free_result(result);
    for (int value = -1; value < 3; value++) printf(" %d", run_on(machine, value < 2 ? value : 0.5));
}

int main(void) {
    for (uint64_t size; fread(&size, sizeof size, 1, stdin) == 1;) {
        char *bytes = malloc(size); /* Of the exact size, so that a read past it is caught. */
        spikeloom_machine *machine;
        if (fread(bytes, 1, size, stdin) != size) return 1;
        printf("%d", spikeloom_load_bytes(bytes, size, size, 1 + (int)(size % 2), &machine));
        free(bytes);
        if (machine) try_machine(machine);
        spikeloom_free_machine(machine);
        puts("");
        fflush(stdout);
    }
    return 0;
}
