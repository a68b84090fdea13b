/* f(u) = a u */
#include "core/equations/equation.h"

static void describe(fl_physics *physics) {
  physics->degree = 1;
  physics->split_weight = 1;
}

static void flux(const fl_physics *physics, fl_derivative derivative, const fl_points *points, double *out) {
  double speed = physics->problem->equation.speed;
  if (derivative == FL_FLUX_VALUE)
    for (size_t i = 0; i < points->count; i++) out[i] = speed * points->u[i];
  else
    for (size_t i = 0; i < points->count; i++) out[i] = derivative == FL_FLUX_SLOPE ? speed : 0;
}

/* For a linear flux, llf and godunov are upwind, and ec is central. */
static void numerical_flux(const fl_physics *physics, fl_flux kind, const fl_faces *faces, double *out) {
  double speed = physics->problem->equation.speed;
  const double *upwind = speed >= 0 ? faces->left : faces->right;
  if (kind == FL_CENTRAL || kind == FL_EC)
    for (size_t i = 0; i < faces->count; i++) out[i] = speed * (faces->left[i] + faces->right[i]) / 2;
  else
    for (size_t i = 0; i < faces->count; i++) out[i] = speed * upwind[i];
}

const fl_equation fl_advection = {
    .variables = 1,
    .describe = describe,
    .flux = flux,
    .numerical_flux = numerical_flux,
    .kernel = FL_ADVECTION_KERNEL,
    .derivation = FL_BY_TRANSLATION,
};
