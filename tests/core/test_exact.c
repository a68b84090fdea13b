/* Exact solutions that are given, or derived from a scalar's initial data. */
#include "tests/core/support.h"

enum { POINTS = 300 }; /* more than one batch */

static const double *positions(void) {
  double *x = scratch((size_t)FL_MAX_AXES * POINTS, sizeof *x);
  for (int i = 0; i < FL_MAX_AXES * POINTS; i++) x[i] = sin(i * i);
  return x;
}

static const double *exact_values(const fl_problem *problem, int variable, double t) {
  fl_exact exact;
  double *u = scratch(POINTS, sizeof *u);
  ck_assert(fl_exact_init(&exact, problem, t));
  fl_exact_evaluate(&exact, variable, POINTS, positions(), u);
  return u;
}

static bool is_known(const fl_problem *problem, double t) {
  fl_exact exact;
  return fl_exact_init(&exact, problem, t);
}

START_TEST(advection_translates_the_data_from_the_start_time) {
  /* The data is not periodic by its formula, so it has to be wrapped. */
  fl_problem problem = advection(_i ? "t*x + y^3" : "t*x", 4, 2);
  if (_i) use_plane(&problem, 3);
  problem.equation.constant[0] = 3;
  problem.equation.constant[1] = -0.5;
  problem.time.start = 2;
  double wanted[POINTS];
  const char *solution =
      _i ? "2*(mod(x - 4.5 + 1, 2) - 1) + (mod(y + 0.75 + 1, 2) - 1)^3" : "2*(mod(x - 4.5 + 1, 2) - 1)";
  fl_expression_evaluate(expression(solution), &(fl_points){.count = POINTS, .x = positions()}, wanted);
  expect_near(distance(exact_values(&problem, 0, 3.5), wanted, POINTS), 0, 1e-14);
}
END_TEST

START_TEST(burgers_follows_its_characteristics_until_the_shock) {
  fl_problem problem = burgers("1/2 + sin(pi*x)*t/5", 8, 3);
  problem.time.start = 5;
  const double *x = positions(), *u = exact_values(&problem, 0, 5.25);
  for (int i = 0; i < POINTS; i++) expect_near(u[i], 0.5 + sin(M_PI * (x[i] - u[i] / 4)), 1e-14);
  ck_assert(is_known(&problem, 5 + 0.999 / M_PI));
  ck_assert(!is_known(&problem, 5 + 1.001 / M_PI));
}
END_TEST

START_TEST(nothing_is_derived_where_the_formulas_do_not_hold) {
  fl_problem problems[] = {burgers("sin(pi*x)", 8, 3),
                           advection("1", 8, 3),
                           advection("1", 8, 3),
                           burgers("1", 8, 3),
                           burgers("x", 8, 3),
                           scalar("u^3", "1", 8, 3),
                           euler("rho = 1; v = 0; p = 1", 8, 0, 3)};
  fl_error error;
  use_plane(&problems[0], 2);
  problems[1].source[0] = expression("u");
  use_plane(&problems[2], 2);
  problems[2].axis[1].boundary[FL_LEFT].type = problems[2].axis[1].boundary[FL_RIGHT].type = FL_OUTFLOW;
  /* The small jump lies where the data rises. */
  static const double x[] = {-1, -0.5, -0.5, 0, 1}, u[] = {0, 0.5, 0.5 - 1e-9, 1, 0};
  problems[3].initial[0] = kept(fl_expression_from_table(FL_COUNT(x), x, u, &error), &error);
  for (size_t i = 0; i < FL_COUNT(problems); i++) expect(!is_known(&problems[i], 0.01), "problem %zu", i);
}
END_TEST

START_TEST(a_given_solution_must_be_finite_in_every_variable) {
  fl_problem problem = water("h = 1; vx = 0; vy = 0", NULL, 2, 2, 1);
  fl_error error;
  parse_list(&problem, "1; x; t*y", problem.exact);
  ck_assert(fl_problem_check_exact(&problem, &error));
  expect_near(exact_values(&problem, 2, 4)[7], 4 * positions()[POINTS + 7], 0);
  parse_list(&problem, "1; x; 1/(y - 5*t)", problem.exact);
  ck_assert(!fl_problem_check_exact(&problem, &error));
  ck_assert_str_eq(error.message,
                   "h_vy is not finite at x = -1, y = 0.5, t = 0.1, where the errors are measured");
}
END_TEST

void add_exact_tests(TCase *tests) {
  tcase_add_loop_test(tests, advection_translates_the_data_from_the_start_time, 0, 2);
  tcase_add_test(tests, burgers_follows_its_characteristics_until_the_shock);
  tcase_add_test(tests, nothing_is_derived_where_the_formulas_do_not_hold);
  tcase_add_test(tests, a_given_solution_must_be_finite_in_every_variable);
}
