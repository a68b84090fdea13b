/* The vector type of the instruction set with FL_LANES lanes, and arithmetic on it. */
#ifndef FL_VECTOR_H
#define FL_VECTOR_H

#include "core/base/isa.h"

#include <math.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#if FL_LANES == 8
#define THIS_ISA FL_AVX512
#define ISA_NAME(name) name##_avx512
#define INTRINSIC(name) _mm512_##name##_pd
#elif FL_LANES == 4
#define THIS_ISA FL_AVX2
#define ISA_NAME(name) name##_avx2
#define INTRINSIC(name) _mm256_##name##_pd
#else
#define THIS_ISA FL_PORTABLE
#define ISA_NAME(name) name##_portable
#ifdef __x86_64__
#define INTRINSIC(name) _mm_##name##_pd
#endif
#endif

#define INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(8 * FL_LANES)));
typedef int64_t mask __attribute__((vector_size(8 * FL_LANES))); /* what comparing two vec gives */

/* Equally long arrays of vectors, such as one for each variable. */
typedef struct {
  vec *first;
  size_t stride;
} rows;

INLINE vec *row(rows table, int index) {
  return table.first + (size_t)index * table.stride;
}

INLINE rows rows_from(rows table, int index) {
  return (rows){row(table, index), table.stride};
}

/* The same rows from some column on. Rows that do not exist stay so. */
INLINE rows shifted(rows table, size_t columns) {
  return (rows){table.first ? table.first + columns : NULL, table.stride};
}

INLINE vec splat(double value) {
  return value - (vec){0};
}

INLINE vec *vectors(double *array) {
  return (vec *)array;
}

INLINE const vec *const_vectors(const double *array) {
  return (const vec *)array;
}

INLINE void copy_vectors(vec *to, const vec *from, size_t count) {
  for (size_t i = 0; i < count; i++) to[i] = from[i];
}

/* Keeps the compiler from joining the operation that gave the value with the next one. */
INLINE vec rounded(vec value) {
#ifdef __x86_64__
  __asm__("" : "+v"(value));
#else
  __asm__("" : "+m"(value));
#endif
  return value;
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

INLINE bool all(mask condition) {
  return !any(~condition);
}

INLINE mask is_finite(vec value) {
  return magnitude(value) < INFINITY;
}

/* NaN if either is, so that a wave speed without a value is noticed. */
INLINE vec larger_or_nan(vec a, vec b) {
  return choose(a != a, a, larger(a, b)); // NOLINT(misc-redundant-expression): true for NaN
}

INLINE vec clamp(vec value, vec low, vec high) {
  return smaller(high, larger(low, value));
}

INLINE vec larger_magnitude(vec a, vec b) {
#if FL_LANES == 8
  enum { MAGNITUDE_OF_THE_LARGER = 11 };
  return _mm512_range_pd(a, b, MAGNITUDE_OF_THE_LARGER);
#else
  return larger(magnitude(a), magnitude(b));
#endif
}

/* any(value > limit), without the detour through a vector of masks. */
INLINE bool any_above(vec value, double limit) {
#if FL_LANES == 8
  return _mm512_cmp_pd_mask(value, splat(limit), _CMP_GT_OQ);
#else
  return any(value > limit);
#endif
}

/* choose(value < limit, yes, no), in fewer instructions. */
INLINE vec choose_below(vec value, double limit, vec yes, vec no) {
#if FL_LANES == 8
  return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(value, splat(limit), _CMP_LT_OQ), no, yes);
#elif FL_LANES == 4
  return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(value, splat(limit), _CMP_LT_OQ));
#else
  return choose(value < limit, yes, no);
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

INLINE double lane_min(vec value) {
  return 0 - lane_max(-value);
}

#endif
