#include "server/spec/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const job_keys[] = {
    "name",   "notes", "tags",  "parameters", "equation",      "domain",  "initial", "boundary",
    "source", "exact", "space", "time",       "stabilization", "limiter", "output",  NULL};

typedef struct {
  fl_parameter items[MAX_PARAMETERS];
  fl_scope scope;
} parameter_list;

/* Each parameter may use those before it. */
static void read_parameters(section *root, parameter_list *list) {
  list->scope = (fl_scope){.parameters = list->items};
  root->parameters = &list->scope;
  if (!section_get(root, "parameters")) return;
  section parameters = section_open(root, "parameters", NULL, OPTIONAL);
  int count = cJSON_GetArraySize(parameters.given);
  if (count > MAX_PARAMETERS)
    section_fault(root, "parameters", "found %d parameters; the limit is %d", count, MAX_PARAMETERS);
  for (const cJSON *item = count ? parameters.given->child : NULL; item; item = item->next) {
    fl_error error;
    fl_parameter parameter = {item->string, 1};
    if (list->scope.parameter_count == MAX_PARAMETERS) break;
    if (!fl_check_parameter_name(item->string, &error)) {
      section_fault(&parameters, item->string, "%s", error.message);
      continue;
    }
    read_number(&parameters, item->string, &any_number, NAN, &parameter.value);
    list->items[list->scope.parameter_count++] = parameter;
  }
}

static job_spec *read_parts(const cJSON *given, soundness *sound, faults *list) {
  job_spec *spec = calloc(1, sizeof *spec);
  if (spec) spec->filled = cJSON_CreateObject();
  if (!spec || !spec->filled) {
    fault(list, "", "there is not enough memory to read the spec");
    free(spec);
    return NULL;
  }
  parameter_list parameters;
  section root = section_root(given, spec->filled, job_keys, list);
  labels_read(&root, &spec->labels);
  read_parameters(&root, &parameters);
  read_physics(&root, &spec->problem, sound);
  read_space(&root, &spec->problem, sound);
  align_jumps_with_edges(&spec->problem, sound);
  read_time(&root, spec, sound);
  read_stabilization(&root, spec, sound);
  read_limiter(&root, &spec->problem, sound);
  read_output(&root, &spec->problem, sound);
  return spec;
}

static job_spec *read_spec(const cJSON *given, bool look_at_nodes, survey_cache *cache, faults *list) {
  size_t found_before = list->found;
  soundness sound = {0};
  find_duplicate_keys(given, "", list);
  job_spec *spec = read_parts(given, &sound, list);
  if (spec) assess_steps(spec, &sound, list);
  if (spec && look_at_nodes) assess_data(spec, &sound, cache, list);
  if (list->found == found_before) return spec;
  spec_free(spec);
  return NULL;
}

job_spec *spec_read(const cJSON *given, survey_cache *cache, faults *list) {
  return read_spec(given, true, cache, list);
}

job_spec *spec_read_quickly(const cJSON *given, faults *list) {
  return read_spec(given, false, NULL, list);
}

job_spec *spec_reload(const char *filled) {
  cJSON *given = json_parse(filled);
  faults list = {0};
  job_spec *spec = read_parts(given, &(soundness){0}, &list);
  if (list.found) {
    spec_free(spec);
    spec = NULL;
  }
  faults_free(&list);
  cJSON_Delete(given);
  return spec;
}

static void free_data(fl_data *data) {
  fl_expression_free(data->initial);
  fl_expression_free(data->boundary[FL_LEFT]);
  fl_expression_free(data->boundary[FL_RIGHT]);
  fl_expression_free(data->source);
  fl_expression_free(data->exact);
  free(data->table.x);
  free(data->table.u);
}

void spec_free(job_spec *spec) {
  if (!spec) return;
  fl_expression_free(spec->problem.equation.flux);
  for (int variable = 0; variable < FL_MAX_VARIABLES; variable++) free_data(&spec->problem.data[variable]);
  free(spec->problem.space.edges);
  free(spec->problem.output.snapshot_times);
  labels_free(&spec->labels);
  cJSON_Delete(spec->filled);
  free(spec);
}

const char *spec_option(const job_spec *spec, const char *part, const char *key) {
  return cJSON_GetStringValue(json_get(json_get(spec->filled, part), key));
}

double job_order_record_bytes(const job_order *order) {
  enum { ROWS_AND_INDEXES = 1024 };
  return (double)(ROWS_AND_INDEXES + strlen(order->spec) +
                  (order->labels.notes ? strlen(order->labels.notes) : 0));
}

/* The history, the snapshots, the final state, and a checkpoint if the run is long enough to write one. */
static double estimate_output_bytes(const job_spec *spec) {
  const double bytes_per_history_value = 2; /* packed; smooth histories take from 1.5 to 2.6 */
  const fl_problem *problem = &spec->problem;
  double rows = spec->forecast.steps;
  if (problem->output.samples > 0) rows = fmin(rows, (double)problem->output.samples);
  double states = (double)problem->output.snapshot_count + (spec->forecast.seconds > 1 ? 2 : 1);
  return bytes_per_history_value * (rows + 1) * __builtin_popcount(fl_problem_columns(problem)) +
         sizeof(double) * states * (double)fl_problem_unknowns(problem);
}

bool job_order_init(job_order *order, job_spec *spec) {
  buffer warnings = {0};
  write_spec_warnings(&warnings, spec);
  /* Beside the solver, a run holds one checkpoint while it is written. */
  double checkpoint = sizeof(double) * (double)fl_problem_unknowns(&spec->problem);
  *order = (job_order){.labels = spec->labels,
                       .spec = json_print(spec->filled),
                       .warnings = buffer_take(&warnings),
                       .steps = spec->forecast.steps,
                       .seconds = spec->forecast.seconds,
                       .bytes = ceil(spec->forecast.bytes + checkpoint)};
  spec->labels = (labels){0};
  if (!order->spec || !order->warnings) return false;
  order->output_bytes = ceil(job_order_record_bytes(order) + estimate_output_bytes(spec));
  return true;
}

void job_order_free(job_order *order) {
  labels_free(&order->labels);
  free(order->spec);
  free(order->warnings);
  free(order->varies);
  *order = (job_order){0};
}
