/* Differentiates fl_scheme's weak form. */
#include "core/space/jacobian.h"

#include "core/space/mesh.h"

#include <math.h>

typedef struct {
  double left, right;
} pair;

static pair traces(const fl_operator *op, const double *u, size_t element) {
  double c[FL_MAX_MODES];
  fl_grid_get(&op->scheme.grid, u, element, c);
  pair trace = {0, 0};
  for (int n = 0; n < op->element.modes; n++) {
    trace.left += fl_left_value(&op->element, n) * c[n];
    trace.right += op->element.scale[n] * c[n];
  }
  return trace;
}

/* The numerical flux's derivatives by its two states. Central differences take its kinks in their stride, and
 * Newton's method needs no more than their ten digits. */
static pair interface_slopes(const fl_operator *op, double l, double r, double t) {
  double size = fmax(fabs(l), fabs(r)), step = size > 1e-100 ? ldexp(1, ilogb(size) - 17) : 1e-100, flux[4];
  /* A linear problem's matrix must not depend on the state at which it happens to be factored. */
  if (op->equation->flux_degree == 1) l = r = 0, step = 1;
  fl_faces faces = {.count = 4,
                    .left = (const double[]){l + step, l - step, l, l},
                    .right = (const double[]){r, r, r + step, r - step},
                    .t = t};
  op->equation->numerical_flux(op->problem, &faces, flux);
  return (pair){(flux[0] - flux[1]) / (2 * step), (flux[2] - flux[3]) / (2 * step)};
}

static void set_volume_terms(const fl_operator *op, const double *c, double t, fl_jacobian *jacobian) {
  const fl_scheme *scheme = &op->scheme;
  const fl_table *volume = &scheme->volume;
  int modes = op->element.modes;
  bool split = scheme->split_weight != 1;
  double u[FL_MAX_POINTS], speed[FL_MAX_POINTS], curvature[FL_MAX_POINTS] = {0};
  fl_points points = {.count = (size_t)volume->rule.count, .u = u, .t = t};
  fl_element_evaluate(&op->element, volume, c, u);
  op->equation->flux(op->problem, FL_FLUX_SLOPE, &points, speed);
  if (split) op->equation->flux(op->problem, FL_FLUX_CURVATURE, &points, curvature);

  for (int n = 0; n < modes; n++)
    for (int m = 0; m < modes; m++) jacobian->own[n][m] = 0;
  for (int q = 0; q < volume->rule.count; q++) {
    double du = 0;
    for (int m = 0; m < modes; m++) du += volume->slope[q][m] * c[m];
    for (int n = 0; n < modes; n++) {
      double by_value = scheme->flux_test[q][n] * speed[q] + scheme->split_test[q][n] * curvature[q] * du;
      double by_slope = scheme->split_test[q][n] * speed[q];
      for (int m = 0; m < modes; m++)
        jacobian->own[n][m] += by_value * volume->value[q][m] + by_slope * volume->slope[q][m];
    }
  }
}

void fl_element_jacobian(const fl_operator *op, const double *u, size_t element, double t,
                         fl_jacobian *jacobian) {
  const fl_element *reference = &op->element;
  size_t elements = op->scheme.grid.elements;
  double c[FL_MAX_MODES], width = fl_mesh_width(op->problem, element), speeds[2];
  fl_grid_get(&op->scheme.grid, u, element, c);
  set_volume_terms(op, c, t, jacobian);

  pair own = traces(op, u, element);
  pair left = interface_slopes(op, traces(op, u, (element + elements - 1) % elements).right, own.left, t);
  pair right = interface_slopes(op, own.right, traces(op, u, (element + 1) % elements).left, t);
  fl_points ends = {.count = 2, .u = (const double[]){own.left, own.right}, .t = t};
  op->equation->flux(op->problem, FL_FLUX_SLOPE, &ends, speeds);
  double share = 1 - op->scheme.split_weight;
  double by_left = left.right - share * speeds[0], by_right = right.left - share * speeds[1];

  for (int n = 0; n < reference->modes; n++) {
    for (int m = 0; m < reference->modes; m++) {
      double surface = by_left * fl_left_value(reference, n) * fl_left_value(reference, m) -
                       by_right * reference->scale[n] * reference->scale[m];
      jacobian->own[n][m] = (jacobian->own[n][m] + surface) / width;
    }
    jacobian->own[n][n] -= op->damping[n];
  }
  jacobian->from_left = left.left / width;
  jacobian->from_right = -right.right / width;
}
