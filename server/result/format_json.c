#include "server/result/formats.h"

#include "server/base/json.h"
#include "server/base/number.h"

#include <math.h>
#include <string.h>

/* With a `frame_length`, the numbers are grouped into lists of that length. */
static bool print_numbers(buffer *out, const double *values, size_t first, size_t count,
                          size_t frame_length) {
  char *start = buffer_reserve(out, count * (NUMBER_SIZE + 3)), *end = start;
  if (!start) return false;
  for (size_t i = 0, row = first; i < count; i++, row++) {
    if (row > 0) *end++ = ',';
    if (frame_length && row % frame_length == 0) *end++ = '[';
    end = isfinite(values[i]) ? end + number_print(values[i], end) : mempcpy(end, "null", 4);
    if (frame_length && (row + 1) % frame_length == 0) *end++ = ']';
  }
  buffer_commit(out, (size_t)(end - start));
  return true;
}

static bool fill_list(buffer *out, const gap *self, size_t first, size_t count) {
  double values[VIEW_BATCH];
  return view_read(self->table, self->column, first, count, values) &&
         print_numbers(out, values, first, count, 0);
}

static bool fill_list_per_frame(buffer *out, const gap *self, size_t first, size_t count) {
  double values[VIEW_BATCH];
  return view_read(self->table, self->column, first, count, values) &&
         print_numbers(out, values, first, count, self->table->rows);
}

static bool fill_snapshot_time(buffer *out, const gap *self, size_t frame, size_t count) {
  double t = 0;
  return view_read(self->table, self->column, frame * self->table->rows, 1, &t) &&
         print_numbers(out, &t, frame, count, 0);
}

static gap numbers_of(const view *table, int column) {
  field_kind kind = table->columns[column].quantity.kind;
  gap numbers = {
      .fill = fill_list, .count = table->frames ? table->rows : 0, .batch = VIEW_BATCH, .table = table};
  if (table->columns[column].is_snapshot_time) {
    numbers.fill = fill_snapshot_time;
    numbers.count = table->frames;
    numbers.batch = 1;
  } else if (table->options.part == PART_SNAPSHOTS && (kind == FIELD_VARIABLE || kind == FIELD_BLENDING)) {
    numbers.fill = fill_list_per_frame;
    numbers.count = table->frames * table->rows;
  }
  numbers.column = column;
  return numbers;
}

static void write_list(stream *out, const char *key, const view *table, int column) {
  json_open(&out->text, key, "[");
  stream_gap(out, numbers_of(table, column));
  buffer_add(&out->text, "]");
}

/* ---- The mesh, in the spelling of a spec ---- */

static void write_ends(buffer *out, const char *key, const fl_axis *axis) {
  json_open(out, key, "[");
  json_number(out, NULL, axis->left);
  json_number(out, NULL, axis->right);
  buffer_add(out, "]");
}

static void write_element_count(buffer *out, const char *key, const fl_axis *axis) {
  json_number(out, key, (double)axis->elements);
}

static void write_edges(buffer *out, const char *key, const fl_axis *axis) {
  json_open(out, key, "[");
  for (size_t edge = 0; edge <= axis->elements; edge++) json_number(out, NULL, fl_axis_edge(axis, edge));
  buffer_add(out, "]");
}

/* The value itself in one dimension, and a list of two in the plane. */
static void write_per_axis(buffer *out, const char *key, const fl_problem *problem,
                           void (*write)(buffer *, const char *, const fl_axis *)) {
  if (problem->axes == 1) {
    write(out, key, &problem->axis[0]);
    return;
  }
  json_open(out, key, "[");
  for (int axis = 0; axis < problem->axes; axis++) write(out, NULL, &problem->axis[axis]);
  buffer_add(out, "]");
}

void write_mesh(buffer *out, const fl_problem *problem) {
  static const char *const basis_names[] = {
      [FL_GAUSS] = "gauss", [FL_LOBATTO] = "lobatto", [FL_LEGENDRE] = "legendre"};
  json_open(out, "mesh", "{");
  write_per_axis(out, "domain", problem, write_ends);
  write_per_axis(out, "elements", problem, write_element_count);
  if (problem->axis[0].edges || (problem->axes > 1 && problem->axis[1].edges))
    write_per_axis(out, "edges", problem, write_edges);
  json_number(out, "degree", problem->space.degree);
  json_string(out, "basis", basis_names[problem->space.basis]);
  buffer_add(out, "}");
}

/* ---- A state or snapshots ---- */

static bool is_of_kind(const view *table, int column, field_kind kind) {
  return !table->columns[column].is_snapshot_time && table->columns[column].quantity.kind == kind;
}

/* An object by variable, if the table has such columns. */
static void write_by_variable(stream *out, const char *key, const view *table, field_kind kind) {
  int written = 0;
  for (int column = 0; column < table->column_count; column++) {
    if (!is_of_kind(table, column, kind)) continue;
    if (written++ == 0) json_open(&out->text, key, "{");
    write_list(out, fl_variable_name(table->problem, table->columns[column].quantity.index), table, column);
  }
  if (written) buffer_add(&out->text, "}");
}

static void write_field(stream *out, const view *table) {
  const sampling *where = &table->options.where;
  if (table->options.part == PART_STATE)
    json_number(&out->text, "t", table->t);
  else
    write_list(out, "t", table, 0);
  if (view_is_uncut(table) && where->grid.axes)
    grid_write_json(&out->text, &where->grid);
  else if (view_is_uncut(table) && !where->points_per_element)
    write_mesh(&out->text, table->problem);
  for (int column = 0; column < table->column_count; column++)
    if (is_of_kind(table, column, FIELD_POSITION))
      write_list(out, table->columns[column].name.text, table, column);
  write_by_variable(out, "variables", table, FIELD_VARIABLE);
  write_by_variable(out, "exact", table, FIELD_EXACT);
  for (int column = 0; column < table->column_count; column++) {
    if (is_of_kind(table, column, FIELD_BOTTOM)) write_list(out, "bottom", table, column);
    if (is_of_kind(table, column, FIELD_BLENDING)) write_list(out, "blending", table, column);
  }
}

void write_json(stream *out, const char *key, const view *table) {
  json_open(&out->text, key, "{");
  if (table->options.part == PART_HISTORY) {
    for (int column = 0; column < table->column_count; column++)
      write_list(out, table->columns[column].name.text, table, column);
  } else {
    write_field(out, table);
  }
  buffer_add(&out->text, "}");
}
