/* Large grids: several shares, and several threads. */
#include "tests/core/random.h"
#include "tests/core/systems.h"

/* Enough for three threads, with a block of padding. */
static size_t elements_for(const fl_problem *problem) {
  fl_problem larger = *problem;
  larger.space.elements = 1003;
  while (fl_problem_useful_threads(&larger) < 3) larger.space.elements += 1000;
  return larger.space.elements;
}

static fl_problem large_problem(dice *source, bool with_features) {
  int degree = 2 + roll(source, 6);
  size_t unknowns = with_features ? 50000 : 200000;
  fl_problem problem =
      random_problem(source, unknowns / (size_t)(degree + 1) + roll(source, 9), degree, false);
  if (with_features) {
    add_random_features(source, &problem);
    if (!problem.data->source) use_graded_mesh(&problem);
  }
  problem.time.end /= 4;
  problem.time.steps /= 4;
  return problem;
}

START_TEST(the_thread_count_keeps_the_bits) {
  dice source = {500 + _i};
  fl_problem problem = large_problem(&source, _i % 2);
  if (_i % 8 == 7) use_shallow_water(&problem);
  result alone = run(&problem);
  result shared = run_as(&problem, (manner){fastest(), .slice = _i % 4 / 2, .threads = 3});
  ck_assert_int_eq(shared.most_threads, 3);
  ck_assert(same_run(&shared, &alone));
  expect(budget_gap(&shared) < 1e-13, "the budget is open by %g", budget_gap(&shared));
  fl_forecast forecast;
  fl_error error;
  ck_assert(fl_problem_forecast(&problem, &forecast, &error));
  ck_assert_double_le((double)shared.bytes, forecast.bytes);
}
END_TEST

START_TEST(every_thread_flushes_subnormals) {
  fl_problem problem = advection("1e-300*(1 + sin(40*x))", 1, 3);
  problem.space.elements = elements_for(&problem);
  use_steps(&problem, 1e-6, 20);
  result alone = run(&problem), shared = run_as(&problem, (manner){fastest(), .threads = 3});
  ck_assert(same_run(&shared, &alone));
}
END_TEST

START_TEST(threads_report_the_same_fault) {
  fl_problem problem = advection("sin(pi*x)", 1, 3);
  problem.data->source = expression("sqrt(3e-6 - t*(sin(20*x) > 0.9))");
  problem.space.elements = elements_for(&problem);
  use_steps(&problem, 1e-5, 10);
  result alone = run_as(&problem, (manner){.options = fastest()});
  result shared = run_as(&problem, (manner){fastest(), .threads = 3});
  ck_assert_int_eq(alone.progress.outcome, FL_FAILED);
  ck_assert_str_eq(shared.progress.cause.message, alone.progress.cause.message);
  ck_assert(same_run(&shared, &alone));
}
END_TEST

START_TEST(small_and_implicit_runs_stay_on_one_thread) {
  fl_problem problem = advection("sin(pi*x)", 64, 3);
  ck_assert_int_eq(run_as(&problem, (manner){fastest(), .threads = 4}).most_threads, 1);
  problem.space.elements = 1000000;
  ck_assert_int_gt(fl_problem_useful_threads(&problem), 1);
  use_method(&problem, "implicit_euler");
  ck_assert_int_eq(fl_problem_useful_threads(&problem), 1);
}
END_TEST

void add_thread_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_thread_count_keeps_the_bits, 0, 24);
  tcase_add_test(tests, every_thread_flushes_subnormals);
  tcase_add_test(tests, threads_report_the_same_fault);
  tcase_add_test(tests, small_and_implicit_runs_stay_on_one_thread);
}
