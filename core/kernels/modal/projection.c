/* The projection: c_n <- (1 - sigma) c_n for n >= 1. Its one moment is the energy of those modes. */
#include "core/kernels/modal/stabilizer.h"

INLINE int moment_count(int modes) {
  (void)modes;
  return 1;
}

INLINE void find_moments(int modes, const fl_stabilizer_params *params, const vec *before, const vec *after,
                         vec *energy) {
  (void)params, (void)before;
  *energy = modes > 1 ? dot(modes - 1, after + 1, after + 1) : splat(0);
}

/* sigma = 1 - sqrt(1 - excess / energy), in the form that does not cancel. */
INLINE strength find_strength(int modes, const fl_stabilizer_params *params, const vec *energy, vec excess) {
  (void)modes;
  vec share = excess / *energy;
  mask solvable = share <= 1;
  vec sigma = share / (1 + root(keep(solvable, 1 - share)));
  return (strength){.sigma = choose(solvable, sigma, splat(params->options.flatten)),
                    .constant = *energy == 0,
                    .no_root = ~solvable};
}

INLINE vec prepare(const fl_stabilizer_params *params, vec sigma) {
  (void)params;
  return sigma;
}

INLINE vec damp(int modes, const fl_stabilizer_params *params, vec sigma, const vec *before, vec *after) {
  (void)params, (void)before;
  vec change = splat(0);
  EACH_MODE (n, 1) change += add_to_mode(&after[n], -sigma * after[n]);
  return change;
}

#include "core/kernels/modal/stabilizer_loops.h"

void ISA_NAME(fl_install_projection)(fl_modal_kernels *kernels, int modes) {
  kernels->stabilizer[FL_PROJECTION] = SELECT(stabilizer_kernels, modes);
}
