#include "server/spec/names.h"

#include "server/base/number.h"

#include <math.h>
#include <string.h>

/* Each parameter may use those before it. */
void names_read_parameters(job_names *names, section *root) {
  names->scope = (fl_scope){.parameters = names->parameters, .definitions = names->definitions};
  root->scope = &names->scope;
  if (!section_get(root, "parameters")) return;
  section parameters = section_open(root, "parameters", NULL, OPTIONAL);
  int count = cJSON_GetArraySize(parameters.given);
  if (count > MAX_PARAMETERS)
    section_fault(root, "parameters", "found %d parameters; the limit is %d", count, MAX_PARAMETERS);
  for (const cJSON *item = count ? parameters.given->child : NULL; item; item = item->next) {
    fl_error error;
    fl_parameter parameter = {item->string, 1};
    if (names->scope.parameter_count == MAX_PARAMETERS) break;
    if (!fl_check_parameter_name(item->string, &error)) {
      section_fault(&parameters, item->string, "%s", error.message);
      continue;
    }
    read_number(&parameters, item->string, &any_number, NAN, &parameter.value);
    names->parameters[names->scope.parameter_count++] = parameter;
  }
}

bool is_parameter(const fl_scope *scope, const char *name) {
  for (size_t i = 0; i < scope->parameter_count; i++)
    if (strcmp(scope->parameters[i].name, name) == 0) return true;
  return false;
}

bool is_defined(const fl_scope *scope, const char *name) {
  for (size_t i = 0; i < scope->definition_count; i++)
    if (strcmp(scope->definitions[i].name, name) == 0) return true;
  return false;
}

bool check_new_name(const fl_scope *scope, const fl_problem *problem, const char *name, fl_error *error) {
  bool frees_scalar_name =
      problem->equation.type->is_system && strcmp(name, fl_scalar.variables->conserved[0]) == 0;
  if (!frees_scalar_name && !fl_check_parameter_name(name, error)) return false;
  if (problem->axes == 2 && strcmp(name, "y") == 0)
    return fl_fail(error, "'y' is the second coordinate; choose another name");
  return !is_parameter(scope, name) || fl_fail(error, "'%s' is a parameter too; rename one of the two", name);
}

/* Takes the expression. Without one, the name stays unknown. */
static void define(job_names *names, const char *name, const fl_expression *value) {
  if (value) names->definitions[names->scope.definition_count++] = (fl_definition){name, value};
}

static void forget_from(job_names *names, size_t first) {
  while (names->scope.definition_count > first)
    fl_expression_free((fl_expression *)names->definitions[--names->scope.definition_count].value);
}

void names_free(job_names *names) {
  forget_from(names, 0);
}

static fl_expression *constant_expression(const char *text) {
  fl_error error;
  return fl_expression_parse(text, &(fl_scope){0}, &error);
}

/* Stands in for a faulty definition, so that its users add no faults of their own. */
static fl_expression *not_a_number(void) {
  return constant_expression("0/0");
}

/* Until the bottom is read, its name stands for a variable, so that a bottom that uses itself is refused. */
static fl_expression *bottom_expression(const fl_problem *problem, equation_progress known) {
  fl_error error;
  if (known != COMPLETE) return fl_variable_expression(problem, 0, &error);
  return problem->equation.bottom ? fl_expression_copy(problem->equation.bottom, &error)
                                  : constant_expression("0");
}

/* A definition may take the constant's name, to give the constant its value. */
static void define_equation(job_names *names, const cJSON *definitions, const fl_problem *problem,
                            equation_progress known) {
  const fl_equation *type = problem->equation.type;
  int conserved = fl_problem_variables(problem);
  names->scope.variables = problem->axes == 2 ? OF_ANYTHING : OF_ANYTHING & ~FL_USES_Y;
  if (!type->is_system) return;
  for (int i = 0; i < conserved; i++) names->state_names[i] = fl_variable_name(problem, i);
  names->state_names[conserved] = NULL;
  names->scope.state_names = names->state_names;

  const char *constant = type->constant.per_axis ? NULL : type->constant.name;
  if (constant && known != BEFORE_CONSTANT && !json_get(definitions, constant))
    define(names, constant, constant_expression(number_text(problem->equation.constant[0]).text));
  if (type->has_bottom) define(names, "bottom", bottom_expression(problem, known));
  for (int i = conserved; i < fl_problem_all_variables(problem); i++)
    define(names, fl_variable_name(problem, i), fl_variable_expression(problem, i, &(fl_error){0}));
}

