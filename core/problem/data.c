#include "core/problem/data.h"

#include "core/equations/scalar_flux.h"

enum { BOUNDARY_TIMES = 32 };

bool fl_has_source(const fl_problem *problem) {
  for (int v = 0; v < FL_MAX_VARIABLES; v++)
    if (problem->source[v]) return true;
  return false;
}

static unsigned uses_of(fl_expression *const *expressions) {
  unsigned uses = 0;
  for (int v = 0; v < FL_MAX_VARIABLES; v++) uses |= expressions[v] ? expressions[v]->variables : 0;
  return uses;
}

unsigned fl_source_uses(const fl_problem *problem) {
  return uses_of(problem->source);
}

bool fl_is_forced(const fl_problem *problem) {
  for (int axis = 0; axis < problem->axes; axis++) {
    const fl_boundary *ends = problem->axis[axis].boundary;
    if (ends[FL_LEFT].type == FL_DIRICHLET || ends[FL_RIGHT].type == FL_DIRICHLET ||
        uses_of(problem->equation.flux[axis]) & FL_USES_T)
      return true;
  }
  return fl_has_source(problem);
}

void fl_initial_state(const fl_problem *problem, const fl_point_walk *walk, double *u) {
  const fl_points points = {.count = walk->count, .x = walk->x, .t = problem->time.start};
  for (int v = 0, count = fl_problem_variables(problem); v < count; v++)
    fl_expression_evaluate(problem->initial[v], &points, u + (size_t)v * walk->count);
}

void fl_domain_places(const fl_problem *problem, double *x) {
  for (int axis = 0; axis < FL_MAX_AXES; axis++) {
    const fl_axis *along = &problem->axis[axis < problem->axes ? axis : 0];
    for (int i = 0; i < FL_PLACES; i++)
      *x++ = along->left + fl_axis_length(along) * ((axis == 0 ? i : 5 * i % FL_PLACES) + 0.5) / FL_PLACES;
  }
}

fl_interval fl_with_boundary_values(const fl_problem *problem, fl_interval range, double t) {
  const size_t count = problem->axes == 2 ? FL_PLACES : 1;
  for (int axis = 0; axis < problem->axes; axis++) {
    for (int side = 0; side < FL_SIDES; side++) {
      const fl_boundary *end = &problem->axis[axis].boundary[side];
      if (end->type != FL_DIRICHLET || end->value[0]->variables & FL_USES_U) continue;
      double x[FL_MAX_AXES * FL_PLACES], values[FL_PLACES];
      if (count > 1) fl_domain_places(problem, x);
      for (size_t i = 0; i < count; i++)
        x[(size_t)axis * count + i] = fl_axis_end(&problem->axis[axis], side);
      fl_expression_evaluate(end->value[0], &(fl_points){.count = count, .x = x, .t = t}, values);
      for (size_t i = 0; i < count; i++)
        if (isfinite(values[i])) range = fl_including(range, values[i]);
    }
  }
  return range;
}

fl_interval fl_data_range(const fl_problem *problem, fl_interval initial) {
  unsigned uses = 0;
  for (int axis = 0; axis < problem->axes; axis++)
    for (int side = 0; side < FL_SIDES; side++) uses |= uses_of(problem->axis[axis].boundary[side].value);
  /* Multiples of the golden ratio meet no period. */
  for (int i = 0; i < (uses & FL_USES_T ? BOUNDARY_TIMES : 1); i++)
    initial = fl_with_boundary_values(problem, initial,
                                      problem->time.start +
                                          fmod(0.618034 * i, 1) * (problem->time.end - problem->time.start));
  return initial;
}

/* A difference quotient, since the slope of a source such as sqrt(u) or sign(u) says nothing useful near 0.
 */
static int emit_scalar_rate(fl_expression *out, const fl_problem *problem, fl_interval data) {
  const fl_expression *source = problem->source[0];
  if (source->degree < FL_NO_POLYNOMIAL)
    return fl_emit_derivative(out, fl_emit_expression(out, source, NULL), 0);
  const fl_interval domain = fl_domain_of(source, problem, data);
  double step = 1e-3 * (fl_largest_magnitude(data) > 0 ? fl_largest_magnitude(data) : 1);
  if (isinf(domain.low) && isfinite(domain.high)) step = -step;
  int increment = fl_emit_constant(out, step),
      moved = fl_emit_binary(out, OP_ADD, fl_emit_variable(out, 0), increment);
  int ends[] = {fl_emit_expression(out, source, NULL), fl_emit_expression(out, source, &moved), increment};
  return fl_emit_formula(out, "(b - a)/c", ends);
}

/* An estimate of the Jacobian's spectral radius that does not depend on the variables' units: the largest of
 * |J_ii| and sqrt |J_ij J_ji|. */
static int emit_system_rate(fl_expression *out, const fl_problem *problem) {
  const int variables = fl_problem_variables(problem);
  int sources[FL_MAX_VARIABLES] = {0}, square = fl_emit_constant(out, 0);
  for (int v = 0; v < variables; v++)
    sources[v] = problem->source[v] ? fl_emit_expression(out, problem->source[v], NULL) : square;
  for (int i = 0; i < variables; i++) {
    for (int j = 0; j <= i && problem->source[i]; j++) {
      int entries[] = {fl_emit_derivative(out, sources[i], j), fl_emit_derivative(out, sources[j], i),
                       square};
      if (!fl_is_constant(out, entries[0], 0) && !fl_is_constant(out, entries[1], 0))
        square = fl_emit_formula(out, "max(abs(a*b), c)", entries);
    }
  }
  return fl_emit_formula(out, "sqrt(a)", (int[]){square, 0, 0});
}

fl_expression *fl_source_rate_expression(const fl_problem *problem, fl_interval data) {
  fl_error error;
  fl_expression *rate = fl_expression_new();
  if (!rate) return NULL;
  return fl_finish(rate,
                   problem->equation.type->is_system ? emit_system_rate(rate, problem)
                                                     : emit_scalar_rate(rate, problem, data),
                   &error);
}
