/* The `equation` part. Which fields an equation has, its descriptor in the core says. */
#include "server/spec/state.h"

#include "server/base/number.h"

#include <math.h>
#include <string.h>

enum { MOST_EQUATIONS = 32, MOST_KEYS = 40 };

static const char *const typed_system_keys[] = {"variables", "speed", "entropy", "two_point_flux", NULL};

name_list equations_with(bool (*has)(const fl_equation *type, int detail), int detail) {
  const char *names[MOST_EQUATIONS + 1] = {0};
  for (int i = 0, count = 0; i < MOST_EQUATIONS && fl_equation_at(i); i++)
    if (has(fl_equation_at(i), detail)) names[count++] = fl_equation_at(i)->name;
  return list_names(names, "and");
}

static bool is_listed(const char *key, const char *const *keys) {
  while (*keys && strcmp(*keys, key) != 0) keys++;
  return *keys;
}

static bool has_field(const fl_equation *type, const char *key) {
  if (type->constant.name && strcmp(key, type->constant.name) == 0) return true;
  if (strcmp(key, "bottom") == 0) return type->has_bottom;
  if (strcmp(key, "flux") == 0) return type->is_typed;
  return type->is_typed && type->is_system && is_listed(key, typed_system_keys);
}

typedef struct {
  const char *types[MOST_EQUATIONS + 1];
  const char *keys[MOST_KEYS + 1]; /* of any equation, with "type" first */
} catalogue;

static catalogue list_equations(void) {
  catalogue all = {.keys = {"type", "speed", "flux", "bottom", "variables", "entropy", "two_point_flux"}};
  int keys = 0;
  while (all.keys[keys]) keys++;
  for (int i = 0; i < MOST_EQUATIONS && fl_equation_at(i); i++) {
    const fl_equation *type = fl_equation_at(i);
    all.types[i] = type->name;
    if (type->constant.name && !is_listed(type->constant.name, all.keys))
      all.keys[keys++] = type->constant.name;
  }
  return all;
}

static bool has_listed_field(const fl_equation *type, int key) {
  return has_field(type, list_equations().keys[key]);
}

static void forbid_field(const section *equation, const fl_equation *type, const char *key, int index) {
  fl_error reason;
  if (strcmp(key, "speed") == 0)
    fl_fail(&reason, "only advection has a constant speed%s",
            type->is_system ? ", and this equation's wave speed is built in" : "");
  else if (strcmp(key, "flux") == 0)
    fl_fail(&reason,
            "this equation's flux is built in; the type \"%s\" takes a typed one, and space.flux names "
            "the numerical flux",
            type->is_system ? "system" : "scalar");
  else
    fl_fail(&reason, "it is for the type %s", equations_with(has_listed_field, index).text);
  section_forbid(equation, key, reason.message);
}

/* For an unknown type, one that lets the rest of the spec be checked. */
static const fl_equation *stand_in(const section *equation, const catalogue *all) {
  const char *text = cJSON_GetStringValue(section_get(equation, "type"));
  const char *nearest = text ? fl_nearest_name(text, all->types) : NULL;
  const fl_equation *meant = nearest ? fl_equation_named(nearest) : NULL;
  return meant && meant->is_system ? meant : &fl_advection;
}

section read_equation_type(const section *root, fl_problem *problem, soundness *sound) {
  catalogue all = list_equations();
  section equation = section_open(root, "equation", all.keys, REQUIRED);
  int choice = read_choice(&equation, "type", all.types, NO_CHOICE);
  const fl_equation *type = choice == NO_CHOICE ? stand_in(&equation, &all) : fl_equation_at(choice);
  problem->equation.type = type;
  sound->type = sound->equation = choice != NO_CHOICE;
  for (int i = 1; sound->type && all.keys[i]; i++)
    if (!has_field(type, all.keys[i]) && section_get(&equation, all.keys[i]))
      forbid_field(&equation, type, all.keys[i], i);
  for (int a = 0; a < FL_MAX_AXES; a++) problem->equation.constant[a] = type->constant.usual;

  const cJSON *initial = section_get(root, "initial");
  if (type->is_typed && type->is_system)
    sound->variables = read_typed_variables(root, &equation, problem);
  else
    sound->variables = sound->type || type->is_system || !cJSON_IsObject(initial) ||
                       json_get(initial, fl_variable_name(problem, 0));
  return equation;
}

