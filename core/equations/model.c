#include "core/equations/model.h"

#include "core/equations/variables.h"

enum { MOST_MEAN_POINTS = 24 }; /* round-off for Buckley and Leverett's flux over [0, 1] */

static void expand_quadratics(fl_model *model) {
  for (int axis = 0; axis < model->axes; axis++) {
    fl_quadratic *q = &model->quadratic[axis];
    fl_expression *const *f = model->scalar[axis].f;
    q->c0 = fl_value_at(f[FL_FLUX_VALUE], &q->center, NULL, model->t);
    q->c1 = fl_value_at(f[FL_FLUX_SLOPE], &q->center, NULL, model->t);
    q->c2 = fl_value_at(f[FL_FLUX_CURVATURE], &q->center, NULL, model->t) / 2;
  }
}

void fl_model_init(fl_model *model, const fl_problem *problem, fl_interval data, fl_arena *arena) {
  const fl_equation *equation = problem->equation.type;
  *model = (fl_model){.problem = problem,
                      .equation = equation,
                      .variables = fl_problem_variables(problem),
                      .axes = problem->axes,
                      .t = problem->time.start,
                      .is_quadratic = !equation->is_system,
                      .position_fields = {-1, -1}};
  for (int axis = 0; !equation->is_system && axis < problem->axes; axis++) {
    fl_scalar_flux *flux = &model->scalar[axis];
    arena->exhausted |= !fl_scalar_flux_init(flux, problem, axis, data);
    model->is_quadratic &= flux->degree <= 2 && !(flux->uses & FL_USES_POSITION);
    /* Far from the data, the terms of (u - 1000)^2 would cancel. */
    if (equation->is_typed && fl_largest_magnitude(data) > 16 * fl_width(data))
      model->quadratic[axis].center = fl_midpoint(data);
  }
  if (model->is_quadratic && !arena->exhausted) expand_quadratics(model);
}

void fl_model_free(fl_model *model) {
  for (int axis = 0; axis < FL_MAX_AXES; axis++) fl_scalar_flux_free(&model->scalar[axis]);
  fl_fields_free(&model->fields);
}

static fl_program *compile(fl_model *model, fl_expression *const *outputs, int count, int variables,
                           fl_fields *fields, fl_arena *arena) {
  fl_program *program = arena->exhausted ? NULL : fl_compile(outputs, count, variables, fields, arena);
  if (program) model->programs[model->program_count++] = program;
  fl_program_set_time(program, model->t);
  return program;
}

fl_program *fl_model_compile(fl_model *model, fl_expression *const *outputs, int count, fl_fields *fields,
                             fl_arena *arena) {
  return compile(model, outputs, count, model->variables, fields, arena);
}

/* The outputs of a program that is being put together. */
typedef struct {
  int count;
  bool incomplete;
  fl_expression *items[FL_MAX_VARIABLES * FL_MAX_VARIABLES + 1];
} output_list;

static void take_output(output_list *list, fl_expression *expression) {
  list->incomplete |= !expression;
  list->items[list->count++] = expression;
}

static void copy_outputs(output_list *list, fl_expression *const *expressions, int count) {
  fl_error error;
  for (int k = 0; k < count; k++) take_output(list, fl_expression_copy(expressions[k], &error));
}

/* Empties the list. */
static fl_program *compile_outputs(fl_model *model, output_list *list, fl_arena *arena) {
  arena->exhausted |= list->incomplete;
  fl_program *program = fl_model_compile(model, list->items, list->count, &model->fields, arena);
  while (list->count > 0) fl_expression_free(list->items[--list->count]);
  return program;
}

static fl_expression *sum_of_squares(int variables, fl_error *error) {
  fl_expression *sum = fl_expression_new();
  int result = -1;
  for (int v = 0; sum && v < variables; v++) {
    int u = fl_emit_variable(sum, v);
    result = fl_emit_formula(sum, v == 0 ? "a*a" : "b + a*a", (int[]){u, v == 0 ? 0 : result, 0});
  }
  return fl_finish(sum, result, error);
}

static void add_entropy(const fl_model *model, output_list *list) {
  fl_error error;
  const fl_expression *given = model->problem->equation.entropy;
  fl_expression *entropy =
      given ? fl_expression_copy(given, &error) : sum_of_squares(model->variables, &error);
  take_output(list, entropy);
  for (int v = 0; v < model->variables; v++) take_output(list, fl_differentiate(entropy, v, &error));
}

static bool runs_programs(const fl_model *model) {
  return model->equation->is_system ? model->equation->is_typed : !model->is_quadratic;
}

void fl_model_prepare_diagnostics(fl_model *model, fl_arena *arena) {
  const fl_problem *problem = model->problem;
  if (problem->equation.bottom)
    arena->exhausted |= fl_add_field(&model->fields, problem->equation.bottom) < 0;
  if (!runs_programs(model) || arena->exhausted) return;
  output_list list = {0};
  for (int axis = 0; axis < model->axes; axis++)
    copy_outputs(&list,
                 model->equation->is_system ? &problem->equation.speed[axis]
                                            : &model->scalar[axis].f[FL_FLUX_SLOPE],
                 1);
  model->speeds = compile_outputs(model, &list, arena);
  if (!model->equation->is_system) return;
  add_entropy(model, &list);
  model->entropy = compile_outputs(model, &list, arena);
}

