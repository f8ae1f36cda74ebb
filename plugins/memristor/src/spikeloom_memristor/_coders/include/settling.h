/* Where the LCA comes to rest: the a >= 0 that minimises a'Ga / 2 - a'drive.
 *
 * The equations are stiff, so they are not stepped. The most excited idle neuron is raised while
 * the active ones stay in balance; any that reaches zero on the way drops out. An atom that the
 * active ones span simply displaces one of them, so G may be singular. */
#include "common.h"

typedef struct {
    int64_t atoms, count;
    const double *gram;
    int64_t *active;
    double *factor; /* Cholesky's L for the active atoms, in rows of `atoms` */
    double *yield;  /* how fast each active neuron falls as the new one rises */
    double *excitation;
} Settling;

/* Writes atom `next` as row `count` of the factor, and returns the square of its pivot. */
INLINE double extend_factor(Settling *s, int64_t count, int64_t next) {
    const double *overlaps = s->gram + next * s->atoms;
    double *row = s->factor + count * s->atoms, unexplained = overlaps[next];
    for (int64_t i = 0; i < count; i++) {
        const double *earlier = s->factor + i * s->atoms;
        double sum = overlaps[s->active[i]];
        for (int64_t j = 0; j < i; j++) sum -= earlier[j] * row[j];
        row[i] = sum / earlier[i];
        unexplained -= row[i] * row[i];
    }
    double least = 1e-15 * overlaps[next];
    unexplained = unexplained > least ? unexplained : least;
    row[count] = sqrt(unexplained);
    return unexplained;
}

INLINE void find_yields(Settling *s) {
    memcpy(s->yield, s->factor + s->count * s->atoms, s->count * sizeof(double));
    for (int64_t i = s->count - 1; i >= 0; i--) {
        const double *row = s->factor + i * s->atoms;
        s->yield[i] /= row[i];
        add_scaled(s->yield, row, -s->yield[i], i);
    }
}

/* Returns 0 if nothing stops the rise, as can happen with a noisy drive and opposed atoms. */
INLINE int raise_neuron(Settling *s, int64_t next, double *code) {
    for (double excitation = s->excitation[next];;) {
        double curvature = extend_factor(s, s->count, next), rise = excitation / curvature;
        int64_t leaving = -1;
        find_yields(s);
        for (int64_t i = 0; i < s->count; i++)
            if (s->yield[i] > 0 && code[s->active[i]] < rise * s->yield[i])
                rise = code[s->active[i]] / s->yield[i], leaving = i;
        if (leaving < 0 && curvature < 1e-14 * s->gram[next * s->atoms + next]) return 0;
        for (int64_t i = 0; i < s->count; i++)
            code[s->active[i]] = fmax(0, code[s->active[i]] - rise * s->yield[i]);
        code[next] += rise;
        if (leaving < 0) break;
        excitation = fmax(0, excitation - rise * curvature);
        code[s->active[leaving]] = 0;
        s->count--;
        for (int64_t i = leaving; i < s->count; i++) {
            s->active[i] = s->active[i + 1];
            extend_factor(s, i, s->active[i]);
        }
    }
    s->active[s->count++] = next;
    return 1;
}

/* `code` starts as zeros. Returns 0 if the neurons did not come to rest. */
VECTORISED int settle(Settling *s, const double *drive, double *code) {
    double tolerance = 0;
    for (int64_t j = 0; j < s->atoms; j++) tolerance = fmax(tolerance, 1e-11 * drive[j]);
    s->count = 0;
    for (int64_t round = 0; round < 100 + 20 * s->atoms; round++) {
        memcpy(s->excitation, drive, s->atoms * sizeof(double));
        for (int64_t i = 0; i < s->count; i++)
            add_scaled(s->excitation, s->gram + s->active[i] * s->atoms, -code[s->active[i]],
                       s->atoms);
        for (int64_t i = 0; i < s->count; i++) s->excitation[s->active[i]] = 0;
        int64_t next = -1;
        double most = tolerance;
        for (int64_t j = 0; j < s->atoms; j++)
            if (s->excitation[j] > most && s->gram[j * s->atoms + j] > 0)
                most = s->excitation[j], next = j;
        if (next < 0) return 1;
        if (!raise_neuron(s, next, code)) break;
    }
    return 0;
}
