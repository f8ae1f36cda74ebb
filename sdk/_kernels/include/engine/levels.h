/* The two halves of a part's tick, compiled for each instruction set. */
#ifndef SL_ENGINE_LEVELS_H
#define SL_ENGINE_LEVELS_H

#include "delivery.h"
#include "stepping.h"
#include "update.h"

#define SL_NAME(name) name##_baseline
#define SL_TARGET
#define SL_LANES 2
#ifdef SL_X86
SL_INLINE __m128i sl_load_pair(const int16_t *sums) {
    int32_t pair;
    memcpy(&pair, sums, sizeof pair);
    return _mm_cvtsi32_si128(pair);
}
#define SL_ABOVE(u, threshold) _mm_movemask_pd(_mm_cmpgt_pd(u, threshold))
#define SL_WIDEN_16(sums) \
    _mm_cvtepi32_pd(_mm_srai_epi32(_mm_unpacklo_epi16(_mm_setzero_si128(), sl_load_pair(sums)), 16))
#define SL_WIDEN_32(sums) _mm_cvtepi32_pd(_mm_loadl_epi64((const __m128i *)(sums)))
#define SL_LARGER _mm_max_pd
#define SL_MASK_BITS(mask) _mm_movemask_pd((__m128d)(mask))
#else
#define SL_ABOVE(u, threshold) (((u)[0] > (threshold)[0]) | ((u)[1] > (threshold)[1]) << 1)
#define SL_WIDEN_16(sums) (__extension__(reals){(double)(sums)[0], (double)(sums)[1]})
#define SL_WIDEN_32 SL_WIDEN_16
#define SL_MASK_BITS(mask) (((mask)[0] & 1) | ((mask)[1] & 2))
#define SL_LARGER(u, top) \
    (__extension__(reals){(u)[0] > (top)[0] ? (u)[0] : (top)[0], (u)[1] > (top)[1] ? (u)[1] : (top)[1]})
#endif
#define SL_SCALE_ADD(x, unit, bias) ((x) * (unit) + (bias))
#include "level.h"

#ifdef SL_X86
#define SL_NAME(name) name##_avx2
#define SL_TARGET SL_TARGET_AVX2
#define SL_LANES 4
#define SL_ABOVE(u, threshold) _mm256_movemask_pd(_mm256_cmp_pd(u, threshold, _CMP_GT_OQ))
#define SL_WIDEN_16(sums) _mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadl_epi64((const __m128i *)(sums))))
#define SL_WIDEN_32(sums) _mm256_cvtepi32_pd(_mm_load_si128((const __m128i *)(sums)))
#define SL_LARGER _mm256_max_pd
#define SL_MASK_BITS(mask) _mm256_movemask_pd((__m256d)(mask))
#define SL_SCALE_ADD _mm256_fmadd_pd
#include "level.h"

#define SL_NAME(name) name##_avx512
#define SL_TARGET SL_TARGET_AVX512
#define SL_LANES 8
#define SL_ABOVE(u, threshold) _mm512_cmp_pd_mask(u, threshold, _CMP_GT_OQ)
#define SL_WIDEN_16(sums) _mm512_cvtepi32_pd(_mm256_cvtepi16_epi32(_mm_load_si128((const __m128i *)(sums))))
#define SL_WIDEN_32(sums) _mm512_cvtepi32_pd(_mm256_load_si256((const __m256i *)(sums)))
#define SL_LARGER _mm512_max_pd
#define SL_MASK_BITS(mask) _mm512_movepi64_mask((__m512i)(mask))
#define SL_SCALE_ADD _mm512_fmadd_pd
#include "level.h"
#endif

typedef struct {
    void (*deliver)(sl_part *part, int64_t tick), (*update)(sl_part *part, int64_t tick);
} sl_steps;

static inline sl_steps sl_steps_for(int level) {
    const sl_steps steps[] = {
        {sl_deliver_baseline, sl_update_baseline},
#ifdef SL_X86
        {sl_deliver_avx2, sl_update_avx2},
        {sl_deliver_avx512, sl_update_avx512},
#endif
    };
    return steps[level];
}

#endif
