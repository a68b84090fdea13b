/* VTK's XML format for unstructured grids. Cells join neighbouring points within an element, so a jump
 * between elements stays a jump. Each array is base64 of its length in bytes, as 64 bits, and its items. */
#include "server/result/formats.h"

#include "server/base/number.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the file says that it is little-endian");

enum { VTK_VERTEX = 1, VTK_LINE = 3, VTK_QUAD = 9 };
enum { WORD = sizeof(uint64_t), COORDINATES = 3 };
/* The bytes that are encoded at once: whole words, and whole groups of three. */
enum { BATCH_BYTES = 3 * WORD * 1024, BATCH_WORDS = BATCH_BYTES / WORD };

/* The arrays that describe the geometry. A gap's `column` is one of these, or a column of the view. */
enum { POINTS = -1, CONNECTIVITY = -2, OFFSETS = -3, TYPES = -4 };

/* The points come in blocks of `points[0]` by `points[1]`, and each block has `cells[0]` by `cells[1]`. */
typedef struct {
  size_t points[FL_MAX_AXES], cells[FL_MAX_AXES];
  size_t cell_count, corners;
  size_t corner_step[4]; /* from a cell's first point, counterclockwise */
  uint8_t type;
} cell_layout;

static cell_layout layout_of(const view *table) {
  cell_layout layout = {.points = {table->rows, 1}, .cells = {1, 1}, .corners = 1, .type = VTK_VERTEX};
  if (table->rows == 0) return layout;
  if (view_is_uncut(table)) field_block_shape(table->field, layout.points);
  size_t nx = layout.points[0], ny = layout.points[1];
  for (int axis = 0; axis < FL_MAX_AXES; axis++)
    layout.cells[axis] = layout.points[axis] > 1 ? layout.points[axis] - 1 : 1;
  layout.cell_count = table->rows / (nx * ny) * layout.cells[0] * layout.cells[1];
  layout.corner_step[1] = 1;
  layout.corner_step[2] = nx + 1;
  layout.corner_step[3] = nx;
  if (nx > 1 && ny > 1) {
    layout.corners = 4;
    layout.type = VTK_QUAD;
  } else if (nx * ny > 1) {
    layout.corners = 2;
    layout.type = VTK_LINE;
  }
  return layout;
}

static uint64_t corner_point(const cell_layout *layout, size_t index) {
  size_t cell = index / layout->corners, per_block = layout->cells[0] * layout->cells[1];
  size_t block = cell / per_block, i = cell % per_block % layout->cells[0];
  size_t j = cell % per_block / layout->cells[0];
  return (block * layout->points[1] + j) * layout->points[0] + i +
         layout->corner_step[index % layout->corners];
}

/* Three coordinates for each point. The view's position columns come first, after a snapshot's time. */
static bool read_coordinates(const view *table, size_t first, size_t count, uint8_t *out) {
  size_t first_point = first / COORDINATES, points = (first + count - 1) / COORDINATES - first_point + 1;
  double along[BATCH_WORDS], coordinates[BATCH_WORDS + 2 * COORDINATES] = {0};
  int first_column = table->columns[0].is_snapshot_time ? 1 : 0;
  for (int axis = 0; axis < table->problem->axes; axis++) {
    if (!view_read(table, first_column + axis, first_point, points, along)) return false;
    for (size_t i = 0; i < points; i++) coordinates[COORDINATES * i + (size_t)axis] = along[i];
  }
  memcpy(out, coordinates + first % COORDINATES, count * WORD);
  return true;
}

/* `bytes` bytes of an array's items, from the byte `offset` on. */
static bool read_items(const gap *self, size_t offset, size_t bytes, uint8_t *out) {
  const view *table = self->table;
  size_t first = offset / WORD, count = bytes / WORD;
  if (bytes == 0) return true;
  if (self->column == POINTS) return read_coordinates(table, first, count, out);
  if (self->column >= 0) {
    double values[BATCH_WORDS];
    if (!view_read(table, self->column, self->frame * table->rows + first, count, values)) return false;
    memcpy(out, values, bytes);
    return true;
  }
  cell_layout layout = layout_of(table);
  if (self->column == TYPES) {
    memset(out, layout.type, bytes);
    return true;
  }
  for (size_t i = 0; i < count; i++) {
    uint64_t word =
        self->column == OFFSETS ? (first + i + 1) * layout.corners : corner_point(&layout, first + i);
    memcpy(out + i * WORD, &word, WORD);
  }
  return true;
}