static bool read_constant(const section *equation, fl_problem *problem) {
  const fl_equation *type = problem->equation.type;
  const char *key = type->constant.name;
  range allowed = {type->constant.above, INFINITY, .above_least = true};
  int count = type->constant.per_axis ? problem->axes : 1;
  axis_fields fields = {*equation, {key}};
  if (count > 1 && !section_get(equation, key))
    fields = (axis_fields){section_open_list(equation, key), {"0", "1"}};
  else if (!section_open_axes(equation, key, count, "numbers", &fields))
    return false;
  bool sound = true;
  for (int a = 0; a < count; a++)
    sound &= read_number(&fields.in, fields.key[a], &allowed, type->constant.usual,
                         &problem->equation.constant[a]);
  return sound;
}

void read_equation_constant(const section *equation, fl_problem *problem, soundness *sound) {
  /* With variables, an unknown type is no advection, and its `speed` is a formula. */
  if (!sound->type && section_get(equation, "variables")) return;
  if (problem->equation.type->constant.name) sound->equation &= read_constant(equation, problem);
}

/* Its list of heights may have any name. */
static fl_expression *read_bottom_table(const section *equation, const fl_problem *problem,
                                        const soundness *sound) {
  const cJSON *heights = section_get(equation, "bottom")->child;
  while (heights && strcmp(heights->string, "x") == 0) heights = heights->next;
  const char *key = heights ? heights->string : "bottom";
  section table = section_open(equation, "bottom", NAMES("x", key), REQUIRED);
  fl_expression *bottom = NULL;
  read_table(&table, NAMES(key), problem, sound, &bottom);
  return bottom;
}

static bool is_zero(const fl_expression *expression) {
  double value = NAN;
  if (!fl_expression_variables(expression))
    fl_expression_evaluate(expression, &(fl_points){.count = 1}, &value);
  return value == 0;
}

/* A bottom of 0 is none, and so needs neither Lobatto nodes nor the split form. */
void read_bottom(const section *equation, fl_problem *problem, soundness *sound) {
  if (!problem->equation.type->has_bottom) return;
  const cJSON *given = section_get(equation, "bottom");
  if (!given) {
    cJSON_AddStringToObject(equation->filled, "bottom", "0");
    return;
  }
  fl_expression *bottom = cJSON_IsObject(given) ? read_bottom_table(equation, problem, sound)
                                                : read_expression(equation, "bottom", OF_ANYTHING, REQUIRED);
  unsigned uses = bottom ? fl_expression_variables(bottom) : 0;
  bool is_fixed = !(uses & ~OF_POSITION);
  if (!is_fixed)
    section_fault(equation, "bottom",
                  "found %s, which depends on %s; the bottom may depend on the position alone",
                  describe(given).text, uses & FL_USES_U ? "the state or on itself" : "t");
  sound->equation &= bottom && is_fixed;
  if (bottom && is_fixed && !is_zero(bottom))
    problem->equation.bottom = bottom;
  else
    fl_expression_free(bottom);
}

void read_equation_formulas(const section *equation, fl_problem *problem, soundness *sound) {
  if (problem->equation.type->is_typed)
    sound->equation &= sound->variables && read_typed_formulas(equation, problem);
  else if (!sound->type && sound->variables && is_scalar_on_a_line(problem))
    fl_expression_free(read_expression(equation, "flux", OF_ANYTHING, OPTIONAL));
}
