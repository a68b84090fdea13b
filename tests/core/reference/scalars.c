/* Advection, Burgers' equation and typed scalar laws. */
#include "core/element/quadrature.h"
#include "tests/core/reference/physics.h"

#include <math.h>

static vector scalar_flux(const fl_problem *problem, const point *at, int axis) {
  double u = at->u.q[0];
  if (problem->equation.type == &fl_advection) return (vector){{problem->equation.constant[axis] * u}};
  if (problem->equation.type == &fl_burgers) return (vector){{u * u / 2}};
  return evaluate_list(problem->equation.flux[axis], at);
}

static waves scalar_waves(const fl_problem *problem, const point *at, int axis) {
  if (problem->equation.type == &fl_advection) return (waves){.velocity = problem->equation.constant[axis]};
  if (problem->equation.type == &fl_burgers) return (waves){.velocity = at->u.q[0]};
  return (waves){.velocity = differentiate(problem->equation.flux[axis][0], at, 0)};
}

typedef enum { FLUX, MINUS_FLUX, SPEED } measure;

/* At the state that lies a share of the way from the left one to the right one. */
static double measure_at(const fl_problem *problem, const face *between, measure what, double share) {
  point at = between->left;
  at.u.q[0] = (1 - share) * between->left.u.q[0] + share * between->right.u.q[0];
  if (what == SPEED) return fabs(scalar_waves(problem, &at, between->axis).velocity);
  double flux = scalar_flux(problem, &at, between->axis).q[0];
  return what == FLUX ? flux : -flux;
}

/* Ternary search for the one peak in [low, high]. */
static double peak(const fl_problem *problem, const face *between, measure what, double low, double high) {
  while (high - low > 1e-8) {
    double first = (2 * low + high) / 3, second = (low + 2 * high) / 3;
    if (measure_at(problem, between, what, first) < measure_at(problem, between, what, second))
      low = first;
    else
      high = second;
  }
  return measure_at(problem, between, what, low);
}

/* Searches around each sample that lies clearly above its neighbours. Two samples lie just inside the ends.
 */
static double largest(const fl_problem *problem, const face *between, measure what) {
  static const double shares[] = {0, 1e-5, 0.25, 0.5, 0.75, 1 - 1e-5, 1};
  enum { LAST = FL_COUNT(shares) - 1 };
  double values[LAST + 1], most = -INFINITY;
  for (int i = 0; i <= LAST; i++) {
    values[i] = measure_at(problem, between, what, shares[i]);
    most = fmax(most, values[i]);
  }
  for (int i = 1; i < LAST; i++)
    if (values[i] >= fmax(values[i - 1], values[i + 1]) &&
        values[i] > fmin(values[i - 1], values[i + 1]) + 1e-12)
      most = fmax(most, peak(problem, between, what, shares[i - 1], shares[i + 1]));
  return most;
}

static double mean_flux(const fl_problem *problem, const face *between) {
  static fl_rule rule;
  if (rule.count == 0) rule = fl_make_rule(FL_GAUSS, 16);
  double mean = 0;
  for (int i = 0; i < rule.count; i++)
    mean += rule.weight[i] / 2 * measure_at(problem, between, FLUX, (1 + rule.node[i]) / 2);
  return mean;
}

static vector scalar_numerical_flux(const fl_problem *problem, fl_flux kind, const face *between) {
  double l = between->left.u.q[0], r = between->right.u.q[0], a = problem->equation.constant[between->axis];
  switch (kind) {
  case FL_UPWIND: return (vector){{a >= 0 ? a * l : a * r}};
  case FL_LLF:
    return (vector){
        {general_flux(problem, FL_CENTRAL, between).q[0] - largest(problem, between, SPEED) * (r - l) / 2}};
  case FL_GODUNOV:
    return (vector){{l <= r ? -largest(problem, between, MINUS_FLUX) : largest(problem, between, FLUX)}};
  case FL_EC: return (vector){{mean_flux(problem, between)}};
  default: return general_flux(problem, kind, between);
  }
}

static double energy(const fl_problem *problem, const point *at) {
  (void)problem;
  return at->u.q[0] * at->u.q[0];
}

static vector energy_gradient(const fl_problem *problem, const point *at) {
  (void)problem;
  return (vector){{2 * at->u.q[0]}};
}

const physics scalar_physics = {scalar_flux, scalar_waves, scalar_numerical_flux, energy, energy_gradient};
