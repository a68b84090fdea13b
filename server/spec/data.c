/* The `initial`, `exact` and `source` parts. */
#include "server/spec/state.h"

#include <math.h>

void read_initial(const section *root, const state_source *states, job_spec *spec, soundness *sound) {
  fl_problem *problem = &spec->problem;
  spec->state_time = NAN;
  if (!sound->variables) return;
  if (is_saved_state(section_get(root, "initial"), problem))
    sound->initial = read_saved_state(root, states, spec, sound);
  else
    sound->initial = read_state(root, "initial", OF_POSITION_AND_TIME, problem, sound, problem->initial);
}

/* For a scalar, the word may also be an expression: the name of a parameter or a definition. */
static bool asks_for_riemann(const section *root, const fl_problem *problem) {
  const cJSON *given = section_get(root, "exact");
  if (match_choice(given, NAMES("riemann")) == NO_CHOICE) return false;
  if (problem->equation.type->is_system) return true;
  fl_expression *expression = fl_expression_parse(given->valuestring, root->scope, &(fl_error){0});
  bool is_expression = expression;
  fl_expression_free(expression);
  return !is_expression;
}

static bool is_built_in_system(const fl_equation *type, int unused) {
  (void)unused;
  return type->is_system && !type->is_typed;
}

/* Whether the data poses a Riemann problem, the core says later. */
static void read_riemann(const section *root, fl_problem *problem) {
  if (!is_built_in_system(problem->equation.type, 0) || problem->axes > 1)
    section_fault(root, "exact",
                  "found \"riemann\", which is for %s in one dimension; give the exact solution as "
                  "expressions, or leave it out",
                  equations_with(is_built_in_system, 0).text);
  else if (section_get(root, "source"))
    section_fault(
        root, "exact",
        "found \"riemann\", but the solution of a Riemann problem knows no source; leave one of the two out");
  else
    problem->exact_is_riemann = read_choice(root, "exact", NAMES("riemann"), NO_CHOICE) == 0;
}

void read_exact(const section *root, fl_problem *problem, const soundness *sound) {
  if (!sound->variables || !section_get(root, "exact")) return;
  if (asks_for_riemann(root, problem))
    read_riemann(root, problem);
  else
    read_state(root, "exact", OF_POSITION_AND_TIME, problem, sound, problem->exact);
}

void read_source(const section *root, fl_problem *problem, const soundness *sound) {
  if (sound->variables && section_get(root, "source"))
    read_by_variable(root, "source", problem, OPTIONAL, problem->source);
}
