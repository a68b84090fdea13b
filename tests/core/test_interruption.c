/* Long set-ups and steps ask whether to go on, and an abandoned step leaves no trace. */
#include "tests/core/support.h"

#include <string.h>

typedef struct {
  int asked, yes_at;
} question;

static bool answer(void *context) {
  question *so_far = context;
  return ++so_far->asked == so_far->yes_at;
}

static fl_solver_options asking(question *so_far) {
  fl_solver_options options = fastest();
  options.interrupted = answer;
  options.context = so_far;
  return options;
}

START_TEST(a_set_up_can_be_interrupted_at_every_question) {
  fl_problem problem = scalar("x*u", "sin(pi*x)", 40000, 1);
  fl_error error;
  question count = {0};
  fl_solver_options options = asking(&count);
  fl_solver_free(fl_solver_new(&problem, &options, &error));
  int questions = count.asked;
  ck_assert_int_ge(questions, 6);
  for (int i = 1; i <= questions; i++) {
    count = (question){.yes_at = i};
    ck_assert_ptr_null(fl_solver_new(&problem, &options, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "interrupted"));
  }
}
END_TEST

START_TEST(an_abandoned_step_is_taken_again) {
  static const char *const methods[] = {"euler", "ssprk22", "ssprk104", "gauss4", "ssprk104", "ssprk33"};
  fl_problem problem = scalar("u^3/3", "sin(pi*x)", 4000, 17);
  if (_i >= 2) problem = burgers("sin(pi*x)", 4000, 17);
  if (_i == 2) use_stabilizer(&problem, FL_RELAXATION); /* stage by stage */
  if (_i == 4) {                                        /* tiled in time, and not in place */
    problem = advection("sin(pi*x)", 4000, 17);
    use_stabilizer(&problem, FL_VISCOSITY);
  }
  if (_i == 5) {
    problem = euler("rho = 2 + sin(pi*x); vx = 1; vy = cos(pi*y); p = 1", 60, 60, 3);
    use_subcells(&problem, 0.5);
  }
  use_method(&problem, methods[_i]);
  use_cfl(&problem, _i == 5 ? 2e-5 : _i == 4 ? 2e-6 : 2e-7, 0.004);
  question count = {0};
  result whole = run_as(&problem, (manner){.options = asking(&count)});
  int questions = count.asked;
  ck_assert_int_ge(questions, 16);
  for (int quarter = 1; quarter <= 4; quarter++) {
    count = (question){.yes_at = questions * quarter / 4 - 1};
    result resumed = run_as(&problem, (manner){.options = asking(&count)});
    ck_assert_int_gt(count.asked, questions);
    ck_assert(same_run(&resumed, &whole));
  }
}
END_TEST

void add_interruption_tests(TCase *tests) {
  tcase_add_test(tests, a_set_up_can_be_interrupted_at_every_question);
  tcase_add_loop_test(tests, an_abandoned_step_is_taken_again, 0, 6);
}
