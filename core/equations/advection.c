/* f(u) = a u */
#include "core/equations/equation.h"

static void flux(const fl_problem *problem, fl_derivative derivative, const fl_points *points, double *out) {
  double speed = problem->equation.speed;
  if (derivative == FL_FLUX_VALUE)
    for (size_t i = 0; i < points->count; i++) out[i] = speed * points->u[i];
  else
    for (size_t i = 0; i < points->count; i++) out[i] = derivative == FL_FLUX_SLOPE ? speed : 0;
}

/* For a linear flux, llf and godunov are upwind, and ec is central. */
static void numerical_flux(const fl_problem *problem, const fl_faces *faces, double *out) {
  double speed = problem->equation.speed;
  const double *upwind = speed >= 0 ? faces->left : faces->right;
  if (problem->space.flux == FL_CENTRAL || problem->space.flux == FL_EC)
    for (size_t i = 0; i < faces->count; i++) out[i] = speed * (faces->left[i] + faces->right[i]) / 2;
  else
    for (size_t i = 0; i < faces->count; i++) out[i] = speed * upwind[i];
}

const fl_equation fl_advection = {
    .flux = flux,
    .numerical_flux = numerical_flux,
    .flux_degree = 1,
    .split_weight = 1,
    .kernel = FL_ADVECTION_KERNEL,
};
