/* The SSLCA's capacitors, from one event to the next. Between events they follow
 * v(t) = Q2/Q1 + (v(0) - Q2/Q1) exp(-t Q1/C) exactly, so there is no time step. Units are SI. */
#include "common.h"

typedef struct {
    double start;
    int64_t row;
    int passing;    /* whether the row's header lets it through */
    double updated; /* when the header's voltage was last brought up to date */
    double opens;   /* when a blocking header will let it through */
} Pulse;

typedef struct {
    double voltage, capacitance, pulse_width, spike_width, duration;
    double header_capacitance, header_leak; /* no inhibition where the capacitance is 0 */
} Parts;

typedef struct {
    Parts parts;
    int64_t rows, columns;
    int metered;
    const double *conductance, *total_conductance, *threshold;
    /* What a stream carries from frame to frame: */
    double *potential, *header, held_until;
    /* Scratch, one number a column each: */
    double *current, *change, *charge, *resistance;
    /* Traces, taken where there is room for them: */
    const double *probe_times;
    double *probed, *spikes;
    int64_t probes, spike_room, spike_count;
} Columns;

INLINE double larger(double a, double b) { return a > b ? a : b; }
INLINE double smaller(double a, double b) { return a < b ? a : b; }

/* Sorts by start. Starts are spread evenly, so buckets leave little for insertion to mend.
 * `ends` has room for count + 1 numbers. */
INLINE void sort_pulses(Pulse *pulses, const double *starts, const int64_t *rows, int64_t count,
                        const Parts *parts, int64_t *ends) {
    const double scale = (count - 1) / (parts->duration + parts->pulse_width);
#define BUCKET(p) (int64_t) smaller(count - 1, larger(0, (starts[p] + parts->pulse_width) * scale))
    memset(ends, 0, (count + 1) * sizeof(int64_t));
    for (int64_t p = 0; p < count; p++) ends[BUCKET(p) + 1]++;
    for (int64_t p = 0; p < count; p++) ends[p + 1] += ends[p];
    for (int64_t p = 0; p < count; p++)
        pulses[ends[BUCKET(p)]++] = (Pulse){.start = starts[p], .row = rows[p]};
#undef BUCKET
    for (int64_t p = 1, q; p < count; p++) {
        Pulse moved = pulses[p];
        for (q = p; q && pulses[q - 1].start > moved.start; q--) pulses[q] = pulses[q - 1];
        pulses[q] = moved;
    }
}

/* A series, since it vectorises. Up to SERIES_REACH its relative error is about 1e-12. */
#define SERIES_REACH (1. / 64)
INLINE double small_expm1(double x) {
    return x * (1 + x * (1. / 2 + x * (1. / 6 + x * (1. / 24 + x * (1. / 120)))));
}

/* Sets c->change to each column's change of voltage over `time`; returns whether any then fires. */
INLINE int look_ahead(Columns *c, double time, double most_conductance) {
    double *restrict change = c->change, scale = -time / c->parts.capacitance;
    const double *restrict potential = c->potential, *restrict total = c->total_conductance;
    const double *restrict current = c->current, *restrict resistance = c->resistance;
    const double *restrict threshold = c->threshold;
    int64_t halvings = 0, firing = 0, columns = c->columns;
    for (; -scale * most_conductance > SERIES_REACH; halvings++) scale /= 2;
    for (int64_t j = 0; j < columns; j++) change[j] = small_expm1(scale * total[j]);
    while (halvings--)
        for (int64_t j = 0; j < columns; j++) change[j] *= 2 + change[j];
    for (int64_t j = 0; j < columns; j++) {
        change[j] *= potential[j] - current[j] * resistance[j];
        firing += potential[j] + change[j] >= threshold[j];
    }
    return firing > 0;
}

/* Of the columns that look_ahead found firing, returns the first, and shortens `time` to it. */
INLINE int64_t first_to_fire(const Columns *c, double *time) {
    int64_t winner = -1;
    double soonest = INFINITY;
    for (int64_t j = 0; j < c->columns; j++) {
        double v = c->potential[j], gap = c->threshold[j] - v, wait = 0;
        if (gap > 0) {
            if (v + c->change[j] < c->threshold[j]) continue;
            double share = gap / (c->current[j] * c->resistance[j] - v);
            wait = share < 1 ? -c->parts.capacitance * c->resistance[j] * log1p(-share) : *time;
        }
        if (winner < 0 || wait < soonest) winner = j, soonest = wait;
    }
    *time = smaller(*time, larger(0, soonest));
    return winner;
}

/* Applies c->change. A meter counts the charge that the high rows gave meanwhile. */
INLINE void advance(Columns *c, double time) {
    add_scaled(c->potential, c->change, 1, c->columns);
    if (!c->metered) return;
    const double *restrict current = c->current, per_volt = 1 / c->parts.voltage;
    const double capacitance = c->parts.capacitance;
    double *restrict charge = c->charge;
    for (int64_t j = 0; j < c->columns; j++) {
        double volt_seconds = (current[j] * time - capacitance * c->change[j]) * c->resistance[j];
        charge[j] += current[j] * (time - volt_seconds * per_volt);
    }
}

