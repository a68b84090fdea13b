#include "server/result/result.h"

#include "server/result/formats.h"

#include <stdlib.h>
#include <string.h>

const char *const format_names[] = {"json", "csv", "npy", "vtu", NULL};

bool result_has_state(const job_result *result) {
  return result->ending->summary && result->source->length[SERIES_STATE] == fl_problem_nodes(result->problem);
}

double summary_time(const char *summary) {
  cJSON *figures = json_parse(summary);
  double t = cJSON_GetNumberValue(json_get(figures, "t"));
  cJSON_Delete(figures);
  return t;
}

bool saved_state_read(saved_state *state, const fl_problem *problem, const source *from, series_id series,
                      double t) {
  buffer head = {0};
  buffer_add(&head, "{");
  json_number(&head, "t", t);
  write_mesh(&head, problem);
  buffer_add(&head, "}");
  *state = (saved_state){.head = json_parse(buffer_text(&head)),
                         .nodes = fl_problem_nodes(problem),
                         .variables = fl_problem_variables(problem)};
  buffer_free(&head);
  for (int variable = 0; variable < state->variables; variable++) {
    state->names[variable] = strdup(fl_variable_name(problem, variable));
    state->values[variable] = calloc(state->nodes, sizeof(double));
    if (!state->names[variable] || !state->values[variable] ||
        !from->read(from, series, variable, 0, state->nodes, state->values[variable]))
      return false;
  }
  return state->head != NULL;
}

static const view *open_view(result_writer *writer, const job_result *result, const view_options *options) {
  view *table = &writer->views[options->part];
  double t = summary_time(result->ending->summary);
  return view_open(table, result->problem, result->source, t, options) ? table : NULL;
}

/* A file for ParaView has all that the job knows. Its cells must fill the elements, so nodes that leave out
 * the elements' edges give way to as many evenly spaced points. */
static view_options for_paraview(view_options options, const fl_problem *problem) {
  options.positions = options.bottom = options.blending = true;
  int degree = problem->space.degree;
  if (!options.where.grid.axes && !options.where.points_per_element &&
      (problem->space.basis != FL_LOBATTO || degree == 0))
    options.where.points_per_element = degree > 0 ? degree + 1 : 2;
  return options;
}

bool result_begin_part(result_writer *writer, const job_result *result, const view_options *options,
                       format_id format) {
  stream *out = &writer->stream;
  view_options chosen = format == FORMAT_VTU ? for_paraview(*options, result->problem) : *options;
  const view *table = open_view(writer, result, &chosen);
  if (!table) return false;
  switch (format) {
  case FORMAT_JSON:
    write_json(out, NULL, table);
    buffer_add(&out->text, "\n");
    break;
  case FORMAT_CSV: write_csv(out, table); break;
  case FORMAT_NPY: write_npy(out, table); break;
  case FORMAT_VTU:
    if (options->part == PART_SNAPSHOTS) return write_vtu_series(out, table) && !out->text.failed;
    write_vtu(out, table, 0, table->t);
    break;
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
    view_options whole = whole_part(result->problem, part);
    whole.blending = result->problem->equation.type->is_system || result->problem->axes > 1;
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