static size_t base64_length(size_t bytes) {
  return (bytes + 2) / 3 * 4;
}

/* `bytes` is followed by two zeros. */
static bool append_base64(buffer *out, const uint8_t *bytes, size_t count) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  char *text = buffer_reserve(out, base64_length(count));
  if (!text) return false;
  for (size_t i = 0; i < count; i += 3) {
    unsigned group = (unsigned)bytes[i] << 16 | (unsigned)bytes[i + 1] << 8 | bytes[i + 2];
    for (int shift = 18; shift >= 0; shift -= 6) *text++ = digits[group >> shift & 63];
  }
  size_t padding = (3 - count % 3) % 3;
  memset(text - padding, '=', padding);
  buffer_commit(out, base64_length(count));
  return true;
}

/* The gap counts bytes, those of the leading length included. */
static bool fill_array(buffer *out, const gap *self, size_t first, size_t count) {
  uint8_t bytes[BATCH_BYTES + 2] = {0};
  if (first > 0) return read_items(self, first - WORD, count, bytes) && append_base64(out, bytes, count);
  uint64_t length = self->count - WORD;
  memcpy(bytes, &length, WORD);
  return read_items(self, 0, count - WORD, bytes + WORD) && append_base64(out, bytes, count);
}

typedef struct {
  stream *out;
  const view *table;
  size_t frame;
  size_t gap_length; /* of all gaps so far, once they are filled */
} vtu_file;

static void write_array(vtu_file *file, const char *type, const char *name, int column, size_t bytes) {
  buffer_format(&file->out->text, "<DataArray type=\"%s\" Name=\"%s\"%s format=\"binary\">", type, name,
                column == POINTS ? " NumberOfComponents=\"3\"" : "");
  stream_gap(file->out, (gap){.fill = fill_array,
                              .count = WORD + bytes,
                              .batch = BATCH_BYTES,
                              .table = file->table,
                              .column = column,
                              .frame = file->frame});
  file->gap_length += base64_length(WORD + bytes);
  buffer_add(&file->out->text, "</DataArray>\n");
}

static void write_point_data(vtu_file *file) {
  const view *table = file->table;
  buffer_format(&file->out->text, "<PointData Scalars=\"%s\">\n",
                fl_variable_name(table->problem, table->options.variables.index[0]));
  for (int column = 0; column < table->column_count; column++) {
    const view_column *data = &table->columns[column];
    if (!data->is_snapshot_time && data->quantity.kind != FIELD_POSITION)
      write_array(file, "Float64", data->name.text, column, table->rows * WORD);
  }
  buffer_add(&file->out->text, "</PointData>\n");
}

size_t write_vtu(stream *out, const view *table, size_t frame, double t) {
  vtu_file file = {.out = out, .table = table, .frame = frame};
  buffer *text = &out->text;
  size_t start = text->length;
  cell_layout layout = layout_of(table);
  buffer_format(
      text,
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
      "header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n"
      "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">%s"
      "</DataArray>\n</FieldData>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
      number_text(t).text, table->rows, layout.cell_count);
  write_array(&file, "Float64", "Points", POINTS, table->rows * COORDINATES * WORD);
  buffer_add(text, "</Points>\n<Cells>\n");
  write_array(&file, "Int64", "connectivity", CONNECTIVITY, layout.cell_count * layout.corners * WORD);
  write_array(&file, "Int64", "offsets", OFFSETS, layout.cell_count * WORD);
  write_array(&file, "UInt8", "types", TYPES, layout.cell_count);
  buffer_add(text, "</Cells>\n");
  write_point_data(&file);
  buffer_add(text, "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  return text->length - start + file.gap_length;
}
