/* A part's steps for one instruction set. Included once for each, with these defined:
 * SL_NAME(name), SL_TARGET, SL_LANES, SL_ABOVE(u, threshold) and SL_MASK_BITS(mask) for a bit a lane,
 * SL_LARGER(u, top), which passes over a NaN in u, SL_WIDEN_16(int16s), SL_WIDEN_32(int32s)
 * and SL_SCALE_ADD(x, unit, bias). */

#define reals SL_NAME(sl_reals)
#define masks SL_NAME(sl_masks)
#define sl_pick SL_NAME(sl_pick)
#define sl_larger SL_NAME(sl_larger)
#define sl_not_finite SL_NAME(sl_not_finite)
#define sl_faded SL_NAME(sl_faded)
#define sl_exps SL_NAME(sl_exps)
typedef double reals __attribute__((vector_size(8 * SL_LANES), may_alias));
typedef __typeof__((reals){0.0} < 0.0) masks;

SL_TARGET SL_INLINE reals sl_pick(masks chosen, reals yes, reals no) {
    return (reals)(((masks)yes & chosen) | ((masks)no & ~chosen));
}

SL_TARGET SL_INLINE reals sl_larger(reals u, reals floor) { return SL_LARGER(floor, u); }

SL_TARGET SL_INLINE masks sl_not_finite(reals u) { return ~((reals)((masks)u & INT64_MAX) < INFINITY); }

/* What has all but faded becomes 0, so that it comes to rest and is never a slow subnormal number. */
SL_TARGET SL_INLINE reals sl_faded(reals u, reals decay) {
    const reals left = u * (1.0 - decay);
    return (reals)((masks)left & ~((reals)((masks)left & INT64_MAX) < 1e-200));
}

SL_TARGET SL_INLINE reals sl_exps(reals x) {
    typedef uint64_t words __attribute__((vector_size(8 * SL_LANES)));
    const masks high = x > SL_EXP_HIGHEST, outside = high | (x < SL_EXP_LOWEST);
    const reals within = (reals)((masks)x & ~outside), infinite = (reals)(high & 0x7FF0000000000000);
    return sl_pick(outside, infinite, SL_EXP_WITHIN(reals, words, within));
}

#include "models.h"
#include "sweep.h"

#undef reals
#undef masks
#undef sl_pick
#undef sl_larger
#undef sl_not_finite
#undef sl_faded
#undef sl_exps
#undef SL_NAME
#undef SL_TARGET
#undef SL_LANES
#undef SL_ABOVE
#undef SL_MASK_BITS
#undef SL_LARGER
#undef SL_WIDEN_16
#undef SL_WIDEN_32
#undef SL_SCALE_ADD
