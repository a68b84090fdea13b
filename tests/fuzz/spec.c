/* Any bytes are either refused with a cause, or jobs whose filled-in specs read again as the same. */
#include "server/spec/document.h"
#include "server/spec/sweep.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_UNKNOWNS = 2000 };

/* The linker puts these two in front of the checks that look at every node, to keep large meshes from eating
 * the time. NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
__typeof__(fl_problem_forecast) __real_fl_problem_forecast, __wrap_fl_problem_forecast;
__typeof__(fl_problem_check_exact) __real_fl_problem_check_exact, __wrap_fl_problem_check_exact;

bool __wrap_fl_problem_forecast(const fl_problem *problem, fl_forecast *forecast, fl_error *error) {
  return fl_problem_unknowns(problem) > MOST_UNKNOWNS ? fl_fail(error, "too large")
                                                      : __real_fl_problem_forecast(problem, forecast, error);
}

bool __wrap_fl_problem_check_exact(const fl_problem *problem, fl_error *error) {
  return fl_problem_unknowns(problem) > MOST_UNKNOWNS || __real_fl_problem_check_exact(problem, error);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void check_reads_again(const job_order *order) {
  job_spec *spec = spec_reload(order->spec);
  char *again = spec ? json_print(spec->filled) : NULL;
  if (!again || strcmp(again, order->spec) != 0) abort();
  free(again);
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
      (is_sweep(document) ? submission_read_sweep : submission_read_job)(&read, document, NULL, &list);
  if (sound != (list.count == 0)) abort();
  for (size_t i = 0; sound && i < read.count; i++) check_reads_again(&read.jobs[i]);
  submission_free(&read);
  faults_free(&list);
  cJSON_Delete(document);
  return 0;
}
