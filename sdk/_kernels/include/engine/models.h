/* The models other than `lif`, a chunk at a time. docs/models.md gives their equations.
 * level.h includes it. Every lane is stepped as if it did not fire, and the few that do are then put right. */

#define ROW(name) ((reals *)turn->row[name])[i]
#define LANE(name) turn->row[name][lane]
#define ARRIVING ((const reals *)turn->arriving)[i]
#define EACH_VECTOR for (size_t i = 0; i < SL_BLOCK / SL_LANES; i++)
#define EACH_LANE(mask) \
    for (uint64_t lanes = (mask) & turn->live, lane; lanes && (lane = sl_take_bit(&lanes), 1);)
#define LANES(condition) ((uint64_t)SL_MASK_BITS(condition) << i * SL_LANES)

/* A lane whose state has not changed, although it had no input, can rest. */
#define STORE(name, value)                                    \
    do {                                                      \
        const reals stored = (value);                         \
        restless |= LANES((stored != ROW(name)) | (ARRIVING != 0.0)); \
        ROW(name) = stored;                                   \
    } while (0)

SL_TARGET static inline uint64_t SL_NAME(sl_step_extended_lif)(sl_turn *turn) {
    double reached[SL_BLOCK] __attribute__((aligned(64)));
    uint64_t above = 0, restless = 0, overflowed = 0, random = 0;
    EACH_VECTOR {
        const reals current = sl_faded(ROW(SL_LIF_CURRENT), ROW(SL_LIF_SYNAPSE_DECAY)) + ARRIVING;
        const reals v = ROW(SL_LIF_POTENTIAL), silent = ROW(SL_LIF_SILENT);
        const reals u = ((reals *)reached)[i] = sl_larger(v + (current + ROW(SL_LIF_BIAS)), ROW(SL_LIF_FLOOR));
        const masks held = silent > 0.0;
        above |= LANES((u > ROW(SL_LIF_THRESHOLD)) & ~held);
        random |= LANES(ROW(SL_LIF_P) < 1.0);
        overflowed |= LANES(sl_not_finite(u) | sl_not_finite(current));
        STORE(SL_LIF_CURRENT, current);
        STORE(SL_LIF_POTENTIAL, sl_pick(held, v, sl_faded(u, ROW(SL_LIF_DECAY))));
        STORE(SL_LIF_SILENT, sl_pick(held, silent - 1.0, silent));
    }
    turn->restless = restless | above;
    turn->overflowed = overflowed;
    if (above & random) {
        int16_t tops[SL_BLOCK];
        sl_top_bytes(turn, tops);
        EACH_LANE(above & random) above ^= (uint64_t)!sl_lane_wins(turn, lane, tops[lane], LANE(SL_LIF_P)) << lane;
    }
    EACH_LANE(above | turn->forced) {
        const int subtracts = LANE(SL_LIF_SUBTRACT) != 0.0 && !(turn->forced >> lane & 1);
        const double left = reached[lane] - LANE(SL_LIF_SUBTRACT) * LANE(SL_LIF_THRESHOLD);
        LANE(SL_LIF_POTENTIAL) = subtracts ? left * (1.0 - LANE(SL_LIF_DECAY)) : LANE(SL_LIF_RESET);
        LANE(SL_LIF_SILENT) = LANE(SL_LIF_REFRACTORY);
        turn->overflowed |= (uint64_t)!isfinite(LANE(SL_LIF_POTENTIAL)) << lane;
    }
    return above | turn->forced;
}

SL_TARGET static inline uint64_t SL_NAME(sl_step_relu)(sl_turn *turn) {
    uint64_t above = 0, restless = 0, overflowed = 0;
    EACH_VECTOR {
        const reals u = sl_larger(ROW(SL_RELU_POTENTIAL) + (ARRIVING + ROW(SL_RELU_BIAS)), ROW(SL_RELU_FLOOR));
        const masks firing = u >= ROW(SL_RELU_THRESHOLD);
        above |= LANES(firing);
        overflowed |= LANES(sl_not_finite(u));
        STORE(SL_RELU_POTENTIAL, sl_pick(firing, u - ROW(SL_RELU_THRESHOLD), u));
    }
    EACH_LANE(turn->forced) LANE(SL_RELU_POTENTIAL) = 0.0;
    turn->restless = restless;
    turn->overflowed = overflowed;
    return above | turn->forced;
}

/* A draw of 0 stands for one that is yet to be made. */
SL_TARGET static inline uint64_t SL_NAME(sl_step_random_threshold)(sl_turn *turn) {
    uint64_t above = 0, restless = 0, overflowed = 0, undrawn = 0;
    EACH_VECTOR undrawn |= LANES(ROW(SL_RANDOM_DRAW) == 0.0);
    EACH_LANE(undrawn)
    LANE(SL_RANDOM_DRAW) = LANE(SL_RANDOM_EXPONENTIAL) ? sl_lane_exponential(turn, lane) : sl_lane_uniform(turn, lane);
    EACH_VECTOR {
        const reals u = sl_larger(ROW(SL_RANDOM_POTENTIAL) + (ARRIVING + ROW(SL_RANDOM_BIAS)), ROW(SL_RANDOM_FLOOR));
        above |= LANES(u > ROW(SL_RANDOM_LEAST) + ROW(SL_RANDOM_SPREAD) * ROW(SL_RANDOM_DRAW));
        overflowed |= LANES(sl_not_finite(u));
        STORE(SL_RANDOM_POTENTIAL, sl_faded(u, ROW(SL_RANDOM_DECAY)));
    }
    EACH_LANE(above | turn->forced) {
        LANE(SL_RANDOM_POTENTIAL) = LANE(SL_RANDOM_RESET);
        LANE(SL_RANDOM_DRAW) = 0.0;
    }
    turn->restless = restless;
    turn->overflowed = overflowed;
    return above | turn->forced;
}

