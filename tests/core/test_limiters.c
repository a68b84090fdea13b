/* The bounds and subcell limiters. */
#include "tests/core/support.h"

static void expect_within(const result *outcome, double min, double max) {
  for (size_t i = 0; i < outcome->row_count; i++) {
    const double *row = outcome->rows[i].value;
    expect(row[FL_MIN] >= min && row[FL_MAX] <= max, "step %g spans %.17g to %.17g", row[FL_STEP],
           row[FL_MIN], row[FL_MAX]);
  }
  for (size_t i = 0; i < outcome->unknowns; i++)
    expect(outcome->u[i] >= min && outcome->u[i] <= max, "node %zu is %.17g", i, outcome->u[i]);
}

static const struct {
  const char *method;
  fl_stabilization stabilization;
} companions[] = {
    {"euler", {0}},
    {"ssprk33", {0}},
    {"ssprk104", {0}},
    {"euler", {.type = FL_FILTER, .order = 1, .mimic_implicit = true}},
    {"ssprk22", {.type = FL_VISCOSITY, .order = 1}},
    {"ssprk33", {.type = FL_PROJECTION, .order = 1, .every_stage = true}},
};

START_TEST(bounds_keep_their_bounds_and_the_mass) {
  for (int variant = 0; variant < 3 * BASES; variant++) {
    const char *jump = "abs(x) < 0.37";
    fl_problem problems[] = {advection(jump, 13, 4), burgers(jump, 13, 4), scalar("u^1.5", jump, 13, 4)};
    fl_problem problem = problems[variant / BASES];
    problem.space.basis = variant % BASES;
    use_method(&problem, companions[_i].method);
    use_steps(&problem, 0.3, 150);
    problem.stabilization = companions[_i].stabilization;
    problem.output.samples = 0;
    if (!problem.equation.flux[0][0]) ck_assert_double_lt(run(&problem).last[FL_MIN], -1e-3);
    use_bounds(&problem, 0, 1);
    result outcome = run(&problem);
    expect_within(&outcome, 0, 1);
    expect_near(drift(&outcome, FL_MASS), 0, 1e-14);
    expect_near(budget_gap(&outcome), 0, 1e-13);
    expect_near(outcome.progress.shortfall.out_of_bounds, 0, 0);
    ck_assert_double_lt(outcome.last[FL_BUDGET_LIMITER], -1e-4);
  }
}
END_TEST

START_TEST(one_bound_leaves_the_other_side_free) {
  fl_problem problem = advection("2 + (abs(x) < 0.5)", 12, 4);
  use_bounds(&problem, 2, INFINITY);
  result outcome = run(&problem);
  expect_within(&outcome, 2, 4);
  ck_assert_double_gt(outcome.last[FL_MAX], 3.01);
}
END_TEST

START_TEST(a_mean_outside_the_bounds_is_kept_and_counted) {
  fl_problem problem = advection("1", 5, 2);
  problem.source[0] = expression("1");
  use_bounds(&problem, 0, 1.0505);
  result outcome = run(&problem);
  expect_near(outcome.last[FL_MASS], 2.2, 1e-13);
  expect_near(outcome.progress.shortfall.out_of_bounds, 5 * 50, 0);
}
END_TEST

START_TEST(limiters_leave_smooth_data_alone) {
  fl_problem problem = burgers("2 + sin(pi*x)", 16, 4);
  problem.space.basis = FL_LOBATTO;
  result unlimited = run(&problem);
  if (_i)
    use_bounds(&problem, 0.9, 3.1);
  else
    use_subcells(&problem, 1);
  expect_near(distance(run(&problem).u, unlimited.u, unlimited.unknowns), 0, 1e-13);
}
END_TEST

START_TEST(subcells_calm_a_shock) {
  static const char *const methods[] = {"ssprk33", "implicit_euler", "gauss4"};
  fl_problem problem = burgers("if(x < 0, 1.5, 0.5)", 32, 3);
  problem.space.basis = FL_LOBATTO;
  use_boundaries(&problem, "1.5", NULL);
  use_method(&problem, methods[_i]);
  use_steps(&problem, 0.5, 150);
  result unlimited = run(&problem);
  use_subcells(&problem, 1);
  result limited = run(&problem);
  ck_assert_double_lt(drift(&limited, FL_MAX), drift(&unlimited, FL_MAX) / 4);
  expect_near(limited.last[FL_MASS], 2.5, 1e-12);
}
END_TEST

void add_limiter_tests(TCase *tests) {
  tcase_add_loop_test(tests, bounds_keep_their_bounds_and_the_mass, 0, FL_COUNT(companions));
  tcase_add_test(tests, one_bound_leaves_the_other_side_free);
  tcase_add_test(tests, a_mean_outside_the_bounds_is_kept_and_counted);
  tcase_add_loop_test(tests, limiters_leave_smooth_data_alone, 0, 2);
  tcase_add_loop_test(tests, subcells_calm_a_shock, 0, 3);
}
