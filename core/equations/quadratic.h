/* A scalar flux of degree 2 or less, at one point. */
#ifndef FL_QUADRATIC_H
#define FL_QUADRATIC_H

#include "core/equations/physics.h"

INLINE vec quadratic_value(fl_quadratic f, vec u) {
  vec d = u - f.center;
  return f.c0 + d * (f.c1 + f.c2 * d);
}

INLINE vec quadratic_slope(fl_quadratic f, vec u) {
  return f.c1 + 2 * f.c2 * (u - f.center);
}

#endif
