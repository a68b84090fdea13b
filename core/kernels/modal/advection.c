/* Linear advection in O(p) per element. The integral of P_n' P_m is 2 if n - m is odd and positive, else 0:
 *
 *   width k_n = 2 a scale_n (sum over those m of scale_m c_m - g_right + (-1)^n g_left),   g = f* / 2a */
#include "core/kernels/modal/block.h"

#define LINEAR 1
enum { MOST_LIGHT_MODES = 12 };

/* Vectors, which the compiler would otherwise make again for each block. */
typedef struct {
  vec from_left, from_right;
  vec scale[FL_MAX_MODES], rate[FL_MAX_MODES]; /* rate_n = 2 a scale_n dt / width */
  const fl_scheme *scheme;
  double dissipation;
} constants;

INLINE void set_constants(int modes, constants *known, const fl_scheme *scheme, double dt_per_width) {
  bool central = scheme->flux == FL_CENTRAL || scheme->flux == FL_EC;
  known->scheme = scheme;
  known->from_left = splat(central ? 0.25 : 0.5 * (scheme->speed >= 0));
  known->from_right = 0.5 - known->from_left;
  const double *scale = scheme->grid.element->scale, rate = 2 * scheme->speed * dt_per_width;
  known->dissipation = central ? 0 : -2 * fabs(rate);
  EACH_MODE (n, 0) {
    known->scale[n] = splat(scale[n]);
    known->rate[n] = rate * known->scale[n];
  }
}

INLINE parts at_end(int modes, const constants *known, const vec *c) {
  parts sum = {c[0], modes > 1 ? known->scale[1] * c[1] : splat(0)};
  EVERY_OTHER_MODE (n, 2) {
    sum.even += known->scale[n] * c[n];
    if (n + 1 < modes) sum.odd += known->scale[n + 1] * c[n + 1];
  }
  return sum;
}

INLINE vec interface_flux(const constants *known, vec left, vec right) {
  return known->from_left * left + known->from_right * right;
}

typedef parts surface; /* g_left - g_right for even n, and g_left + g_right for odd n */

INLINE surface surface_terms(const constants *known, ends trace, ends flux) {
  (void)known, (void)trace;
  return (surface){flux.left - flux.right, flux.left + flux.right};
}

INLINE findings increments(int modes, const constants *known, const vec *c, const surface *terms, vec *z) {
  parts sum = {c[0], modes > 1 ? known->scale[1] * c[1] : splat(0)};
  z[0] = known->rate[0] * terms->even;
  EVERY_OTHER_MODE (n, 1) {
    z[n] = known->rate[n] * (sum.even - terms->odd);
    if (n + 1 == modes) break;
    z[n + 1] = known->rate[n + 1] * (sum.odd + terms->even);
    sum.even += known->scale[n + 1] * c[n + 1];
    if (n + 2 < modes) sum.odd += known->scale[n + 2] * c[n + 2];
  }
  /* With an upwind flux, half the jump at the end where the wave enters, up to its sign. */
  vec jump = sum.even - terms->odd;
  /* Summation by parts leaves of <c, z> only terms at the element's ends. */
  return (findings){modes <= 3 ? dot(modes, c, z) : sum.even * z[0] + known->rate[0] * sum.odd * jump, jump};
}

#include "core/kernels/modal/fused_steps.h"

void ISA_NAME(fl_install_advection)(fl_modal_kernels *kernels, int modes) {
  kernels->equation[FL_ADVECTION_KERNEL] = SELECT(equation_kernels, modes);
}
