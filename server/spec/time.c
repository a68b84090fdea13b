/* The `time` part. */
#include "server/spec/parts.h"

#include "server/base/number.h"

#include <math.h>
#include <pthread.h>

enum { MOST_METHODS = 32 };

/* Building a tableau and finding its order takes longer than all the rest of reading a spec. */
static struct {
  const char *names[MOST_METHODS + 1];
  fl_tableau tableau[MOST_METHODS];
  int order[MOST_METHODS];
} methods;

static void list_methods(void) {
  for (int i = 0; i < MOST_METHODS && fl_method_name(i); i++) {
    methods.names[i] = fl_method_name(i);
    fl_method_tableau(i, &methods.tableau[i]);
    methods.order[i] = fl_tableau_order(&methods.tableau[i]);
  }
}

static bool read_matrix(const section *method, int stages, fl_tableau *tableau) {
  pointer at = pointer_key(method->at.text, "A");
  cJSON *filled = cJSON_AddArrayToObject(method->filled, "A");
  bool sound = true;
  size_t i = 0;
  for (const cJSON *row = section_get(method, "A")->child; row; row = row->next, i++) {
    pointer row_at = pointer_index(at.text, i);
    if (!cJSON_IsArray(row) || cJSON_GetArraySize(row) != stages) {
      sound = fault(method->faults, row_at.text,
                    "found %s; A is square, so expected a list of %d numbers, zeros included",
                    describe(row).text, stages);
      continue;
    }
    cJSON *filled_row = cJSON_CreateArray();
    sound &= read_items(method, row, row_at.text, &any_number, tableau->a[i], filled_row);
    if (!cJSON_AddItemToArray(filled, filled_row)) cJSON_Delete(filled_row);
  }
  return sound;
}

static bool read_vector(const section *method, const char *key, int stages, double *values) {
  const cJSON *list = section_get(method, key);
  if (!cJSON_IsArray(list) || cJSON_GetArraySize(list) != stages)
    return section_expected(method, key, "a list with one number for each row of A");
  return read_items(method, list, pointer_key(method->at.text, key).text, &any_number, values,
                    cJSON_AddArrayToObject(method->filled, key));
}

static bool check_consistency(const section *method, job_spec *spec) {
  const fl_tableau *tableau = &spec->problem.time.method;
  double nodes[FL_MAX_STAGES] = {0}, sum = 0;
  bool has_nodes = section_get(method, "c") && read_vector(method, "c", tableau->stages, nodes);
  for (int i = 0; i < tableau->stages; i++) {
    double row_sum = fl_tableau_node(tableau, i);
    sum += tableau->b[i];
    if (has_nodes && !(fabs(nodes[i] - row_sum) <= 1e-12))
      fault(method->faults, pointer_index(pointer_key(method->at.text, "c").text, (size_t)i).text,
            "found %s, but this row of A sums to %s; c may be left out", number_text(nodes[i]).text,
            number_text(row_sum).text);
  }
  spec->method_order = fl_tableau_order(tableau);
  return spec->method_order > 0 ||
         section_fault(method, "b",
                       "the weights sum to %s; a consistent method needs 1 (write fractions as \"1/3\")",
                       number_text(sum).text);
}

static bool read_tableau(const section *time, job_spec *spec) {
  section method = section_open(time, "method", NAMES("A", "b", "c"), REQUIRED);
  fl_tableau *tableau = &spec->problem.time.method;
  const cJSON *rows = section_get(&method, "A");
  int stages = cJSON_GetArraySize(rows);
  if (!cJSON_IsArray(rows) || stages < 1 || stages > FL_MAX_STAGES)
    return section_expected(&method, "A", "a list of 1 to 32 rows");
  tableau->stages = stages;
  bool sound = read_matrix(&method, stages, tableau);
  sound &= read_vector(&method, "b", stages, tableau->b);
  return sound && check_consistency(&method, spec);
}

static bool read_method(const section *time, job_spec *spec) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, list_methods);
  int choice = NO_CHOICE;
  if (cJSON_IsObject(section_get(time, "method"))) {
    if (read_tableau(time, spec)) return true;
  } else {
    choice = read_choice(time, "method", methods.names, match_name("ssprk33", methods.names));
  }
  spec->problem.time.method = methods.tableau[choice == NO_CHOICE ? 0 : choice];
  spec->method_order = methods.order[choice == NO_CHOICE ? 0 : choice];
  return choice != NO_CHOICE;
}

static bool read_step_size(const section *time, fl_problem *problem) {
  const char *given[4] = {0};
  double steps = 0;
  int count = 0;
  bool sound = true;
  const struct {
    const char *key;
    const range *allowed;
    double *value;
  } ways[] = {{"steps", &(range){1, MAX_STEPS, .whole = true}, &steps},
              {"dt", &positive_number, &problem->time.dt},
              {"cfl", &positive_number, &problem->time.cfl}};
  for (size_t i = 0; i < FL_COUNT(ways); i++) {
    if (!section_get(time, ways[i].key)) continue;
    given[count++] = ways[i].key;
    sound &= read_number(time, ways[i].key, ways[i].allowed, NAN, ways[i].value);
  }
  if (count == 0 && !time->broken)
    fault(time->faults, time->at.text, "has no step size; give one of steps, dt and cfl");
  if (count > 1)
    section_fault(time, given[count - 1],
                  "found %s, which contradict each other; give just one of steps, dt and cfl",
                  list_names(given, "and").text);
  sound &= count == 1;
  problem->time.steps = sound ? (int64_t)steps : 1;
  if (!sound) problem->time.dt = problem->time.cfl = 0;
  return sound;
}

void read_time(const section *root, job_spec *spec, soundness *sound) {
  section time =
      section_open(root, "time", NAMES("end", "steps", "dt", "cfl", "method", "energy_limit"), REQUIRED);
  fl_problem *problem = &spec->problem;
  problem->time.end = 1;
  sound->end = read_number(&time, "end", &positive_number, NAN, &problem->time.end);
  if (problem->time.end < 1e-100 || problem->time.end > 1e100)
    sound->end = section_expected(&time, "end", "a time from 1e-100 to 1e100");
  sound->steps = read_step_size(&time, problem);
  sound->method = read_method(&time, spec);
  if (section_get(&time, "energy_limit"))
    read_number(&time, "energy_limit", &positive_number, NAN, &problem->time.energy_limit);
}
