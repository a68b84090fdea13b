/* `time.method`: a Runge-Kutta method by name, or a tableau. */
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

static bool read_embedded_weights(const section *method, fl_tableau *tableau) {
  int count = cJSON_GetArraySize(section_get(method, "b_embedded")), stages = tableau->stages;
  if (count != stages && count != stages + 1)
    return section_expected(method, "b_embedded",
                            "a list with one number for each row of A, and perhaps one more for the slope at "
                            "the step's result");
  if (!read_vector(method, "b_embedded", count, tableau->b_embedded)) return false;
  tableau->has_embedded = true;
  double sum = 0, difference = 0;
  for (int i = 0; i < count; i++) {
    sum += tableau->b_embedded[i];
    difference += fabs(tableau->b_embedded[i] - (i < stages ? tableau->b[i] : 0));
  }
  if (fl_tableau_embedded_order(tableau) < 1)
    return section_fault(method, "b_embedded",
                         "the weights sum to %s; expected 1: give the embedded method's own weights, and not "
                         "their difference from b",
                         number_text(sum).text);
  return difference > 1e-12 ||
         section_fault(
             method, "b_embedded",
             "is the same as b, so every error estimate would be 0; expected the weights of a method "
             "of lower order");
}

static bool read_tableau(const section *time, job_spec *spec) {
  section method = section_open(time, "method", NAMES("A", "b", "c", "b_embedded"), REQUIRED);
  fl_tableau *tableau = &spec->problem.time.method;
  const cJSON *rows = section_get(&method, "A");
  int stages = cJSON_GetArraySize(rows);
  if (!cJSON_IsArray(rows) || stages < 1 || stages > FL_MAX_STAGES)
    return section_expected(&method, "A", "a list of 1 to 32 rows");
  tableau->stages = stages;
  bool sound = read_matrix(&method, stages, tableau);
  sound &= read_vector(&method, "b", stages, tableau->b);
  if (!sound || !check_consistency(&method, spec)) return false;
  return !section_get(&method, "b_embedded") || read_embedded_weights(&method, tableau);
}

static void take_method(job_spec *spec, int choice) {
  spec->problem.time.method = methods.tableau[choice];
  spec->method_order = methods.order[choice];
}

static name_list list_embedded_pairs(void) {
  const char *pairs[MOST_METHODS + 1] = {0};
  for (int i = 0, count = 0; methods.names[i]; i++)
    if (methods.tableau[i].has_embedded) pairs[count++] = methods.names[i];
  return list_names(pairs, "or");
}

static bool check_suits(const section *time, const job_spec *spec) {
  const fl_problem *problem = &spec->problem;
  bool explicit = fl_tableau_is_explicit(&problem->time.method);
  if (section_get(time, "tolerance") && !(explicit && problem->time.method.has_embedded))
    return section_fault(time, "method",
                         "a tolerance needs an explicit method that estimates its error, and %s %s; use %s, "
                         "or an explicit tableau with b_embedded, or choose the steps by cfl",
                         method_name(spec), explicit ? "has no such estimate" : "is implicit",
                         list_embedded_pairs().text);
  if (explicit || is_scalar_on_a_line(problem)) return true;
  return section_fault(
      time, "method",
      "%s is implicit, and implicit methods are for scalar equations in one dimension; use an "
      "explicit method such as \"%s\"",
      method_name(spec), nearest_ssp_method(spec));
}

bool read_method(const section *time, job_spec *spec) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, list_methods);
  bool sound = false;
  if (cJSON_IsObject(section_get(time, "method"))) {
    sound = read_tableau(time, spec);
  } else {
    int usual = match_name(section_get(time, "tolerance") ? "rdpk49" : "ssprk33", methods.names);
    int choice = read_choice(time, "method", methods.names, usual);
    sound = choice != NO_CHOICE;
    if (sound) take_method(spec, choice);
  }
  if (sound && check_suits(time, spec)) return true;
  take_method(spec, 0);
  return false;
}

const char *method_name(const job_spec *spec) {
  const char *name = spec_option(spec, "time", "method");
  return name ? name : "this tableau";
}

bool is_ssp_method(const job_spec *spec) {
  const fl_tableau *method = &spec->problem.time.method;
  return fl_tableau_is_explicit(method) && fl_tableau_ssp_coefficient(method) > 0;
}

const char *nearest_ssp_method(const job_spec *spec) {
  if (fl_has_tolerance(&spec->problem)) return "ssprk43";
  return spec->method_order > 3 ? "ssprk104" : spec->method_order == 3 ? "ssprk33" : "ssprk22";
}
