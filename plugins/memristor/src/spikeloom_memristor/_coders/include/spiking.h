/* The SLCA's integrate-and-fire neurons. Time is in time constants of the synapses. */
#include "common.h"

/* Adds each neuron's spikes from step `first` on to `counts`. `work` holds three numbers a neuron.
 * A neuron fires at |atom|^2, which it then loses, and inhibits the others by their overlaps. */
VECTORISED void count_spikes(const double *gram, const double *restrict drive, int64_t atoms,
                             int64_t first, int64_t steps, double step, double *work,
                             double *restrict counts) {
    double *restrict potential = work, *restrict threshold = work + atoms;
    double *restrict inhibition = work + 2 * atoms; /* the charge that is still to arrive */
    const double share = -expm1(-step);
    for (int64_t j = 0; j < atoms; j++) {
        potential[j] = inhibition[j] = 0;
        threshold[j] = gram[j * atoms + j] > 0 ? gram[j * atoms + j] : INFINITY;
    }
    for (int64_t tick = 0; tick < steps; tick++) {
        int64_t firing = 0;
        for (int64_t j = 0; j < atoms; j++) {
            double arriving = share * inhibition[j];
            potential[j] += step * drive[j] - arriving;
            inhibition[j] -= arriving - 1e-100; /* never subnormal */
            firing += potential[j] > threshold[j];
        }
        for (int64_t j = 0; firing; j++) {
            if (!(potential[j] > threshold[j])) continue;
            double own = inhibition[j];
            add_scaled(inhibition, gram + j * atoms, 1, atoms);
            inhibition[j] = own;
            potential[j] -= threshold[j];
            counts[j] += tick >= first, firing--;
        }
    }
}
