/* The vector type of the instruction set with FL_LANES lanes, and arithmetic on it. */
#ifndef FL_VECTOR_H
#define FL_VECTOR_H

#include "core/kernels/kernels.h"

#include <math.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#if FL_LANES == 8
#define ISA_NAME(name) name##_avx512
#define INTRINSIC(name) _mm512_##name##_pd
#elif FL_LANES == 4
#define ISA_NAME(name) name##_avx2
#define INTRINSIC(name) _mm256_##name##_pd
#else
#define ISA_NAME(name) name##_portable
#ifdef __x86_64__
#define INTRINSIC(name) _mm_##name##_pd
#endif
#endif

#define INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(8 * FL_LANES)));
typedef int64_t mask __attribute__((vector_size(8 * FL_LANES))); /* what comparing two vec gives */

INLINE vec splat(double value) {
  return value - (vec){0};
}

INLINE vec *vectors(double *array) {
  return (vec *)array;
}

INLINE const vec *const_vectors(const double *array) {
  return (const vec *)array;
}

INLINE mask load_mask(const fl_lane_indices *indices) {
  return *(const mask *)indices->lane;
}

INLINE vec choose(mask condition, vec yes, vec no) {
  return (vec)((condition & (mask)yes) | (~condition & (mask)no));
}

INLINE vec keep(mask condition, vec value) {
  return (vec)(condition & (mask)value);
}

INLINE vec magnitude(vec value) {
  return (vec)((mask)value & INT64_MAX);
}

#ifdef INTRINSIC
/* Both give b if either is NaN. */
INLINE vec larger(vec a, vec b) {
  return INTRINSIC(max)(a, b);
}

INLINE vec smaller(vec a, vec b) {
  return INTRINSIC(min)(a, b);
}

INLINE vec root(vec value) {
  return INTRINSIC(sqrt)(value);
}

INLINE bool any(mask condition) {
#if FL_LANES == 8
  return _mm512_movepi64_mask((__m512i)condition);
#else
  return INTRINSIC(movemask)((vec)condition);
#endif
}
#else
INLINE vec larger(vec a, vec b) {
  return choose(a > b, a, b);
}

INLINE vec smaller(vec a, vec b) {
  return choose(a < b, a, b);
}

INLINE vec root(vec value) {
  return (vec){sqrt(value[0]), sqrt(value[1])};
}

INLINE bool any(mask condition) {
  return condition[0] || condition[1];
}
#endif

/* any(value > limit), without the detour through a vector of masks. */
INLINE bool any_above(vec value, double limit) {
#if FL_LANES == 8
  return _mm512_cmp_pd_mask(value, splat(limit), _CMP_GT_OQ);
#else
  return any(value > limit);
#endif
}

/* Lane l of the result is lane from[l] of the value. */
INLINE vec permute(vec value, mask from) {
#ifdef __clang__
  vec result = value;
  for (int lane = 0; lane < FL_LANES; lane++) result[lane] = value[from[lane]];
  return result;
#else
  return __builtin_shuffle(value, from);
#endif
}

/* Swaps groups of `distance` lanes with their neighbours. */
INLINE vec swap_lanes(vec value, int distance) {
  static const fl_lane_indices counting = {{0, 1, 2, 3, 4, 5, 6, 7}};
  return permute(value, load_mask(&counting) ^ distance);
}

INLINE double lane_sum(vec value) {
  if (FL_LANES > 4) value += swap_lanes(value, 4);
  if (FL_LANES > 2) value += swap_lanes(value, 2);
  return value[0] + value[1];
}

INLINE double lane_max(vec value) {
  if (FL_LANES > 4) value = larger(value, swap_lanes(value, 4));
  if (FL_LANES > 2) value = larger(value, swap_lanes(value, 2));
  return value[0] > value[1] ? value[0] : value[1];
}

/* exp(x) - 1 for x <= 0, to about an ulp: x = k ln 2 + r, and Taylor's series in |r| <= ln 2 / 2. */
INLINE vec exp_minus_one(vec x) {
  const double rounder = 0x1.8p52, ln2_high = 0x1.62e42fefa38p-1, ln2_low = 0x1.ef35793c7673p-45;
  x = larger(x, splat(-700));
  vec shifted = x * M_LOG2E + rounder, k = shifted - rounder;
  vec r = x - k * ln2_high - k * ln2_low, r2 = r * r, r4 = r2 * r2;
  vec low = 1.0 / 2 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120));
  vec middle = 1.0 / 720 + r * (1.0 / 5040) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  vec high = 1.0 / 3628800 + r * (1.0 / 39916800) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  vec series = r + r2 * (low + r4 * (middle + r4 * high));
  vec power = (vec)((((mask)shifted + 1023) & 0x7ff) << 52); /* 2^k; k is in the low bits */
  return power * series + (power - 1);
}

/* exp(-x) - 1 for x >= 0. A stabiliser's exponents are mostly so small that a short series is as exact. */
INLINE vec decay(vec x) {
  vec x2 = x * x, low = 1.0 / 2 - x * (1.0 / 6);
  if (__builtin_expect(!any_above(x, 0x1p-11), 1)) return x2 * (low + x2 * (1.0 / 24)) - x;
  if (any_above(x, 0x1p-5)) return exp_minus_one(-x);
  vec middle = 1.0 / 24 - x * (1.0 / 120), high = 1.0 / 720 - x * (1.0 / 5040) + x2 * (1.0 / 40320);
  return x2 * (low + x2 * (middle + x2 * high)) - x;
}

#endif
