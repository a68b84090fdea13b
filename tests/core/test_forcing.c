/* Sources, boundaries, graded meshes and tables. */
#include "tests/core/support.h"

static fl_problem accurate_in_time(fl_problem problem, fl_basis basis, const char *exact) {
  problem.space.basis = basis;
  problem.exact[0] = expression(exact);
  use_method(&problem, "dec6");
  use_steps(&problem, 0.25, 500);
  return problem;
}

START_TEST(order_is_degree_plus_one_with_a_source) {
  for (int degree = 1; degree <= 4; degree++) {
    fl_problem problem = accurate_in_time(burgers("2 + sin(pi*x)", 24, degree), _i, "2 + sin(pi*(x - t))");
    problem.source[0] = expression("pi*cos(pi*(x - t))*(u - 1)");
    double order = order_in_space(problem);
    expect_near(order, degree + 1, 0.2);
  }
}
END_TEST

START_TEST(order_is_degree_plus_one_with_an_inflow) {
  for (int degree = 1; degree <= 4; degree++) {
    bool leftward = degree % 2;
    const char *wave = leftward ? "sin(2*(x + 2*t))" : "sin(2*(x - 2*t))";
    fl_problem problem = accurate_in_time(advection("sin(2*x)", 21, degree), _i, wave);
    problem.equation.constant[0] = leftward ? -2 : 2;
    use_boundaries(&problem, leftward ? NULL : wave, leftward ? wave : NULL);
    double order = order_in_space(problem);
    expect_near(order, degree + 1, 0.2);
  }
}
END_TEST

START_TEST(order_is_degree_plus_one_on_a_graded_mesh) {
  for (int degree = 1; degree <= 4; degree++) {
    fl_problem problem = accurate_in_time(advection("sin(pi*x)", 30, degree), _i, "sin(pi*(x - t))");
    use_graded_mesh(&problem);
    double order = order_in_space(problem);
    expect_near(order, degree + 1, 0.2);
  }
}
END_TEST

/* (2 + x) u is carried along log(2 + x) - t - t^2. The last index is flux differencing. */
START_TEST(order_is_degree_plus_one_with_a_flux_in_x_and_t) {
  const char *exact = "sin(3*(log(2 + x) - t - t^2))/(2 + x)";
  fl_problem problem = scalar("(2 + x)*(1 + 2*t)*u", "sin(3*log(2 + x))/(2 + x)", 20, 3);
  problem = accurate_in_time(problem, _i < BASES ? _i : FL_LOBATTO, exact);
  problem.space.form = _i < BASES ? FL_DIVERGENCE : FL_SPLIT;
  use_boundaries(&problem, exact, NULL);
  double order = order_in_space(problem);
  expect_near(order, 4, 0.2);
}
END_TEST

START_TEST(sources_use_the_stage_times) {
  static const char *const methods[] = {"rk4", "ssprk104", "gauss4", "lobatto3c4"};
  fl_problem problem = advection("1", 3, 1);
  problem.source[0] = expression("4*t^3");
  use_method(&problem, methods[_i]);
  use_steps(&problem, 1, 10);
  expect_near(run(&problem).last[FL_MASS], 4, 1e-14);
}
END_TEST

START_TEST(the_budget_shows_the_sources_share) {
  fl_problem problem = advection("sin(pi*x)", 16, 6);
  problem.source[0] = expression("-u");
  use_method(&problem, _i ? "gauss4" : "rk4");
  result outcome = run(&problem);
  expect_near(outcome.last[FL_BUDGET_SOURCE], exp(-0.2) - 1, 1e-10);
  expect_near(outcome.last[FL_BUDGET_SPACE], 0, 1e-10);
  ck_assert(!outcome.has_errors); /* the source hides the exact solution */
}
END_TEST

/* Every position of the last element within the vectors. */
START_TEST(a_ramp_flows_through_exactly) {
  for (size_t elements = 1; elements <= 26; elements++) {
    fl_problem problem = advection(_i ? "2 - x" : "2 + x", elements, 2);
    problem.equation.constant[0] = _i ? -1 : 1;
    use_boundaries(&problem, _i ? NULL : "1 - t", _i ? "1 - t" : NULL);
    result outcome = run(&problem);
    expect_near(outcome.last[FL_MASS], 4 - 2 * 0.1, 1e-13);
    expect_near(outcome.last[FL_MIN], outcome.first[FL_MIN] - 0.1, 1e-13);
  }
}
END_TEST

