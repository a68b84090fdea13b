/* The fields of an equation that the user types: a scalar's flux, and a system's variables and formulas. */
#include "server/spec/names.h"
#include "server/spec/state.h"

#include "server/base/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A state, or a result's table, has these keys beside its variables. */
static bool is_key_of_a_state(const char *name) {
  return strcmp(name, "y") == 0 || strcmp(name, "variables") == 0;
}

static bool check_variable_name(const section *root, const fl_problem *problem, const char *name,
                                fl_error *error) {
  if (!check_new_name(root->scope, problem, name, error)) return false;
  if (is_key_of_a_state(name))
    return fl_fail(error, "'%s' already has a meaning in a state; choose another name", name);
  for (char *const *earlier = problem->equation.names; *earlier; earlier++)
    if (strcmp(*earlier, name) == 0)
      return fl_fail(error, "'%s' is named twice; each variable needs a name of its own", name);
  return true;
}

static bool read_variable_names(const section *root, const section *equation, fl_problem *problem) {
  const cJSON *given = section_get(equation, "variables");
  int count = cJSON_GetArraySize(given), kept = 0;
  if (!cJSON_IsArray(given) || count < 1 || count > FL_MAX_VARIABLES)
    return section_expected(equation, "variables", "a list of 1 to 16 names, such as [\"p\", \"v\"]");
  section list = section_open_list(equation, "variables");
  for (int i = 0; i < count; i++) {
    short_text key = number_text(i);
    const char *name = cJSON_GetStringValue(section_get(&list, key.text));
    fl_error error = {"there is not enough memory for this name"};
    char *copy = name && check_variable_name(root, problem, name, &error) ? strdup(name) : NULL;
    if (copy) {
      problem->equation.names[kept++] = copy;
      cJSON_AddStringToObject(list.filled, key.text, name);
    } else if (name) {
      section_fault(&list, key.text, "found %s: %s", describe_text(name).text, error.message);
    } else {
      section_expected(&list, key.text, "a name in quotes");
    }
  }
  return kept == count;
}

bool read_typed_variables(const section *root, const section *equation, fl_problem *problem) {
  bool sound = read_variable_names(root, equation, problem);
  if (!problem->equation.names[0]) problem->equation.names[0] = strdup("unnamed");
  if (!problem->equation.names[0]) problem->equation.type = &fl_advection;
  return sound;
}

static bool is_variable(const fl_scope *scope, const char *name) {
  for (const char *const *variable = scope->state_names; *variable; variable++)
    if (strcmp(*variable, name) == 0) return true;
  return false;
}

/* In a two-point flux, rho_l must mean rho on the left and nothing else. */
static bool check_suffixes(const section *equation, const char *name) {
  const fl_scope *scope = equation->scope;
  for (const char *const *suffix = NAMES("_l", "_r"); *suffix; suffix++) {
    char sided[sizeof(fl_name)];
    snprintf(sided, sizeof sided, "%s%s", name, *suffix);
    const char *other = is_parameter(scope, sided)  ? "parameter"
                        : is_defined(scope, sided)  ? "definition"
                        : is_variable(scope, sided) ? "variable"
                                                    : NULL;
    if (other)
      return section_fault(
          equation, "two_point_flux",
          "here '%s' stands for %s on one side, which clashes with the %s '%s'; rename that %s", sided, name,
          other, sided, other);
  }
  return true;
}

static bool check_two_point_names(const section *equation) {
  const fl_scope *scope = equation->scope;
  bool sound = true;
  for (const char *const *variable = scope->state_names; *variable; variable++)
    sound &= check_suffixes(equation, *variable);
  for (size_t i = 0; i < scope->definition_count; i++)
    if (fl_expression_variables(scope->definitions[i].value) & FL_USES_U)
      sound &= check_suffixes(equation, scope->definitions[i].name);
  return sound;
}

static bool read_fluxes(const section *equation, const char *key, const fl_problem *problem,
                        fl_expressions *fluxes) {
  axis_fields fields;
  if (!section_open_axes(equation, key, problem->axes, "fluxes", &fields)) return false;
  bool sound = true;
  for (int a = 0; a < problem->axes; a++)
    sound &= read_by_variable(&fields.in, fields.key[a], problem, REQUIRED, fluxes[a]);
  return sound;
}

static bool read_speeds(const section *equation, fl_problem *problem) {
  if (!section_get(equation, "speed"))
    return section_expected(equation, "speed", "a bound on the speeds of all waves, such as \"abs(v) + c\"");
  axis_fields fields;
  if (!section_open_axes(equation, "speed", problem->axes, "bounds on the waves' speeds", &fields))
    return false;
  bool sound = true;
  for (int a = 0; a < problem->axes; a++) {
    problem->equation.speed[a] = read_expression(&fields.in, fields.key[a], OF_ANYTHING, REQUIRED);
    sound &= problem->equation.speed[a] != NULL;
  }
  return sound;
}

/* The budget has no column for an entropy that changes with time by itself. */
static bool read_entropy(const section *equation, fl_problem *problem) {
  if (!section_get(equation, "entropy")) return true;
  problem->equation.entropy = read_expression(equation, "entropy", FL_USES_U | OF_POSITION, REQUIRED);
  if (!problem->equation.entropy) return false;
  return fl_expression_variables(problem->equation.entropy) & FL_USES_U ||
         section_expected(equation, "entropy",
                          "a convex function of the variables; left out, it is the sum of their squares");
}

static bool read_two_point_flux(const section *equation, fl_problem *problem) {
  if (!section_get(equation, "two_point_flux")) return true;
  if (!check_two_point_names(equation)) return false;
  fl_scope two_states = *equation->scope;
  two_states.two_states = true;
  section between = *equation;
  between.scope = &two_states;
  return read_fluxes(&between, "two_point_flux", problem, problem->equation.two_point_flux);
}

/* A scalar's missing or faulty flux gets a stand-in, so that the initial data can still be checked. */
static void complete_scalar_flux(fl_problem *problem) {
  for (int a = 0; a < problem->axes; a++) {
    fl_expression **flux = problem->equation.flux[a];
    if (!*flux) *flux = fl_variable_expression(problem, 0, &(fl_error){0});
    if (!*flux) problem->equation.type = &fl_advection;
  }
}

bool read_typed_formulas(const section *equation, fl_problem *problem) {
  bool sound = read_fluxes(equation, "flux", problem, problem->equation.flux);
  if (!problem->equation.type->is_system) {
    complete_scalar_flux(problem);
    return sound;
  }
  sound &= read_speeds(equation, problem);
  sound &= read_entropy(equation, problem);
  sound &= read_two_point_flux(equation, problem);
  return sound;
}
