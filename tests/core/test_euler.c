/* The Euler equations: order, units and positivity. */
#include "tests/core/random.h"

#include <string.h>

/* A density wave that the flow carries along. The index is the number of rows. */
START_TEST(the_order_is_degree_plus_one) {
  const char *wave = _i ? "rho = 2 + sin(pi*(x + y - t/2)); vx = 1; vy = -0.5; p = 1"
                        : "rho = 2 + sin(pi*(x - t)); v = 1; p = 1";
  for (int variant = 0; variant < 3 * 4; variant++) {
    int degree = 1 + variant / 3;
    fl_problem problem = euler(wave, _i ? 8 : 16, _i ? 8 : 0, degree);
    parse_state(&problem, wave, problem.exact);
    problem.space.flux = FL_HLLC;
    problem.space.basis = variant % 3 == 0 ? FL_GAUSS : FL_LOBATTO;
    problem.space.form = variant % 3 == 2 ? FL_SPLIT : FL_DIVERGENCE;
    use_method(&problem, "ck54");
    use_cfl(&problem, 0.5, 0.5);
    double order = order_in_space(problem);
    expect(fabs(order - degree - 1) < 0.35, "%s has the order %g", describe(&problem), order);
  }
}
END_TEST

/* The state of a run with densities and pressures in other units, converted back. */
static double *run_in_units(fl_problem problem, double density, double pressure) {
  double speed = sqrt(pressure / density), units[] = {density, density * speed, pressure};
  parse_state(
      &problem,
      formatted(
          "rho = %.17g*(1 + sin(9*x)/8 + (x > 0.1)/8); v = %.17g*cos(7*x)/4; p = %.17g*(1 + cos(11*x)/8)",
          density, speed, pressure),
      problem.initial);
  problem.time.start /= speed;
  problem.time.end /= speed;
  problem.time.dt /= speed;
  problem.stabilization.fixed_strength *= speed;
  result outcome = run(&problem);
  for (size_t i = 0; i < outcome.unknowns; i++) outcome.u[i] /= units[i / outcome.nodes];
  return outcome.u;
}

START_TEST(no_threshold_is_absolute) {
  static const double units[][2] = {{1e-24, 1e-12}, {1e3, 1e9}, {1e-24, 1e9}, {1e9, 1e-24}};
  dice source = {1300 + _i};
  for (int trial = 0; trial < 60; trial++) {
    fl_problem problem = random_problem(
        &source, (recipe){EULER, 3 + roll(&source, 12), .degree = roll(&source, 6), .steps = 6});
    /* Units add a constant to s. Its round-off is more than the whole domain's excess in these short steps.
     */
    if (problem.stabilization.type == FL_RELAXATION) continue;
    if (roll(&source, 2)) use_boundary_type(&problem, roll(&source, 2) ? FL_WALL : FL_OUTFLOW);
    if (problem.space.basis == FL_LOBATTO && roll(&source, 2)) use_subcells(&problem, 0.5);
    problem.limiter.positivity = fl_tableau_ssp_coefficient(&problem.time.method) > 0 && roll(&source, 2);
    double difference = distance(run_in_units(problem, units[_i][0], units[_i][1]),
                                 run_in_units(problem, 1, 1), fl_problem_unknowns(&problem));
    expect(difference < 1e-9, "trial %d, %s: it differs by %g", trial, describe(&problem), difference);
  }
}
END_TEST

static fl_problem strong_blast(size_t rows) {
  const char *state =
      formatted("rho = 1; %s; p = if(x < 0.03, 1000, 0.01)", rows ? "vx = 0; vy = 0" : "v = 0");
  fl_problem problem = euler(state, 20, rows, 3);
  use_boundary_type(&problem, FL_WALL);
  use_steps(&problem, 0x1p-7, 0);
  problem.time.dt = 0x1p-16;
  problem.output.samples = 0;
  return problem;
}

