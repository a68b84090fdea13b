#include "core/expression/program.h"
#include "tests/core/support.h"

#include <string.h>

enum { MOST_DEFINITIONS = 16, ANY_VARIABLE = FL_USES_U | FL_USES_X | FL_USES_Y | FL_USES_T };

static fl_expression *parse_in(const fl_scope *scope, const char *text) {
  fl_error error;
  fl_expression *parsed = fl_expression_parse(text, scope, &error);
  expect(parsed, "%s: %s", text, error.message);
  return kept(parsed, &error);
}

fl_expression *expression(const char *text) {
  return parse_in(&(fl_scope){.variables = ANY_VARIABLE}, text);
}

const fl_expression *derivative(const fl_expression *function, int order) {
  fl_error error;
  for (int i = 0; i < order; i++) function = kept(fl_differentiate(function, 0, &error), &error);
  return function;
}

/* Cuts off the text before the separator, without its spaces. NULL once nothing is left. */
static char *next_entry(char **rest, const char *separator) {
  char *entry = strsep(rest, separator);
  if (!entry) return NULL;
  for (size_t length = strlen(entry); length > 0 && entry[length - 1] == ' '; length--) entry[length - 1] = 0;
  return entry + strspn(entry, " ");
}

/* The further variables are definitions. */
static fl_scope scope_of(const fl_problem *problem, const char *definitions) {
  const char **names = scratch(FL_MAX_VARIABLES + 1, sizeof *names);
  fl_definition *defined = scratch(MOST_DEFINITIONS, sizeof *defined);
  fl_scope scope = {.variables = ANY_VARIABLE, .state_names = names, .definitions = defined};
  fl_error error;
  for (int v = 0; v < fl_problem_variables(problem); v++) names[v] = fl_variable_name(problem, v);
  for (int v = fl_problem_variables(problem); v < fl_problem_all_variables(problem); v++)
    defined[scope.definition_count++] = (fl_definition){
        fl_variable_name(problem, v), kept(fl_variable_expression(problem, v, &error), &error)};
  char *rest = definitions ? formatted("%s", definitions) : NULL;
  for (char *formula; (formula = next_entry(&rest, ";")); scope.definition_count++) {
    const char *name = next_entry(&formula, "=");
    defined[scope.definition_count] = (fl_definition){name, parse_in(&scope, formula)};
  }
  return scope;
}

fl_expression *expression_for(const fl_problem *problem, const char *text) {
  fl_scope scope = scope_of(problem, NULL);
  return parse_in(&scope, text);
}

static void parse_list_in(const fl_scope *scope, const char *list, fl_expressions parsed) {
  char *rest = formatted("%s", list);
  for (const char *entry; (entry = next_entry(&rest, ";"));)
    *parsed++ = *entry ? parse_in(scope, entry) : NULL;
}

void parse_list(const fl_problem *problem, const char *list, fl_expressions parsed) {
  fl_scope scope = scope_of(problem, NULL);
  parse_list_in(&scope, list, parsed);
}

static int variable_named(const fl_problem *problem, const char *name) {
  int v = 0, count = fl_problem_all_variables(problem);
  while (v < count && strcmp(fl_variable_name(problem, v), name) != 0) v++;
  expect(v < count, "there is no variable %s", name);
  return v;
}

void parse_state(const fl_problem *problem, const char *state, fl_expressions conserved) {
  fl_expression *given[FL_MAX_VARIABLES + FL_MAX_FURTHER_VARIABLES] = {0};
  fl_scope scope = scope_of(problem, NULL);
  char *rest = formatted("%s", state);
  for (char *formula; (formula = next_entry(&rest, ";"));) {
    int variable = variable_named(problem, next_entry(&formula, "="));
    given[variable] = parse_in(&scope, formula);
  }
  fl_error error;
  expect(fl_conserved_state(problem, given, conserved, &error), "%s: %s", state, error.message);
  for (int v = 0; v < fl_problem_variables(problem); v++) kept(conserved[v], &error);
}

static fl_problem without_data(const fl_equation *type, size_t columns, size_t rows, int degree) {
  fl_problem problem = {.equation = {.type = type, .constant = {type->constant.usual}},
                        .axes = 1,
                        .axis = {{.left = -1, .right = 1, .elements = columns}},
                        .space = {.degree = degree, .flux = FL_LLF, .volume_flux = FL_EC},
                        .time = {.end = 0.1, .steps = 100, .energy_limit = 1e12},
                        .output.samples = 20};
  if (rows > 0) use_plane(&problem, rows);
  if (type->is_system) {
    problem.space.basis = FL_LOBATTO;
    problem.space.form = FL_SPLIT;
    problem.time.energy_limit = INFINITY;
  }
  use_method(&problem, "ssprk33");
  return problem;
}

fl_problem advection(const char *initial, size_t elements, int degree) {
  fl_problem problem = without_data(&fl_advection, elements, 0, degree);
  problem.equation.constant[0] = 1;
  problem.initial[0] = expression(initial);
  problem.space.flux = FL_UPWIND;
  return problem;
}

fl_problem burgers(const char *initial, size_t elements, int degree) {
  fl_problem problem = without_data(&fl_burgers, elements, 0, degree);
  problem.initial[0] = expression(initial);
  problem.space.form = FL_SPLIT;
  return problem;
}

