#include "server/result/preview.h"

#include <math.h>
#include <stdlib.h>

static void find_positions(const fl_problem *problem, const even_grid *grid, size_t count, double *x) {
  const fl_axis *line = &problem->axis[0];
  if (problem->axes == 1) {
    for (size_t i = 0; i < count; i++)
      x[i] = fmin(line->left + (line->right - line->left) * (double)i / (double)(count - 1), line->right);
    return;
  }
  for (int axis = 0; axis < problem->axes; axis++)
    grid_positions(grid, axis, 0, count, x + (size_t)axis * count);
}

static void write_numbers(buffer *out, const char *key, const double *values, size_t count) {
  json_open(out, key, "[");
  for (size_t i = 0; i < count; i++) json_number(out, NULL, values[i]);
  buffer_add(out, "]");
}

/* `values` is room for the points' values. */
static void write_variables(buffer *out, const fl_problem *problem, const variable_choice *chosen,
                            const fl_points *points, double *values) {
  json_open(out, "variables", "{");
  for (int i = 0; i < chosen->count; i++) {
    fl_error error;
    fl_expression *variable = fl_variable_expression(problem, chosen->index[i], &error);
    out->failed |= !variable;
    if (!variable) return;
    fl_expression_evaluate(variable, points, values);
    fl_expression_free(variable);
    write_numbers(out, fl_variable_name(problem, chosen->index[i]), values, points->count);
  }
  buffer_add(out, "}");
}

void write_preview(buffer *out, const fl_problem *problem, const view_options *options) {
  const even_grid *grid = &options->where.grid;
  size_t count = grid->points[0] * grid->points[1], conserved = (size_t)fl_problem_variables(problem);
  double *x = calloc((FL_MAX_AXES + conserved + 1) * count, sizeof *x);
  out->failed |= !x;
  if (!x) return;
  double *u = x + FL_MAX_AXES * count, *values = u + conserved * count;
  fl_points points = {.count = count, .u = u, .x = x, .t = problem->time.start};
  find_positions(problem, grid, count, x);
  for (size_t variable = 0; variable < conserved; variable++)
    fl_expression_evaluate(problem->initial[variable], &points, u + variable * count);

  json_open(out, "preview", "{");
  if (problem->axes > 1) grid_write_json(out, grid);
  for (int axis = 0; options->positions && axis < problem->axes && axis < FL_MAX_AXES; axis++)
    write_numbers(out, axis_names[axis], x + (size_t)axis * count, count);
  write_variables(out, problem, &options->variables, &points, values);
  if (problem->equation.type->has_bottom) {
    for (size_t i = 0; i < count; i++) values[i] = 0;
    if (problem->equation.bottom) fl_expression_evaluate(problem->equation.bottom, &points, values);
    write_numbers(out, "bottom", values, count);
  }
  buffer_add(out, "}");
  free(x);
}