START_TEST(lost_positivity_keeps_the_last_good_state) {
  static const char *const methods[] = {"euler", "ssprk33", "ck54"};
  fl_problem problem = euler("rho = 1; v = 0; p = 1.01 + sin(pi*x)", 9, 0, 3);
  if (_i >= 3) problem = euler("rho = 1; vx = 0; vy = 0; p = 1.01 + sin(pi*x)", 9, 3, 3);
  parse_list(&problem, _i < 3 ? "; ; -1" : "; ; ; -1", problem.source);
  use_method(&problem, methods[_i % 3]);
  use_steps(&problem, 1, 1024);
  result lost = attempt(&problem);
  const char *report = lost.progress.report.message;
  ck_assert_int_eq(lost.progress.outcome, FL_DIVERGED);
  ck_assert_int_eq(lost.progress.cause, FL_LOST_POSITIVITY);
  expect(strstr(report, "x = -0.") && strstr(report, "t = 0.0") && (_i < 3 || strstr(report, "y = ")), "%s",
         report);
  expect(strstr(report, "variable p") && strstr(report, "it is -"), "%s", report);
  ck_assert_int_gt(lost.progress.steps, 5);
  ck_assert_double_gt(history_at(&lost, lost.row_count - 1, (fl_column){FL_MIN, .index = 1}), 0);
  use_steps(&problem, lost.progress.t, lost.progress.steps);
  result shorter = run(&problem);
  ck_assert(same_bits(lost.u, shorter.u, lost.unknowns));
  expect_near(lost.last[FL_BUDGET_SOURCE], shorter.last[FL_BUDGET_SOURCE], 0);
}
END_TEST

START_TEST(the_limiters_carry_a_blast_that_fails_without_them) {
  fl_problem problem = strong_blast((size_t)_i);
  ck_assert_int_eq(attempt(&problem).progress.cause, FL_LOST_POSITIVITY);
  use_subcells(&problem, 0.5);
  problem.limiter.positivity = true;
  result outcome = run(&problem);
  for (size_t row = 0; row < outcome.row_count; row++)
    ck_assert_double_ge(history_at(&outcome, row, (fl_column){FL_MIN, .index = 1}), 0.99e-6 * 0.01);
  expect_near(outcome.last[FL_MASS], outcome.first[FL_MASS], 1e-13);
  expect_near(budget_gap(&outcome), 0, 1e-13);
}
END_TEST

START_TEST(data_that_is_not_positive_is_refused_with_its_position) {
  fl_problem problem = euler(
      _i ? "rho = 1; v = 0; p = abs(x - 0.5) - 0.1" : "rho = abs(x - 0.5) - 0.1; v = 0; p = 1", 2, 0, 2);
  fl_survey survey;
  fl_error error;
  ck_assert(!fl_problem_survey(&problem, &survey, &error));
  expect(strstr(error.message, "x = 0.5"), "%s", error.message);
}
END_TEST

START_TEST(the_exact_filter_takes_the_whole_excess) {
  fl_problem problem = euler("rho = 2 + sin(pi*x)/2; v = cos(pi*x + 0.3); p = 1 + cos(pi*x)/3", 11, 0, 4);
  if (_i >= 2) problem = water("level = 2 + sin(pi*x)/2; v = cos(pi*x + 0.3)", "cos(pi*x)/3", 11, 0, 4);
  use_steps(&problem, 0.02, 200);
  use_method(&problem, "euler");
  use_stabilizer(&problem, FL_FILTER);
  problem.stabilization.strength = FL_EXACT;
  problem.stabilization.global = _i % 2;
  result outcome = run(&problem);
  ck_assert_double_gt(outcome.last[FL_BUDGET_TIME], 1e-5);
  expect_near(outcome.last[FL_BUDGET_STABILIZATION], -outcome.last[FL_BUDGET_TIME], 1e-12);
}
END_TEST

void add_euler_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_order_is_degree_plus_one, 0, 2);
  tcase_add_loop_test(tests, no_threshold_is_absolute, 0, 4);
  tcase_add_loop_test(tests, lost_positivity_keeps_the_last_good_state, 0, 6);
  tcase_add_loop_test(tests, the_limiters_carry_a_blast_that_fails_without_them, 0, 2);
  tcase_add_loop_test(tests, data_that_is_not_positive_is_refused_with_its_position, 0, 2);
  tcase_add_loop_test(tests, the_exact_filter_takes_the_whole_excess, 0, 4);
}
