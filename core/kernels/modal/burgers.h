/* What Burgers' two kernels share. Each includes it after its `constants`, which have a `flux`. */
#ifndef FL_KERNELS_BURGERS_H
#define FL_KERNELS_BURGERS_H

#include "core/kernels/modal/block.h"

#define LINEAR 0
enum { MOST_LIGHT_MODES = 4 };

INLINE vec interface_flux(const constants *known, vec l, vec r) {
  vec squares = l * l + r * r;
  if (known->flux == FL_LLF) return 0.25 * squares - 0.5 * larger(magnitude(l), magnitude(r)) * (r - l);
  if (known->flux == FL_EC) return (squares + l * r) * (1.0 / 6);
  if (known->flux == FL_CENTRAL) return 0.25 * squares;
  vec upwind = larger(splat(0), larger(l, -r));
  return 0.5 * upwind * upwind;
}

#endif
