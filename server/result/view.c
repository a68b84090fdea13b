#include "server/result/view.h"

#include "server/result/ending.h"
#include "server/result/thin.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { COLUMN_T, COLUMN_X, COLUMN_U, COLUMN_EXACT };

const char *const part_names[] = {"history", "state", "snapshots", NULL};

view_options whole_part(part_id part) {
  return (view_options){.part = part, .from = -INFINITY, .to = INFINITY, .snapshot = -1};
}

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

size_t snapshots_in(const source *from, const fl_problem *problem) {
  return smaller(from->length[SERIES_SNAPSHOT_TIMES],
                 from->length[SERIES_SNAPSHOTS] / fl_problem_unknowns(problem));
}

static void even_positions(const view *table, size_t element, double *x) {
  double left = fl_mesh_edge(table->problem, element), right = fl_mesh_edge(table->problem, element + 1);
  for (int i = 0; i < table->points; i++) {
    double share = table->points > 1 ? (double)i / (table->points - 1) : 0.5;
    x[i] = share == 1 ? right : left + share * (right - left);
  }
}

static void resample(const view *table, const double *nodal, double *u) {
  int nodes = table->problem->space.degree + 1;
  for (int i = 0; i < table->points; i++) {
    u[i] = 0;
    for (int q = 0; q < nodes; q++) u[i] += table->resampling[i * nodes + q] * nodal[q];
  }
}

/* Positions or values in whole elements. */
static bool read_elements(const view *table, int id, size_t frame, size_t first, size_t count, double *out) {
  size_t nodes = (size_t)table->problem->space.degree + 1, points = (size_t)table->points;
  if (id != COLUMN_U) {
    if (!table->resampling) fl_problem_nodes(table->problem, first, count, out);
    for (size_t e = 0; table->resampling && e < count; e++)
      even_positions(table, first + e, out + e * points);
    return true;
  }
  double nodal[VIEW_BATCH];
  size_t offset = frame * fl_problem_unknowns(table->problem) + first * nodes;
  if (!table->source->read(table->source, table->series, 0, offset, count * nodes,
                           table->resampling ? nodal : out))
    return false;
  for (size_t e = 0; table->resampling && e < count; e++)
    resample(table, nodal + e * nodes, out + e * points);
  return true;
}

static bool read_field(const view *table, int id, size_t frame, size_t first, size_t count, double *out) {
  size_t points = (size_t)table->points, nodes = (size_t)table->problem->space.degree + 1;
  size_t most = VIEW_BATCH / (points > nodes ? points : nodes);
  while (count > 0) {
    double values[VIEW_BATCH];
    size_t skipped = first % points, elements = smaller((skipped + count + points - 1) / points, most);
    size_t taken = smaller(elements * points - skipped, count);
    if (!read_elements(table, id, frame, first / points, elements, values)) return false;
    if (id == COLUMN_EXACT)
      fl_exact_evaluate(&table->exact, taken, values + skipped, out);
    else
      memcpy(out, values + skipped, taken * sizeof *out);
    out += taken, first += taken, count -= taken;
  }
  return true;
}

/* Consecutive rows of a frame, before thinning. */
static bool read_plain(const view *table, int id, size_t frame, size_t first, size_t count, double *out) {
  const source *from = table->source;
  if (table->part == PART_HISTORY)
    return from->read(from, SERIES_HISTORY, id, table->first_row + first, count, out);
  if (id != COLUMN_T)
    return read_field(table, id, table->first_frame + frame, table->first_row + first, count, out);
  if (!from->read(from, SERIES_SNAPSHOT_TIMES, 0, table->first_frame + frame, 1, out)) return false;
  for (size_t i = 1; i < count; i++) out[i] = out[0];
  return true;
}

static bool read_selected(const view *table, int id, size_t frame, const size_t *rows, size_t count,
                          double *out) {
  while (count > 0) {
    double values[VIEW_BATCH];
    size_t taken = 1;
    while (taken < count && rows[taken] - rows[0] < VIEW_BATCH) taken++;
    if (!read_plain(table, id, frame, rows[0], rows[taken - 1] - rows[0] + 1, values)) return false;
    for (size_t i = 0; i < taken; i++) out[i] = values[rows[i] - rows[0]];
    out += taken, rows += taken, count -= taken;
  }
  return true;
}

