/* The solver on systems. test_properties.c, test_threads.c and test_implicit.c try them too. */
#include "tests/core/random.h"
#include "tests/core/systems.h"

#include <stdio.h>
#include <string.h>

static fl_expression *joined(const char *a, const char *sign, const char *b) {
  char text[200];
  snprintf(text, sizeof text, "((%s) %s (%s))/sqrt(2)", a, sign, b);
  return expression(text);
}

static result run_wave(fl_problem problem, double speed, const char *initial, const char *inflow,
                       const char *source) {
  problem.equation.type = &fl_advection;
  problem.equation.speed = speed;
  problem.data->initial = expression(initial);
  if (problem.data->source) problem.data->source = expression(source);
  if (problem.boundary[FL_LEFT] != FL_PERIODIC) use_boundaries(&problem, inflow, inflow);
  return run(&problem);
}

/* (p + v) / sqrt 2 travels to the right and (p - v) / sqrt 2 to the left, and their energies add up. */
START_TEST(acoustics_is_two_advections) {
  static const char *const initial[] = {"sin(2*x) + (x > 0.1)", "cos(3*x)"},
                           *const inflow[] = {"1 + t", "x*t"}, *const forcing[] = {"x - t", "2"};
  dice source = {700 + _i};
  for (int trial = 0; trial < 60; trial++) {
    fl_problem problem =
        random_problem(&source, 1 + roll(&source, trial % 10 ? 24 : 500), roll(&source, 8), true);
    problem.equation.type = &acoustics;
    if (problem.space.basis != FL_LOBATTO) problem.space.form = FL_DIVERGENCE;
    bool is_linear = problem.stabilization.strength == FL_FIXED;
    if (!is_linear) use_stabilizer(&problem, FL_UNSTABILIZED);
    if (roll(&source, 2)) use_graded_mesh(&problem);
    if (roll(&source, 2)) use_boundaries(&problem, "0", "0");
    bool forced = roll(&source, 2);
    for (int variable = 0; variable < 2; variable++) {
      const char *sign = variable ? "-" : "+";
      fl_data *data = &problem.data[variable];
      data->initial = joined(initial[0], sign, initial[1]);
      data->boundary[FL_LEFT] = data->boundary[FL_RIGHT] = joined(inflow[0], sign, inflow[1]);
      data->source = forced ? joined(forcing[0], sign, forcing[1]) : NULL;
    }
    result both = run(&problem), right = run_wave(problem, 1, initial[0], inflow[0], forcing[0]),
           left = run_wave(problem, -1, initial[1], inflow[1], forcing[1]);
    for (size_t i = 0; i < right.unknowns; i++) {
      expect_near(both.u[i], (right.u[i] + left.u[i]) / sqrt(2), 1e-11);
      expect_near(both.u[right.unknowns + i], (right.u[i] - left.u[i]) / sqrt(2), 1e-11);
    }
    expect_near(both.last[FL_ENERGY], right.last[FL_ENERGY] + left.last[FL_ENERGY], 1e-11);
    for (int column = FL_BUDGET_SPACE; column < FL_COLUMNS; column++)
      expect_near(both.last[column], right.last[column] + left.last[column], 1e-11);
  }
}
END_TEST

static fl_problem water(const char *depth, const char *discharge, size_t elements, int degree) {
  fl_problem problem = advection(depth, elements, degree);
  problem.equation.type = &shallow_water;
  problem.data[1].initial = expression(discharge);
  problem.space.flux = FL_LLF;
  return problem;
}

/* The water moves at speed 1, and the source balances the pressure. */
START_TEST(shallow_water_has_order_p_plus_1) {
  const char *wave = "2 + sin(pi*(x - t))/2";
  fl_problem problem = water(wave, wave, 16, 3);
  problem.data[0].exact = problem.data[1].exact = expression(wave);
  problem.data[0].source = expression("0");
  problem.data[1].source = expression("u*pi*cos(pi*(x - t))/2");
  problem.space.basis = _i % BASES;
  use_method(&problem, _i < BASES ? "rk4" : "gauss4");
  use_cfl(&problem, 0.5, 0.2);
  ck_assert_double_gt(order_in_space(problem), 3.7);
}
END_TEST

/* From depths 2 and 1, a rarefaction runs left and a bore right. Between them, the depth h has
 * v = 2 (sqrt 2 - sqrt h) = (h - 1) sqrt((h + 1) / 2h). */
START_TEST(a_dam_break_converges_to_the_entropy_solution) {
  double h = 1.5, errors[2];
  for (int i = 0; i < 60; i++) h += (2 * (sqrt(2) - sqrt(h)) - (h - 1) * sqrt((h + 1) / (2 * h))) / 2;
  double v = 2 * (sqrt(2) - sqrt(h));
  char discharge[300];
  snprintf(
      discharge, sizeof discharge,
      "if(x/t < -sqrt(2), 0, if(x/t < %.17g, (sqrt(8) - x/t)^2/9*2/3*(sqrt(2) + x/t), %.17g*(x/t < %.17g)))",
      v - sqrt(h), h * v, h * v / (h - 1));
  for (int level = 0; level < 2; level++) {
    fl_problem problem = water("1 + (x < 0)", "0", level ? 160 : 40, 3);
    problem.data[0].exact = expression("0");
    problem.data[1].exact = expression(discharge);
    problem.space.basis = FL_LOBATTO;
    problem.space.form = FL_SPLIT;
    problem.limiter.type = FL_SUBCELL;
    problem.limiter.alpha_max = 1;
    use_boundaries(&problem, NULL, NULL);
    use_cfl(&problem, 0.4, 0.3);
    result outcome = run(&problem);
    errors[level] = outcome.errors.l1;
    ck_assert_double_lt(budget_gap(&outcome), 1e-12);
  }
  expect(errors[1] < errors[0] / 3 && errors[1] < 3e-3, "the errors are %g and %g", errors[0], errors[1]);
}
END_TEST

START_TEST(the_exact_filter_takes_every_variables_excess) {
  fl_problem problem = water("2 + sin(pi*x)/2", "cos(pi*x + 0.3)", 11, 4);
  use_steps(&problem, 0.02, 200);
  use_method(&problem, "euler");
  use_stabilizer(&problem, FL_FILTER);
  problem.stabilization.strength = FL_EXACT;
  problem.stabilization.global = _i;
  result outcome = run(&problem);
  ck_assert_double_gt(outcome.last[FL_BUDGET_TIME], 1e-5);
  expect_near(outcome.last[FL_BUDGET_STABILIZATION], -outcome.last[FL_BUDGET_TIME], 1e-13);
}
END_TEST

START_TEST(a_fault_names_the_second_variables_source) {
  fl_problem problem = water("2", "1", 9, 2);
  problem.data[0].source = expression("0");
  problem.data[1].source = expression("sqrt(0.05 - t)");
  result outcome = run_as(&problem, (manner){.options = fastest()});
  ck_assert_int_eq(outcome.progress.outcome, FL_FAILED);
  ck_assert_ptr_nonnull(strstr(outcome.progress.cause.message, "The source \"sqrt(0.05 - t)\""));
}
END_TEST

void add_system_tests(TCase *tests) {
  tcase_add_loop_test(tests, acoustics_is_two_advections, 0, 4);
  tcase_add_loop_test(tests, shallow_water_has_order_p_plus_1, 0, BASES + 1);
  tcase_add_test(tests, a_dam_break_converges_to_the_entropy_solution);
  tcase_add_loop_test(tests, the_exact_filter_takes_every_variables_excess, 0, 2);
  tcase_add_test(tests, a_fault_names_the_second_variables_source);
}
