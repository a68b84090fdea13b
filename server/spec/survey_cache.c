#include "server/spec/survey_cache.h"

#include "server/base/secret.h"
#include "server/spec/section.h"

#include <ctype.h>
#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

/* With fewer unknowns, looking at the mesh is about as quick as making a key. */
enum { FEWEST_CACHED_UNKNOWNS = 256 };

/* The fields that a check does not depend on. All others go into its key, so a new field is safe. */
static const char *const ignored_by_forecast[] = {"/exact",
                                                  "/time/end",
                                                  "/time/steps",
                                                  "/time/dt",
                                                  "/time/cfl",
                                                  "/output/samples",
                                                  "/limiter/min",
                                                  "/limiter/max",
                                                  "/limiter/alpha_max",
                                                  "/time/energy_limit",
                                                  "/stabilization/strength",
                                                  NULL};
static const char *const ignored_by_exact_check[] = {
    "/time/steps", "/time/dt", "/time/cfl", "/time/method", "/time/energy_limit", "/stabilization",
    "/limiter",    "/output",  NULL};

typedef struct {
  hex_key key;
  bool sound;
  fl_error error;
  fl_forecast forecast;
  double cfl, end; /* of the job that the forecast was made for */
} outcome;

typedef struct {
  const char *const *ignored;
  buffer fields;      /* as JSON */
  buffer expressions; /* every string among them, with a space after each */
} key_text;

static void add_field(key_text *text, const cJSON *field, const char *parent) {
  pointer at = pointer_key(parent, field->string ? field->string : "");
  if (field->string && match_name(at.text, text->ignored) != NO_CHOICE) return;
  if (cJSON_IsString(field)) buffer_format(&text->expressions, "%s ", field->valuestring);
  if (!field->child) {
    json_tree(&text->fields, field->string, field);
    return;
  }
  json_open(&text->fields, field->string, "[");
  for (const cJSON *item = field->child; item; item = item->next) add_field(text, item, at.text);
  buffer_add(&text->fields, "]");
}

static bool mentions(const char *text, const char *name) {
  for (const char *at = text; (at = strstr(at, name)); at++) {
    unsigned char before = at == text ? ' ' : at[-1], after = at[strlen(name)];
    if (!isalpha(before) && !isalnum(after) && after != '_') return true;
  }
  return false;
}

/* A parameter counts only if a field or a later parameter that counts mentions it. False without memory. */
static bool make_key(const job_spec *spec, const char *const *ignored, hex_key *key) {
  key_text text = {.ignored = ignored};
  const cJSON *parameters = json_get(spec->filled, "parameters");
  for (const cJSON *part = spec->filled->child; part; part = part->next)
    if (part != parameters) add_field(&text, part, "");
  for (int i = cJSON_GetArraySize(parameters) - 1; i >= 0; i--) {
    const cJSON *parameter = cJSON_GetArrayItem(parameters, i);
    if (mentions(buffer_text(&text.expressions), parameter->string))
      add_field(&text, parameter, "/parameters");
  }
  /* The value of a fixed strength does not change a run's memory, but its kind does. */
  json_number(&text.fields, NULL, spec->problem.stabilization.strength);
  bool whole = !text.fields.failed && !text.expressions.failed;
  *key = secret_hash(buffer_text(&text.fields), text.fields.length);
  buffer_free(&text.fields);
  buffer_free(&text.expressions);
  return whole;
}

static int compare_keys(const void *a, const void *b) {
  return strcmp(((const outcome *)a)->key.text, ((const outcome *)b)->key.text);
}

static const outcome *find(void *const *tree, const outcome *wanted) {
  outcome *const *node = tfind(wanted, tree, compare_keys);
  return node ? *node : NULL;
}

/* Without memory, the outcome is just not kept. */
static void keep(void **tree, const outcome *found) {
  outcome *copy = malloc(sizeof *copy);
  if (!copy) return;
  *copy = *found;
  outcome *const *node = tsearch(copy, tree, compare_keys);
  if (!node || *node != copy) free(copy);
}

