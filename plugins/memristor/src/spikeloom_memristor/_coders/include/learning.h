/* Oja's rule, with a step size for each weight from ADADELTA. */
#include "common.h"

/* Keeps a decaying mean out of the subnormal numbers, which are slow. */
#define NEGLIGIBLE 1e-100

/* Moves one atom along activity * residual. Its means have faded by `faded` while it was idle. */
VECTORISED void learn_atom(double *restrict atom, double *restrict mean_square_gradient,
                           double *restrict mean_square_step, const double *restrict residual,
                           int64_t inputs, double activity, double faded, double rho, double epsilon,
                           double lowest) {
    for (int64_t i = 0; i < inputs; i++) {
        double gradient = activity * residual[i];
        double gradients = rho * faded * mean_square_gradient[i] + (1 - rho) * gradient * gradient;
        double steps = faded * mean_square_step[i];
        double step = gradient * sqrt((steps + epsilon) / (gradients + epsilon));
        mean_square_gradient[i] = gradients + NEGLIGIBLE;
        mean_square_step[i] = rho * steps + (1 - rho) * step * step + NEGLIGIBLE;
        double weight = atom[i] + step;
        weight = weight < lowest ? lowest : weight;
        atom[i] = weight > 1 ? 1 : weight;
    }
}
