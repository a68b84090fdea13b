/* Steps that a tolerance chooses, and the other settings of time. */
#include "tests/core/support.h"

static const char *const pairs[] = {"rdpk49", "bs3", "dp5", "ssprk43"};

static fl_problem smooth_flow(int kind, size_t elements) {
  if (kind == 0) return advection("sin(pi*x)", elements, 3);
  if (kind == 1) return euler("rho = 2 + sin(pi*x); v = 1 + cos(pi*x)/20; p = 1", elements, 0, 3);
  return water("level = 1 + sin(pi*x)*cos(pi*y)/20; vx = 0.3; vy = 0", "cos(pi*x)/9", elements, 3, 2);
}

/* Against a far finer run on the same mesh, so that only the error in time is left. */
START_TEST(the_error_follows_the_tolerance) {
  for (int kind = 0; kind < 3; kind++) {
    fl_problem problem = smooth_flow(kind, 3);
    use_method(&problem, "dec8");
    use_steps(&problem, 0.5, 200);
    result wanted = run(&problem);
    use_method(&problem, pairs[_i]);
    for (int digits = 5; digits <= 9; digits += 2) {
      double tolerance = pow(10, -digits);
      use_tolerance(&problem, 0.5, tolerance);
      double error = distance(run(&problem).u, wanted.u, wanted.unknowns);
      expect(error < 100 * tolerance && error > tolerance / 100, "%s: the error is %g", describe(&problem),
             error);
    }
  }
}
END_TEST

/* The right-hand sides that the largest stable CFL number takes, found to 2%. */
static double fewest_evaluations(fl_problem problem) {
  double stable = 0.1, unstable = 10, evaluations = 0;
  while (unstable > 1.02 * stable) {
    use_cfl(&problem, problem.time.end, sqrt(stable * unstable));
    result outcome = attempt(&problem);
    if (outcome.progress.outcome == FL_FINISHED && drift(&outcome, FL_ENERGY) < 0.01) {
      stable = problem.time.cfl;
      evaluations = (double)outcome.progress.rhs_evaluations;
    } else {
      unstable = problem.time.cfl;
    }
  }
  return evaluations;
}

START_TEST(a_loose_tolerance_settles_at_the_stability_limit) {
  for (int kind = 0; kind < 3; kind++) {
    fl_problem problem = smooth_flow(kind > 0, 64);
    use_method(&problem, pairs[_i]);
    use_tolerance(&problem, 4, kind < 2 ? 1e-4 : 1e-3);
    fl_progress controlled = run(&problem).progress;
    double best = fewest_evaluations(problem);
    expect(20 * controlled.rejected_steps < controlled.steps &&
               (double)controlled.rhs_evaluations <= 1.2 * best,
           "%s: %d of %d steps rejected; %d right-hand sides, against %g", describe(&problem),
           (int)controlled.rejected_steps, (int)controlled.steps, (int)controlled.rhs_evaluations, best);
  }
}
END_TEST

/* The steps grow while nothing happens, and the first that meets the sink drains the water or leaves the
 * root's domain. */
START_TEST(a_step_that_fails_is_tried_again_and_leaves_no_trace) {
  fl_problem problem = _i % 2 ? water("h = 1; v = 0", NULL, 3, 0, 0) : scalar("0*u", "1", 3, 0);
  parse_list(&problem, _i % 2 ? "-400*h*(t > 0.5)" : "-400*sqrt(u)^2*(t > 0.5)", problem.source);
  use_method(&problem, pairs[_i / 2]);
  use_tolerance(&problem, 0.51, 1e-7);
  problem.output.samples = 0;
  result outcome = run(&problem);
  ck_assert_int_gt(outcome.progress.rejected_steps, 0);
  ck_assert_uint_eq(outcome.row_count, (size_t)outcome.progress.steps + 1);
  expect_near(outcome.u[0], exp(-4), 1e-5);
  expect_near(budget_gap(&outcome), 0, 1e-13);
  expect_near(outcome.last[FL_BUDGET_TIME], 0, 1e-3);
}
END_TEST

/* u' = u^2 has no solution beyond t = 1. */
START_TEST(a_step_that_collapses_ends_the_run) {
  fl_problem problem = advection("1", 2, 0);
  problem.source[0] = expression("u^2");
  problem.time.energy_limit = INFINITY;
  use_method(&problem, pairs[_i]);
  use_tolerance(&problem, 2, 1e-6);
  result outcome = attempt(&problem);
  expect(outcome.progress.cause == FL_STEP_COLLAPSED, "%s", outcome.progress.report.message);
  expect_near(outcome.progress.t, 1, 1e-4);
}
END_TEST

