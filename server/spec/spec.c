#include "server/spec/names.h"
#include "server/spec/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In the order of a filled-in spec. */
static const char *const job_keys[] = {
    "name",   "notes", "tags",  "parameters", "definitions",   "equation", "domain", "initial", "boundary",
    "source", "exact", "space", "time",       "stabilization", "limiter",  "output", NULL};

static void sort_parts(cJSON *filled) {
  for (const char *const *key = job_keys; *key; key++) {
    cJSON *part = cJSON_DetachItemFromObjectCaseSensitive(filled, *key);
    if (part) cJSON_AddItemToArray(filled, part); /* it keeps its key */
  }
}

/* The equation's constant, its bottom and the mesh may use definitions, and other definitions may use the
 * first two. So the definitions are read anew as each of those becomes known. */
static section read_equation_and_mesh(section *root, job_names *names, fl_problem *problem,
                                      soundness *sound) {
  problem->axes = count_axes(root);
  section equation = read_equation_type(root, problem, sound);
  names_define(names, root, problem, BEFORE_CONSTANT);
  read_equation_constant(&equation, problem, sound);
  names_define(names, root, problem, BEFORE_BOTTOM);
  sound->domain = read_domain(root, problem);
  section space = open_space(root);
  read_mesh(&space, problem, sound);
  read_bottom(&equation, problem, sound);
  sound->definitions = names_define(names, root, problem, sound->variables ? COMPLETE : BEFORE_BOTTOM);
  read_equation_formulas(&equation, problem, sound);
  return space;
}

static job_spec *read_parts(const cJSON *given, const state_source *states, soundness *sound, faults *list) {
  job_spec *spec = calloc(1, sizeof *spec);
  if (spec) spec->filled = cJSON_CreateObject();
  if (!spec || !spec->filled) {
    fault(list, "", "there is not enough memory to read the spec");
    free(spec);
    return NULL;
  }
  fl_problem *problem = &spec->problem;
  job_names names;
  section root = section_root(given, spec->filled, job_keys, list);
  labels_read(&root, &spec->labels);
  names_read_parameters(&names, &root);
  section space = read_equation_and_mesh(&root, &names, problem, sound);
  read_initial(&root, states, spec, sound);
  read_exact(&root, problem, sound);
  read_boundary(&root, problem, sound);
  read_source(&root, problem, sound);
  read_scheme(&space, problem, sound);
  read_time(&root, spec, sound);
  read_stabilization(&root, spec, sound);
  read_limiter(&root, spec, sound);
  read_output(&root, problem, sound);
  names_free(&names);
  sort_parts(spec->filled);
  return spec;
}

static const saved_state *find_no_state(void *context, const cJSON *initial, fl_error *why) {
  (void)context;
  fl_fail(why, "%s",
          json_get(initial, "job")
              ? "{\"job\": ID} needs a server; use --from RESULT.json on the command line"
              : "names a file, which only --from RESULT.json on the command line can give");
  return NULL;
}

static job_spec *read_spec(const cJSON *given, const state_source *states, bool look_at_nodes,
                           survey_cache *cache, faults *list) {
  static const state_source no_states = {.find = find_no_state};
  size_t found_before = list->found;
  soundness sound = {0};
  find_duplicate_keys(given, "", list);
  job_spec *spec = read_parts(given, states ? states : &no_states, &sound, list);
  sound.all = list->found == found_before;
  if (spec) assess_steps(spec, &sound, list);
  if (spec && look_at_nodes) assess_data(spec, &sound, cache, list);
  if (list->found == found_before) return spec;
  spec_free(spec);
  return NULL;
}

job_spec *spec_read(const cJSON *given, const state_source *states, survey_cache *cache, faults *list) {
  return read_spec(given, states, true, cache, list);
}

job_spec *spec_read_quickly(const cJSON *given, const state_source *states, faults *list) {
  return read_spec(given, states, false, NULL, list);
}

job_spec *spec_reload(const char *filled, const state_source *states) {
  cJSON *given = json_parse(filled);
  faults list = {0};
  job_spec *spec = read_parts(given, states, &(soundness){0}, &list);
  if (list.found) {
    spec_free(spec);
    spec = NULL;
  }
  faults_free(&list);
  cJSON_Delete(given);
  return spec;
}

void spec_free(job_spec *spec) {
  if (!spec) return;
  fl_problem_release(&spec->problem);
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

/* The history, the snapshots, the final state, a checkpoint if the run is long enough to write one, and the
 * copy of the state that it continues from. */
static double estimate_output_bytes(const job_spec *spec) {
  const double bytes_per_history_value = 2; /* packed; smooth histories take from 1.5 to 2.6 */
  const fl_problem *problem = &spec->problem;
  double rows = spec->forecast.steps;
  if (problem->output.samples > 0) rows = fmin(rows, (double)problem->output.samples);
  double states = (double)problem->output.snapshot_count + (spec->forecast.seconds > 1 ? 2 : 1);
  fl_column columns[FL_MAX_COLUMNS];
  /* The subcell limiter's blending is stored at each node, like a variable. */
  size_t state_values =
      fl_problem_unknowns(problem) + (problem->limiter.subcell ? fl_problem_nodes(problem) : 0);
  return bytes_per_history_value * (rows + 1) * fl_history_columns(problem, columns) +
         sizeof(double) * (states * (double)state_values + (double)spec->referred_values);
}

static double run_bytes(const job_spec *spec, const fl_forecast *forecast) {
  /* Beside the solver, a run holds one checkpoint while it is written, and the state that it continues. */
  double states = sizeof(double) * (double)(fl_problem_unknowns(&spec->problem) + spec->referred_values);
  return ceil(forecast->bytes + states);
}

/* The memory does not depend on what the survey finds, so an empty one serves. */
double spec_estimate_bytes(const job_spec *spec) {
  fl_forecast forecast;
  fl_problem_forecast(&spec->problem, &(fl_survey){0}, &forecast);
  return run_bytes(spec, &forecast);
}

bool job_order_init(job_order *order, job_spec *spec) {
  buffer warnings = {0};
  write_spec_warnings(&warnings, spec);
  *order = (job_order){.labels = spec->labels,
                       .spec = json_print(spec->filled),
                       .warnings = buffer_take(&warnings),
                       .steps = spec->forecast.steps,
                       .seconds = spec->forecast.seconds,
                       .bytes = run_bytes(spec, &spec->forecast)};
  const cJSON *job =
      spec->is_continued_by_reference ? json_get(json_get(spec->filled, "initial"), "job") : NULL;
  if (job) order->initial_job = (int64_t)job->valuedouble;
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
