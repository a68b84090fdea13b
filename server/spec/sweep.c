#include "server/spec/sweep.h"

#include "server/spec/survey_cache.h"
#include "server/spec/sweep_size.h"
#include "server/spec/variation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATH = 100 };

/* Once a sweep is certain to be refused, the search for more faults ends after about this much work. */
#define UNKNOWNS_SURVEYED_AFTER_FAULT 5e6

bool is_sweep(const cJSON *given) {
  return json_get(given, "base") || json_get(given, "cases") || json_get(given, "vary");
}

/* Takes the spec. */
static bool make_order(job_order *order, job_spec *spec, const order_check *check, faults *list) {
  size_t found_before = list->found;
  if (!job_order_init(order, spec))
    fault(list, "", "there is not enough memory to keep the spec");
  else if (check)
    check->run(check->context, order, list);
  spec_free(spec);
  return list->found == found_before;
}

static bool make_room(submission *read, size_t count, faults *list) {
  read->jobs = calloc(count, sizeof *read->jobs);
  return read->jobs || fault(list, "", "there is not enough memory for %zu jobs", count);
}

/* A large job's memory is checked first, so that its refusal does not wait for a look at every node. */
static bool check_memory(const cJSON *given, const order_check *check, const state_source *states,
                         faults *list) {
  faults reported_later = {0};
  size_t found_before = list->found;
  job_spec *spec = spec_read_quickly(given, states, &reported_later);
  if (spec && (double)fl_problem_unknowns(&spec->problem) > UNKNOWNS_SURVEYED_AFTER_FAULT)
    check->run(check->context, &(job_order){.bytes = spec_estimate_bytes(spec)}, list);
  spec_free(spec);
  faults_free(&reported_later);
  return list->found == found_before;
}

bool submission_read_job(submission *read, const cJSON *given, const order_check *check,
                         const state_source *states, faults *list) {
  *read = (submission){0};
  if (json_get(given, "base"))
    return fault(list, "/base", "this is a sweep, and a single job is expected; send it to /sweeps");
  if (check && !check_memory(given, check, states, list)) return false;
  job_spec *spec = make_room(read, 1, list) ? spec_read(given, states, NULL, list) : NULL;
  return spec && make_order(&read->jobs[read->count++], spec, check, list);
}

/* The number of cases, or 1 without them. */
static double check_cases(const section *root) {
  const cJSON *cases = section_get(root, "cases");
  if (!cases) return 1;
  if (!cJSON_IsArray(cases) || !cases->child)
    return section_expected(root, "cases", "a list of at least one object, each a patch on base");
  size_t index = 0;
  for (const cJSON *patch = cases->child; patch; patch = patch->next, index++) {
    if (!cJSON_IsObject(patch))
      fault(root->faults, pointer_index("/cases", index).text,
            "found %s; expected an object, a patch on base", describe(patch).text);
  }
  return (double)index;
}

static bool is_path(const char *path) {
  size_t length = strlen(path);
  return length > 0 && length <= LONGEST_PATH && path[0] != '.' && path[length - 1] != '.' &&
         !strstr(path, "..");
}

/* The number of combinations. */
static double check_vary(const section *root) {
  section vary = section_open(root, "vary", NULL, OPTIONAL);
  double combinations = 1;
  for (const cJSON *path = vary.given ? vary.given->child : NULL; path; path = path->next) {
    if (!is_path(path->string))
      section_fault(&vary, path->string, "found the key %s; expected a path such as \"space.degree\"",
                    describe_text(path->string).text);
    else if (!cJSON_IsArray(path) || !path->child)
      section_fault(&vary, path->string, "found %s; expected a list of at least one value",
                    describe(path).text);
    else
      combinations *= cJSON_GetArraySize(path);
    for (const cJSON *earlier = vary.given->child; earlier != path; earlier = earlier->next) {
      size_t length = strlen(path->string);
      if (strncmp(earlier->string, path->string, length) == 0 && earlier->string[length] == '.')
        section_fault(&vary, path->string, "would overwrite %s; put this path first",
                      describe_text(earlier->string).text);
    }
  }
  return combinations;
}

size_t sweep_job_count(const cJSON *given) {
  faults list = {0};
  section root = section_root(given, NULL, NULL, &list);
  double count = check_cases(&root) * check_vary(&root);
  bool sound = list.found == 0 && count <= MAX_SWEEP_JOBS;
  faults_free(&list);
  return sound ? (size_t)count : 0;
}

static bool check_bytes(const cJSON *base, const cJSON *cases, const cJSON *vary, faults *list) {
  double bytes = sweep_bytes(base, cases, vary, MAX_SWEEP_BYTES);
  if (bytes < 0) return fault(list, "", "there is not enough memory to read the sweep");
  return bytes <= MAX_SWEEP_BYTES ||
         fault(list, "", "the jobs' specs together pass the limit of 128 MiB; split the sweep");
}

static void label_job(job_order *order, const variation *job, const labels *sweep) {
  cJSON *values = variation_values(job);
  if (!values) return;
  order->varies = json_print(values);
  if (!json_get(job->vary, "name")) {
    char *name =
        variation_name(job, values, sweep->name && !order->labels.name ? sweep->name : order->labels.name);
    free(order->labels.name);
    order->labels.name = name;
  }
  if (!order->labels.tags && sweep->tags) order->labels.tags = strdup(sweep->tags);
  cJSON_Delete(values);
}

/* Moves one job's faults to the sweep's list, each pointing to where its value came from. */
static void adopt_faults(const variation *job, bool was_read, faults *own, faults *list) {
  if (!was_read && own->count == 0) fault(list, "", "there is not enough memory to read the sweep");
  for (size_t i = 0; i < own->count; i++)
    fault(list, variation_origin(job, own->items[i].pointer).text, "%s", own->items[i].detail);
  faults_free(own);
}

