#include "server/result/result.h"

#include <string.h>

const char *const format_names[] = {"json", "csv", "npy", NULL};

static void write_list(stream *out, const char *key, gap numbers) {
  json_open(&out->text, key, "[");
  stream_gap(out, numbers);
  buffer_add(&out->text, "]");
}

static gap column_list(const view *table, int column) {
  return (gap){.kind = FILL_LIST,
               .table = table,
               .column = column,
               .count = table->frames ? table->rows : 0,
               .stride = 1};
}

static void write_by_variable(stream *out, const char *key, gap numbers) {
  json_open(&out->text, key, "{");
  write_list(out, "u", numbers);
  buffer_add(&out->text, "}");
}

static void write_json(stream *out, const char *key, const view *table) {
  json_open(&out->text, key, "{");
  if (table->part == PART_HISTORY) {
    for (int column = 0; column < table->columns; column++)
      write_list(out, table->names[column], column_list(table, column));
  } else if (table->part == PART_STATE) {
    json_number(&out->text, "t", table->t);
    write_list(out, "x", column_list(table, 0));
    write_by_variable(out, "variables", column_list(table, 1));
    if (table->columns > 2) write_by_variable(out, "exact", column_list(table, 2));
  } else {
    write_list(out, "t",
               (gap){.kind = FILL_LIST, .table = table, .count = table->frames, .stride = table->rows});
    write_list(out, "x", column_list(table, 1));
    write_by_variable(out, "variables",
                      (gap){.kind = FILL_LIST_PER_FRAME,
                            .table = table,
                            .column = 2,
                            .count = table->frames * table->rows,
                            .stride = 1});
  }
  buffer_add(&out->text, "}");
}

static void write_csv_header(buffer *out, const view *table) {
  for (int column = 0; column < table->columns; column++)
    buffer_format(out, "%s%c", table->names[column], column + 1 < table->columns ? ',' : '\n');
}

/* NumPy's format 1.0: a magic string, the header's length, and a Python literal padded to a multiple of 64
 * bytes. The array is structured, so its columns keep their names. */
static void write_npy_header(buffer *out, const view *table) {
  enum { PREAMBLE = 10, ALIGNMENT = 64 };
  buffer_append(out, "\x93NUMPY\x01\0\0\0", PREAMBLE);
  buffer_add(out, "{'descr': [");
  for (int column = 0; column < table->columns; column++)
    buffer_format(out, "%s('%s', '<f8')", column ? ", " : "", table->names[column]);
  buffer_add(out, "], 'fortran_order': False, 'shape': (");
  if (table->part == PART_SNAPSHOTS)
    buffer_format(out, "%zu, %zu), }", table->frames, table->rows);
  else
    buffer_format(out, "%zu,), }", table->rows);
  buffer_format(out, "%*s\n", (int)(ALIGNMENT - 1 - out->length % ALIGNMENT), "");
  if (out->failed) return;
  out->data[PREAMBLE - 2] = (char)((out->length - PREAMBLE) & 0xff);
  out->data[PREAMBLE - 1] = (char)((out->length - PREAMBLE) >> 8);
}

bool result_has_state(const job_result *result) {
  return result->ending->summary &&
         result->source->length[SERIES_STATE] == fl_problem_unknowns(result->problem);
}

static const view *open_view(result_writer *writer, const job_result *result, const view_options *options) {
  cJSON *summary = options->part == PART_STATE ? json_parse(result->ending->summary) : NULL;
  double t = cJSON_GetNumberValue(json_get(summary, "t"));
  cJSON_Delete(summary);
  view *table = &writer->views[options->part];
  return view_open(table, result->problem, result->source, t, options) ? table : NULL;
}

bool result_begin_part(result_writer *writer, const job_result *result, const view_options *options,
                       format_id format) {
  stream *out = &writer->stream;
  const view *table = open_view(writer, result, options);
  if (!table) return false;
  if (format == FORMAT_JSON) {
    write_json(out, NULL, table);
    buffer_add(&out->text, "\n");
  } else {
    (format == FORMAT_CSV ? write_csv_header : write_npy_header)(&out->text, table);
    stream_gap(out, (gap){.kind = format == FORMAT_CSV ? FILL_CSV_ROWS : FILL_BINARY_ROWS,
                          .table = table,
                          .count = table->frames * table->rows,
                          .stride = 1});
  }
  return !out->text.failed;
}

bool result_begin_document(result_writer *writer, const job_result *result, const char *first_members) {
  buffer *text = &writer->stream.text;
  const ending *end = result->ending;
  buffer_add(text, "{");
  json_members(text, first_members);
  json_string(text, "status", status_names[end->status]);
  if (end->message) json_string(text, "message", end->message);
  write_labelled_spec(text, "spec", result->labels, result->spec);
  json_raw(text, "summary", end->summary);
  json_raw(text, "provenance", end->provenance);
  json_raw(text, "warnings", end->warnings ? end->warnings : "[]");
  for (part_id part = PART_HISTORY; part <= PART_SNAPSHOTS; part++) {
    if (part == PART_SNAPSHOTS && result->problem->output.snapshot_count == 0) continue;
    if (part == PART_STATE && !result_has_state(result)) {
      json_raw(text, "state", NULL);
      continue;
    }
    view_options whole = whole_part(part);
    const view *table = open_view(writer, result, &whole);
    if (!table) return false;
    write_json(&writer->stream, part_names[part], table);
  }
  buffer_add(text, "}\n");
  return !text->failed;
}

void result_writer_free(result_writer *writer) {
  stream_free(&writer->stream);
  for (size_t i = 0; i < FL_COUNT(writer->views); i++) view_close(&writer->views[i]);
}