START_TEST(even_edges_equal_a_count) {
  fl_problem problem = burgers("sin(pi*x) + (x > 0.1)", 4, 5);
  use_stabilizer(&problem, FL_FILTER);
  use_cfl(&problem, 0.2, 0.1);
  result counted = run(&problem);
  problem.axis[0].edges = (double[]){-1, -0.5, 0, 0.5, 1};
  result listed = run(&problem);
  expect_near(distance(listed.u, counted.u, counted.unknowns), 0, 1e-12);
}
END_TEST

START_TEST(cfl_goes_by_each_elements_own_width_and_speed) {
  fl_problem problem = scalar("if(x < 0.5, 4*u, 2*u)", "0", 3, 1);
  problem.axis[0].edges = (double[]){-1, 0.5, 0.6, 1};
  use_cfl(&problem, 1, 0.4); /* dt = 0.4 * 0.1 / (2 * 2) */
  ck_assert_int_eq(run(&problem).progress.steps, 100);
}
END_TEST

/* By the nodes alone, each of these would be one step. */
START_TEST(cfl_foresees_waves_that_forcing_brings) {
  fl_problem problem = _i == 2 ? scalar("sin(2*pi*t)*u", "sin(pi*x)", 16, 4) : burgers("0", 16, 4);
  if (_i == 0) use_boundaries(&problem, "sin(pi*t)^2", NULL);
  if (_i == 1) problem.source[0] = expression("1 + sin(pi*x)/4");
  use_steps(&problem, 1, 2000);
  result wanted = run(&problem);
  use_cfl(&problem, 1, 0.2);
  result outcome = run(&problem);
  expect_near(outcome.last[FL_ENERGY], wanted.last[FL_ENERGY], 1e-3);
  ck_assert_int_lt(outcome.progress.steps, 300);
}
END_TEST

START_TEST(relaxation_can_start_from_rest) {
  fl_problem problem = advection("0", 8, 3);
  use_boundaries(&problem, "t", NULL);
  use_method(&problem, "ssprk22");
  use_stabilizer(&problem, FL_RELAXATION);
  use_steps(&problem, 1, 400);
  expect_near(run(&problem).last[FL_MASS], 0.5, 1e-4);
}
END_TEST

START_TEST(a_table_is_joined_linearly) {
  fl_problem problem = advection("max(0, min(4*x + 2, 2 - 2*x))", 7, 3);
  result typed = run(&problem);
  fl_error error;
  problem.initial[0] =
      kept(fl_expression_from_table(4, (double[]){-3, -0.5, 0, 1}, (double[]){0, 0, 2, 0}, &error), &error);
  result listed = run(&problem);
  expect_near(distance(listed.u, typed.u, typed.unknowns), 0, 1e-14);
  expect_near(listed.errors[0].l2, typed.errors[0].l2, 1e-14);
}
END_TEST

void add_forcing_tests(TCase *tests) {
  tcase_add_loop_test(tests, order_is_degree_plus_one_with_a_source, 0, BASES);
  tcase_add_loop_test(tests, order_is_degree_plus_one_with_an_inflow, 0, BASES);
  tcase_add_loop_test(tests, order_is_degree_plus_one_on_a_graded_mesh, 0, BASES);
  tcase_add_loop_test(tests, order_is_degree_plus_one_with_a_flux_in_x_and_t, 0, BASES + 1);
  tcase_add_loop_test(tests, sources_use_the_stage_times, 0, 4);
  tcase_add_loop_test(tests, the_budget_shows_the_sources_share, 0, 2);
  tcase_add_loop_test(tests, a_ramp_flows_through_exactly, 0, 2);
  tcase_add_test(tests, even_edges_equal_a_count);
  tcase_add_test(tests, cfl_goes_by_each_elements_own_width_and_speed);
  tcase_add_loop_test(tests, cfl_foresees_waves_that_forcing_brings, 0, 3);
  tcase_add_test(tests, relaxation_can_start_from_rest);
  tcase_add_test(tests, a_table_is_joined_linearly);
}
