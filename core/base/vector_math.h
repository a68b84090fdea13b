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

/* A gas needs two logarithms at every node, where the library's calls took a third of a stage. These are
 * accurate to about 1e-16 (1 + |log|). Their difference is not finite unless both arguments are positive. */
typedef struct {
  vec log_a, log_b, ratio; /* a / b */
} logarithms;

#if FL_LANES == 8

/* With x = 2^e m and a c near 1 / m from a table, log x = e log 2 - log c + log(1 + r), where r = c m - 1
 * lies between -0.03 and 0.0625. The polynomial interpolates (log(1 + r) - r) / r^2 at Chebyshev's points. */
INLINE vec logarithm(vec x) {
  static const vec in_1024ths[] = {{1024, 936, 886, 840, 799, 762, 728, 697},
                                   {669, 643, 618, 596, 575, 555, 537, 520}};
  static const vec minus_log[] = {
      {0, 0.08985632912186105, 0.14475485499437216, 0.1980699137620938, 0.24811085983317843,
       0.2955252499128068, 0.34117075740276714, 0.3846863948389292},
      {0.4256877454712246, 0.4653270813618337, 0.5049833481417623, 0.5412311385341033, 0.5771017648021026,
       0.6125036918530186, 0.6454737110905884, 0.6776429940239801}};
  const vec m = _mm512_getmant_pd(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_nan);
  const __m512i entry = _mm512_srli_epi64((__m512i)m, 48);
  const vec r = m * _mm512_permutex2var_pd(in_1024ths[0] / 1024, entry, in_1024ths[1] / 1024) - 1, z = r * r;
  const vec even = -0.5000000000000128 +
                   z * (-0.24999999977209944 + z * (-0.16666726033219686 + z * -0.12466671503269067));
  const vec odd =
      0.33333333333356663 + z * (0.19999999632772042 + z * (0.14287093875231707 + z * 0.09876881711969053));
  const vec coarse = _mm512_getexp_pd(x) * M_LN2 + _mm512_permutex2var_pd(minus_log[0], entry, minus_log[1]);
  return (coarse + r) + z * (even + r * odd);
}

INLINE logarithms find_logarithms(vec a, vec b) {
  return (logarithms){logarithm(a), logarithm(b), a / b};
}

#else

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

/* All from a single division. */
INLINE logarithms find_logarithms(vec a, vec b) {
  const split_number first = split(a), second = split(b);
  const vec first_sum = first.mantissa + 1, second_sum = second.mantissa + 1, both = first_sum * second_sum;
  const vec inverse = choose(smaller(a, b) > 0, splat(1), splat(NAN)) / (both * b), per_both = inverse * b;
  return (logarithms){log_from_parts(first.exponent, (first.mantissa - 1) * second_sum * per_both),
                      log_from_parts(second.exponent, (second.mantissa - 1) * first_sum * per_both),
                      a * (inverse * both)};
}

#endif

/* The logarithmic mean (b - a) / L with L = log(b / a), as a fraction, so that a caller can join its division
 * with others. It is also (a + b) / (L coth(L / 2)), whose series serves where b - a would cancel. */
typedef struct {
  vec numerator, denominator;
} fraction;

INLINE fraction logarithmic_mean(vec a, vec b, vec log_ratio) {
  vec z = log_ratio * log_ratio, series = 2 + z * (1.0 / 6 - z * (1.0 / 360));
  return (fraction){choose_below(z, 2e-4, a + b, b - a), choose_below(z, 2e-4, series, log_ratio)};
}

#endif
