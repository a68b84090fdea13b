#include "server/spec/survey_cache.h"

#include "server/base/secret.h"
#include "server/spec/section.h"

#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

/* With fewer unknowns, looking at the mesh is about as quick as making a key. */
enum { FEWEST_CACHED_UNKNOWNS = 256 };

/* The fields that a check does not depend on. All others go into its key, so a new field is safe. */
#define NOT_OF_THE_DATA                                                                                      \
  "/time/steps", "/time/dt", "/time/cfl", "/time/tolerance", "/time/max_dt", "/time/steady", "/time/method", \
      "/time/energy_limit", "/stabilization", "/limiter", "/output"
static const char *const ignored_by_survey[] = {NOT_OF_THE_DATA, "/exact", "/time/end", NULL};
static const char *const ignored_by_exact_check[] = {NOT_OF_THE_DATA, NULL};

typedef struct {
  hex_key key;
  bool sound;
  fl_error error;
  fl_survey survey;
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

/* Typeset text can name a parameter in other letters, as α does alpha, and x_{0} does x0. */
static bool may_use(const char *text, const char *name) {
  for (const char *at = text; *at; at++)
    if (!isascii(*at) || *at == '{') return true;
  return mentions(text, name);
}

/* A parameter counts only if a field or a later parameter that counts mentions it. False without memory. */
static bool make_key(const job_spec *spec, const char *const *ignored, hex_key *key) {
  key_text text = {.ignored = ignored};
  const cJSON *parameters = json_get(spec->filled, "parameters");
  for (const cJSON *part = spec->filled->child; part; part = part->next)
    if (part != parameters) add_field(&text, part, "");
  for (int i = cJSON_GetArraySize(parameters) - 1; i >= 0; i--) {
    const cJSON *parameter = cJSON_GetArrayItem(parameters, i);
    if (may_use(buffer_text(&text.expressions), parameter->string))
      add_field(&text, parameter, "/parameters");
  }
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
  tdestroy(cache->surveys, free);
  tdestroy(cache->exact_checks, free);
  *cache = (survey_cache){0};
}

static bool survey(const fl_problem *problem, outcome *found) {
  return fl_problem_survey(problem, &found->survey, &found->error);
}

static bool check_exact(const fl_problem *problem, outcome *found) {
  return fl_problem_check_exact(problem, &found->error);
}

/* `tree` is the cache's for this check, or NULL without a cache. */
static outcome recall_or_run(survey_cache *cache, void **tree, const job_spec *spec,
                             const char *const *ignored,
                             bool (*check)(const fl_problem *problem, outcome *found)) {
  size_t unknowns = fl_problem_unknowns(&spec->problem);
  outcome found = {0};
  bool is_cached = tree && unknowns >= FEWEST_CACHED_UNKNOWNS && make_key(spec, ignored, &found.key);
  const outcome *known = is_cached ? find(tree, &found) : NULL;
  if (known) return *known;
  found.sound = check(&spec->problem, &found);
  if (!is_cached) return found;
  cache->unknowns_surveyed += (double)unknowns;
  keep(tree, &found);
  return found;
}

bool cached_survey(survey_cache *cache, const job_spec *spec, fl_survey *result, fl_error *error) {
  outcome found = recall_or_run(cache, cache ? &cache->surveys : NULL, spec, ignored_by_survey, survey);
  *result = found.survey;
  *error = found.error;
  return found.sound;
}

bool cached_check_exact(survey_cache *cache, const job_spec *spec, fl_error *error) {
  if (!spec->problem.exact[0] && !spec->problem.exact_is_riemann) return true;
  outcome found =
      recall_or_run(cache, cache ? &cache->exact_checks : NULL, spec, ignored_by_exact_check, check_exact);
  *error = found.error;
  return found.sound;
}
