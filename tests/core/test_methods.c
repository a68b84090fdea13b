/* The Runge-Kutta methods' tables, and the order that runs with them reach. */
#include "tests/core/support.h"

static const struct {
  const char *name;
  int order;
  bool explicit;
  double ssp;
} methods[] = {
    {"euler", 1, true, 1},       {"ssprk22", 2, true, 1},
    {"ssprk33", 3, true, 1},     {"ssprk104", 4, true, 6},
    {"rk4", 4, true, 0},         {"ck54", 4, true, 0},
    {"dec2", 2, true, 1},        {"dec3", 3, true, 0},
    {"dec4", 4, true, 0},        {"dec5", 5, true, 0},
    {"dec6", 6, true, 0},        {"dec7", 7, true, 0},
    {"dec8", 8, true, 0},        {"implicit_euler", 1, false, 0},
    {"gauss2", 2, false, 0},     {"gauss4", 4, false, 0},
    {"gauss6", 6, false, 0},     {"lobatto3c2", 2, false, 0},
    {"lobatto3c4", 4, false, 0}, {"ssprk43", 3, true, 2},
    {"bs3", 3, true, 0},         {"dp5", 5, true, 0},
    {"rdpk49", 4, true, 0},
};

START_TEST(tables_meet_their_order_conditions) {
  fl_tableau tableau;
  ck_assert_str_eq(fl_method_name(_i), methods[_i].name);
  ck_assert_ptr_null(fl_method_name(FL_COUNT(methods)));
  fl_method_tableau(_i, &tableau);
  ck_assert_int_eq(fl_tableau_order(&tableau), methods[_i].order);
  ck_assert(fl_tableau_is_explicit(&tableau) == methods[_i].explicit);
  expect_near(fl_tableau_ssp_coefficient(&tableau), methods[_i].ssp, 0);
  /* A wrong last digit passes the test above, but not b . c^(k-1) = 1 / k to round-off. */
  for (int k = 1; k <= methods[_i].order; k++) {
    double sum = 0;
    for (int i = 0; i < tableau.stages; i++) sum += tableau.b[i] * pow(fl_tableau_node(&tableau, i), k - 1);
    expect_near(sum, 1.0 / k, 1e-15);
  }
}
END_TEST

START_TEST(faulty_tables_lose_their_order) {
  /* Simpson's weights and nodes, but the last stage ignores the second. */
  fl_tableau tableau = {3, {{0}, {0.5}, {1}}, .b = {1.0 / 6, 2.0 / 3, 1.0 / 6}};
  ck_assert_int_eq(fl_tableau_order(&tableau), 2);
  tableau.b[0] = 0.2;
  ck_assert_int_eq(fl_tableau_order(&tableau), 0);
}
END_TEST

/* Against a far finer run on the same mesh, so that only the error in time is left. */
static double order_in_time(fl_problem problem, int64_t steps) {
  fl_problem reference = problem;
  use_stabilizer(&reference, FL_UNSTABILIZED);
  use_method(&reference, "dec8");
  use_steps(&reference, 1, 200);
  result wanted = run(&reference);
  use_steps(&problem, 1, steps);
  double coarse = distance(run(&problem).u, wanted.u, wanted.unknowns);
  use_steps(&problem, 1, 2 * steps);
  return log2(coarse / distance(run(&problem).u, wanted.u, wanted.unknowns));
}

static fl_problem small_nonlinear_problem(const char *method) {
  fl_problem problem = burgers("1 + sin(pi*x)/2", 3, 2);
  problem.space.flux = FL_EC;
  use_method(&problem, method);
  return problem;
}

START_TEST(runs_reach_the_order) {
  static const int64_t steps[] = {0, 400, 400, 400, 400, 160, 80, 64, 40}; /* by order, short of round-off */
  int order = methods[_i].order;
  double measured = order_in_time(small_nonlinear_problem(methods[_i].name), steps[order]);
  expect_near(measured, order, 0.15);
}
END_TEST

START_TEST(relaxation_keeps_the_order) {
  fl_problem problem = small_nonlinear_problem("rk4");
  use_stabilizer(&problem, FL_RELAXATION);
  double measured = order_in_time(problem, 200);
  expect_near(measured, 4, 0.15);
}
END_TEST

START_TEST(the_shu_osher_form_is_the_same_method) {
  fl_problem problem = small_nonlinear_problem(methods[_i].name);
  result whole = run(&problem);
  problem.stabilization =
      (fl_stabilization){.type = FL_FILTER, .strength = FL_FIXED, .order = 1, .every_stage = true};
  expect_near(distance(run(&problem).u, whole.u, whole.unknowns), 0, 1e-13);
}
END_TEST

/* The limit that the forecast names if it doubts steps of dt, else 0. */
static double doubted_limit(fl_problem problem, double dt) {
  use_steps(&problem, 500 * dt, 500);
  return forecast_of(&problem).doubts.stable_dt;
}

START_TEST(the_step_limit_separates_stable_from_unstable) {
  fl_problem problem = advection("x > 0.1", 16, 3);
  use_method(&problem, _i ? "rk4" : "ssprk33");
  double limit = doubted_limit(problem, 100);
  use_steps(&problem, 500 * 0.9 * limit, 500);
  result stable = run(&problem);
  ck_assert_double_lt(stable.last[FL_ENERGY], stable.first[FL_ENERGY]);
  use_steps(&problem, 500 * 1.05 * limit, 500);
  ck_assert_int_eq(run_as(&problem, (manner){0}).progress.outcome, FL_DIVERGED);
}
END_TEST

START_TEST(the_quick_estimate_passes_small_steps_and_none_beyond_the_limit) {
  for (int degree = 0; degree <= FL_MAX_DEGREE; degree++) {
    for (int variant = 0; variant < 4; variant++) {
      fl_problem problem = advection("1", 4, degree);
      problem.space.basis = variant % 2 ? FL_LOBATTO : FL_GAUSS;
      problem.space.flux = variant / 2 ? FL_CENTRAL : FL_UPWIND;
      use_method(&problem, _i ? "ssprk22" : "euler");
      double limit = doubted_limit(problem, 100), small = 0.05 / pow(degree + 1, 2);
      if (degree == 0 && variant / 2) continue; /* the two waves that the estimate tries stand still */
      expect(limit > 0, "%s has no limit", describe(&problem));
      expect(doubted_limit(problem, 2.02 * limit) == limit, "%s: a long step passes", describe(&problem));
      expect(doubted_limit(problem, small) == 0, "%s: a small step is doubted", describe(&problem));
    }
  }
}
END_TEST

void add_method_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_quick_estimate_passes_small_steps_and_none_beyond_the_limit, 0, 2);
  tcase_add_loop_test(tests, tables_meet_their_order_conditions, 0, FL_COUNT(methods));
  tcase_add_test(tests, faulty_tables_lose_their_order);
  tcase_add_loop_test(tests, runs_reach_the_order, 0, FL_COUNT(methods));
  tcase_add_test(tests, relaxation_keeps_the_order);
  tcase_add_loop_test(tests, the_shu_osher_form_is_the_same_method, 1, 4);
  tcase_add_loop_test(tests, the_step_limit_separates_stable_from_unstable, 0, 2);
}
