/* f(u) = u^2 / 2 */
#include "core/equations/equation.h"

#include <math.h>

static void describe(fl_physics *physics) {
  physics->degree = 2;
  physics->split_weight = 2.0 / 3;
}

static void flux(const fl_physics *physics, fl_derivative derivative, const fl_points *points, double *out) {
  (void)physics;
  const double *u = points->u;
  if (derivative == FL_FLUX_VALUE)
    for (size_t i = 0; i < points->count; i++) out[i] = u[i] * u[i] / 2;
  else
    for (size_t i = 0; i < points->count; i++) out[i] = derivative == FL_FLUX_SLOPE ? u[i] : 1;
}

static double larger(double a, double b) {
  return a > b ? a : b;
}

static double interface_flux(fl_flux kind, double l, double r) {
  double central = (l * l + r * r) / 4, upwind = larger(larger(l, -r), 0);
  switch (kind) {
  case FL_CENTRAL: return central;
  case FL_EC: return (l * l + l * r + r * r) / 6;
  case FL_GODUNOV: return upwind * upwind / 2;
  default: return central - larger(fabs(l), fabs(r)) * (r - l) / 2;
  }
}

static void numerical_flux(const fl_physics *physics, fl_flux kind, const fl_faces *faces, double *out) {
  (void)physics;
  for (size_t i = 0; i < faces->count; i++) out[i] = interface_flux(kind, faces->left[i], faces->right[i]);
}

const fl_equation fl_burgers = {
    .variables = 1,
    .describe = describe,
    .flux = flux,
    .numerical_flux = numerical_flux,
    .kernel = FL_BURGERS_KERNEL,
    .nodal_kernel = FL_NODAL_BURGERS_KERNEL,
    .derivation = FL_BY_CHARACTERISTICS,
};