static void prepare_two_point_flux(fl_model *model, int axis, fl_arena *arena) {
  fl_separated parts;
  arena->exhausted |=
      !fl_separate_states(model->problem->equation.two_point_flux[axis], model->variables, &parts);
  fl_fields none = {0};
  model->along[axis].node_values = fl_model_compile(model, parts.values, parts.value_count, &none, arena);
  model->along[axis].two_point_flux =
      compile(model, parts.outputs, model->variables, parts.value_count, &model->fields, arena);
  fl_separated_free(&parts);
}

static void prepare_system_axis(fl_model *model, int axis, fl_arena *arena) {
  const fl_problem *problem = model->problem;
  const fl_boundary *ends = problem->axis[axis].boundary;
  fl_error error;
  output_list list = {0};
  copy_outputs(&list, problem->equation.flux[axis], model->variables);
  copy_outputs(&list, &problem->equation.speed[axis], 1);
  model->along[axis].face = compile_outputs(model, &list, arena);
  if (problem->equation.two_point_flux[axis][0]) prepare_two_point_flux(model, axis, arena);
  if (ends[FL_LEFT].type != FL_OUTFLOW && ends[FL_RIGHT].type != FL_OUTFLOW) return;
  for (int v = 0; v < model->variables; v++)
    for (int by = 0; by < model->variables; by++)
      take_output(&list, fl_differentiate(problem->equation.flux[axis][v], by, &error));
  copy_outputs(&list, &problem->equation.speed[axis], 1);
  model->along[axis].jacobian = compile_outputs(model, &list, arena);
}

static fl_rule *make_mean_rules(int degree, fl_arena *arena) {
  fl_rule *rules = fl_allocate(arena, FL_MEAN_RULES, sizeof *rules);
  if (!rules) return NULL;
  if (degree / 2 < MOST_MEAN_POINTS) {
    rules[0] = fl_make_rule(FL_GAUSS, degree / 2 + 1);
    return rules;
  }
  for (int k = 0; k + 1 < FL_MEAN_RULES; k++) rules[k] = fl_make_rule(FL_LOBATTO, 3 + 2 * k);
  rules[FL_MEAN_RULES - 1] = fl_make_rule(FL_GAUSS, MOST_MEAN_POINTS);
  return rules;
}

static void add_position_fields(fl_model *model, fl_arena *arena) {
  fl_error error;
  fl_fields *fields = &model->fields;
  for (int axis = 0; axis < model->axes; axis++) {
    fl_expression *position =
        fl_expression_parse(axis == 0 ? "x" : "y", &(fl_scope){.variables = FL_USES_POSITION}, &error);
    model->position_fields[axis] = fl_add_field(fields, position);
    arena->exhausted |= model->position_fields[axis] < 0;
    fl_expression_free(position);
  }
}

static void prepare_scalar_axis(fl_model *model, int axis, fl_arena *arena) {
  const fl_problem *problem = model->problem;
  fl_scalar_flux *flux = &model->scalar[axis];
  bool searches_slope = problem->space.flux == FL_LLF && fl_is_empty(flux->turns[FL_FLUX_SLOPE].covered);
  model->along[axis].face = fl_model_compile(model, flux->f, searches_slope ? 3 : 2, &model->fields, arena);
  model->along[axis].flux = fl_model_compile(model, flux->f, 1, &model->fields, arena);
  if (problem->space.flux == FL_EC || problem->space.form == FL_SPLIT)
    model->mean_rules[axis] = make_mean_rules(flux->degree, arena);
  if (flux->uses & FL_USES_POSITION && flux->degree > 2) add_position_fields(model, arena);
}

void fl_model_prepare_fluxes(fl_model *model, fl_arena *arena) {
  const bool is_system = model->equation->is_system;
  for (int axis = 0; !is_system && !arena->exhausted && axis < model->axes; axis++)
    fl_scalar_flux_find_turns(&model->scalar[axis]);
  if (!runs_programs(model) || arena->exhausted) return;
  output_list list = {0};
  if (is_system) add_entropy(model, &list);
  for (int axis = 0; axis < model->axes; axis++) {
    copy_outputs(&list, is_system ? model->problem->equation.flux[axis] : model->scalar[axis].f,
                 model->variables);
    (is_system ? prepare_system_axis : prepare_scalar_axis)(model, axis, arena);
  }
  model->volume = compile_outputs(model, &list, arena);
}

void fl_model_set_time(fl_model *model, double t) {
  if (t == model->t) return;
  model->t = t;
  for (int k = 0; k < model->program_count; k++) fl_program_set_time(model->programs[k], t);
  if (model->is_quadratic && fl_scalar_flux_uses(model) & FL_USES_T) expand_quadratics(model);
}

size_t fl_model_scratch(const fl_model *model) {
  size_t most = 0;
  for (int k = 0; k < model->program_count; k++)
    if (fl_program_scratch(model->programs[k]) > most) most = fl_program_scratch(model->programs[k]);
  return most;
}

int fl_model_spare_rows(const fl_model *model) {
  int per_side = model->equation->is_system ? model->variables + 1 : 4;
  for (int axis = 0; axis < model->axes; axis++) {
    const fl_program *values = model->along[axis].node_values;
    if (values && values->outputs > per_side) per_side = values->outputs;
  }
  return runs_programs(model) ? FL_SIDES * per_side : 0;
}
