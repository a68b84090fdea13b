/* The `limiter` part: one limiter, or a list of different ones. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>

#define USUAL_ALPHA_MAX 0.5
#define USUAL_ALPHA_MIN 0.001

typedef enum { NONE, SUBCELL, BOUNDS, POSITIVITY, LIMITER_TYPES } limiter_type;

static const char *const type_names[] = {"none", "subcell", "bounds", "positivity", NULL};

static const struct {
  const char *key;
  limiter_type owner;
  const char *reason; /* why no other type has it */
} options[] = {
    {"alpha_max", SUBCELL, "only \"subcell\" blends"},  {"alpha_min", SUBCELL, "only \"subcell\" blends"},
    {"indicator", SUBCELL, "only \"subcell\" has one"}, {"min", BOUNDS, "only \"bounds\" has bounds"},
    {"max", BOUNDS, "only \"bounds\" has bounds"},      {"floor", POSITIVITY, "only \"positivity\" has one"},
};

static void read_indicator(const section *limiter, fl_limiters *limiters) {
  limiters->indicator = read_expression(limiter, "indicator", FL_USES_U | OF_POSITION, OPTIONAL);
  if (limiters->indicator && !(fl_expression_variables(limiters->indicator) & FL_USES_U))
    section_expected(limiter, "indicator", "an expression in the variables, which jumps at a shock");
}

/* A scalar's alpha_min is filled in only where it was given. */
static void read_subcell(const section *limiter, fl_problem *problem, const soundness *sound) {
  fl_limiters *limiters = &problem->limiter;
  bool is_system = problem->equation.type->is_system;
  read_number(limiter, "alpha_max", &(range){.least = 0, .most = 1}, USUAL_ALPHA_MAX, &limiters->alpha_max);
  limiters->alpha_min = USUAL_ALPHA_MIN;
  if (is_system || section_get(limiter, "alpha_min"))
    read_number(limiter, "alpha_min", &(range){.least = 0, .most = 0.5}, USUAL_ALPHA_MIN,
                &limiters->alpha_min);
  if (sound->variables) read_indicator(limiter, limiters);
  limiters->subcell = problem->space.basis == FL_LOBATTO;
  if (sound->basis && !limiters->subcell)
    section_fault(
        limiter, "type",
        "found \"subcell\", whose finite volumes need nodes on the elements' ends; set space.basis to "
        "\"lobatto\"%s",
        is_system ? "" : ", or use \"bounds\", which works in every basis");
}

/* A bound that is left out, or faulty, is infinite. */
static void read_bounds(const section *limiter, fl_problem *problem) {
  const fl_equation *type = problem->equation.type;
  if (type->is_system) {
    section_fault(limiter, "type",
                  "found \"bounds\", which is for scalar equations; use %s\"subcell\" against oscillations",
                  type->positive[0] ? "\"positivity\" to stay above 0, and " : "");
    return;
  }
  double min = -INFINITY, max = INFINITY;
  if (section_get(limiter, "min")) read_number(limiter, "min", &any_number, NAN, &min);
  if (section_get(limiter, "max")) read_number(limiter, "max", &any_number, NAN, &max);
  if (!section_get(limiter, "min") && !section_get(limiter, "max"))
    section_fault(limiter, "min", "is missing; \"bounds\" needs min, max or both");
  if (min >= max)
    section_fault(limiter, "max", "found %s; expected more than min, which is %s", number_text(max).text,
                  number_text(min).text);
  problem->limiter.bounds = true;
  problem->limiter.min = min < max ? min : -INFINITY;
  problem->limiter.max = min < max ? max : INFINITY;
}

static bool has_positive_variables(const fl_equation *type, int unused) {
  (void)unused;
  return type->positive[0];
}

static void read_positivity(const section *limiter, job_spec *spec, const soundness *sound) {
  const fl_equation *type = spec->problem.equation.type;
  if (section_get(limiter, "floor"))
    read_number(limiter, "floor", &positive_number, NAN, &spec->problem.limiter.floor);
  spec->problem.limiter.positivity = type->positive[0];
  if (sound->type && !type->positive[0])
    section_fault(limiter, "type", "found \"positivity\", which is for %s; use %s",
                  equations_with(has_positive_variables, 0).text,
                  type->is_system ? "\"subcell\"" : "\"bounds\" with a min of 0");
  else if (sound->method && !is_ssp_method(spec))
    section_fault(
        limiter, "type",
        "\"positivity\" needs an explicit SSP method, which is made of Euler steps, and %s is none; use "
        "time.method \"%s\"",
        method_name(spec), nearest_ssp_method(spec));
}

static void read_one(const section *from, const char *key, job_spec *spec, const soundness *sound,
                     bool *seen) {
  const char *keys[FL_COUNT(options) + 2] = {"type"};
  for (size_t i = 0; i < FL_COUNT(options); i++) keys[i + 1] = options[i].key;
  section limiter = section_open(from, key, keys, REQUIRED);
  int type = read_choice(&limiter, "type", type_names, NO_CHOICE);
  if (type == NO_CHOICE) return;
  if (seen[type]) {
    section_fault(&limiter, "type", "found \"%s\" a second time; a list has each limiter once",
                  type_names[type]);
    return;
  }
  seen[type] = true;
  if (type == SUBCELL) read_subcell(&limiter, &spec->problem, sound);
  if (type == BOUNDS) read_bounds(&limiter, &spec->problem);
  if (type == POSITIVITY) read_positivity(&limiter, spec, sound);
  for (size_t i = 0; i < FL_COUNT(options); i++)
    if (options[i].owner != (limiter_type)type) section_forbid(&limiter, options[i].key, options[i].reason);
}

void read_limiter(const section *root, job_spec *spec, const soundness *sound) {
  const cJSON *given = section_get(root, "limiter");
  bool seen[LIMITER_TYPES] = {0};
  int count = cJSON_GetArraySize(given);
  if (!cJSON_IsArray(given)) {
    if (given) read_one(root, "limiter", spec, sound, seen);
  } else if (count > LIMITER_TYPES) {
    section_expected(root, "limiter", "one limiter, or a list that has each limiter once");
  } else {
    section list = section_open_list(root, "limiter");
    for (int i = 0; i < count; i++) read_one(&list, number_text(i).text, spec, sound, seen);
  }
}

pointer limiter_pointer(const job_spec *spec, const char *key) {
  const cJSON *limiters = json_get(spec->filled, "limiter");
  size_t index = 0;
  for (const cJSON *item = cJSON_IsArray(limiters) ? limiters->child : NULL; item; item = item->next, index++)
    if (json_get(item, key)) return pointer_key(pointer_index("/limiter", index).text, key);
  return pointer_key("/limiter", key);
}
