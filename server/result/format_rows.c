/* The formats that hold a table row by row: CSV and npy. */
#include "server/result/formats.h"

#include "server/base/number.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS_AT_ONCE = 16 * VIEW_BATCH };

/* Writes one cell, of at most NUMBER_SIZE bytes, and returns its end. */
typedef char *cell_writer(char *out, double value, bool ends_row);

static char *put_text(char *out, double value, bool ends_row) {
  out += number_print(value, out);
  *out++ = ends_row ? '\n' : ',';
  return out;
}

static char *put_little_endian(char *out, double value, bool ends_row) {
  (void)ends_row;
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  bits = htole64(bits);
  return mempcpy(out, &bits, sizeof bits);
}

static bool fill_rows(buffer *out, const view *table, size_t first, size_t count, cell_writer *put) {
  size_t columns = (size_t)table->column_count;
  double *values = calloc(columns * count, sizeof *values);
  char *start = buffer_reserve(out, columns * count * NUMBER_SIZE), *end = start;
  bool read = values && start;
  for (size_t c = 0; read && c < columns; c++)
    read = view_read(table, (int)c, first, count, values + c * count);
  for (size_t i = 0; read && i < count; i++)
    for (size_t c = 0; c < columns; c++) end = put(end, values[c * count + i], c + 1 == columns);
  if (read) buffer_commit(out, (size_t)(end - start));
  free(values);
  return read;
}

static bool fill_text_rows(buffer *out, const gap *self, size_t first, size_t count) {
  return fill_rows(out, self->table, first, count, put_text);
}

static bool fill_binary_rows(buffer *out, const gap *self, size_t first, size_t count) {
  return fill_rows(out, self->table, first, count, put_little_endian);
}

static gap all_rows(const view *table) {
  return (gap){.count = table->frames * table->rows,
               .batch = smaller(VIEW_BATCH, MOST_CELLS_AT_ONCE / (size_t)table->column_count),
               .table = table};
}

void write_csv(stream *out, const view *table) {
  for (int column = 0; column < table->column_count; column++)
    buffer_format(&out->text, "%s%s", column ? "," : "", table->columns[column].name.text);
  buffer_add(&out->text, "\n");
  gap rows = all_rows(table);
  rows.fill = fill_text_rows;
  stream_gap(out, rows);
}

static void write_npy_shape(buffer *out, const view *table) {
  const even_grid *grid = &table->options.where.grid;
  bool has_frames = table->options.part == PART_SNAPSHOTS;
  if (has_frames) buffer_format(out, "%zu, ", table->frames);
  if (grid->axes == 2)
    buffer_format(out, "%zu, %zu", grid->points[1], grid->points[0]);
  else
    buffer_format(out, "%zu%s", table->rows, has_frames ? "" : ",");
}

/* NumPy's format 1.0: a magic string, the header's length, and a Python literal padded to a multiple of 64
 * bytes. The array is structured, so its columns keep their names. */
static void write_npy_header(buffer *out, const view *table) {
  enum { PREAMBLE = 10, ALIGNMENT = 64 };
  buffer_append(out, "\x93NUMPY\x01\0\0\0", PREAMBLE);
  buffer_add(out, "{'descr': [");
  for (int column = 0; column < table->column_count; column++)
    buffer_format(out, "%s('%s', '<f8')", column ? ", " : "", table->columns[column].name.text);
  buffer_add(out, "], 'fortran_order': False, 'shape': (");
  write_npy_shape(out, table);
  buffer_add(out, "), }");
  buffer_format(out, "%*s\n", (int)(ALIGNMENT - 1 - out->length % ALIGNMENT), "");
  if (out->failed) return;
  out->data[PREAMBLE - 2] = (char)((out->length - PREAMBLE) & 0xff);
  out->data[PREAMBLE - 1] = (char)((out->length - PREAMBLE) >> 8);
}

void write_npy(stream *out, const view *table) {
  write_npy_header(&out->text, table);
  gap rows = all_rows(table);
  rows.fill = fill_binary_rows;
  stream_gap(out, rows);
}
