/* What a system's file starts with; see loops.h. */
#ifndef FL_POINT_H
#define FL_POINT_H

#include "core/base/vector_math.h"
#include "core/equations/physics.h"

/* The first two are known when a kernel is compiled. */
typedef struct {
  int axes, axis; /* the second is that of the flux at hand */
  bool has_bottom;
  double constant, inverse; /* the equation's, and whatever its `inverse_constant` makes of that */
} constants;

#define NORMAL (MOMENTUM + k.axis) /* the momentum along the axis at hand */

// NOLINTBEGIN(bugprone-macro-parentheses): the index is being declared
#define EACH_AXIS(a) _Pragma("GCC unroll 2") for (int a = 0; (a) < k.axes; (a)++)
#define EACH_VARIABLE(v)                                                                                     \
  _Pragma("GCC unroll 16") for (int v = 0; (v) < MOST_VARIABLES - FL_MAX_AXES + k.axes; (v)++)
// NOLINTEND(bugprone-macro-parentheses)

INLINE vec mean(vec a, vec b) {
  return 0.5 * (a + b);
}

INLINE vec dot_product(constants k, const vec *a, const vec *b) {
  return k.axes == 1 ? a[0] * b[0] : a[0] * b[0] + a[1] * b[1];
}

#endif
