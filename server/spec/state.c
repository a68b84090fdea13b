#include "server/spec/state.h"

#include <string.h>

variable_list list_variables(const fl_problem *problem) {
  variable_list list = {.conserved = fl_problem_variables(problem), .all = fl_problem_all_variables(problem)};
  for (int i = 0; i < list.all; i++) list.names[i] = fl_variable_name(problem, i);
  return list;
}

int replacement_for(const fl_problem *problem, int conserved) {
  const fl_further_variable *further = problem->equation.type->variables[problem->axes - 1].further;
  for (int i = 0; further[i].name; i++)
    if (further[i].replaces == conserved) return fl_problem_variables(problem) + i;
  return -1;
}

fl_error describe_state_sets(const fl_problem *problem) {
  variable_list variables = list_variables(problem);
  const char *conserved[FL_MAX_VARIABLES + 1] = {0}, *replaced[FL_MAX_VARIABLES + 1] = {0};
  for (int i = 0; i < variables.conserved; i++) {
    int other = replacement_for(problem, i);
    conserved[i] = variables.names[i];
    replaced[i] = variables.names[other < 0 ? i : other];
  }
  fl_error sets;
  if (variables.all == variables.conserved)
    fl_fail(&sets, "%s", list_names(conserved, "and").text);
  else
    fl_fail(&sets, "%s, or else %s, or a mix of the two sets", list_names(conserved, "and").text,
            list_names(replaced, "and").text);
  return sets;
}

static void free_all(fl_expression **expressions, int count) {
  for (int i = 0; i < count; i++) {
    fl_expression_free(expressions[i]);
    expressions[i] = NULL;
  }
}

bool convert_state(const section *from, const char *key, const fl_problem *problem, fl_expression **given,
                   fl_expressions conserved) {
  variable_list variables = list_variables(problem);
  bool is_conserved = true;
  for (int i = 0; i < variables.conserved; i++) is_conserved &= given[i] != NULL;
  if (is_conserved) {
    for (int i = 0; i < variables.conserved; i++) conserved[i] = given[i];
    return true;
  }
  fl_error error;
  bool converted = fl_conserved_state(problem, given, conserved, &error);
  free_all(given, variables.all);
  if (!converted) free_all(conserved, variables.conserved);
  return converted || section_fault(from, key, "%s", error.message);
}

/* A state must give each conserved variable, or else the one that replaces it. */
static bool check_set(const section *state, const fl_problem *problem) {
  variable_list variables = list_variables(problem);
  bool sound = true, uses_further = false;
  for (int i = variables.conserved; i < variables.all; i++)
    uses_further |= section_get(state, variables.names[i]) != NULL;
  for (int i = 0; i < variables.conserved; i++) {
    int other = replacement_for(problem, i);
    const char *name = variables.names[i], *other_name = other < 0 ? NULL : variables.names[other];
    bool has_own = section_get(state, name), has_other = other_name && section_get(state, other_name);
    if (has_own && has_other)
      sound =
          section_fault(state, other_name, "found both %s and %s, which say the same twice; a state has %s",
                        name, other_name, describe_state_sets(problem).message);
    else if (!has_own && !has_other)
      sound = section_fault(state, other_name && uses_further ? other_name : name,
                            "is missing; a state has %s", describe_state_sets(problem).message);
  }
  return sound;
}

static bool is_table(const cJSON *state, const fl_problem *problem) {
  for (const cJSON *item = state->child; item; item = item->next)
    if (cJSON_IsArray(item) || strcmp(item->string, "x") == 0) return true;
  return !state->child && !problem->equation.type->is_system;
}

static bool read_state_table(const section *from, const char *key, const fl_problem *problem,
                             const soundness *sound, fl_expression **given) {
  variable_list variables = list_variables(problem);
  const char *keys[MAX_STATE_VARIABLES + 2] = {"x"}, *listed[MAX_STATE_VARIABLES + 1] = {0};
  for (int i = 0; i < variables.all; i++) keys[i + 1] = variables.names[i];
  section table = section_open(from, key, keys, REQUIRED);
  bool is_system = problem->equation.type->is_system, is_set = !is_system || check_set(&table, problem);
  int variable_of[MAX_STATE_VARIABLES], count = 0;
  for (int i = 0; i < variables.all; i++) {
    if (is_system && !section_get(&table, variables.names[i])) continue;
    variable_of[count] = i;
    listed[count++] = variables.names[i];
  }
  fl_expression *functions[MAX_STATE_VARIABLES] = {0};
  bool is_sound = read_table(&table, listed, problem, sound, functions);
  for (int i = 0; i < count; i++) given[variable_of[i]] = functions[i];
  return is_sound && is_set;
}

static bool read_state_expressions(const section *from, const char *key, unsigned uses,
                                   const fl_problem *problem, fl_expression **given) {
  variable_list variables = list_variables(problem);
  section state = section_open(from, key, variables.names, REQUIRED);
  bool sound = check_set(&state, problem);
  for (int i = 0; i < variables.all; i++) {
    given[i] = read_expression(&state, variables.names[i], uses, OPTIONAL);
    sound &= given[i] || !section_get(&state, variables.names[i]);
  }
  return sound;
}

bool read_state(const section *from, const char *key, unsigned uses, const fl_problem *problem,
                const soundness *sound, fl_expressions conserved) {
  const cJSON *state = section_get(from, key);
  fl_error wanted;
  if (!cJSON_IsObject(state) && problem->equation.type->is_system) {
    fl_fail(&wanted, "an object with an expression for each of %s", describe_state_sets(problem).message);
    return section_expected(from, key, wanted.message);
  }
  if (cJSON_IsArray(state)) {
    fl_fail(&wanted, "an expression in x, or a table {\"x\": [...], \"%s\": [...]}",
            fl_variable_name(problem, 0));
    return section_expected(from, key, wanted.message);
  }
  if (!cJSON_IsObject(state)) {
    conserved[0] = read_expression(from, key, uses, REQUIRED);
    return conserved[0];
  }
  fl_expression *given[MAX_STATE_VARIABLES] = {0};
  if (is_table(state, problem) ? read_state_table(from, key, problem, sound, given)
                               : read_state_expressions(from, key, uses, problem, given))
    return convert_state(from, key, problem, given, conserved);
  free_all(given, MAX_STATE_VARIABLES);
  return false;
}

bool read_by_variable(const section *from, const char *key, const fl_problem *problem, presence need,
                      fl_expressions expressions) {
  if (!problem->equation.type->is_system) {
    expressions[0] = read_expression(from, key, OF_ANYTHING, REQUIRED);
    return expressions[0];
  }
  variable_list variables = list_variables(problem);
  variables.names[variables.conserved] = NULL;
  section each = section_open(from, key, variables.names, REQUIRED);
  bool sound = !each.broken;
  for (int i = 0; i < variables.conserved; i++) {
    const char *name = variables.names[i];
    if (section_get(&each, name)) {
      expressions[i] = read_expression(&each, name, OF_ANYTHING, REQUIRED);
      sound &= expressions[i] != NULL;
    } else if (need == REQUIRED) {
      sound = section_fault(&each, name, "is missing; expected an expression for each of %s, even if it is 0",
                            list_names(variables.names, "and").text);
    }
  }
  return sound;
}
