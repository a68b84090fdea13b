/* Newton's method and its banded matrix. */
#include "core/time/band.h"
#include "tests/core/random.h"

#include <string.h>

START_TEST(ten_thousand_elements_are_routine) {
  fl_problem problem = (_i ? burgers : advection)("1 + sin(pi*x)/2", 10000, 2);
  use_method(&problem, "gauss4");
  use_steps(&problem, 0.01, 3); /* 17 elements per step */
  result large = run(&problem);
  ck_assert_double_lt(large.errors[0].l2, 1e-9);
  ck_assert_double_lt(budget_gap(&large), 1e-12);
  problem.axis[0].elements = 1000;
  ck_assert_uint_lt(large.bytes, 11 * run(&problem).bytes);
}
END_TEST

START_TEST(a_band_is_solved_in_stretches) {
  enum { ORDER = 60, CUT = 23, REACH = 5 };
  double x[ORDER] = {0};
  fl_band band = {ORDER, REACH, scratch(ORDER * fl_band_rows(REACH), sizeof(double)),
                  scratch(ORDER, sizeof(int))};
  for (size_t row = 0; row < ORDER; row++) {
    for (size_t column = row > REACH ? row - REACH : 0; column <= row + REACH && column < ORDER; column++) {
      *fl_band_entry(&band, row, column) = sin((double)((row + 3) * (column * column + 1)));
      x[row] += *fl_band_entry(&band, row, column) * cos((double)column);
    }
  }
  ck_assert(fl_band_factor(&band, 0, CUT) && fl_band_factor(&band, CUT, ORDER));
  fl_band_solve_lower(&band, 0, CUT, x);
  fl_band_solve_lower(&band, CUT, ORDER, x);
  fl_band_solve_upper(&band, CUT, ORDER, x);
  fl_band_solve_upper(&band, 0, CUT, x);
  for (size_t row = 0; row < ORDER; row++) expect_near(x[row], cos((double)row), 1e-10);
}
END_TEST

START_TEST(a_very_long_band_is_solved_too) {
  fl_problem problem = advection("sin(pi*x)", 50000, 1);
  use_method(&problem, "gauss6");
  use_steps(&problem, 0.01, 1);
  ck_assert_double_lt(run(&problem).errors[0].l2, 1e-8);
}
END_TEST

/* A wrong matrix would still converge, but slowly. */
START_TEST(newton_converges_at_once_on_linear_problems) {
  for (size_t elements = 1; elements <= 9; elements++) {
    fl_problem problem = advection("exp(-20*x^2)", elements, 4);
    problem.space.basis = _i;
    problem.space.flux = elements % 2 ? FL_CENTRAL : FL_UPWIND;
    problem.equation.constant[0] = -2;
    if (elements > 4) use_boundaries(&problem, NULL, "sin(t)");
    if (elements % 3 == 0) use_graded_mesh(&problem);
    problem.stabilization =
        (fl_stabilization){.type = FL_VISCOSITY, .strength = FL_FIXED, .fixed_strength = 0.1, .order = 1};
    use_method(&problem, "lobatto3c4");
    use_steps(&problem, 2, 10);
    ck_assert_int_le(run(&problem).progress.rhs_evaluations, 10 * 3 * 3);
  }
}
END_TEST

/* A step changes the state by about 1e-3. With the slopes' true derivative each iteration gains the square of
 * that, and with a wrong one only that much. */
START_TEST(newton_converges_quadratically_on_every_kind_of_problem) {
  dice source = {600};
  for (int trial = 0; trial < 400; trial++) {
    fl_problem problem =
        random_problem(&source, (recipe){roll(&source, EULER), 3, .degree = roll(&source, 6)});
    if (problem.equation.type == &fl_scalar && roll(&source, 2)) use_awkward_flux(&source, &problem);
    add_random_features(&source, &problem);
    problem.initial[0] = expression("0.3 + sin(5*x)/4 + cos(37*x)/50"); /* away from the fluxes' kinks */
    if (problem.stabilization.strength != FL_FIXED) use_stabilizer(&problem, FL_UNSTABILIZED);
    problem.stabilization.every_stage = false;
    use_method(&problem, "implicit_euler");
    use_steps(&problem, problem.time.start + (problem.time.end - problem.time.start) / 1000, 1);
    int64_t evaluations = run(&problem).progress.rhs_evaluations;
    expect(evaluations <= (problem.limiter.subcell ? 6 : 3), "trial %d, %s: %d evaluations", trial,
           describe(&problem), (int)evaluations);
  }
}
END_TEST

START_TEST(newton_takes_long_steps_through_a_shock) {
  fl_problem problem = burgers("sin(pi*x) + 0.01", 16, 5);
  problem.space.basis = _i;
  use_method(&problem, "implicit_euler");
  use_steps(&problem, 1, 20);
  result outcome = run(&problem);
  ck_assert_double_lt(outcome.last[FL_BUDGET_TIME], 0);
  ck_assert_double_lt(budget_gap(&outcome), 1e-12);
}
END_TEST

START_TEST(newton_backs_off_where_it_overshoots) {
  fl_problem problem = burgers("x < 0", 10, 4);
  problem.space.flux = FL_GODUNOV;
  problem.space.form = FL_DIVERGENCE;
  use_method(&problem, "gauss4");
  use_steps(&problem, 0.08, 1);
  result outcome = run(&problem);
  ck_assert_double_lt(budget_gap(&outcome), 1e-13);
}
END_TEST

START_TEST(a_failure_of_newton_names_the_step_and_keeps_the_state) {
  fl_problem problem = burgers("100*sin(7*pi*x)", 16, 9);
  problem.space.flux = FL_CENTRAL;
  problem.space.form = FL_DIVERGENCE;
  use_method(&problem, "gauss4");
  use_steps(&problem, 100, 2);
  result outcome = attempt(&problem);
  ck_assert_int_eq(outcome.progress.outcome, FL_FAILED);
  ck_assert_int_eq(outcome.progress.cause, FL_NEWTON_FAILED);
  ck_assert_ptr_nonnull(strstr(outcome.progress.report.message, "Newton's method"));
  ck_assert_ptr_nonnull(strstr(outcome.progress.report.message, "in step 1, at t = 0"));
  ck_assert_uint_eq(outcome.row_count, 1);
  for (size_t i = 0; i < outcome.unknowns; i++) expect_near(outcome.u[i], 0, 100 + 1e-9);
}
END_TEST

void add_implicit_tests(TCase *tests) {
  tcase_add_loop_test(tests, ten_thousand_elements_are_routine, 0, 2);
  tcase_add_loop_test(tests, newton_converges_at_once_on_linear_problems, 0, BASES);
  tcase_add_test(tests, a_band_is_solved_in_stretches);
  tcase_add_test(tests, a_very_long_band_is_solved_too);
  tcase_add_test(tests, newton_converges_quadratically_on_every_kind_of_problem);
  tcase_add_loop_test(tests, newton_takes_long_steps_through_a_shock, 0, BASES);
  tcase_add_test(tests, newton_backs_off_where_it_overshoots);
  tcase_add_test(tests, a_failure_of_newton_names_the_step_and_keeps_the_state);
}
