#include "server/spec/sweep.h"

#include "server/spec/variation.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATH = 100 };

bool is_sweep(const cJSON *given) {
  return json_get(given, "base") || json_get(given, "cases") || json_get(given, "vary");
}

static bool add_job(submission *read, job_spec *spec, faults *list) {
  bool added = job_order_init(&read->jobs[read->count++], spec);
  spec_free(spec);
  return added || fault(list, "", "there is not enough memory to keep the spec");
}

static bool make_room(submission *read, size_t count, faults *list) {
  read->jobs = calloc(count, sizeof *read->jobs);
  return read->jobs || fault(list, "", "there is not enough memory for %zu jobs", count);
}

bool submission_read_job(submission *read, const cJSON *given, faults *list) {
  *read = (submission){0};
  if (json_get(given, "base"))
    return fault(list, "/base", "this is a sweep, and a single job is expected; send it to /sweeps");
  job_spec *spec = make_room(read, 1, list) ? spec_read(given, list) : NULL;
  return spec && add_job(read, spec, list);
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

/* Measures the jobs before the slower checks look at each of their nodes. */
static bool check_size(variation job, faults *list) {
  size_t bytes = 0, unknowns = 0;
  buffer text = {0};
  do {
    cJSON *spec = variation_spec(&job);
    buffer_clear(&text);
    json_tree(&text, NULL, spec);
    bytes += text.length;
    unknowns += spec_unknowns(spec);
    cJSON_Delete(spec);
  } while (bytes <= MAX_SWEEP_BYTES && variation_next(&job));
  buffer_free(&text);
  if (bytes > MAX_SWEEP_BYTES)
    return fault(list, "", "the jobs' specs together pass the limit of 128 MiB; split the sweep");
  return unknowns <= MAX_SWEEP_UNKNOWNS ||
         fault(list, "", "the jobs together have %zu unknowns; the limit is 2 billion, so split the sweep",
               unknowns);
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

static void read_variation(submission *read, const variation *job, faults *list) {
  faults own = {0};
  cJSON *given = variation_spec(job);
  job_spec *spec = given ? spec_read(given, &own) : NULL;
  if (spec && add_job(read, spec, &own)) label_job(&read->jobs[read->count - 1], job, &read->labels);
  if (!spec && own.count == 0) fault(list, "", "there is not enough memory to read the sweep");
  for (size_t i = 0; i < own.count; i++)
    fault(list, variation_origin(job, own.items[i].pointer).text, "%s", own.items[i].detail);
  faults_free(&own);
  cJSON_Delete(given);
}

static char *print_definition(const section *root) {
  buffer out = {0};
  buffer_add(&out, "{");
  for (const char *const *key = NAMES("base", "cases", "vary"); *key; key++)
    if (section_get(root, *key)) json_tree(&out, *key, section_get(root, *key));
  buffer_add(&out, "}");
  return buffer_take(&out);
}

bool submission_read_sweep(submission *read, const cJSON *given, faults *list) {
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

  variation job;
  variation_first(&job, base.given, section_get(&root, "cases"), section_get(&root, "vary"));
  if (!check_size(job, list) || !make_room(read, (size_t)count, list)) return false;
  do read_variation(read, &job, list);
  while (list->count < MAX_FAULTS && variation_next(&job));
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
