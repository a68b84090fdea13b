/* Relaxation (Ketcheson 2019; for entropies, Ranocha, Sayyari, Dalcin, Parsani and Ketcheson 2020): the
 * result is u + gamma d, with the gamma near 1 at which the change of energy is gamma times that of the
 * semidiscretisation. */
#include "core/problem/data.h"
#include "core/stabilize/stabilizer.h"

enum { MOST_ITERATIONS = 30 };

/* Forcing that starts from rest can give gamma = 0 at any step size, and is no instability. */
static bool is_spurious(const fl_stabilizer *stabilizer, double gamma) {
  return gamma < FL_SMALLEST_GAMMA && fl_is_forced(stabilizer->op->problem);
}

/* |u + gamma d|^2 - |u|^2 = gamma (space + excess) + gamma (gamma - 1) |d|^2 */
static double relax_energy(const fl_stabilizer *stabilizer, const double *update, fl_step_budget *budget) {
  double norm = fl_inner_product(stabilizer->op, update, update);
  double gamma = norm > FL_NEGLIGIBLE_SHARE * stabilizer->energy ? 1 - budget->time / norm : 1;
  if (is_spurious(stabilizer, gamma)) gamma = 1;
  budget->stabilization = gamma * (gamma - 1) * norm;
  return gamma;
}

/* Newton's method on change(gamma) / gamma - wanted, which has no root at 0 and is linear for a quadratic
 * entropy. */
static double relax_entropy(const fl_stabilizer *stabilizer, const double *u, const double *update,
                            fl_step_budget *budget) {
  fl_operator *op = stabilizer->op;
  const double wanted = budget->space + budget->source + budget->limiter;
  const fl_entropy_change whole = op->engine->entropy_change(op, u, update, 1);
  fl_entropy_change at = whole;
  double gamma = 1;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    double residual = at.change - gamma * wanted, slope = at.slope - at.change / gamma;
    if (!(fabs(residual) > at.round_off * (iteration == 0 ? 1 : 0.1)) || !(slope > 0)) break;
    double step = residual / slope;
    gamma -= step;
    at = op->engine->entropy_change(op, u, update, gamma);
    if (fabs(step) < 1e-9 || gamma < FL_SMALLEST_GAMMA) break;
  }
  if (!isfinite(at.change) || is_spurious(stabilizer, gamma)) {
    gamma = 1;
    at = whole;
  }
  budget->time = whole.change - wanted;
  budget->stabilization = at.change - gamma * whole.change;
  return gamma;
}

double fl_relax(const fl_stabilizer *stabilizer, const double *u, double *update, double end_time,
                fl_step_budget *budget) {
  fl_operator *op = stabilizer->op;
  double gamma = op->model.equation->is_system ? relax_entropy(stabilizer, u, update, budget)
                                               : relax_energy(stabilizer, update, budget);
  fl_combine(op, (fl_combination){update, u, 1, &(fl_term){.array = update, .factor = gamma}, false});
  budget->space *= gamma;
  budget->time *= gamma;
  budget->source *= gamma;
  budget->limiter *= gamma;
  if (op->nodal && !isfinite(budget->time)) op->halt = (fl_halt){.undefined = update, .t = end_time};
  return gamma;
}
