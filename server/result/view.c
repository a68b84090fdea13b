#include "server/result/view.h"

#include "server/result/thin.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The time, the position, each variable with its exact value, the bottom and the blending. */
enum { MOST_FIELD_COLUMNS = 1 + FL_MAX_AXES + 2 * MAX_STATE_VARIABLES + 2 };
/* Every history starts with the step and the time. */
enum { HISTORY_TIME_COLUMN = 1, FIRST_HISTORY_FIGURE = 2 };

const char *const part_names[] = {"history", "state", "snapshots", NULL};
const char *const axis_names[FL_MAX_AXES] = {"x", "y"};

variable_choice all_variables(const fl_problem *problem) {
  variable_choice all = {.count = fl_problem_all_variables(problem)};
  for (int variable = 0; variable < all.count; variable++) all.index[variable] = variable;
  return all;
}

view_options whole_part(const fl_problem *problem, part_id part) {
  return (view_options){.part = part,
                        .from = -INFINITY,
                        .to = INFINITY,
                        .snapshot = -1,
                        .variables = all_variables(problem),
                        .positions = true};
}

size_t snapshots_in(const source *from, const fl_problem *problem) {
  return smaller(from->length[SERIES_SNAPSHOT_TIMES],
                 from->length[SERIES_SNAPSHOTS] / fl_problem_nodes(problem));
}

static bool read_snapshot_time(const view *table, size_t frame, double *t) {
  return table->source->read(table->source, SERIES_SNAPSHOT_TIMES, 0, table->first_frame + frame, 1, t);
}

/* Consecutive rows of a frame, before thinning. */
static bool read_plain(const view *table, int column, size_t frame, size_t first, size_t count, double *out) {
  if (table->options.part == PART_HISTORY)
    return table->source->read(table->source, SERIES_HISTORY, column, table->first_row + first, count, out);
  if (!table->columns[column].is_snapshot_time)
    return field_read(table->field, table->columns[column].quantity, table->first_frame + frame,
                      table->first_row + first, count, out);
  if (!read_snapshot_time(table, frame, out)) return false;
  for (size_t i = 1; i < count; i++) out[i] = out[0];
  return true;
}

static bool read_selected(const view *table, int column, size_t frame, const size_t *rows, size_t count,
                          double *out) {
  while (count > 0) {
    double values[VIEW_BATCH];
    size_t taken = 1;
    while (taken < count && rows[taken] - rows[0] < VIEW_BATCH) taken++;
    if (!read_plain(table, column, frame, rows[0], rows[taken - 1] - rows[0] + 1, values)) return false;
    for (size_t i = 0; i < taken; i++) out[i] = values[rows[i] - rows[0]];
    out += taken, rows += taken, count -= taken;
  }
  return true;
}

bool view_read(const view *table, int column, size_t first, size_t count, double *out) {
  while (count > 0) {
    size_t frame = first / table->rows, row = first % table->rows, taken = smaller(table->rows - row, count);
    if (table->selection ? !read_selected(table, column, frame, table->selection + row, taken, out)
                         : !read_plain(table, column, frame, row, taken, out))
      return false;
    out += taken, first += taken, count -= taken;
  }
  return true;
}

static bool open_history(view *table) {
  fl_column columns[FL_MAX_COLUMNS];
  int count = fl_history_columns(table->problem, columns);
  table->columns = calloc((size_t)count, sizeof *table->columns);
  if (!table->columns) return false;
  table->column_count = count;
  for (int column = 0; column < count; column++)
    table->columns[column].name = fl_column_name(table->problem, columns[column]);
  table->rows = table->source->length[SERIES_HISTORY];
  return true;
}

static bool has_column(const view *table, const char *name) {
  for (int column = 0; column < table->column_count; column++)
    if (strcmp(table->columns[column].name.text, name) == 0) return true;
  return false;
}

/* A name that one of a typed system's variables has taken gets underscores at its end. */
static void add_column(view *table, field_kind kind, int index, const char *prefix, const char *name) {
  view_column column = {.quantity = {kind, index}};
  char *text = column.name.text;
  snprintf(text, sizeof column.name.text, "%s%s", prefix, name);
  for (size_t length = strlen(text); has_column(table, text) && length + 1 < sizeof column.name.text;
       length++)
    text[length] = '_';
  table->columns[table->column_count++] = column;
}

