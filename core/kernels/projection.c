/* The projection: c_n <- (1 - sigma) c_n for n >= 1. Its one moment is the energy of those modes. */
#include "core/kernels/stabilizer.h"

INLINE int moment_count(int modes) {
  (void)modes;
  return 1;
}

INLINE void find_moments(int modes, const fl_damper *damper, const vec *before, const vec *after,
                         vec *energy) {
  (void)damper, (void)before;
  *energy = modes > 1 ? dot(modes - 1, after + 1, after + 1) : splat(0);
}

/* sigma = 1 - sqrt(1 - excess / energy), in the form that does not cancel. */
INLINE strength find_strength(int modes, const fl_damper *damper, const vec *energy, vec excess) {
  (void)modes;
  vec share = excess / *energy;
  mask solvable = share <= 1;
  vec sigma = share / (1 + root(keep(solvable, 1 - share)));
  return (strength){.sigma = choose(solvable, sigma, splat(damper->options.flatten)),
                    .constant = *energy == 0,
                    .no_root = ~solvable};
}

INLINE vec dose(const fl_damper *damper, vec sigma) {
  (void)damper;
  return sigma;
}

INLINE vec damp(int modes, const fl_damper *damper, vec sigma, const vec *before, vec *after) {
  (void)damper, (void)before;
  vec change = splat(0);
  EACH_MODE (n, 1) change += nudge(&after[n], -sigma * after[n]);
  return change;
}

#include "core/kernels/removal.h"

void ISA_NAME(fl_install_projection)(fl_kernels *kernels, int modes) {
  kernels->stabilizer[FL_PROJECTION] = SELECT(stabilizer_kernels, modes);
}
