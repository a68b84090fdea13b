/* Adaptive viscosity: after <- after - sigma v, with v = A^s before. A is diagonal in this basis. */
#include "core/kernels/modal/stabilizer.h"

enum { NORM, OVERLAP, MOMENTS }; /* <v, v> and <after, v> */

INLINE int moment_count(int modes) {
  (void)modes;
  return MOMENTS;
}

INLINE void find_moments(int modes, const fl_stabilizer_params *params, const vec *before, const vec *after,
                         vec *moments) {
  moments[NORM] = moments[OVERLAP] = splat(0);
  EACH_MODE (n, 1) {
    vec v = params->eigenvalue[n] * before[n];
    moments[NORM] += v * v;
    moments[OVERLAP] += v * after[n];
  }
}

/* The smaller root of norm sigma^2 - 2 overlap sigma + excess, in the form that does not cancel. */
INLINE strength find_strength(int modes, const fl_stabilizer_params *params, const vec *moments, vec excess) {
  (void)modes, (void)params;
  vec overlap = moments[OVERLAP], discriminant = overlap * overlap - moments[NORM] * excess;
  mask solvable = (overlap > 0) & (discriminant >= 0);
  return (strength){.sigma = keep(solvable, excess / (overlap + root(keep(solvable, discriminant)))),
                    .constant = moments[NORM] == 0,
                    .no_root = ~solvable};
}

INLINE vec prepare(const fl_stabilizer_params *params, vec sigma) {
  (void)params;
  return sigma;
}

INLINE vec damp(int modes, const fl_stabilizer_params *params, vec sigma, const vec *before, vec *after) {
  vec change = splat(0);
  EACH_MODE (n, 1) change += add_to_mode(&after[n], -sigma * (params->eigenvalue[n] * before[n]));
  return change;
}

#include "core/kernels/modal/stabilizer_loops.h"

void ISA_NAME(fl_install_viscosity)(fl_modal_kernels *kernels, int modes) {
  kernels->stabilizer[FL_VISCOSITY] = SELECT(stabilizer_kernels, modes);
}
