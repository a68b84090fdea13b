/* Linear advection in O(p) per element. The integral of P_n' P_m is 2 if n - m is odd and positive, else 0:
 *
 *   width k_n = 2 a scale_n (sum over those m of scale_m c_m - g_right + (-1)^n g_left),   g = f* / 2a */
#include "core/kernels/block.h"

enum { MOST_INLINED_MODES = FL_LANES == FL_MAX_LANES ? 16 : 0 };

typedef struct {
  const fl_scheme *scheme;
  double from_left, from_right;
  double scale[FL_MAX_MODES], rate[FL_MAX_MODES]; /* rate_n = 2 a scale_n dt / width */
} constants;

INLINE void set_constants(constants *known, const fl_scheme *scheme, double dt_per_width) {
  bool central = scheme->flux == FL_CENTRAL || scheme->flux == FL_EC;
  known->scheme = scheme;
  known->from_left = central ? 0.25 : 0.5 * (scheme->speed >= 0);
  known->from_right = 0.5 - known->from_left;
  const double *scale = scheme->grid.element->scale, rate = 2 * scheme->speed * dt_per_width;
  for (int n = 0; n < at_least_one(scheme->grid.modes); n++) {
    known->scale[n] = scale[n];
    known->rate[n] = rate * scale[n];
  }
}

INLINE vec interface_flux(const constants *known, vec left, vec right) {
  return known->from_left * left + known->from_right * right;
}

typedef parts surface; /* g_left - g_right for even n, and g_left + g_right for odd n */

/* Summation by parts leaves of <c, z> only terms at the element's ends. */
INLINE surface surface_terms(const constants *known, ends trace, ends flux, vec *space) {
  vec inflow = flux.left - flux.right, off_centre = flux.right - 0.25 * (trace.left + trace.right);
  *space += known->rate[0] * (trace.left * inflow + (trace.left - trace.right) * off_centre);
  return (surface){inflow, flux.left + flux.right};
}

INLINE void increments(int modes, const constants *known, const vec *c, const surface *terms, vec *z,
                       vec *space) {
  (void)space;
  parts sum = {c[0], modes > 1 ? known->scale[1] * c[1] : splat(0)};
  z[0] = known->rate[0] * terms->even;
  EVERY_OTHER_MODE (n, 1) {
    z[n] = known->rate[n] * (sum.even - terms->odd);
    if (n + 1 == modes) break;
    z[n + 1] = known->rate[n + 1] * (sum.odd + terms->even);
    sum.even += known->scale[n + 1] * c[n + 1];
    if (n + 2 < modes) sum.odd += known->scale[n + 2] * c[n + 2];
  }
}

#include "core/kernels/march.h"

void ISA_NAME(fl_install_advection)(fl_kernels *kernels, int modes) {
  kernels->equation[FL_ADVECTION_KERNEL] = SELECT(equation_kernels, modes);
}
