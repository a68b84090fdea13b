#include "core/equations/variables.h"

#include <stdlib.h>
#include <string.h>

static const fl_variables *variables_of(const fl_problem *problem) {
  return &problem->equation.type->variables[problem->axes == 2];
}

static const char *const *conserved_names(const fl_problem *problem) {
  const char *const *own = variables_of(problem)->conserved;
  return own[0] ? own : (const char *const *)problem->equation.names;
}

int fl_problem_variables(const fl_problem *problem) {
  int count = 0;
  while (conserved_names(problem)[count]) count++;
  return count;
}

static int count_further(const fl_problem *problem) {
  int count = 0;
  while (variables_of(problem)->further[count].name) count++;
  return count;
}

int fl_problem_all_variables(const fl_problem *problem) {
  return fl_problem_variables(problem) + count_further(problem);
}

size_t fl_problem_unknowns(const fl_problem *problem) {
  return fl_problem_nodes(problem) * (size_t)fl_problem_variables(problem);
}

const char *fl_variable_name(const fl_problem *problem, int variable) {
  int conserved = fl_problem_variables(problem);
  return variable < conserved ? conserved_names(problem)[variable]
                              : variables_of(problem)->further[variable - conserved].name;
}

int fl_positive_variables(const fl_problem *problem) {
  int count = 0;
  while (problem->equation.type->positive[count]) count++;
  return count;
}

/* In the conserved variables, the constant, `bottom` and up to FL_MAX_FURTHER_VARIABLES definitions. */
static fl_expression *parse(const fl_problem *problem, const char *formula, int axis,
                            const fl_definition *further, int count, fl_error *error) {
  const fl_equation *equation = problem->equation.type;
  fl_parameter parameters[2];
  fl_definition definitions[FL_MAX_FURTHER_VARIABLES + 1];
  fl_scope scope = {.variables = FL_USES_U | FL_USES_T | FL_USES_POSITION,
                    .parameters = parameters,
                    .state_names = conserved_names(problem),
                    .definitions = definitions};
  for (int k = 0; k < count; k++) definitions[scope.definition_count++] = further[k];
  if (equation->constant.name)
    parameters[scope.parameter_count++] = (fl_parameter){
        equation->constant.name, problem->equation.constant[equation->constant.per_axis ? axis : 0]};
  if (problem->equation.bottom)
    definitions[scope.definition_count++] = (fl_definition){"bottom", problem->equation.bottom};
  else if (equation->has_bottom)
    parameters[scope.parameter_count++] = (fl_parameter){"bottom", 0};
  return fl_expression_parse(formula, &scope, error);
}

fl_expression *fl_variable_expression(const fl_problem *problem, int variable, fl_error *error) {
  int conserved = fl_problem_variables(problem);
  if (variable >= conserved)
    return parse(problem, variables_of(problem)->further[variable - conserved].formula, 0, NULL, 0, error);
  fl_expression *expression = fl_expression_new();
  return fl_finish(expression, expression ? fl_emit_variable(expression, variable) : -1, error);
}

fl_expression *fl_equation_formula(const fl_problem *problem, const char *formula, int axis,
                                   fl_error *error) {
  const int conserved = fl_problem_variables(problem), count = count_further(problem);
  fl_expression *values[FL_MAX_FURTHER_VARIABLES], *result = NULL;
  fl_definition further[FL_MAX_FURTHER_VARIABLES];
  bool complete = true;
  for (int k = 0; k < count; k++) {
    complete &= (values[k] = fl_variable_expression(problem, conserved + k, error)) != NULL;
    further[k] = (fl_definition){fl_variable_name(problem, conserved + k), values[k]};
  }
  if (complete) result = parse(problem, formula, axis, further, count, error);
  for (int k = 0; k < count; k++) fl_expression_free(values[k]);
  return result;
}

/* A given value may use the state inside a boundary, so it must not be touched when the earlier conserved
 * variables are put in. It therefore enters the inverse formula as one more variable. */
static fl_expression *invert(const fl_problem *problem, const fl_further_variable *further,
                             fl_expression *given, fl_expression *const *earlier, fl_error *error) {
  fl_expression *state[FL_MAX_VARIABLES + 1] = {0}, *stand_in = fl_expression_new();
  for (int variable = 0; variable < further->replaces; variable++) state[variable] = earlier[variable];
  state[FL_MAX_VARIABLES] = given;
  stand_in = fl_finish(stand_in, stand_in ? fl_emit_variable(stand_in, FL_MAX_VARIABLES) : -1, error);
  fl_expression *inverse =
      stand_in ? parse(problem, further->inverse, 0, &(fl_definition){further->name, stand_in}, 1, error)
               : NULL;
  fl_expression *result = fl_substitute(inverse, state, FL_COUNT(state), error);
  fl_expression_free(inverse);
  fl_expression_free(stand_in);
  if (!result) return NULL;
  free(result->text); /* messages quote what the user wrote */
  result->text = given->text ? strdup(given->text) : NULL;
  return result;
}

bool fl_conserved_state(const fl_problem *problem, fl_expression *const *given, fl_expressions conserved,
                        fl_error *error) {
  const fl_further_variable *further = variables_of(problem)->further;
  const int count = fl_problem_variables(problem);
  for (int variable = 0; variable < count; variable++) {
    int k = 0;
    while (further[k].name && !(further[k].replaces == variable && given[count + k])) k++;
    if (!given[variable] && !further[k].name)
      return fl_fail(error, "%s is missing", fl_variable_name(problem, variable));
    conserved[variable] = given[variable] ? fl_expression_copy(given[variable], error)
                                          : invert(problem, &further[k], given[count + k], conserved, error);
    if (!conserved[variable]) return false;
  }
  return true;
}
