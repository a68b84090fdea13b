/* The interface of a stabiliser's kernel file. It defines
 *
 *   moment_count, find_moments   the sums over an element that its strength depends on
 *   find_strength                sigma from those sums and the excess; sums over the domain work alike
 *   prepare                      sigma in the form that damp takes
 *   damp                         applies it, keeps the mean, and returns the change in energy
 *
 * then includes stabilizer_loops.h. Energies here are divided by the element's width. */
#ifndef FL_KERNELS_STABILIZER_H
#define FL_KERNELS_STABILIZER_H

#include "core/kernels/modal/block.h"

/* All three count only where the excess is positive. */
typedef struct {
  vec sigma;
  mask constant, no_root;
} strength;

/* c += step; returns the change of c^2. */
INLINE vec add_to_mode(vec *c, vec step) {
  vec old = *c;
  *c = old + step;
  return step * (old + *c);
}

#endif
