/* Linear advection in O(p) per element. The integral of P_n' P_m is 2 if n - m is odd and positive, else 0:
 *
 *   width k_n = 2 a scale_n (sum over those m of scale_m c_m - g_right + (-1)^n g_left),   g = f* / 2a */
#include "core/kernels/block.h"

#define LINEAR 1
enum { MOST_INLINED_MODES = 12 };

typedef struct {
  const fl_scheme *scheme;
  double from_left, from_right, dissipation;
  double scale[FL_MAX_MODES], rate[FL_MAX_MODES]; /* rate_n = 2 a scale_n dt / width */
} constants;

INLINE void set_constants(constants *known, const fl_scheme *scheme, double dt_per_width) {
  bool central = scheme->flux == FL_CENTRAL || scheme->flux == FL_EC;
  known->scheme = scheme;
  known->from_left = central ? 0.25 : 0.5 * (scheme->speed >= 0);
  known->from_right = 0.5 - known->from_left;
  const double *scale = scheme->grid.element->scale, rate = 2 * scheme->speed * dt_per_width;
  known->dissipation = central ? 0 : -2 * fabs(rate);
  for (int n = 0; n < at_least_one(scheme->grid.modes); n++) {
    known->scale[n] = scale[n];
    known->rate[n] = rate * scale[n];
  }
}

INLINE vec interface_flux(const constants *known, vec left, vec right) {
  return known->from_left * left + known->from_right * right;
}

typedef parts surface; /* g_left - g_right for even n, and g_left + g_right for odd n */

INLINE surface surface_terms(const constants *known, ends trace, ends flux) {
  (void)known, (void)trace;
  return (surface){flux.left - flux.right, flux.left + flux.right};
}

/* With an upwind flux, half the jump at the end where the wave enters, up to its sign. */
INLINE vec jump_of(int modes, const constants *known, const vec *c, const surface *terms) {
  return evaluate(modes, known->scale, c).even - terms->odd;
}

INLINE vec increments(int modes, const constants *known, const vec *c, const surface *terms, vec *z) {
  parts sum = {c[0], modes > 1 ? known->scale[1] * c[1] : splat(0)};
  z[0] = known->rate[0] * terms->even;
  EVERY_OTHER_MODE (n, 1) {
    z[n] = known->rate[n] * (sum.even - terms->odd);
    if (n + 1 == modes) break;
    z[n + 1] = known->rate[n + 1] * (sum.odd + terms->even);
    sum.even += known->scale[n + 1] * c[n + 1];
    if (n + 2 < modes) sum.odd += known->scale[n + 2] * c[n + 2];
  }
  /* Summation by parts leaves of <c, z> only terms at the element's ends. */
  if (modes <= 4) return dot(modes, c, z);
  return sum.even * z[0] + known->rate[0] * sum.odd * (sum.even - terms->odd);
}

#include "core/kernels/march.h"

void ISA_NAME(fl_install_advection)(fl_kernels *kernels, int modes) {
  kernels->equation[FL_ADVECTION_KERNEL] = SELECT(equation_kernels, modes);
}
