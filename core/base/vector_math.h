/* Elementary functions on vectors. They come from glibc's libmvec where configure has found it, and are
 * accurate to 4 ulp. Elsewhere each lane calls the C library. */
#ifndef FL_VECTOR_MATH_H
#define FL_VECTOR_MATH_H

#include "core/base/vector.h"

#ifdef HAVE_LIBMVEC

/* The symbols' names follow the vector function ABI of x86-64. */
#if FL_LANES == 8
#define MVEC_PREFIX "_ZGVeN8"
#elif FL_LANES == 4
#define MVEC_PREFIX "_ZGVdN4"
#else
#define MVEC_PREFIX "_ZGVbN2"
#endif
#define VECTOR_FUNCTION(name) vec ISA_NAME(mvec_##name)(vec) __asm__(MVEC_PREFIX "v_" #name);
#define VECTOR(name) ISA_NAME(mvec_##name)
vec VECTOR(pow)(vec, vec) __asm__(MVEC_PREFIX "vv_pow");

#else

#define VECTOR(name) by_lane_##name
#define VECTOR_FUNCTION(name)                                                                                \
  static inline vec VECTOR(name)(vec x) {                                                                    \
    for (int lane = 0; lane < FL_LANES; lane++) x[lane] = name(x[lane]);                                     \
    return x;                                                                                                \
  }

static inline vec VECTOR(pow)(vec x, vec y) {
  for (int lane = 0; lane < FL_LANES; lane++) x[lane] = pow(x[lane], y[lane]);
  return x;
}

#endif

/* Calls X(name) for each function of one argument. VECTOR(name) is its vector form. */
// clang-format off
#define VECTOR_FUNCTIONS(X)                                                                                  \
  X(sin) X(cos) X(tan) X(asin) X(acos) X(atan) X(sinh) X(cosh) X(tanh) X(asinh) X(acosh) X(atanh)            \
  X(exp) X(expm1) X(exp2) X(log) X(log1p) X(log2) X(log10) X(cbrt) X(erf) X(erfc)
// clang-format on
VECTOR_FUNCTIONS(VECTOR_FUNCTION)

/* x = 2^exponent mantissa, with the mantissa between sqrt(1/2) and sqrt(2). x must be positive. */
typedef struct {
  vec exponent, mantissa;
} split_number;

INLINE split_number split(vec x) {
  typedef uint64_t bits __attribute__((vector_size(sizeof(vec))));
  const uint64_t one = 0x3ff0000000000000, root_of_half = 0x3fe6a09e667f3bcd, two_to_52 = 0x4330000000000000;
  const bits raised = (bits)x + (one - root_of_half);
  return (split_number){(vec)(raised >> 52 | two_to_52) - (0x1p52 + 1023),
                        (vec)((raised & 0xfffffffffffff) + root_of_half)};
}

/* log x = exponent log 2 + 2 atanh(s), with s = (mantissa - 1) / (mantissa + 1). The polynomial interpolates
 * (2 atanh(s) - 2s) / s^3 at Chebyshev's points in s^2, and leaves an error of 2e-18. */
INLINE vec log_from_parts(vec exponent, vec s) {
  vec z = s * s, z2 = z * z;
  vec even =
      0.666666666666667 + z2 * (0.2857142862600327 + z2 * (0.18182889455674947 + z2 * 0.14616585424888623));
  vec odd = 0.39999999999899444 + z2 * (0.22222211130259878 + z2 * 0.15331710618210773);
  return exponent * M_LN2 + s * (2 + z * (even + z * odd));
}

typedef struct {
  vec log_a, log_b, inverse_b;
} logarithms;

/* Two logarithms and an inverse from a single division, each to a few ulp. They are all NaN unless both
 * arguments are positive. A gas needs these at every node, where the library's calls took a third of a stage.
 */
INLINE logarithms find_logarithms(vec a, vec b) {
  const split_number first = split(a), second = split(b);
  const vec first_sum = first.mantissa + 1, second_sum = second.mantissa + 1, both = first_sum * second_sum;
  const vec inverse = choose(smaller(a, b) > 0, splat(1), splat(NAN)) / (both * b), per_both = inverse * b;
  return (logarithms){log_from_parts(first.exponent, (first.mantissa - 1) * second_sum * per_both),
                      log_from_parts(second.exponent, (second.mantissa - 1) * first_sum * per_both),
                      inverse * both};
}

/* The logarithmic mean (b - a) / L with L = log(b / a), as a fraction, so that a caller can join its division
 * with others. It is also (a + b) tanh(L / 2) / L, whose series serves where b - a would cancel. */
typedef struct {
  vec numerator, denominator;
} fraction;

INLINE fraction logarithmic_mean(vec a, vec b, vec log_ratio) {
  vec z = log_ratio * log_ratio, series = 0.5 - z * (1.0 / 24 - z * (1.0 / 240 - z * (17.0 / 40320)));
  mask close = z < 4e-4;
  return (fraction){choose(close, (a + b) * series, b - a), choose(close, splat(1), log_ratio)};
}

#endif
