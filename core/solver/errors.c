/* Errors by Trixi.jl's conventions: on 2p + 1 points per axis of the basis's family, divided by the domain's
 * volume. */
#include "core/element/matrices.h"
#include "core/solver/solver.h"

typedef struct {
  fl_rule rule;
  double matrix[FL_MAX_POINTS][FL_MAX_MODES];
} resampling;

static void resample(const fl_solver *solver, const resampling *finer, size_t element, int variable,
                     double *out) {
  const int nodes = solver->op.element.modes, points = finer->rule.count;
  double values[FL_MAX_NODES], along_x[FL_MAX_MODES * FL_MAX_POINTS];
  fl_get_values(&solver->op, solver->u, fl_layout_slot(&solver->op.layout, element), variable, values);
  const bool is_plane = solver->problem->axes == 2;
  double *lines = is_plane ? along_x : out;
  for (int line = 0; line < (is_plane ? nodes : 1); line++)
    for (int q = 0; q < points; q++)
      lines[line * points + q] = fl_interpolate(finer->matrix[q], nodes, values + line * nodes, 1);
  for (int r = 0; is_plane && r < points; r++)
    for (int q = 0; q < points; q++) *out++ = fl_interpolate(finer->matrix[r], nodes, along_x + q, points);
}

static fl_norms errors_of(const fl_solver *solver, const fl_exact *exact, const resampling *finer,
                          int variable) {
  const fl_problem *problem = solver->problem;
  const size_t size = (size_t)finer->rule.count * (size_t)(problem->axes == 2 ? finer->rule.count : 1);
  double wanted[FL_POINT_BATCH], u[FL_MAX_POINTS * FL_MAX_POINTS];
  fl_norms errors = {0};
  size_t element = 0, used = size;
  fl_point_walk walk;
  /* Derived values come from the initial data, which is only ever read inside the elements. */
  fl_start_walk(&walk, problem, &finer->rule, problem->exact[0] ? FL_ON_THE_EDGE : FL_ONE_ULP_INSIDE, 0,
                fl_problem_elements(problem));
  while (fl_next_points(&walk)) {
    fl_exact_evaluate(exact, variable, walk.count, walk.x, wanted);
    for (size_t i = 0; i < walk.count; i++) {
      if (used == size) {
        resample(solver, finer, element++, variable, u);
        used = 0;
      }
      // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): `resample` has filled u
      double error = fabs(u[used++] - wanted[i]);
      errors.l1 += walk.weight[i] * error;
      errors.l2 += walk.weight[i] * error * error;
      if (error > errors.linf) errors.linf = error;
    }
  }
  return (fl_norms){errors.l1 / fl_domain_volume(problem), sqrt(errors.l2 / fl_domain_volume(problem)),
                    errors.linf};
}

bool fl_solver_errors(const fl_solver *solver, fl_norms *errors) {
  const fl_problem *problem = solver->problem;
  fl_exact exact;
  if (!fl_exact_init(&exact, problem, solver->clock.t.value)) return false;
  resampling finer = {.rule = fl_make_rule(problem->space.basis, 2 * problem->space.degree + 1)};
  for (int q = 0; q < finer.rule.count; q++)
    fl_lagrange_values(&solver->op.element.nodes.rule, finer.rule.node[q], finer.matrix[q]);
  bool finite = true;
  for (int v = 0; v < solver->op.model.variables; v++) {
    errors[v] = errors_of(solver, &exact, &finer, v);
    finite &= isfinite(errors[v].l2);
  }
  return finite;
}
