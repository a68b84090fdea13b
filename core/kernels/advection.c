/* Linear advection in O(p) per element. The integral of P_n' P_m is 2 if n - m is odd and positive, else 0:
 *
 *   width k_n = 2 a scale_n (sum over those m of scale_m c_m - g_right + (-1)^n g_left),   g = f* / 2a */
#include "core/kernels/block.h"

typedef struct {
  double from_left, from_right, rate;
} constants;

INLINE constants make_constants(const fl_scheme *scheme, double dt_per_width) {
  bool central = scheme->flux == FL_CENTRAL || scheme->flux == FL_EC;
  double from_left = central ? 0.25 : 0.5 * (scheme->speed >= 0);
  return (constants){from_left, 0.5 - from_left, 2 * scheme->speed * dt_per_width};
}

INLINE vec interface_flux(const constants *known, vec left, vec right) {
  return known->from_left * left + known->from_right * right;
}

INLINE void increments(int modes, const constants *known, const double *scale, const vec *c, ends trace,
                       ends flux, vec *z) {
  (void)trace;
  vec sum[2] = {flux.left - flux.right, -flux.left - flux.right};
  EACH_MODE (n, 0) {
    z[n] = known->rate * scale[n] * sum[n % 2];
    sum[1 - n % 2] += scale[n] * c[n];
  }
}

#include "core/kernels/sweep.h"

void ISA_NAME(fl_install_advection)(fl_kernels *kernels, int modes) {
  kernels->stage[FL_ADVECTION_KERNEL] = SELECT(stage_kernels, modes);
}
