/* Steps whole blocks of `lif` neurons with vector instructions. level.h includes it. */

/* Empties vector `i` of the sums, and returns it plus the bias. */
SL_TARGET SL_INLINE reals SL_NAME(sl_take_input)(void *sums, size_t i, reals unit, reals bias,
                                                 const int type) {
    void *const at = (char *)sums + i * SL_LANES * type;
    reals input; /* On a grid the product is exact, so fusing it changes no bit. */
    if (type == SL_SHORT_SUMS) input = SL_SCALE_ADD(SL_WIDEN_16((const int16_t *)at), unit, bias);
    else if (type == SL_WHOLE_SUMS) input = SL_SCALE_ADD(SL_WIDEN_32((const int32_t *)at), unit, bias);
    else input = *(const reals *)at + bias;
    memset(at, 0, SL_LANES * type);
    return input;
}

SL_TARGET SL_INLINE reals SL_NAME(sl_leak)(reals u, reals keep, reals stuck, const int fading) {
    if (!fading) return u * keep;
    /* Stuck lanes go round the multiplication. */
    const masks held = (masks)u & (masks)((reals)((masks)u & INT64_MAX) <= stuck);
    return (reals)((masks)((reals)((masks)u ^ held) * keep) | held);
}

/* Integrates and leaks, and returns the lanes that were above threshold before the leak. */
SL_TARGET SL_INLINE uint64_t SL_NAME(sl_sweep_one_as)(reals *v, void *sums, double unit,
                                                      const sl_lif_block *block, const int type,
                                                      const int fading) {
    const reals *threshold = (const reals *)block->row[SL_THRESHOLD];
    const reals *keep = (const reals *)block->row[SL_KEEP], *bias = (const reals *)block->row[SL_BIAS];
    const reals *stuck = (const reals *)block->row[SL_STUCK], zero = {0.0};
    uint64_t above = 0;
#pragma GCC unroll 32
    for (size_t i = 0; i < SL_BLOCK / SL_LANES; i++) {
        const reals u = v[i] + SL_NAME(sl_take_input)(sums, i, unit - zero, bias[i], type);
        above |= (uint64_t)SL_ABOVE(u, threshold[i]) << i * SL_LANES;
        v[i] = SL_NAME(sl_leak)(u, keep[i], stuck[i], fading);
    }
    return above;
}

/* The same for many blocks of one uniform kind, whose parameters then stay in registers. */
SL_TARGET SL_INLINE uint64_t SL_NAME(sl_sweep_many_as)(const sl_group *group, uint64_t blocks,
                                                       const sl_lif_block *kind, uint64_t *above,
                                                       const int type, const int fading) {
    const reals threshold = *(const reals *)kind->row[SL_THRESHOLD], zero = {0.0};
    const reals keep = *(const reals *)kind->row[SL_KEEP], bias = *(const reals *)kind->row[SL_BIAS];
    const reals stuck = *(const reals *)kind->row[SL_STUCK], unit = group->unit - zero;
    const sl_group at = *group;
    uint64_t firing = 0;
    while (blocks) {
        const size_t b = sl_take_block(&blocks, at.backwards);
        reals *const v = (reals *)(at.v + b * SL_BLOCK);
        void *const sums = sl_sums_of(&at, b, type);
#pragma GCC unroll 4
        for (size_t first = 0; first < SL_BLOCK / SL_LANES; first += 8) {
            reals u[8], top = threshold;
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++) {
                u[i] = v[first + i] + SL_NAME(sl_take_input)(sums, first + i, unit, bias, type);
                top = SL_LARGER(u[i], top);
                v[first + i] = SL_NAME(sl_leak)(u[i], keep, stuck, fading);
            }
            if (__builtin_expect(!SL_ABOVE(top, threshold), 1)) continue;
            uint64_t lanes = firing >> b & 1 ? above[b] : 0;
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++)
                lanes |= (uint64_t)SL_ABOVE(u[i], threshold) << (first + i) * SL_LANES;
            above[b] = lanes;
            firing |= (uint64_t)1 << b;
        }
    }
    return firing;
}

SL_TARGET SL_INLINE uint64_t SL_NAME(sl_sweep_one)(double *v, void *sums, double unit,
                                                   const sl_lif_block *block, const int type) {
    return block->fading ? SL_NAME(sl_sweep_one_as)((reals *)v, sums, unit, block, type, 1)
                         : SL_NAME(sl_sweep_one_as)((reals *)v, sums, unit, block, type, 0);
}

SL_TARGET SL_INLINE uint64_t SL_NAME(sl_sweep_many)(const sl_group *group, uint64_t blocks,
                                                    const sl_lif_block *kind, uint64_t *above,
                                                    const int type) {
    return kind->fading ? SL_NAME(sl_sweep_many_as)(group, blocks, kind, above, type, 1)
                        : SL_NAME(sl_sweep_many_as)(group, blocks, kind, above, type, 0);
}

SL_TARGET static inline void SL_NAME(sl_deliver)(sl_part *part, int64_t tick) {
    SL_FOR_SUMS(part->wiring->sums, sl_deliver, part, tick);
}

SL_TARGET static inline void SL_NAME(sl_update)(sl_part *part, int64_t tick) {
    const int type = part->wiring->sums;
    for (uint32_t i = 1; i < part->sharers; i++) sl_take_arrivals(part, part + i * part->sharer_stride, type);
    if (part->population_count) SL_NAME(sl_step_models)(part, tick);
    SL_FOR_SUMS(type, sl_update, part, tick, SL_NAME(sl_sweep_one), SL_NAME(sl_sweep_many));
}