/* The job that is largest by some measure. */
typedef struct {
  variation job;
  double size;
} largest;

/* What the quick reading of all jobs finds. The two largest are the likeliest to pass a server's limits. */
typedef struct {
  double unknowns;
  largest by_memory, by_work;
} overview;

static void note_job(overview *all, const variation *job, const fl_problem *problem) {
  double unknowns = (double)fl_problem_unknowns(problem), steps = (double)problem->time.steps;
  double duration = problem->time.end - problem->time.start;
  /* Where the waves choose the steps, this is their number but for a factor. */
  if (steps == 0) steps = duration * pow(unknowns, 1.0 / problem->axes);
  if (problem->time.cfl > 0) steps /= problem->time.cfl;
  if (problem->time.dt > 0) steps = duration / problem->time.dt;
  all->unknowns += unknowns;
  if (unknowns > all->by_memory.size) all->by_memory = (largest){*job, unknowns};
  if (unknowns * steps > all->by_work.size) all->by_work = (largest){*job, unknowns * steps};
}

static overview read_quickly(variation job, const state_source *states, faults *list) {
  overview all = {.by_memory.job = job, .by_work.job = job};
  do {
    faults own = {0};
    cJSON *given = variation_spec(&job);
    job_spec *spec = given ? spec_read_quickly(given, states, &own) : NULL;
    if (spec) note_job(&all, &job, &spec->problem);
    adopt_faults(&job, spec != NULL, &own, list);
    spec_free(spec);
    cJSON_Delete(given);
  } while (list->count < MAX_FAULTS && variation_next(&job));
  return all;
}

typedef struct {
  survey_cache cache;
  const order_check *check;
  const state_source *states;
  faults *list;
} full_reading;

/* The order must be freed either way. */
static bool read_fully(full_reading *reading, const variation *job, job_order *order) {
  faults own = {0};
  cJSON *given = variation_spec(job);
  job_spec *spec = given ? spec_read(given, reading->states, &reading->cache, &own) : NULL;
  bool sound = spec && make_order(order, spec, reading->check, &own);
  adopt_faults(job, sound, &own, reading->list);
  cJSON_Delete(given);
  return sound;
}

static void try_job(full_reading *reading, const variation *job) {
  job_order order = {0};
  read_fully(reading, job, &order);
  job_order_free(&order);
}

/* The cheap checks of all jobs come first, so that a refusal seldom waits for a look at every job's mesh. */
static void read_jobs(submission *read, variation job, const order_check *check, const state_source *states,
                      faults *list) {
  overview all = read_quickly(job, states, list);
  if (all.unknowns > MAX_SWEEP_UNKNOWNS) {
    fault(list, "", "the jobs together have %.0f unknowns; the limit is 2 billion, so split the sweep",
          all.unknowns);
    return;
  }
  full_reading reading = {.check = check, .states = states, .list = list};
  if (check && list->found == 0 && all.unknowns > UNKNOWNS_SURVEYED_AFTER_FAULT) {
    try_job(&reading, &all.by_memory.job);
    try_job(&reading, &all.by_work.job);
  }
  double last_survey = INFINITY;
  do {
    if (list->found > 0)
      last_survey = fmin(last_survey, reading.cache.unknowns_surveyed + UNKNOWNS_SURVEYED_AFTER_FAULT);
    job_order *order = &read->jobs[read->count++];
    if (read_fully(&reading, &job, order)) label_job(order, &job, &read->labels);
  } while (list->count < MAX_FAULTS && reading.cache.unknowns_surveyed <= last_survey &&
           variation_next(&job));
  survey_cache_free(&reading.cache);
}

static char *print_definition(const section *root) {
  buffer out = {0};
  buffer_add(&out, "{");
  for (const char *const *key = NAMES("base", "cases", "vary"); *key; key++)
    if (section_get(root, *key)) json_tree(&out, *key, section_get(root, *key));
  buffer_add(&out, "}");
  return buffer_take(&out);
}

bool submission_read_sweep(submission *read, const cJSON *given, const order_check *check,
                           const state_source *states, faults *list) {
  *read = (submission){0};
  if (json_get(given, "equation") && !json_get(given, "base"))
    return fault(list, "/base",
                 "is missing: this is a single job; send it to /jobs, or put it under \"base\"");
  find_duplicate_keys(given, "", list);
  section root = section_root(given, NULL, NAMES("name", "notes", "tags", "base", "cases", "vary"), list);
  labels_read(&root, &read->labels);

  size_t found_before = list->found;
  section base = section_open(&root, "base", NULL, REQUIRED);
  double count = check_cases(&root) * check_vary(&root);
  if (count > MAX_SWEEP_JOBS)
    fault(list, section_get(&root, "vary") ? "/vary" : "/cases",
          "gives %.15g jobs; the limit for a sweep is %d", count, MAX_SWEEP_JOBS);
  if (base.broken || list->found > found_before) return false;

  const cJSON *cases = section_get(&root, "cases"), *vary = section_get(&root, "vary");
  if (!check_bytes(base.given, cases, vary, list) || !make_room(read, (size_t)count, list)) return false;
  variation job;
  variation_first(&job, base.given, cases, vary);
  read_jobs(read, job, check, states, list);
  read->sweep = print_definition(&root);
  return list->found == 0 && (read->sweep || fault(list, "", "there is not enough memory to keep the sweep"));
}

void submission_free(submission *owned) {
  for (size_t i = 0; i < owned->count; i++) job_order_free(&owned->jobs[i]);
  free(owned->jobs);
  free(owned->sweep);
  labels_free(&owned->labels);
  *owned = (submission){0};
}
