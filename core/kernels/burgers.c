/* Burgers' equation in the weak form of fl_scheme. The quadrature points come in pairs x and -x, and each
 * basis function is even or odd, so working on even and odd parts halves the multiplications. */
#include "core/kernels/block.h"

typedef struct {
  const fl_scheme *scheme;
  fl_flux flux;
  int first_point, points; /* those with x >= 0 start at first_point */
  bool split;
  double rate, trace_weight;
} constants;

INLINE constants make_constants(const fl_scheme *scheme, double dt_per_width) {
  int points = scheme->volume.rule.count;
  return (constants){.scheme = scheme,
                     .flux = scheme->flux,
                     .first_point = points / 2,
                     .points = points,
                     .split = scheme->split_weight != 1,
                     .rate = dt_per_width,
                     .trace_weight = (1 - scheme->split_weight) / 2};
}

INLINE vec interface_flux(const constants *known, vec l, vec r) {
  vec squares = l * l + r * r;
  if (known->flux == FL_LLF) return 0.25 * squares - 0.5 * larger(magnitude(l), magnitude(r)) * (r - l);
  if (known->flux == FL_EC) return (squares + l * r) * (1.0 / 6);
  if (known->flux == FL_CENTRAL) return 0.25 * squares;
  vec upwind = larger(splat(0), larger(l, -r));
  return 0.5 * upwind * upwind;
}

/* u' at a point; the derivative of an odd function is even. */
INLINE parts differentiate(int modes, const double *slope, const vec *c) {
  vec sum[2] = {splat(0), splat(0)};
  EACH_MODE (n, 1) sum[n % 2] = n < 3 ? slope[n] * c[n] : sum[n % 2] + slope[n] * c[n];
  return (parts){sum[1], sum[0]};
}

INLINE void increments(int modes, const constants *known, const double *scale, const vec *c, ends trace,
                       ends flux, vec *z) {
  const fl_scheme *scheme = known->scheme;
  /* f(x) +- f(-x) and the same of u u'. Two loops, since c and z together do not fit the registers. */
  parts f[FL_MAX_MODES], product[FL_MAX_MODES];
  for (int q = known->first_point, i = 0; q < known->points; q++, i++) {
    parts u = evaluate(modes, scheme->volume.value[q], c);
    double share = 2 * q + 1 == known->points ? 0.5 : 1; /* x = 0 is its own partner */
    parts v = {share * u.even, share * u.odd};
    f[i] = (parts){v.even * u.even + v.odd * u.odd, 2 * v.even * u.odd};
    if (!known->split) continue;
    parts du = differentiate(modes, scheme->volume.slope[q], c);
    product[i] = (parts){2 * (v.even * du.even + v.odd * du.odd), 2 * (v.even * du.odd + v.odd * du.even)};
  }

  vec left = flux.left - known->trace_weight * trace.left * trace.left;
  vec right = flux.right - known->trace_weight * trace.right * trace.right;
  z[0] = flux.left - flux.right; /* the other terms of the mean cancel */
  EACH_MODE (n, 1) z[n] = scale[n] * (n % 2 ? -left - right : left - right);
  for (int q = known->first_point, i = 0; q < known->points; q++, i++) {
    EACH_MODE (n, 1) z[n] += scheme->flux_test[q][n] * (n % 2 ? f[i].even : f[i].odd);
    if (known->split)
      EACH_MODE (n, 1) z[n] += scheme->split_test[q][n] * (n % 2 ? product[i].odd : product[i].even);
  }
  EACH_MODE (n, 0) z[n] *= known->rate;
}

#include "core/kernels/sweep.h"

void ISA_NAME(fl_install_burgers)(fl_kernels *kernels, int modes) {
  kernels->stage[FL_BURGERS_KERNEL] = SELECT(stage_kernels, modes);
}
