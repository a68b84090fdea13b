/* Errors by Trixi.jl's conventions: on 2p + 1 points of the basis's family, divided by the domain's length.
 */
#include "core/solver/solver.h"
#include "core/space/mesh.h"

#include <math.h>

enum { RUN_POINTS = FL_RUN * FL_MAX_POINTS };

static fl_rule error_rule(const fl_problem *problem) {
  return fl_make_rule(problem->space.basis, 2 * problem->space.degree + 1);
}

static bool check_exact(const fl_exact *exact, fl_error *error) {
  const fl_problem *problem = exact->problem;
  fl_rule rule = error_rule(problem);
  for (size_t first = 0; first < problem->space.elements; first += FL_RUN) {
    double x[RUN_POINTS], u[RUN_POINTS];
    size_t count = fl_run_length(problem, first), points = count * (size_t)rule.count;
    fl_mesh_points(problem, &rule, first, count, x);
    fl_exact_evaluate(exact, points, x, u);
    for (size_t i = 0; i < points; i++)
      if (!isfinite(u[i]))
        return fl_fail(error, "is not finite at x = %.15g, t = %.15g, where the errors are measured", x[i],
                       exact->t);
  }
  return true;
}

bool fl_problem_check_exact(const fl_problem *problem, fl_error *error) {
  for (int variable = 0; problem->data->exact && variable < fl_problem_variables(problem); variable++) {
    fl_exact exact;
    if (fl_exact_init(&exact, problem, variable, problem->time.end) && !check_exact(&exact, error))
      return false;
  }
  return true;
}

bool fl_solver_errors(const fl_solver *solver, int variable, fl_norms *errors) {
  const fl_problem *problem = solver->problem;
  fl_exact exact;
  if (!fl_exact_init(&exact, problem, variable, solver->clock.t.value)) return false;
  fl_rule rule = error_rule(problem);
  fl_table table;
  fl_element_tabulate(&solver->op.element, &rule, &table);

  *errors = (fl_norms){0};
  for (size_t first = 0; first < problem->space.elements; first += FL_RUN) {
    double x[RUN_POINTS], wanted[RUN_POINTS];
    size_t count = fl_run_length(problem, first);
    /* Derived values come from the initial data, which is only ever read inside the elements. */
    (exact.data->exact ? fl_mesh_points : fl_mesh_inner_points)(problem, &rule, first, count, x);
    fl_exact_evaluate(&exact, count * (size_t)rule.count, x, wanted);
    for (size_t e = first, i = 0; e < first + count; e++) {
      double coefficients[FL_MAX_COEFFICIENTS], u[FL_MAX_POINTS], jacobian = fl_mesh_width(problem, e) / 2;
      fl_grid_get(&solver->op.scheme.grid, solver->u, e, coefficients);
      fl_element_evaluate(&solver->op.element, &table, coefficients + variable * solver->op.element.modes, u);
      for (int q = 0; q < rule.count; q++, i++) {
        double error = fabs(u[q] - wanted[i]);
        errors->l1 += jacobian * rule.weight[q] * error;
        errors->l2 += jacobian * rule.weight[q] * error * error;
        if (error > errors->linf) errors->linf = error;
      }
    }
  }
  double length = problem->right - problem->left;
  errors->l1 /= length;
  errors->l2 = sqrt(errors->l2 / length);
  return isfinite(errors->l2);
}
