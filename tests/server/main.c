/* Tests of the server's parts that are hard to reach from outside. */
#include "tests/server/support.h"

int main(void) {
  TCase *tests = tcase_create("parts");
  tcase_set_timeout(tests, 120); /* only to end a hang */
  add_text_tests(tests);
  add_scheduler_tests(tests);
  add_journal_tests(tests);
  add_packing_tests(tests);
  Suite *suite = suite_create("server");
  suite_add_tcase(suite, tests);
  SRunner *runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  int failed = srunner_ntests_failed(runner);
  srunner_free(runner);
  return failed > 0;
}
