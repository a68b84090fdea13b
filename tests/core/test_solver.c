/* The time loop: steps, history, snapshots and the ways in which a run ends. */
#include "tests/core/support.h"

#include <string.h>

START_TEST(only_the_last_step_is_cut) {
  fl_problem problem = advection("sin(pi*x)", 10, 3);
  problem.equation.constant[0] = -2;
  problem.output.samples = 0;
  use_cfl(&problem, 0.11, _i ? 0.4 : 0); /* dt = 0.4 * 0.2 / (4 * 2) */
  problem.time.dt = _i ? 0 : 0.01;
  ck_assert_int_eq(run(&problem).progress.steps, 11);
  problem.time.end = 0.115;
  result outcome = run(&problem);
  ck_assert_uint_eq(outcome.row_count, 13);
  expect_near(outcome.rows[11].value[FL_TIME], 0.11, 1e-16);
  expect_near(outcome.last[FL_TIME], 0.115, 0);
  ck_assert_int_eq(outcome.progress.rhs_evaluations, 36);
}
END_TEST

START_TEST(without_waves_cfl_takes_one_step) {
  fl_problem problem = burgers("0", 3, 2);
  use_cfl(&problem, 5, 0.5);
  result outcome = run(&problem);
  ck_assert_int_eq(outcome.progress.steps, 1);
  expect_near(outcome.last[FL_ENERGY], 0, 0);
}
END_TEST

START_TEST(samples_are_even_in_time) {
  fl_problem problem = advection("sin(pi*x)", 2, 2);
  use_steps(&problem, 0.7, 3000);
  problem.output.samples = 1000;
  result outcome = run(&problem);
  ck_assert_uint_eq(outcome.row_count, 1001);
  for (size_t i = 0; i <= 1000; i++) expect_near(outcome.rows[i].value[FL_STEP], 3.0 * (double)i, 0);
  use_steps(&problem, 0.7, 70);
  ck_assert_uint_eq(run(&problem).row_count, 71);
}
END_TEST

START_TEST(the_history_describes_the_state) {
  fl_problem problem = advection("3 + sin(pi*x)", 11, 6);
  result outcome = run(&problem);
  double min = INFINITY, max = -INFINITY;
  for (size_t i = 0; i < outcome.unknowns; i++) min = fmin(min, outcome.u[i]), max = fmax(max, outcome.u[i]);
  expect_near(outcome.last[FL_MIN], min, 1e-14);
  expect_near(outcome.last[FL_MAX], max, 1e-14);
  expect_near(outcome.first[FL_ENERGY], 19, 1e-13);
  expect_near(outcome.first[FL_MASS], 6, 1e-14);
}
END_TEST

START_TEST(a_snapshot_is_the_run_that_ends_there) {
  double times[] = {0, 0.0123, 0.0124, 0.05, 0.1};
  fl_problem problem = burgers("sin(pi*x)", 5, 4);
  use_method(&problem, _i ? "gauss4" : "ssprk22");
  use_stabilizer(&problem, _i ? FL_UNSTABILIZED : FL_VISCOSITY);
  use_steps(&problem, 0.1, 0);
  problem.time.dt = 0.005;
  fl_problem shorter = problem;
  problem.output.snapshot_times = times;
  problem.output.snapshot_count = FL_COUNT(times);
  result outcome = run(&problem);
  ck_assert_uint_eq(outcome.snapshot_count, FL_COUNT(times));
  for (size_t i = 1; i < FL_COUNT(times); i++) {
    shorter.time.end = times[i];
    expect_near(distance(run(&shorter).u, outcome.snapshots + i * outcome.unknowns, outcome.unknowns), 0,
                1e-14);
  }
}
END_TEST

START_TEST(divergence_ends_the_run_with_its_history) {
  fl_problem problem = (_i ? burgers : advection)("x > 0", 8, 5);
  use_steps(&problem, 1000, 2000);
  problem.time.energy_limit = _i ? INFINITY : 50;
  result outcome = attempt(&problem);
  ck_assert_int_eq(outcome.progress.outcome, FL_DIVERGED);
  ck_assert_ptr_nonnull(strstr(outcome.progress.report.message, _i ? "overflowed" : "time.energy_limit"));
  ck_assert_int_lt(outcome.progress.steps, 10);
  expect_near(outcome.last[FL_STEP], (double)outcome.progress.steps, 0);
  ck_assert(!(outcome.last[FL_ENERGY] <= 50));
}
END_TEST

START_TEST(a_stopped_run_has_a_last_row) {
  fl_problem problem = advection("sin(pi*x)", 4, 2);
  fl_error error;
  fl_solver *solver = fl_solver_new(&problem, &(fl_solver_options){0}, &error);
  ck_assert_int_eq(fl_solver_advance(solver, 7), FL_RUNNING);
  fl_solver_stop(solver);
  ck_assert_int_eq(fl_solver_advance(solver, 7), FL_STOPPED);
  size_t count = 0;
  const double *rows = fl_solver_take_rows(solver, &count);
  fl_column columns[FL_MAX_COLUMNS];
  size_t width = (size_t)fl_history_columns(&problem, columns);
  ck_assert_int_eq(columns[0].quantity, FL_STEP);
  expect_near(rows[(count - 1) * width], 7, 0);
  ck_assert(!fl_solver_restore(solver, (double[]){1, 2}, 2, &error));
  fl_solver_free(solver);
}
END_TEST

START_TEST(data_that_is_not_finite_is_found_before_the_run) {
  fl_problem problem = advection("1/x", 1, 2);
  fl_survey survey;
  fl_error error;
  ck_assert(!fl_problem_survey(&problem, &survey, &error));
  ck_assert_str_eq(error.message, "is infinite at x = 0; it must be finite at every node");
  problem.exact[0] = expression("sqrt(x + t)");
  ck_assert(!fl_problem_check_exact(&problem, &error));
  ck_assert_ptr_nonnull(strstr(error.message, "is not finite at x = -0.906"));
}
END_TEST

void add_solver_tests(TCase *tests) {
  tcase_add_loop_test(tests, only_the_last_step_is_cut, 0, 2);
  tcase_add_test(tests, without_waves_cfl_takes_one_step);
  tcase_add_test(tests, samples_are_even_in_time);
  tcase_add_test(tests, the_history_describes_the_state);
  tcase_add_loop_test(tests, a_snapshot_is_the_run_that_ends_there, 0, 2);
  tcase_add_loop_test(tests, divergence_ends_the_run_with_its_history, 0, 2);
  tcase_add_test(tests, a_stopped_run_has_a_last_row);
  tcase_add_test(tests, data_that_is_not_finite_is_found_before_the_run);
}