static bool check_definition_name(const fl_scope *scope, const fl_problem *problem, const char *name,
                                  fl_error *error) {
  if (!check_new_name(scope, problem, name, error)) return false;
  for (int i = 0; i < fl_problem_all_variables(problem); i++)
    if (strcmp(name, fl_variable_name(problem, i)) == 0)
      return fl_fail(error, "'%s' is a variable of this equation already; choose another name", name);
  if (problem->equation.type->has_bottom && strcmp(name, "bottom") == 0)
    return fl_fail(error, "'bottom' stands for equation.bottom already; choose another name");
  return true;
}

static bool parses(const job_names *names, const char *text) {
  fl_expression *expression = fl_expression_parse(text, &names->scope, &(fl_error){0});
  bool parsed = expression;
  fl_expression_free(expression);
  return parsed;
}

/* The definition itself or a later one, if it needs that and has no other fault. Otherwise NULL. */
static const cJSON *find_premature_use(job_names *names, const cJSON *definition) {
  const char *text = cJSON_GetStringValue(definition);
  const cJSON *used = NULL;
  for (const cJSON *later = definition; text && later && !used; later = later->next)
    if (mentions(text, later->string)) used = later;
  if (!used || parses(names, text)) return NULL;
  size_t count = names->scope.definition_count;
  for (const cJSON *later = definition; later; later = later->next)
    define(names, later->string, not_a_number());
  bool has_other_fault = !parses(names, text);
  forget_from(names, count);
  return has_other_fault ? NULL : used;
}

static bool read_definition(job_names *names, const section *definitions, const fl_problem *problem,
                            const cJSON *given) {
  const char *name = given->string;
  fl_error error;
  if (!check_definition_name(&names->scope, problem, name, &error))
    return section_fault(definitions, name, "%s", error.message);
  const cJSON *premature = find_premature_use(names, given);
  fl_expression *value = premature ? NULL : read_expression(definitions, name, OF_ANYTHING, REQUIRED);
  if (premature == given)
    section_fault(definitions, name,
                  "uses '%s' itself, which is circular; a definition may use only those before it", name);
  else if (premature)
    section_fault(
        definitions, name,
        "uses '%s', which is defined later; a definition may use only those before it, so that none "
        "is circular",
        premature->string);
  define(names, name, value ? value : not_a_number());
  return value;
}

static bool read_definitions(job_names *names, const section *root, const fl_problem *problem) {
  section definitions = section_open(root, "definitions", NULL, OPTIONAL);
  int count = cJSON_GetArraySize(definitions.given);
  if (count > MAX_DEFINITIONS)
    return section_fault(root, "definitions", "found %d definitions; the limit is %d", count,
                         MAX_DEFINITIONS);
  bool sound = !definitions.broken;
  for (const cJSON *item = count ? definitions.given->child : NULL; item; item = item->next)
    sound &= read_definition(names, &definitions, problem, item);
  return sound;
}

bool names_define(job_names *names, const section *root, const fl_problem *problem, equation_progress known) {
  const cJSON *definitions = section_get(root, "definitions");
  names_free(names);
  define_equation(names, definitions, problem, known);
  if (!definitions) return true;
  if (known == COMPLETE) return read_definitions(names, root, problem);
  faults ignored = {0};
  section trial = {.given = root->given, .faults = &ignored, .scope = root->scope};
  bool sound = read_definitions(names, &trial, problem);
  faults_free(&ignored);
  return sound;
}