INLINE void set_passing(Columns *c, Pulse *pulse, int passing) {
    if (pulse->passing == passing) return;
    pulse->passing = passing;
    add_scaled(c->current, c->conductance + pulse->row * c->columns,
               passing ? c->parts.voltage : -c->parts.voltage, c->columns);
}

/* A header blocks its row while it is above half the read voltage. */
INLINE void gate(Columns *c, Pulse *pulse, double now) {
    double header = c->header[pulse->row], half = c->parts.voltage / 2;
    int blocked = c->parts.header_capacitance > 0 && header > half;
    pulse->updated = now;
    pulse->opens = blocked ? now + log(header / half) / c->parts.header_leak : INFINITY;
    set_passing(c, pulse, !blocked);
}

/* A header leaks only while its row's pulse is on. */
INLINE void leak(Columns *c, const Pulse *pulse, double now) {
    if (c->parts.header_capacitance > 0)
        c->header[pulse->row] *= exp((pulse->updated - now) * c->parts.header_leak);
}

/* The winner's spike charges every header through its device. Returns the charge that it took. */
INLINE double inhibit(Columns *c, int64_t winner, Pulse *on, int64_t count, double now) {
    const double scale = -c->parts.spike_width / c->parts.header_capacitance;
    double volts = 0;
    for (int64_t p = 0; p < count; p++) leak(c, on + p, now);
    for (int64_t i = 0; i < c->rows; i++) {
        double share = -expm1(scale * c->conductance[i * c->columns + winner]);
        double rise = share * (c->parts.voltage - c->header[i]);
        c->header[i] += rise, volts += rise;
    }
    for (int64_t p = 0; p < count; p++) gate(c, on + p, now);
    return volts * c->parts.header_capacitance;
}

/* Runs one frame and adds each column's spikes to `counts`. Returns the energy, if metered. */
VECTORISED double run_frame(Columns *c, Pulse *pulses, int64_t count, double *counts) {
    const Parts parts = c->parts;
    const size_t bytes = c->columns * sizeof(double);
    double now = 0, charge = 0, most_conductance = 0;
    int64_t ended = 0, started = 0, probe = 0; /* pulses [ended, started) are on */
    for (int64_t j = 0; j < c->columns; j++) {
        c->current[j] = c->charge[j] = 0;
        c->resistance[j] = c->total_conductance[j] > 0 ? 1 / c->total_conductance[j] : 0;
        most_conductance = larger(most_conductance, c->total_conductance[j]);
    }
    for (;;) {
        for (; ended < started && pulses[ended].start + parts.pulse_width <= now; ended++)
            leak(c, pulses + ended, now), set_passing(c, pulses + ended, 0);
        for (; started < count && pulses[started].start <= now; started++)
            gate(c, pulses + started, now);
        for (; probe < c->probes && c->probe_times[probe] <= now; probe++)
            memcpy(c->probed + probe * c->columns, c->potential, bytes);
        if (now >= parts.duration) break;

        double next = parts.duration;
        if (started < count) next = smaller(next, pulses[started].start);
        if (ended < started) next = smaller(next, pulses[ended].start + parts.pulse_width);
        if (probe < c->probes) next = smaller(next, c->probe_times[probe]);
        for (int64_t p = ended; parts.header_capacitance > 0 && p < started; p++) {
            if (pulses[p].opens <= now) pulses[p].opens = INFINITY, set_passing(c, pulses + p, 1);
            next = smaller(next, pulses[p].opens);
        }
        next = larger(next, now);
        if (now < c->held_until) {
            next = smaller(next, c->held_until);
            add_scaled(c->charge, c->current, next - now, c->columns);
            now = next;
            continue;
        }
        double time = next - now;
        if (!look_ahead(c, time, most_conductance)) {
            advance(c, time);
            now = next;
            continue;
        }
        int64_t winner = first_to_fire(c, &time);
        look_ahead(c, time, most_conductance);
        advance(c, time);
        now = smaller(next, now + time);
        counts[winner]++;
        if (c->spike_count < c->spike_room) {
            double *spike = c->spikes + 2 * c->spike_count++;
            spike[0] = now, spike[1] = winner;
        }
        memset(c->potential, 0, bytes);
        c->held_until = now + parts.spike_width;
        if (parts.header_capacitance > 0)
            charge += inhibit(c, winner, pulses + ended, started - ended, now);
    }
    for (; ended < started; ended++) leak(c, pulses + ended, now);
    c->held_until = larger(0, c->held_until - parts.duration);
    for (int64_t j = 0; j < c->columns; j++) charge += c->charge[j];
    return charge * parts.voltage;
}
