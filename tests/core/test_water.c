/* The shallow water equations. */
#include "tests/core/random.h"

#include <string.h>

/* The bottom has ripples and jumps, within elements and between them. A test's index is its seed. */
START_TEST(a_lake_stays_at_rest) {
  dice source = {1400 + _i};
  for (int trial = 0; trial < 100;) {
    size_t rows = roll(&source, 3) ? 0 : 1 + roll(&source, 4);
    fl_problem problem =
        random_problem(&source, (recipe){WATER, 1 + roll(&source, 11), rows, .degree = roll(&source, 6)});
    if (!problem.equation.bottom) continue;
    trial++;
    add_random_features(&source, &problem);
    memset(problem.source, 0, sizeof problem.source);
    problem.limiter.floor = 0;
    parse_state(&problem, rows ? "level = 1; vx = 0; vy = 0" : "level = 1; v = 0", problem.initial);
    if (has_boundary(&problem)) use_boundary_type(&problem, FL_DIRICHLET + roll(&source, 3));
    problem.output.snapshot_count = 1;
    problem.output.snapshot_times = &problem.time.start;
    result outcome = run(&problem);
    double moved = distance(outcome.u, outcome.snapshots, outcome.unknowns);
    expect(moved < 1e-13, "trial %d, %s: the lake moved by %g", trial, describe(&problem), moved);
  }
}
END_TEST

/* The entropy of 4 km of water is 1e14 times that of this wave. */
START_TEST(the_filter_sees_a_small_wave_on_a_deep_ocean) {
  fl_problem problem = water("level = 0.01*sin(pi*x/1e5); v = 0", "-4000 + 500*cos(pi*x/1e5)", 8, 0, 4);
  problem.axis[0].left = -1e5;
  problem.axis[0].right = 1e5;
  use_method(&problem, "euler");
  use_steps(&problem, 100, 100);
  use_stabilizer(&problem, FL_FILTER);
  problem.stabilization.strength = FL_EXACT;
  result outcome = run(&problem);
  double wave_energy = 9.81 * 1e-4 * 1e5 / 2, growth = 100 * 9.81 * 4000 * pow(M_PI / 1e5, 2);
  expect_near(outcome.last[FL_BUDGET_TIME], wave_energy * growth, 0.1 * wave_energy * growth);
  expect_near(outcome.last[FL_BUDGET_STABILIZATION], -outcome.last[FL_BUDGET_TIME],
              1e-4 * wave_energy * growth);
}
END_TEST

/* The water moves at speed 1, and the source balances the pressure and the bottom's slope. */
START_TEST(the_order_is_degree_plus_one) {
  const char *wave = "h = 2 + sin(pi*(x - t))/2; v = 1";
  fl_problem problem = water(wave, _i == 2 ? "sin(pi*x)/4" : NULL, 32, 0, 3);
  problem.equation.constant[0] = 1;
  parse_state(&problem, wave, problem.exact);
  parse_list(&problem, formatted("; h*pi*(cos(pi*(x - t))/2 + %d*cos(pi*x)/4)", _i == 2), problem.source);
  problem.space.basis = _i == 0 ? FL_GAUSS : FL_LOBATTO;
  problem.space.form = _i == 2 ? FL_SPLIT : FL_DIVERGENCE;
  use_method(&problem, "rk4");
  use_cfl(&problem, 0.5, 0.2);
  double order = order_in_space(problem);
  expect_near(order, 4, 0.3);
}
END_TEST

START_TEST(a_dam_break_converges_to_the_entropy_solution) {
  double errors[2];
  for (int level = 0; level < 2; level++) {
    fl_problem problem = water("h = 1 + (x < 0); v = 0", NULL, level ? 160 : 40, 0, 3);
    problem.equation.constant[0] = 1;
    problem.exact_is_riemann = true;
    use_subcells(&problem, 1);
    use_boundary_type(&problem, FL_OUTFLOW);
    use_cfl(&problem, 0.4, 0.3);
    result outcome = run(&problem);
    errors[level] = outcome.errors[1].l1;
    ck_assert_double_lt(budget_gap(&outcome), 1e-12);
  }
  expect(errors[1] < errors[0] / 3 && errors[1] < 3e-3, "the errors are %g and %g", errors[0], errors[1]);
}
END_TEST

START_TEST(a_bed_that_falls_dry_ends_the_run) {
  fl_problem problem = water("h = 0.0505; v = 0", NULL, 5, 0, 2);
  parse_list(&problem, "-1", problem.source);
  result outcome = attempt(&problem);
  ck_assert_int_eq(outcome.progress.cause, FL_LOST_POSITIVITY);
  ck_assert_int_eq(outcome.progress.steps, 50);
  expect_near(outcome.u[0], 0.0005, 1e-15);
}
END_TEST

START_TEST(a_fault_names_the_second_variables_source) {
  fl_problem problem = water("h = 2; v = 1", NULL, 9, 0, 2);
  parse_list(&problem, "0; sqrt(0.05 - t)", problem.source);
  result outcome = attempt(&problem);
  ck_assert_int_eq(outcome.progress.outcome, FL_FAILED);
  ck_assert_int_eq(outcome.progress.cause, FL_UNDEFINED_DATA);
  expect(strstr(outcome.progress.report.message, "\"sqrt(0.05 - t)\""), "%s",
         outcome.progress.report.message);
}
END_TEST

void add_water_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_lake_stays_at_rest, 0, 3);
  tcase_add_test(tests, the_filter_sees_a_small_wave_on_a_deep_ocean);
  tcase_add_loop_test(tests, the_order_is_degree_plus_one, 0, 3);
  tcase_add_test(tests, a_dam_break_converges_to_the_entropy_solution);
  tcase_add_test(tests, a_bed_that_falls_dry_ends_the_run);
  tcase_add_test(tests, a_fault_names_the_second_variables_source);
}