static void add_field_columns(view *table) {
  const fl_problem *problem = table->problem;
  const view_options *options = &table->options;
  const int *index = options->variables.index;
  if (options->part == PART_SNAPSHOTS)
    table->columns[table->column_count++] = (view_column){.name = {"t"}, .is_snapshot_time = true};
  for (int axis = 0; options->positions && axis < problem->axes && axis < FL_MAX_AXES; axis++)
    add_column(table, FIELD_POSITION, axis, "", axis_names[axis]);
  for (int i = 0; i < options->variables.count; i++)
    add_column(table, FIELD_VARIABLE, index[i], "", fl_variable_name(problem, index[i]));
  bool has_exact = options->exact && field_use_exact(table->field, table->t);
  if (has_exact && !problem->equation.type->is_system) add_column(table, FIELD_EXACT, 0, "", "exact");
  for (int i = 0; has_exact && problem->equation.type->is_system && i < options->variables.count; i++)
    add_column(table, FIELD_EXACT, index[i], "exact_", fl_variable_name(problem, index[i]));
  if (options->bottom && problem->equation.type->has_bottom) add_column(table, FIELD_BOTTOM, 0, "", "bottom");
  if (options->blending && problem->limiter.subcell) add_column(table, FIELD_BLENDING, 0, "", "blending");
}

static bool open_field(view *table) {
  const view_options *options = &table->options;
  bool of_snapshots = options->part == PART_SNAPSHOTS || options->snapshot >= 0;
  table->columns = calloc(MOST_FIELD_COLUMNS, sizeof *table->columns);
  table->field = field_open(table->problem, table->source, of_snapshots ? SERIES_SNAPSHOTS : SERIES_STATE,
                            &options->where);
  if (!table->columns || !table->field) return false;
  table->rows = field_points(table->field);
  if (options->part == PART_SNAPSHOTS) {
    table->frames = snapshots_in(table->source, table->problem);
  } else if (options->snapshot >= 0) {
    table->first_frame = (size_t)options->snapshot;
    if (!read_snapshot_time(table, 0, &table->t)) return false;
  }
  add_field_columns(table);
  return true;
}

/* What `from` and `to` are compared with: a history row's time, a snapshot's time, or a point's position. */
static bool read_key(const view *table, size_t index, double *key) {
  if (table->options.part == PART_HISTORY) return read_plain(table, HISTORY_TIME_COLUMN, 0, index, 1, key);
  if (table->options.part == PART_SNAPSHOTS) return read_snapshot_time(table, index, key);
  return field_read(table->field, (field_quantity){FIELD_POSITION, 0}, 0, index, 1, key);
}

/* How many of `total` keys lie below `bound`. */
static bool count_below(const view *table, size_t total, double bound, size_t *count) {
  size_t low = 0, high = total;
  while (low < high && isfinite(bound)) {
    size_t middle = (low + high) / 2;
    double key = 0;
    if (!read_key(table, middle, &key)) return false;
    if (key < bound)
      low = middle + 1;
    else
      high = middle;
  }
  *count = bound == INFINITY ? high : low;
  return true;
}

/* Narrows the frames or the rows to those between `from` and `to`. */
static bool narrow(const view *table, size_t *first, size_t *count) {
  size_t start = 0, end = 0;
  if (!count_below(table, *count, table->options.from, &start) ||
      !count_below(table, *count, nextafter(table->options.to, INFINITY), &end))
    return false;
  *first = start;
  *count = end > start ? end - start : 0;
  return true;
}

/* Snapshots share their positions, so no one snapshot's extremes decide. */
static int first_column_with_extremes(const view *table) {
  if (table->options.part == PART_HISTORY) return FIRST_HISTORY_FIGURE;
  if (table->options.part == PART_SNAPSHOTS) return table->column_count;
  return table->options.positions ? table->problem->axes : 0;
}

bool view_open(view *table, const fl_problem *problem, const source *from, double t,
               const view_options *options) {
  *table = (view){.problem = problem, .source = from, .options = *options, .frames = 1, .t = t};
  if (options->part == PART_HISTORY ? !open_history(table) : !open_field(table)) return false;
  if (options->part == PART_SNAPSHOTS ? !narrow(table, &table->first_frame, &table->frames)
                                      : !narrow(table, &table->first_row, &table->rows))
    return false;
  if (options->max_points == 0 || table->rows <= options->max_points) return true;
  size_t most = smaller(options->max_points, MAX_THINNED_ROWS);
  size_t *selection = thin(table, first_column_with_extremes(table), most);
  table->selection = selection;
  table->rows = most;
  return selection != NULL;
}

bool view_is_uncut(const view *table) {
  return table->rows == field_points(table->field);
}

void view_close(view *table) {
  free(table->columns);
  free(table->selection);
  field_close(table->field);
  *table = (view){0};
}
