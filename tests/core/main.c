/* The core's tests. CK_RUN_SUITE=name runs one file's. */
#include "tests/core/support.h"

#include <cblas.h>
#include <stdlib.h>

int main(void) {
  static const struct {
    const char *name;
    void (*add_tests)(TCase *);
  } files[] = {
      {"expression", add_expression_tests},
      {"spellings", add_spelling_tests},
      {"space", add_space_tests},
      {"methods", add_method_tests},
      {"implicit", add_implicit_tests},
      {"paper", add_paper_tests},
      {"scalar", add_scalar_tests},
      {"forcing", add_forcing_tests},
      {"cfl", add_cfl_tests},
      {"limiters", add_limiter_tests},
      {"solver", add_solver_tests},
      {"properties", add_property_tests},
      {"time_tiling", add_time_tiling_tests},
      {"threads", add_thread_tests},
      {"interruption", add_interruption_tests},
      {"equivalence", add_equivalence_tests},
      {"euler", add_euler_tests},
      {"evaluator", add_evaluator_tests},
      {"fluxes", add_flux_tests},
      {"history", add_history_tests},
      {"modal_engine", add_modal_engine_tests},
      {"nodal_engine", add_nodal_engine_tests},
      {"step_control", add_step_control_tests},
      {"water", add_water_tests},
      {"system_filter", add_system_filter_tests},
      {"embedded_pairs", add_embedded_pair_tests},
      {"exact", add_exact_tests},
      {"nodal_field", add_nodal_field_tests},
      {"riemann", add_riemann_tests},
      {"slips", add_slip_tests},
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