bool view_read(const view *table, int column, size_t first, size_t count, double *out) {
  while (count > 0) {
    size_t frame = first / table->rows, row = first % table->rows, taken = smaller(table->rows - row, count);
    if (table->selection
            ? !read_selected(table, table->ids[column], frame, table->selection + row, taken, out)
            : !read_plain(table, table->ids[column], frame, row, taken, out))
      return false;
    out += taken, first += taken, count -= taken;
  }
  return true;
}

static void add_column(view *table, int id, const char *name) {
  table->ids[table->columns] = id;
  table->names[table->columns++] = name;
}

static bool open_field(view *table, const view_options *options) {
  const fl_problem *problem = table->problem;
  bool snapshots = table->part == PART_SNAPSHOTS;
  table->series = snapshots || options->snapshot >= 0 ? SERIES_SNAPSHOTS : SERIES_STATE;
  table->points = options->points_per_element ? options->points_per_element : problem->space.degree + 1;
  table->rows = problem->space.elements * (size_t)table->points;
  if (snapshots) {
    table->frames = snapshots_in(table->source, problem);
    add_column(table, COLUMN_T, "t");
  } else if (options->snapshot >= 0) {
    table->first_frame = (size_t)options->snapshot;
    if (!read_plain(table, COLUMN_T, 0, 0, 1, &table->t)) return false;
  }
  add_column(table, COLUMN_X, "x");
  add_column(table, COLUMN_U, "u");
  if (options->exact && fl_exact_init(&table->exact, problem, 0, table->t))
    add_column(table, COLUMN_EXACT, "exact");
  if (!options->points_per_element) return true;
  table->resampling = calloc((size_t)table->points * (size_t)(problem->space.degree + 1), sizeof(double));
  if (table->resampling)
    fl_resampling_matrix(problem->space.basis, problem->space.degree, table->points, table->resampling);
  return table->resampling != NULL;
}

/* How many rows, or snapshots, have their time or position below `bound`. */
static bool count_below(const view *table, double bound, size_t *count) {
  bool by_frame = table->part == PART_SNAPSHOTS;
  size_t low = 0, high = by_frame ? table->frames : table->rows;
  while (low < high && isfinite(bound)) {
    size_t middle = (low + high) / 2;
    double key = 0;
    if (!view_read(table, table->part == PART_HISTORY ? FL_TIME : 0, by_frame ? middle * table->rows : middle,
                   1, &key))
      return false;
    if (key < bound)
      low = middle + 1;
    else
      high = middle;
  }
  *count = bound == INFINITY ? high : low;
  return true;
}

static bool narrow(view *table, const view_options *options) {
  size_t first = 0, end = 0;
  if (!count_below(table, options->from, &first) ||
      !count_below(table, nextafter(options->to, INFINITY), &end))
    return false;
  *(table->part == PART_SNAPSHOTS ? &table->first_frame : &table->first_row) = first;
  *(table->part == PART_SNAPSHOTS ? &table->frames : &table->rows) = end > first ? end - first : 0;
  return true;
}

bool view_open(view *table, const fl_problem *problem, const source *from, double t,
               const view_options *options) {
  *table = (view){.problem = problem, .source = from, .part = options->part, .frames = 1, .t = t};
  if (options->part == PART_HISTORY) {
    unsigned columns = from->history_columns ? from->history_columns : fl_problem_columns(problem);
    for (int column = 0; column < FL_COLUMNS; column++)
      if (columns >> column & 1) add_column(table, column, column_names[column]);
    table->rows = from->length[SERIES_HISTORY];
  } else if (!open_field(table, options)) {
    return false;
  }
  if (!narrow(table, options)) return false;
  size_t most = smaller(options->max_points, MAX_THINNED_ROWS);
  if (options->max_points == 0 || table->rows <= options->max_points) return true;
  /* Snapshots share their positions, so no one snapshot's extremes decide. */
  int first_watched = options->part == PART_HISTORY ? FL_ENERGY
                      : options->part == PART_STATE ? 1
                                                    : table->columns;
  size_t *selection = thin(table, first_watched, most);
  table->selection = selection;
  table->rows = most;
  return selection != NULL;
}

void view_close(view *table) {
  free(table->selection);
  free(table->resampling);
  *table = (view){0};
}