START_TEST(the_history_has_each_steps_size) {
  fl_problem problem = smooth_flow(1, 5);
  use_method(&problem, "bs3");
  use_tolerance(&problem, 0.3, 1e-5);
  problem.output.samples = 0;
  result outcome = run(&problem);
  for (size_t row = 1; row < outcome.row_count; row++) {
    const double *now = outcome.rows[row].value, *before = outcome.rows[row - 1].value;
    expect_near(now[FL_DT], now[FL_TIME] - before[FL_TIME], 1e-15);
  }
}
END_TEST

START_TEST(max_dt_caps_the_steps) {
  fl_problem problem = smooth_flow(_i / 2, 2);
  use_method(&problem, "rdpk49");
  if (_i % 2)
    use_tolerance(&problem, 0.5, 1e-2);
  else
    use_cfl(&problem, 0.5, 0.5);
  problem.output.samples = 0;
  ck_assert_int_lt(run(&problem).progress.steps, 30);
  problem.time.max_dt = 0.005;
  result outcome = run(&problem);
  for (size_t row = 1; row < outcome.row_count; row++)
    expect_near(outcome.rows[row].value[FL_TIME], outcome.rows[row - 1].value[FL_TIME], 0.005 + 1e-15);
  ck_assert_int_lt(outcome.progress.steps, 105);
}
END_TEST

/* Steps, dt, cfl and a tolerance, from a start before 0 and from one after it. */
START_TEST(a_run_begins_at_its_start) {
  double start = _i % 2 ? 7 : -3.25, end = start + 0.5;
  fl_problem problem = advection("sin(pi*(x - t)) + t^2", 8, 6);
  problem.exact[0] = problem.initial[0];
  problem.source[0] = expression("2*t");
  problem.time.start = start;
  use_method(&problem, "dp5");
  use_steps(&problem, end, _i / 2 == 0 ? 100 : 0);
  if (_i / 2 == 1) problem.time.dt = 0.005;
  if (_i / 2 == 2) use_cfl(&problem, end, 0.14);
  if (_i / 2 == 3) use_tolerance(&problem, end, 1e-9);
  problem.output.samples = 4;
  result outcome = run(&problem);
  ck_assert_uint_eq(outcome.row_count, 5);
  expect_near(outcome.first[FL_TIME], start, 0);
  expect_near(outcome.rows[2].value[FL_TIME], start + 0.25, 0.02);
  expect_near(outcome.last[FL_TIME], end, 0);
  ck_assert_double_lt(outcome.errors[0].linf, 1e-6);
}
END_TEST

/* u' = 1 - u from 0 has the slope exp(-t). */
START_TEST(a_steady_run_ends_once_the_slope_is_small) {
  static const char *const methods[] = {"rk4", "ssprk33", "gauss4", "dp5", "rk4"};
  fl_problem problem = advection("0", 5, 2);
  if (_i == 4) use_plane(&problem, 3);
  problem.source[0] = expression("1 - u");
  use_method(&problem, methods[_i]);
  use_steps(&problem, 20, 2000);
  if (_i == 3) use_tolerance(&problem, 20, 1e-10);
  problem.time.max_dt = _i == 3 ? 0.01 : 0;
  problem.time.steady = exp(-5);
  result outcome = run(&problem);
  ck_assert(outcome.progress.steady);
  expect_near(outcome.last[FL_TIME], 5.01, 0.011);
  problem.time.steady = exp(-21);
  outcome = run(&problem);
  ck_assert(!outcome.progress.steady);
  expect_near(outcome.last[FL_TIME], 20, 0);
}
END_TEST

/* The upwind flux damps the wave of a periodic run, which takes the modal engine unless it is asked for this.
 */
START_TEST(a_wave_that_dies_away_is_steady) {
  fl_problem problem = advection("sin(pi*x)", 4, 0);
  use_method(&problem, _i ? "rk4" : "euler");
  use_steps(&problem, 100, 10000);
  problem.time.steady = 1e-6;
  result outcome = run(&problem);
  ck_assert(outcome.progress.steady);
  expect_near(largest_magnitude(outcome.u, 4), 0.4e-6, 0.2e-6);
}
END_TEST

void add_step_control_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_error_follows_the_tolerance, 0, FL_COUNT(pairs));
  tcase_add_loop_test(tests, a_loose_tolerance_settles_at_the_stability_limit, 0, FL_COUNT(pairs));
  tcase_add_loop_test(tests, a_step_that_fails_is_tried_again_and_leaves_no_trace, 0, 2 * FL_COUNT(pairs));
  tcase_add_loop_test(tests, a_step_that_collapses_ends_the_run, 0, FL_COUNT(pairs));
  tcase_add_test(tests, the_history_has_each_steps_size);
  tcase_add_loop_test(tests, max_dt_caps_the_steps, 0, 4);
  tcase_add_loop_test(tests, a_run_begins_at_its_start, 0, 8);
  tcase_add_loop_test(tests, a_steady_run_ends_once_the_slope_is_small, 0, 5);
  tcase_add_loop_test(tests, a_wave_that_dies_away_is_steady, 0, 2);
}
