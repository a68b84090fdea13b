/* f(u, x, t) as the user typed it. */
#include "core/equations/equation.h"
#include "core/expression/program.h"
#include "core/space/mesh.h"

#include <math.h>

/* Gauss points for the mean of a flux that is no polynomial: round-off for Buckley-Leverett's over [0, 1]. */
enum { MOST_MEAN_POINTS = 24 };

/* The largest |u| in a sample of the initial and boundary data; 1 if that is all 0. */
static double size_of_data(const fl_problem *problem) {
  enum { SAMPLES = 61 };
  double x[SAMPLES], u[SAMPLES], size = 0;
  for (int i = 0; i < SAMPLES; i++)
    x[i] = problem->left + (problem->right - problem->left) * (i + 0.5) / SAMPLES;
  fl_initial_values(problem->data, SAMPLES, x, u);
  for (int i = 0; i < SAMPLES; i++) {
    size = fmax(size, fabs(u[i]));
    for (int side = 0; side < FL_SIDES; side++)
      if (problem->boundary[side] == FL_DIRICHLET)
        size = fmax(size, fabs(fl_boundary_value(problem, 0, side, problem->time.end * i / SAMPLES)));
  }
  return size > 0 ? size : 1;
}

static void describe(fl_physics *physics) {
  const fl_expression *typed = physics->problem->equation.flux;
  physics->degree = typed->degree;
  physics->uses_x = typed->variables & FL_USES_X;
  physics->uses_t = typed->variables & FL_USES_T;
  if (!physics->uses_x && typed->degree <= 2) physics->split_weight = typed->degree == 2 ? 2.0 / 3 : 1;
  physics->size = size_of_data(physics->problem);
  int points = typed->degree / 2 + 1;
  physics->mean_rule = fl_make_rule(FL_GAUSS, points < MOST_MEAN_POINTS ? points : MOST_MEAN_POINTS);
}

static void flux(const fl_physics *physics, fl_derivative derivative, const fl_points *points, double *out) {
  fl_expression_evaluate(fl_derivative_of(physics->problem->equation.flux, (int)derivative), points, out);
}

static void mean_flux(const fl_physics *physics, const fl_faces *faces, double *out) {
  const fl_rule *rule = &physics->mean_rule;
  double u[FL_FACE_BATCH], f[FL_FACE_BATCH];
  for (size_t i = 0; i < faces->count; i++) out[i] = 0;
  for (int q = 0; q < rule->count; q++) {
    double share = (1 + rule->node[q]) / 2, weight = rule->weight[q] / 2;
    for (size_t i = 0; i < faces->count; i++)
      u[i] = faces->left[i] + share * (faces->right[i] - faces->left[i]);
    flux(physics, FL_FLUX_VALUE, &(fl_points){faces->count, u, faces->x, faces->t}, f);
    for (size_t i = 0; i < faces->count; i++) out[i] += weight * f[i];
  }
}

/* Osher's form: the least f between the states where they rise, the largest where they fall. */
static void godunov_flux(const fl_physics *physics, const fl_faces *faces, double *out) {
  double high[FL_FACE_BATCH];
  fl_flux_range(physics, FL_FLUX_VALUE, faces, out, high);
  for (size_t i = 0; i < faces->count; i++) out[i] = faces->left[i] <= faces->right[i] ? out[i] : high[i];
}

static void central_flux(const fl_physics *physics, const fl_faces *faces, double *out) {
  double right[FL_FACE_BATCH];
  flux(physics, FL_FLUX_VALUE, &(fl_points){faces->count, faces->left, faces->x, faces->t}, out);
  flux(physics, FL_FLUX_VALUE, &(fl_points){faces->count, faces->right, faces->x, faces->t}, right);
  for (size_t i = 0; i < faces->count; i++) out[i] = (out[i] + right[i]) / 2;
}

static void llf_flux(const fl_physics *physics, const fl_faces *faces, double *out) {
  double low[FL_FACE_BATCH], high[FL_FACE_BATCH];
  central_flux(physics, faces, out);
  fl_flux_range(physics, FL_FLUX_SLOPE, faces, low, high);
  for (size_t i = 0; i < faces->count; i++)
    out[i] -= (high[i] > -low[i] ? high[i] : -low[i]) * (faces->right[i] - faces->left[i]) / 2;
}

static void numerical_flux(const fl_physics *physics, fl_flux kind, const fl_faces *faces, double *out) {
  static void (*const kinds[])(const fl_physics *, const fl_faces *, double *) = {
      [FL_UPWIND] = godunov_flux,  [FL_LLF] = llf_flux, [FL_CENTRAL] = central_flux,
      [FL_GODUNOV] = godunov_flux, [FL_EC] = mean_flux,
  };
  for (size_t first = 0; first < faces->count; first += FL_FACE_BATCH) {
    size_t count = faces->count - first < FL_FACE_BATCH ? faces->count - first : FL_FACE_BATCH;
    fl_faces batch = {count, faces->left + first, faces->right + first, faces->x ? faces->x + first : NULL,
                      faces->t};
    kinds[kind](physics, &batch, out + first);
  }
}

const fl_equation fl_scalar = {
    .variables = 1, .describe = describe, .flux = flux, .numerical_flux = numerical_flux};
