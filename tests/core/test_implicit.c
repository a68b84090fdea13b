/* Newton's method and its banded matrix. */
#include "core/solver/solver.h"
#include "core/space/general.h"
#include "core/space/jacobian.h"
#include "core/time/band.h"
#include "tests/core/random.h"
#include "tests/core/systems.h"

#include <string.h>

START_TEST(ten_thousand_elements_are_routine) {
  fl_problem problem = (_i ? burgers : advection)("1 + sin(pi*x)/2", 10000, 2);
  use_method(&problem, "gauss4");
  use_steps(&problem, 0.01, 3); /* 17 elements per step */
  result large = run(&problem);
  ck_assert_double_lt(large.errors.l2, 1e-9);
  ck_assert_double_lt(budget_gap(&large), 1e-12);
  problem.space.elements = 1000;
  ck_assert_uint_lt(large.bytes, 11 * run(&problem).bytes);
}
END_TEST

START_TEST(a_band_in_stretches_gives_what_openblas_does) {
  enum { ORDER = 60, CUT = 23, REACH = 5 };
  double x[2][ORDER];
  fl_band band[2];
  for (int way = 0; way < 2; way++) {
    band[way] = (fl_band){ORDER, REACH, scratch(ORDER * fl_band_rows(REACH), sizeof(double)),
                          scratch(ORDER, sizeof(int))};
    for (size_t row = 0; row < ORDER; row++) {
      x[way][row] = cos((double)row);
      for (size_t column = row > REACH ? row - REACH : 0; column <= row + REACH && column < ORDER; column++)
        *fl_band_entry(&band[way], row, column) = sin((double)((row + 3) * (column * column + 1)));
    }
  }
  ck_assert(fl_band_factor_at_once(&band[0]));
  fl_band_solve_at_once(&band[0], x[0]);
  ck_assert(fl_band_factor(&band[1], 0, CUT) && fl_band_factor(&band[1], CUT, ORDER));
  fl_band_solve_lower(&band[1], 0, CUT, x[1]);
  fl_band_solve_lower(&band[1], CUT, ORDER, x[1]);
  fl_band_solve_upper(&band[1], CUT, ORDER, x[1]);
  fl_band_solve_upper(&band[1], 0, CUT, x[1]);
  for (size_t row = 0; row < ORDER; row++) expect_near(x[1][row], x[0][row], 1e-10 * (1 + fabs(x[0][row])));
}
END_TEST

START_TEST(a_band_too_long_for_one_call_is_solved_too) {
  fl_problem problem = advection("sin(pi*x)", 50000, 1);
  ck_assert(!fl_band_is_quick(&(fl_band){.order = 6 * problem.space.elements, .reach = 17}));
  use_method(&problem, "gauss6");
  use_steps(&problem, 0.01, 1);
  ck_assert_double_lt(run(&problem).errors.l2, 1e-8);
}
END_TEST

/* A wrong matrix would still converge, but slowly. */
START_TEST(newton_converges_at_once_on_linear_problems) {
  for (size_t elements = 1; elements <= 9; elements++) {
    fl_problem problem = advection("exp(-20*x^2)", elements, 4);
    problem.space.basis = _i;
    problem.space.flux = elements % 2 ? FL_CENTRAL : FL_UPWIND;
    problem.equation.speed = -2;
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

/* The slope of element 1, with its coefficient m moved. */
static void nudged_slope(fl_solver *solver, int m, double nudge, double *slope) {
  const fl_grid *grid = &solver->op.scheme.grid;
  double c[FL_MAX_COEFFICIENTS], *k = scratch(grid->length, sizeof *k), *u = scratch(grid->length, sizeof *u);
  memcpy(u, solver->u, grid->length * sizeof *u);
  fl_grid_get(grid, u, 1, c);
  c[m] += nudge;
  fl_grid_set(grid, u, 1, c);
  fl_stage stage = {.input = u, .increment = k, .keeps_blending = true, .t = 0.3, .dt = 1};
  fl_sweep(&solver->op, &stage, NULL, &(fl_tally){0});
  fl_grid_get(grid, k, 1, slope);
}

START_TEST(the_jacobian_is_the_slopes_derivative) {
  dice source = {600};
  fl_jacobian jacobian = {.own = scratch((size_t)FL_MAX_COEFFICIENTS * FL_MAX_COEFFICIENTS, sizeof(double))};
  for (int trial = 0; trial < 400; trial++) {
    fl_problem problem = random_problem(&source, 2, roll(&source, 6), true);
    add_random_features(&source, &problem);
    problem.data->initial = expression("0.3 + sin(5*x)/4 + cos(37*x)/50"); /* away from the fluxes' kinks */
    if (trial % 4 == 0) use_shallow_water(&problem);
    fl_error error;
    fl_solver *solver = fl_solver_new(&problem, &(fl_solver_options){.isa = fastest().isa}, &error);
    if (problem.limiter.type == FL_SUBCELL) fl_indicate(&solver->op, solver->u, false);
    fl_element_jacobian(&solver->op, &(fl_linearization){solver->u, 0.3, 0.01}, 1, &jacobian);
    int size = (int)fl_problem_unknowns(&problem) / 2;
    for (int m = 0; m < size; m++) {
      double above[FL_MAX_COEFFICIENTS], below[FL_MAX_COEFFICIENTS];
      nudged_slope(solver, m, 1e-7, above);
      nudged_slope(solver, m, -1e-7, below);
      for (int n = 0; n < size; n++)
        expect_near(jacobian.own[n * size + m], (above[n] - below[n]) / 2e-7, 1e-4);
    }
    fl_solver_free(solver);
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
  result outcome = run_as(&problem, (manner){.options = fastest()});
  ck_assert_int_eq(outcome.progress.outcome, FL_FAILED);
  ck_assert_ptr_nonnull(strstr(outcome.progress.cause.message, "Newton's method"));
  ck_assert_ptr_nonnull(strstr(outcome.progress.cause.message, "in step 1, at t = 0"));
  ck_assert_uint_eq(outcome.row_count, 1);
  for (size_t i = 0; i < outcome.unknowns; i++) expect_near(outcome.u[i], 0, 100 + 1e-9);
}
END_TEST

void add_implicit_tests(TCase *tests) {
  tcase_add_loop_test(tests, ten_thousand_elements_are_routine, 0, 2);
  tcase_add_loop_test(tests, newton_converges_at_once_on_linear_problems, 0, BASES);
  tcase_add_test(tests, a_band_in_stretches_gives_what_openblas_does);
  tcase_add_test(tests, a_band_too_long_for_one_call_is_solved_too);
  tcase_add_test(tests, the_jacobian_is_the_slopes_derivative);
  tcase_add_loop_test(tests, newton_takes_long_steps_through_a_shock, 0, BASES);
  tcase_add_test(tests, newton_backs_off_where_it_overshoots);
  tcase_add_test(tests, a_failure_of_newton_names_the_step_and_keeps_the_state);
}
