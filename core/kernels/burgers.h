/* What Burgers' two kernels share. */
#ifndef FL_KERNELS_BURGERS_H
#define FL_KERNELS_BURGERS_H

#include "core/kernels/block.h"

#define LINEAR 0
enum { MOST_LIGHT_MODES = 4 };

INLINE vec burgers_flux(fl_flux kind, vec l, vec r) {
  vec squares = l * l + r * r;
  if (kind == FL_LLF) return 0.25 * squares - 0.5 * larger(magnitude(l), magnitude(r)) * (r - l);
  if (kind == FL_EC) return (squares + l * r) * (1.0 / 6);
  if (kind == FL_CENTRAL) return 0.25 * squares;
  vec upwind = larger(splat(0), larger(l, -r));
  return 0.5 * upwind * upwind;
}

#endif
