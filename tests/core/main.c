/* The core's tests. CK_RUN_SUITE=name runs one file's. */
#include "tests/core/support.h"

#include <cblas.h>
#include <stdlib.h>

int main(void) {
  static const struct {
    const char *name;
    void (*add_tests)(TCase *);
  } files[] = {
      {"expression", add_expression_tests}, {"spellings", add_spelling_tests},
      {"space", add_space_tests},           {"kernels", add_kernel_tests},
      {"methods", add_method_tests},        {"implicit", add_implicit_tests},
      {"paper", add_paper_tests},           {"scalar", add_scalar_tests},
      {"systems", add_system_tests},        {"forcing", add_forcing_tests},
      {"limiters", add_limiter_tests},      {"solver", add_solver_tests},
      {"properties", add_property_tests},   {"relay", add_relay_tests},
      {"threads", add_thread_tests},        {"interruption", add_interruption_tests},
  };
  openblas_set_num_threads(1);
  SRunner *runner = srunner_create(NULL);
  for (size_t i = 0; i < FL_COUNT(files); i++) {
    Suite *suite = suite_create(files[i].name);
    TCase *tests = tcase_create(files[i].name);
    tcase_set_timeout(tests, 60); /* only to end a hang */
    tcase_add_checked_fixture(tests, NULL, free_scratch);
    files[i].add_tests(tests);
    suite_add_tcase(suite, tests);
    srunner_add_suite(runner, suite);
  }
  srunner_run_all(runner, CK_ENV);
  int failed = srunner_ntests_failed(runner);
  srunner_free(runner);
  return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
