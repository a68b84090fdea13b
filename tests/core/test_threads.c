/* Large grids: several shares, and several threads. */
#include "tests/core/random.h"

/* Enough for three threads, with a block of padding. */
static size_t elements_for(const fl_problem *problem) {
  fl_problem larger = *problem;
  larger.axis[0].elements = 1003;
  while (fl_problem_useful_threads(&larger) < 3) larger.axis[0].elements += 1000;
  return larger.axis[0].elements;
}

static fl_problem large_problem(dice *source, bool with_features) {
  int degree = 2 + roll(source, 6);
  size_t unknowns = with_features ? 50000 : 200000;
  fl_problem problem = random_problem(source, (recipe){roll(source, TYPED_SCALAR),
                                                       unknowns / (size_t)(degree + 1) + roll(source, 9),
                                                       .degree = degree, .steps = 4});
  if (with_features) {
    add_random_features(source, &problem);
    if (!problem.source[0]) use_graded_mesh(&problem);
  }

  return problem;
}

/* Each equation in turn, in one dimension or in two, and always with a limiter. */
static fl_problem large_limited_problem(dice *source, int index) {
  recipe wanted = {index % LAWS, 12500 + roll(source, 9), .degree = 3, .steps = 3};
  if (index / LAWS % 2) {
    wanted.columns = 53 + roll(source, 9);
    wanted.rows = 59 + roll(source, 9);
  }
  for (;;) {
    fl_problem problem = random_problem(source, wanted);
    add_random_features(source, &problem);
    if (index % 5 == 0) use_random_tolerance(source, &problem);
    bool is_quick = problem.time.method.stages < 10 && fl_problem_variables(&problem) <= 4;
    if (is_quick && problem.limiter.subcell) return problem;
  }
}

START_TEST(the_thread_count_keeps_the_bits) {
  dice source = {500 + _i};
  fl_problem problem = _i < 20 ? large_problem(&source, _i % 2) : large_limited_problem(&source, _i - 20);
  const char *name = describe(&problem);
  result alone = run(&problem);
  result shared = run_as(&problem, (manner){fastest(), .slice = _i % 4 / 2, .threads = 3});
  expect(shared.most_threads == 3, "%s took %d threads", name, shared.most_threads);
  expect(same_run(&shared, &alone), "%s differs", name);
  expect(budget_gap(&shared) < 1e-13, "%s: the budget is open by %g", name, budget_gap(&shared));
  expect((double)shared.bytes <= forecast_of(&problem).bytes, "%s takes more memory than forecast", name);
}
END_TEST

START_TEST(every_thread_flushes_subnormals) {
  fl_problem problem = advection("1e-300*(1 + sin(40*x))", 1, 3);
  problem.axis[0].elements = elements_for(&problem);
  use_steps(&problem, 1e-6, 20);
  result alone = run(&problem), shared = run_as(&problem, (manner){fastest(), .threads = 3});
  ck_assert(same_run(&shared, &alone));
}
END_TEST

START_TEST(threads_report_the_same_fault) {
  fl_problem problem = advection("sin(pi*x)", 1, 3);
  problem.source[0] = expression("sqrt(3e-6 - t*(sin(20*x) > 0.9))");
  problem.axis[0].elements = elements_for(&problem);
  use_steps(&problem, 1e-5, 10);
  result alone = attempt(&problem);
  result shared = run_as(&problem, (manner){fastest(), .threads = 3});
  ck_assert_int_eq(alone.progress.outcome, FL_FAILED);
  ck_assert_str_eq(shared.progress.report.message, alone.progress.report.message);
  ck_assert(same_run(&shared, &alone));
}
END_TEST

START_TEST(small_and_implicit_runs_stay_on_one_thread) {
  fl_problem problem = advection("sin(pi*x)", 64, 3);
  ck_assert_int_eq(run_as(&problem, (manner){fastest(), .threads = 4}).most_threads, 1);
  problem.axis[0].elements = 1000000;
  ck_assert_int_gt(fl_problem_useful_threads(&problem), 1);
  use_method(&problem, "implicit_euler");
  ck_assert_int_eq(fl_problem_useful_threads(&problem), 1);
}
END_TEST

void add_thread_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_thread_count_keeps_the_bits, 0, 20 + 2 * LAWS);
  tcase_add_test(tests, every_thread_flushes_subnormals);
  tcase_add_test(tests, threads_report_the_same_fault);
  tcase_add_test(tests, small_and_implicit_runs_stay_on_one_thread);
}
