/* Between the values along one line of nodes and their Legendre coefficients. Polynomials of even degree see
 * the sums of mirrored values, and the others their differences.
 *
 * Results are summed up in groups, so that they stay in registers even where the degree is a variable. The
 * last group may reach into the matrix's unused entries; those results are dropped. */
#ifndef FL_MODES_H
#define FL_MODES_H

#define WITH_LONG_LINES
#include "core/kernels/nodal/lines.h"

enum { GROUP = 8, PAIRS_IN_GROUP = GROUP / 2 };
_Static_assert(FL_MAX_DEGREE % GROUP == 0, "the last group of modes ends within the matrix");

// NOLINTNEXTLINE(bugprone-macro-parentheses): the index is being declared
#define EACH_PAIR_BELOW(j, count) _Pragma("GCC unroll 8") for (int j = 0; (j) < (count); (j)++)

/* With fewer lanes, a copy on the stack serves better than broadcasts do. */
INLINE const fl_matrices *for_transform(shape s, const fl_matrices *matrices) {
  return reload_if(FL_LANES == 8 && s.nodes > 10, matrices);
}

/* The sum of the innermost pair is subtracted from all sums. That saves a column of the matrix, and a
 * constant gives exact zeros. Without `with_mean`, the first coefficient is set to 0. `out` may be `in`. */
INLINE void line_to_modes(shape s, const fl_matrices *matrices, bool with_mean, const vec *in, int step,
                          vec *out, int out_step) {
  matrices = for_transform(s, matrices);
  const int outer_pairs = (s.nodes - 1) / 2;
  const vec inner = in[outer_pairs * step] + in[s.nodes / 2 * step];
  halves parts;
  halve(s, in, step, inner, &parts);
  vec mean = with_mean ? 0.5 * inner : splat(0);
  if (with_mean)
    EACH_PAIR_BELOW (j, outer_pairs) mean += matrices->to_modes[0][j] * parts.sum[j];
  out[0] = mean;
#pragma GCC unroll 2
  for (int first = 1; first < s.nodes; first += GROUP) {
    const double(*matrix)[FL_MAX_MODES] = &matrices->to_modes[first];
    vec c[GROUP];
    /* The first column is all ones. */
    EACH_BELOW (k, GROUP) c[k] = k % 2 ? parts.sum[0] : parts.difference[0];
    EACH_PAIR_BELOW (j, outer_pairs - 1)
      EACH_BELOW (k, GROUP) c[k] += matrix[k][j + 1] * (k % 2 ? parts.sum[j + 1] : parts.difference[j + 1]);
    if (s.nodes % 2 == 0 && outer_pairs > 0)
      EACH_BELOW (k, PAIRS_IN_GROUP) c[2 * k] += matrix[2 * k][outer_pairs] * parts.difference[outer_pairs];
    EACH_BELOW (k, GROUP)
      if (first + k < s.nodes) out[(first + k) * out_step] = c[k];
  }
}

/* `base` is added if there is one. It and `out` have their nodes `step` apart, and may be the same. */
INLINE void line_from_modes(shape s, const fl_matrices *matrices, const vec *c, const vec *base, vec *out,
                            int step) {
  matrices = for_transform(s, matrices);
#pragma GCC unroll 2
  for (int first = 0; 2 * first < s.nodes; first += PAIRS_IN_GROUP) {
    const double(*matrix)[FL_MAX_MODES] = &matrices->from_modes[first];
    vec even[PAIRS_IN_GROUP], odd[PAIRS_IN_GROUP];
    EACH_BELOW (k, PAIRS_IN_GROUP) {
      even[k] = c[0];
      odd[k] = s.nodes % 2 ? splat(-0.0) : matrix[k][s.nodes - 1] * c[s.nodes - 1];
    }
    EACH_PAIR_BELOW (j, (s.nodes - 1) / 2) {
      EACH_BELOW (k, PAIRS_IN_GROUP) {
        odd[k] += matrix[k][2 * j + 1] * c[2 * j + 1];
        even[k] += matrix[k][2 * j + 2] * c[2 * j + 2];
      }
    }
    EACH_BELOW (k, PAIRS_IN_GROUP) {
      const int near = (first + k) * step, far = (s.nodes - 1 - first - k) * step;
      if (near == far) out[near] = base ? base[near] + even[k] : even[k];
      if (near >= far) continue;
      out[near] = base ? base[near] + (even[k] + odd[k]) : even[k] + odd[k];
      out[far] = base ? base[far] + (even[k] - odd[k]) : even[k] - odd[k];
    }
  }
}

#endif
