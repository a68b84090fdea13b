/* What can be added to a random problem. */
#include "tests/core/random.h"

#include <string.h>

static void add_sources(dice *source, fl_problem *problem) {
  int variables = fl_problem_variables(problem), certain = roll(source, variables);
  const char *x = problem->axes == 2 ? "(x - 2*y)" : "x";
  for (int v = 0; v < variables; v++) {
    const char *name = fl_variable_name(problem, roll(source, variables));
    const char *texts[] = {formatted("-%s/2", name), formatted("sin(%s - t)/2", x),
                           formatted("0.5 - %s^2*cos(t + %s)/8", name, x)};
    if (v == certain || roll(source, 2)) problem->source[v] = expression_for(problem, texts[roll(source, 3)]);
  }
}

/* A wall would leave a vacuum behind a supersonic flow. */
static bool may_have_walls(const fl_problem *problem, int axis) {
  if (!problem->equation.type->has_walls) return false;
  double momentum = 0;
  fl_expression_evaluate(problem->initial[1 + axis], &(fl_points){.count = 1, .x = (double[]){0, 0}},
                         &momentum);
  return fabs(momentum) < 0.9;
}

static fl_boundary random_boundary(dice *source, const fl_problem *problem, int axis) {
  const fl_equation *type = problem->equation.type;
  fl_boundary boundary = {.type = roll(source, 2) ? FL_DIRICHLET : FL_OUTFLOW};
  if (may_have_walls(problem, axis) && roll(source, 3) == 0) boundary.type = FL_WALL;
  if (boundary.type != FL_DIRICHLET) return boundary;
  memcpy(boundary.value, problem->initial, sizeof boundary.value);
  if (roll(source, 2))
    boundary.value[0] = type->is_system
                            ? expression_for(problem, formatted("1.1*%s", fl_variable_name(problem, 0)))
                            : expression("0.2*x + sin(3*t)");
  return boundary;
}

/* The bounds and the floor cut into the data, so that they act. */
static void add_limiters(dice *source, fl_problem *problem) {
  const fl_equation *type = problem->equation.type;
  if (problem->space.basis == FL_LOBATTO && roll(source, 4)) {
    use_subcells(problem, between(source, 0.2, 1));
    if (roll(source, 3) == 0) problem->limiter.alpha_min = 0.02;
    if (roll(source, 3) == 0)
      problem->limiter.indicator = expression_for(problem, formatted("%s^3", fl_variable_name(problem, 0)));
  }
  if (problem->limiter.subcell && roll(source, 2)) return;
  if (!type->is_system) {
    double min = between(source, -1.5, 0);
    use_bounds(problem, min, between(source, 0.2, 1.5));
  } else if (type->positive[0] && fl_tableau_ssp_coefficient(&problem->time.method) > 0) {
    problem->limiter.positivity = true;
    problem->limiter.floor = roll(source, 4) ? between(source, 0.7, 0.85) : 0;
  }
}

void add_random_features(dice *source, fl_problem *problem) {
  if (roll(source, 3) == 0) add_sources(source, problem);
  for (int axis = 0; axis < problem->axes; axis++)
    if (roll(source, 2))
      for (int side = 0; side < FL_SIDES; side++)
        problem->axis[axis].boundary[side] = random_boundary(source, problem, axis);
  if (roll(source, 3) == 0) use_graded_mesh(problem);
  if (roll(source, 2)) add_limiters(source, problem);
  /* With so small a cfl, data that changes in time takes hundreds of steps, and thousands at a low order. */
  bool is_forced = has_source(problem) || has_boundary(problem);
  if (problem->time.cfl > 0 && is_forced && (problem->time.method.stages < 4 || roll(source, 2)))
    use_steps(problem, problem->time.end, 8);
}

void use_awkward_flux(dice *source, fl_problem *problem) {
  static const char *const fluxes[] = {
      "u^3/6", "cos(u)", "(1 + sin(x + t)/2)*u", "x*u^2/8", "u^3/(u^2 + u^4/4)", "abs(u)"};
  problem->equation.flux[roll(source, problem->axes)][0] = expression(fluxes[roll(source, FL_COUNT(fluxes))]);
}

void use_random_tolerance(dice *source, fl_problem *problem) {
  static const char *const methods[] = {"ssprk43", "bs3", "dp5", "rdpk49"};
  bool needs_ssp = problem->limiter.positivity || problem->stabilization.every_stage;
  use_method(problem, methods[needs_ssp ? 0 : roll(source, FL_COUNT(methods))]);
  use_tolerance(problem, problem->time.end, pow(10, between(source, -7, -3)));
  problem->stabilization.mimic_implicit = false;
}