/* The chance is below the rate, so the first random byte rules most lanes out without an exp. */
SL_TARGET static inline uint64_t SL_NAME(sl_step_poisson)(sl_turn *turn) {
    int16_t tops[SL_BLOCK] __attribute__((aligned(64)));
    uint64_t possible = 0, restless = 0, overflowed = 0, fired = turn->forced;
    sl_top_bytes(turn, tops);
    EACH_VECTOR {
        const reals v = sl_faded(ROW(SL_POISSON_POTENTIAL), ROW(SL_POISSON_DECAY)) + ARRIVING;
        const reals rate = ROW(SL_POISSON_RATE) + v;
        possible |= LANES(rate * 256.0 > (reals)SL_WIDEN_16(tops + i * SL_LANES));
        overflowed |= LANES(sl_not_finite(rate));
        restless |= LANES(rate > 0.0);
        STORE(SL_POISSON_POTENTIAL, v);
    }
    EACH_LANE(possible) {
        const double chance = 1.0 - sl_exp(-(LANE(SL_POISSON_RATE) + LANE(SL_POISSON_POTENTIAL)));
        fired |= (uint64_t)sl_lane_wins(turn, lane, tops[lane], chance) << lane;
    }
    turn->restless = restless;
    turn->too_fast = overflowed;
    return fired;
}

/* Time rescaling: each rate is taken from an exponential draw, and the neuron fires when none remains. */
SL_TARGET static inline uint64_t SL_NAME(sl_step_bayesian)(sl_turn *turn) {
    uint64_t fired = turn->forced, undrawn = 0, learning = 0, overflowed = 0, too_fast = 0;
    EACH_VECTOR undrawn |= LANES(ROW(SL_BAYES_REMAINING) <= 0.0);
    EACH_LANE(undrawn) LANE(SL_BAYES_REMAINING) = sl_lane_exponential(turn, lane);
    for (size_t i = 0; i < SL_BLOCK / SL_LANES && turn->live >> i * SL_LANES; i++) {
        const reals v = sl_faded(ROW(SL_BAYES_POTENTIAL), ROW(SL_BAYES_DECAY)) + ARRIVING;
        reals u = ROW(SL_BAYES_INTRINSIC) + v;
        const masks mapped = ROW(SL_BAYES_MAP_HEIGHT) != 0.0, held = ROW(SL_BAYES_SILENT) > 0.0;
        overflowed |= LANES(sl_not_finite(u));
        if (LANES(mapped)) {
            const reals odds = sl_exps((ROW(SL_BAYES_MAP_CENTRE) - u) * ROW(SL_BAYES_MAP_SLOPE));
            u = sl_pick(mapped, ROW(SL_BAYES_MAP_OFFSET) + ROW(SL_BAYES_MAP_HEIGHT) / (1.0 + odds), u);
        }
        const reals rate = sl_exps(u), remaining = ROW(SL_BAYES_REMAINING) - (reals)((masks)rate & ~held);
        too_fast |= LANES(sl_not_finite(rate));
        fired |= LANES((remaining <= 0.0) & ~held);
        learning |= LANES(ROW(SL_BAYES_INTRINSIC_RATE) != 0.0);
        ROW(SL_BAYES_POTENTIAL) = v;
        ROW(SL_BAYES_REMAINING) = remaining;
        ROW(SL_BAYES_SILENT) = sl_pick(held, ROW(SL_BAYES_SILENT) - 1.0, ROW(SL_BAYES_SILENT));
    }
    EACH_LANE(fired) {
        LANE(SL_BAYES_REMAINING) = 0.0;
        LANE(SL_BAYES_SILENT) = LANE(SL_BAYES_REFRACTORY);
        LANE(SL_BAYES_FIRED) = LANE(SL_BAYES_INTRINSIC_RATE) != 0.0;
    }
    double window = 0.0;
    int ends = 0;
    EACH_LANE(learning) {
        if (LANE(SL_BAYES_INTRINSIC_WINDOW) != window)
            ends = (turn->tick + 1) % (int64_t)(window = LANE(SL_BAYES_INTRINSIC_WINDOW)) == 0;
        if (!ends) continue;
        const double step = LANE(SL_BAYES_LEARNING) * LANE(SL_BAYES_REWARD) * LANE(SL_BAYES_INTRINSIC_RATE);
        const double w = LANE(SL_BAYES_INTRINSIC), pull = LANE(SL_BAYES_FIRED) ? sl_exp(-w) : 0.0;
        const double learned = w + step * (pull - 1.0);
        LANE(SL_BAYES_FIRED) = 0.0;
        if (fabs(learned) <= SL_LARGEST_LOG_WEIGHT) LANE(SL_BAYES_INTRINSIC) = learned;
        else turn->diverged |= (uint64_t)(step != 0.0) << lane;
    }
    turn->restless = SL_ALL;
    turn->overflowed = overflowed;
    turn->too_fast = too_fast;
    return fired;
}

SL_TARGET static __attribute__((noinline)) void SL_NAME(sl_step_models)(sl_part *part, int64_t tick) {
    static const sl_model_step steps[] = {
        sl_step_foreign,          SL_NAME(sl_step_extended_lif), SL_NAME(sl_step_relu),
        SL_NAME(sl_step_random_threshold), SL_NAME(sl_step_poisson), SL_NAME(sl_step_bayesian)};
    SL_FOR_SUMS(part->wiring->sums, sl_step_populations, part, tick, steps);
}

#undef ROW
#undef LANE
#undef ARRIVING
#undef EACH_VECTOR
#undef EACH_LANE
#undef LANES
#undef STORE
