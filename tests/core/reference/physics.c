/* What all equations share, and the typed systems, which need little else. */
#include "tests/core/reference/physics.h"

#include "tests/core/support.h"

#include <string.h>

const physics *physics_of(const fl_problem *problem) {
  const fl_equation *type = problem->equation.type;
  if (!type->is_system) return &scalar_physics;
  if (type->is_typed) return &typed_physics;
  return type->has_bottom ? &water_physics : &euler_physics;
}

int count_variables(const fl_problem *problem) {
  int count = 0;
  while (count < FL_MAX_VARIABLES && problem->initial[count]) count++;
  return count;
}

vector combine(double a, vector u, double b, vector v) {
  for (int i = 0; i < FL_MAX_VARIABLES; i++) u.q[i] = a * u.q[i] + b * v.q[i];
  return u;
}

double dot(vector u, vector v) {
  double sum = 0;
  for (int i = 0; i < FL_MAX_VARIABLES; i++) sum += u.q[i] * v.q[i];
  return sum;
}

double logarithmic_mean(double a, double b) {
  return a == b ? a : (b - a) / log1p((b - a) / a);
}

double evaluate(const fl_expression *formula, const point *at) {
  double value = 0;
  fl_expression_evaluate(formula, &(fl_points){1, at->u.q, at->x, at->t}, &value);
  return value;
}

vector evaluate_list(const fl_expressions formulas, const point *at) {
  vector values = {0};
  for (int v = 0; v < FL_MAX_VARIABLES; v++)
    if (formulas[v]) values.q[v] = evaluate(formulas[v], at);
  return values;
}

/* The central difference of order 8. */
double differentiate(const fl_expression *formula, const point *at, int variable) {
  static const double weights[] = {4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280}, spacing = 0x1p-8;
  double sum = 0;
  for (int k = 1; k <= 4; k++) {
    point above = *at, below = *at;
    above.u.q[variable] += k * spacing;
    below.u.q[variable] -= k * spacing;
    sum += weights[k - 1] * (evaluate(formula, &above) - evaluate(formula, &below));
  }
  return sum / spacing;
}

vector hll_flux(const fl_problem *problem, const face *between, double slowest, double quickest) {
  const physics *law = physics_of(problem);
  vector f_l = law->flux(problem, &between->left, between->axis);
  vector f_r = law->flux(problem, &between->right, between->axis);
  vector jump = combine(1, between->right.u, -1, between->left.u);
  double minus = fmin(0, slowest), plus = fmax(0, quickest);
  if (plus == minus) return combine(0.5, f_l, 0.5, f_r);
  return combine(1 / (plus - minus), combine(plus, f_l, -minus, f_r), minus * plus / (plus - minus), jump);
}

vector general_flux(const fl_problem *problem, fl_flux kind, const face *between) {
  const physics *law = physics_of(problem);
  vector central = combine(0.5, law->flux(problem, &between->left, between->axis), 0.5,
                           law->flux(problem, &between->right, between->axis));
  if (kind == FL_CENTRAL) return central;
  waves l = law->waves(problem, &between->left, between->axis);
  waves r = law->waves(problem, &between->right, between->axis);
  if (kind == FL_HLL)
    return hll_flux(problem, between, fmin(l.velocity - l.sound, r.velocity - r.sound),
                    fmax(l.velocity + l.sound, r.velocity + r.sound));
  expect(kind == FL_LLF || kind == FL_LLF_NAIVE, "the reference lacks flux %d for this equation", kind);
  double speed = kind == FL_LLF ? fmax(fabs(l.velocity) + l.sound, fabs(r.velocity) + r.sound)
                                : fmax(fabs(l.velocity), fabs(r.velocity)) + fmax(l.sound, r.sound);
  return combine(1, central, -speed / 2, combine(1, between->right.u, -1, between->left.u));
}

static vector typed_flux(const fl_problem *problem, const point *at, int axis) {
  return evaluate_list(problem->equation.flux[axis], at);
}

static waves typed_waves(const fl_problem *problem, const point *at, int axis) {
  return (waves){.sound = evaluate(problem->equation.speed[axis], at)};
}

static vector typed_numerical_flux(const fl_problem *problem, fl_flux kind, const face *between) {
  if (kind != FL_EC) return general_flux(problem, kind, between);
  int variables = count_variables(problem);
  double both[2 * FL_MAX_VARIABLES];
  memcpy(both, between->left.u.q, (size_t)variables * sizeof *both);
  memcpy(both + variables, between->right.u.q, (size_t)variables * sizeof *both);
  vector flux = {0};
  for (int v = 0; v < variables; v++)
    fl_expression_evaluate(problem->equation.two_point_flux[between->axis][v],
                           &(fl_points){1, both, between->left.x, between->left.t}, &flux.q[v]);
  return flux;
}

static double typed_entropy(const fl_problem *problem, const point *at) {
  return problem->equation.entropy ? evaluate(problem->equation.entropy, at) : dot(at->u, at->u);
}

static vector typed_entropy_gradient(const fl_problem *problem, const point *at) {
  vector w = combine(1, at->u, 1, at->u);
  if (problem->equation.entropy)
    for (int v = 0; v < count_variables(problem); v++)
      w.q[v] = differentiate(problem->equation.entropy, at, v);
  return w;
}

const physics typed_physics = {typed_flux, typed_waves, typed_numerical_flux, typed_entropy,
                               typed_entropy_gradient};
