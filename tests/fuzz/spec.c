/* Any bytes are either refused with a cause, or jobs whose filled-in specs read again as the same, and
 * with which the solver can take its first steps. */
#include "server/spec/document.h"
#include "server/spec/sweep.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_UNKNOWNS = 2000 };

/* The linker puts these two in front of the checks that look at every node, to keep large meshes from eating
 * the time. NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
__typeof__(fl_problem_survey) __real_fl_problem_survey, __wrap_fl_problem_survey;
__typeof__(fl_problem_check_exact) __real_fl_problem_check_exact, __wrap_fl_problem_check_exact;

bool __wrap_fl_problem_survey(const fl_problem *problem, fl_survey *survey, fl_error *error) {
  return fl_problem_unknowns(problem) > MOST_UNKNOWNS ? fl_fail(error, "too large")
                                                      : __real_fl_problem_survey(problem, survey, error);
}

bool __wrap_fl_problem_check_exact(const fl_problem *problem, fl_error *error) {
  return fl_problem_unknowns(problem) > MOST_UNKNOWNS || __real_fl_problem_check_exact(problem, error);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* The core trusts what the reader accepts. */
static void check_starts(const fl_problem *problem) {
  if (!fl_tableau_is_explicit(&problem->time.method)) return; /* a step may take long */
  fl_error error;
  fl_solver *solver = fl_solver_new(problem, &(fl_solver_options){.isa = FL_PORTABLE}, &error);
  if (!solver) abort();
  fl_solver_advance(solver, 2);
  fl_solver_free(solver);
}

static void check_order(const job_order *order) {
  job_spec *spec = spec_reload(order->spec, NULL);
  char *again = spec ? json_print(spec->filled) : NULL;
  if (!again || strcmp(again, order->spec) != 0) abort();
  free(again);
  check_starts(&spec->problem);
  spec_free(spec);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  syntax_error error = {0};
  cJSON *document = document_parse((const char *)data, size, &error);
  if (!document) return error.line > 0 && !strstr(error.message, "not enough memory") ? 0 : (abort(), 1);

  faults list = {0};
  submission read;
  bool sound =
      (is_sweep(document) ? submission_read_sweep : submission_read_job)(&read, document, NULL, NULL, &list);
  if (sound != (list.count == 0)) abort();
  for (size_t i = 0; sound && i < read.count; i++) check_order(&read.jobs[i]);
  submission_free(&read);
  faults_free(&list);
  cJSON_Delete(document);
  return 0;
}
