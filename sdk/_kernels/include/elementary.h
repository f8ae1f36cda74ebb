/* exp and log from correctly rounded operations alone. The C library's differ in their last bit from
 * one processor to the next, and a last bit can decide a spike. */
#ifndef SL_ELEMENTARY_H
#define SL_ELEMENTARY_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "simd.h"

#define SL_EXP_HIGHEST 709.0 /* Above this exp is infinite, */
#define SL_EXP_LOWEST -690.0 /* and below this 0, since subnormal numbers are slow. */

/* Within those limits, exp(x) for one number or a vector. `Bits` is the unsigned type of its size. */
#define SL_EXP_WITHIN(Real, Bits, x)                                                                   \
    __extension__({                                                                                    \
        const Real shifted = (x) * 0x1.71547652b82fep0 + 0x1.8p52, twos = shifted - 0x1.8p52;          \
        const Real r = ((x) - twos * 0x1.62e42feep-1) - twos * 0x1.a39ef35793c76p-33;                  \
        const Real r2 = r * r, r4 = r2 * r2;                                                           \
        const Real low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));                \
        const Real middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));  \
        const Real high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);             \
        Bits exponent;                                                                                 \
        Real power;                                                                                    \
        memcpy(&exponent, &shifted, sizeof exponent);                                                  \
        exponent = (exponent + 1023) << 52;                                                            \
        memcpy(&power, &exponent, sizeof power);                                                       \
        (1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))) * power;                                  \
    })

SL_INLINE double sl_exp(double x) {
    return x > SL_EXP_HIGHEST ? INFINITY : x < SL_EXP_LOWEST ? 0.0 : SL_EXP_WITHIN(double, uint64_t, x);
}

/* log(a / b) for positive a and b, to full relative precision even where they are close. */
static inline double sl_log_ratio(double a, double b) {
    int twos;
    frexp(a / b * 0.7071067811865476, &twos);
    b = ldexp(b, twos);
    double x = (a - b) / (a + b), series = 0.0;
    for (int odd = 21; odd > 0; odd -= 2) series = series * (x * x) + 1.0 / odd;
    return twos * 0.6931471805599453 + 2.0 * x * series;
}

#endif