void survey_cache_free(survey_cache *cache) {
  tdestroy(cache->forecasts, free);
  tdestroy(cache->exact_checks, free);
  *cache = (survey_cache){0};
}

/* The forecast for the same job with constant data on one or two elements. */
static bool forecast_small_copy(fl_problem problem, size_t elements, fl_forecast *forecast) {
  double ends[] = {problem.left, problem.right}, zeros[] = {0, 0};
  double halves[] = {problem.left, (problem.left + problem.right) / 2, problem.right};
  problem.space.elements = elements;
  if (problem.space.edges) problem.space.edges = elements == 1 ? ends : halves;
  problem.data->initial = NULL;
  problem.data->table.count = 2;
  problem.data->table.x = ends;
  problem.data->table.u = zeros;
  fl_error error;
  return fl_problem_forecast(&problem, forecast, &error);
}

/* Carries a forecast over to a job with other steps. The estimated time is linear in the number of elements,
 * so two small copies of the job give it. False if the step size needs another look at the data. */
static bool adapt_forecast(const outcome *known, const fl_problem *problem, fl_forecast *forecast) {
  fl_problem timed = *problem;
  *forecast = known->forecast;
  if (problem->time.cfl > 0) {
    bool same_steps = problem->time.cfl == known->cfl && problem->time.end == known->end;
    bool proportional = known->cfl > 0 && forecast->dt < known->end && !problem->equation.flux &&
                        !problem->data->source && problem->boundary[FL_LEFT] == FL_PERIODIC;
    if (!same_steps && !proportional) return false;
    timed.time.dt = forecast->dt * (problem->time.cfl / known->cfl);
    timed.time.cfl = 0;
  }
  fl_forecast one, two;
  if (!forecast_small_copy(timed, 1, &one) || !forecast_small_copy(timed, 2, &two)) return false;
  forecast->dt = one.dt;
  forecast->steps = one.steps;
  forecast->seconds = one.seconds + (two.seconds - one.seconds) * (double)(problem->space.elements - 1);
  return true;
}

static bool is_worth_caching(const survey_cache *cache, const job_spec *spec) {
  return cache && fl_problem_unknowns(&spec->problem) >= FEWEST_CACHED_UNKNOWNS;
}

bool cached_forecast(survey_cache *cache, job_spec *spec, fl_error *error) {
  const fl_problem *problem = &spec->problem;
  outcome found = {.cfl = problem->time.cfl, .end = problem->time.end};
  if (!is_worth_caching(cache, spec) || !make_key(spec, ignored_by_forecast, &found.key))
    return fl_problem_forecast(problem, &spec->forecast, error);
  const outcome *known = find(&cache->forecasts, &found);
  if (known && !known->sound) return fl_fail(error, "%s", known->error.message);
  if (known && adapt_forecast(known, problem, &spec->forecast)) return true;
  found.sound = fl_problem_forecast(problem, &found.forecast, &found.error);
  cache->unknowns_surveyed += (double)fl_problem_unknowns(problem);
  keep(&cache->forecasts, &found);
  spec->forecast = found.forecast;
  *error = found.error;
  return found.sound;
}

bool cached_check_exact(survey_cache *cache, const job_spec *spec, fl_error *error) {
  outcome found = {0};
  if (!json_get(spec->filled, "exact") || !is_worth_caching(cache, spec) ||
      !make_key(spec, ignored_by_exact_check, &found.key))
    return fl_problem_check_exact(&spec->problem, error);
  const outcome *known = find(&cache->exact_checks, &found);
  if (!known) {
    found.sound = fl_problem_check_exact(&spec->problem, &found.error);
    cache->unknowns_surveyed += (double)fl_problem_unknowns(&spec->problem);
    keep(&cache->exact_checks, &found);
    known = &found;
  }
  *error = known->error;
  return known->sound;
}