fl_problem scalar(const char *flux, const char *initial, size_t elements, int degree) {
  fl_problem problem = without_data(&fl_scalar, elements, 0, degree);
  problem.equation.flux[0][0] = expression(flux);
  problem.initial[0] = expression(initial);
  return problem;
}

void use_plane(fl_problem *problem, size_t rows) {
  problem->axes = 2;
  problem->axis[1] = (fl_axis){.left = -1, .right = 1, .elements = rows};
  problem->equation.constant[1] = problem->equation.constant[0];
  problem->equation.flux[1][0] = problem->equation.flux[0][0];
}

fl_problem euler(const char *initial, size_t columns, size_t rows, int degree) {
  fl_problem problem = without_data(fl_equation_named("euler"), columns, rows, degree);
  parse_state(&problem, initial, problem.initial);
  return problem;
}

fl_problem water(const char *initial, const char *bottom, size_t columns, size_t rows, int degree) {
  fl_problem problem = without_data(fl_equation_named("shallow_water"), columns, rows, degree);
  if (bottom) problem.equation.bottom = expression(bottom);
  parse_state(&problem, initial, problem.initial);
  return problem;
}

fl_problem typed_system(const system_text *system, const char *initial, size_t columns, size_t rows,
                        int degree) {
  fl_problem problem = without_data(fl_equation_named("system"), columns, rows, degree);
  char *rest = formatted("%s", system->variables);
  for (int v = 0; rest; v++) problem.equation.names[v] = next_entry(&rest, ";");
  fl_scope scope = scope_of(&problem, system->definitions), two_states = scope;
  two_states.two_states = true;
  for (int axis = 0; axis < problem.axes; axis++) {
    parse_list_in(&scope, system->flux[axis], problem.equation.flux[axis]);
    problem.equation.speed[axis] = parse_in(&scope, system->speed[axis]);
    if (system->two_point_flux[axis])
      parse_list_in(&two_states, system->two_point_flux[axis], problem.equation.two_point_flux[axis]);
  }
  if (system->entropy) problem.equation.entropy = parse_in(&scope, system->entropy);
  if (!system->two_point_flux[0]) problem.space.form = FL_DIVERGENCE;
  parse_state(&problem, initial, problem.initial);
  return problem;
}

void use_boundaries(fl_problem *problem, const char *left, const char *right) {
  const char *values[FL_SIDES] = {left, right};
  for (int side = 0; side < FL_SIDES; side++) {
    fl_boundary *boundary = &problem->axis[0].boundary[side];
    *boundary = (fl_boundary){.type = values[side] ? FL_DIRICHLET : FL_OUTFLOW};
    if (values[side]) boundary->value[0] = expression(values[side]);
  }
}

void use_boundary_type(fl_problem *problem, fl_boundary_type type) {
  fl_boundary boundary = {.type = type};
  if (type == FL_DIRICHLET)
    memcpy(boundary.value, problem->exact[0] ? problem->exact : problem->initial, sizeof boundary.value);
  for (int axis = 0; axis < problem->axes; axis++)
    for (int side = 0; side < FL_SIDES; side++) problem->axis[axis].boundary[side] = boundary;
}

void use_graded_mesh(fl_problem *problem) {
  for (fl_axis *axis = problem->axis; axis < problem->axis + problem->axes; axis++) {
    axis->edges = scratch(axis->elements + 1, sizeof *axis->edges);
    for (size_t i = 0; i < axis->elements; i++) {
      double share = (double)i / (double)axis->elements;
      axis->edges[i] = axis->left + (axis->right - axis->left) * share * (1 + share) / 2;
    }
    axis->edges[axis->elements] = axis->right;
  }
}

void use_method(fl_problem *problem, const char *name) {
  int index = 0;
  while (fl_method_name(index) && strcmp(fl_method_name(index), name) != 0) index++;
  expect(fl_method_name(index), "there is no method %s", name);
  fl_method_tableau(index, &problem->time.method);
}

void use_steps(fl_problem *problem, double end, int64_t steps) {
  problem->time.end = end;
  problem->time.steps = steps;
  problem->time.dt = problem->time.cfl = 0;
  problem->time.tolerance.absolute = problem->time.tolerance.relative = 0;
}

void avoid_tiny_last_step(fl_problem *problem, int steps) {
  use_steps(problem, problem->time.end, 0);
  problem->time.dt = (problem->time.end - problem->time.start) / (steps - 0.4);
}

void use_cfl(fl_problem *problem, double end, double cfl) {
  use_steps(problem, end, 0);
  problem->time.cfl = cfl;
}

void use_tolerance(fl_problem *problem, double end, double tolerance) {
  use_steps(problem, end, 0);
  problem->time.tolerance.absolute = problem->time.tolerance.relative = tolerance;
}

void use_stabilizer(fl_problem *problem, fl_stabilizer_type type) {
  problem->stabilization = (fl_stabilization){.type = type, .order = 1};
}

void use_subcells(fl_problem *problem, double alpha_max) {
  problem->limiter.subcell = true;
  problem->limiter.alpha_min = 0.001;
  problem->limiter.alpha_max = alpha_max;
}

void use_bounds(fl_problem *problem, double min, double max) {
  problem->limiter.bounds = true;
  problem->limiter.min = min;
  problem->limiter.max = max;
}
