/* The filter of a system: its kernels at every degree, and the entropy that it books. */
#include "tests/core/comparison.h"
#include "tests/core/random.h"

static fl_problem wavy_gas(double density, double speed, size_t columns, size_t rows, int degree) {
  const char *velocity = rows ? formatted("vx = %g + cos(pi*x + 0.3); vy = sin(pi*y)/2", speed)
                              : formatted("v = %g + cos(pi*x + 0.3)", speed);
  fl_problem problem =
      euler(formatted("rho = %g*(2 + sin(pi*x)/2); %s; p = %g*(1 + cos(pi*x)/3)", density, velocity, density),
            columns, rows, degree);
  use_method(&problem, "euler");
  use_stabilizer(&problem, FL_FILTER);
  return problem;
}

static void fix_strength(fl_problem *problem, double sigma) {
  problem->stabilization.strength = FL_FIXED;
  problem->stabilization.fixed_strength = sigma * (double)problem->time.steps / problem->time.end;
}

/* The index is the filter's order. */
START_TEST(it_agrees_with_the_reference_at_every_degree) {
  for (int degree = 1; degree <= FL_MAX_DEGREE; degree++) {
    fl_problem problem = wavy_gas(1, 0, 3, 0, degree);
    use_steps(&problem, 0.02 / (degree * degree), 2);
    problem.space.basis = degree % 3 ? FL_LOBATTO : FL_GAUSS;
    problem.space.form = FL_DIVERGENCE;
    problem.stabilization.order = _i;
    ck_assert_double_lt(run(&problem).last[FL_BUDGET_STABILIZATION], -1e-11);
    compare_with_reference(&problem);
  }
}
END_TEST

/* Changes from 1e-11 to 0.01 pass through each series for the entropy's gain, and beyond. The index is the
 * number of rows. */
START_TEST(the_booked_change_is_that_of_the_entropy_at_every_strength) {
  static const double gammas[] = {1.4, 1.1, 3};
  for (fl_isa isa = FL_PORTABLE; isa <= fl_best_isa(FL_AVX512); isa++) {
    for (int k = 0; k < 100; k++) {
      fl_problem problem = wavy_gas(1, 0, 3, (size_t)_i, 3);
      problem.equation.constant[0] = gammas[k % 3];
      if (k % 2) /* rho changes more than rho p */
        parse_state(
            &problem,
            formatted("rho = 2 + sin(pi*x); %s; p = 1/(2 + sin(pi*x))", _i ? "vx = 1; vy = 0" : "v = 1"),
            problem.initial);
      use_steps(&problem, 1e-6 * pow(1.11, k), 1);
      result outcome = run_as(&problem, (manner){.options = {.isa = isa}});
      expect(outcome.last[FL_BUDGET_STABILIZATION] < 0 && budget_gap(&outcome) < 2e-15,
             "%s with %s: the gap is %g", describe(&problem), fl_isa_names[isa], budget_gap(&outcome));
    }
  }
}
END_TEST

/* A bias of one rounding in each step would add up to 1e-12. At a high speed, the pressure is a small
 * difference, whose own round-off must not reach the budget. */
START_TEST(the_budget_closes_over_many_steps) {
  static const double densities[] = {1, 1e-24, 1}, speeds[] = {0, 0, 300};
  for (fl_isa isa = FL_PORTABLE; isa <= fl_best_isa(FL_AVX512); isa++) {
    fl_problem problem = wavy_gas(densities[_i], speeds[_i], 16, 0, 3);
    use_steps(&problem, 0.2 / (1 + speeds[_i]), 20000);
    result outcome = run_as(&problem, (manner){.options = {.isa = isa}});
    ck_assert_double_lt(outcome.last[FL_BUDGET_STABILIZATION], -1e-7 * densities[_i]);
    expect(budget_gap(&outcome) < 1e-13, "%s: the gap is %g", fl_isa_names[isa], budget_gap(&outcome));
  }
}
END_TEST

/* A rounding in what is booked for it would be the same in every step, and add up. */
START_TEST(a_uniform_state_books_nothing) {
  fl_problem problem =
      _i ? water("h = 0.7; v = 0.3", NULL, 5, 0, 3) : euler("rho = 0.7; v = 0.3; p = 0.9", 5, 0, 3);
  use_stabilizer(&problem, FL_FILTER);
  fix_strength(&problem, 0.01);
  expect_near(run(&problem).last[FL_BUDGET_STABILIZATION], 0, 0);
}
END_TEST

/* Without its highest modes, the spike in the first element undershoots. The second one is smooth. */
START_TEST(an_element_that_would_lose_its_entropy_is_left_alone) {
  static const system_text logarithmic = {"u", .flux = {"u"}, .speed = {"1"}, .entropy = "u*log(u)"};
  const char *spike = "if(x > 0, 2 + x^2, 0.001 + (x < -0.99))";
  fl_problem problems[] = {euler(formatted("rho = %s; v = 0; p = 1", spike), 2, 0, 5),
                           water(formatted("h = %s; v = 0", spike), NULL, 2, 0, 5),
                           typed_system(&logarithmic, formatted("u = %s", spike), 2, 0, 5)};
  fl_problem problem = problems[_i];
  use_method(&problem, "euler");
  use_steps(&problem, 1e-30, 1);
  const result unfiltered = run(&problem);
  use_stabilizer(&problem, FL_FILTER);
  problem.stabilization.order = 4;
  fix_strength(&problem, 1e-4);
  const result filtered = run(&problem);
  expect_near(filtered.progress.shortfall.no_root, 1, 0);
  expect_near(distance(filtered.u, unfiltered.u, 6), 0, 2e-16);
  ck_assert_double_gt(distance(filtered.u + 6, unfiltered.u + 6, 6), 1e-3);
  expect_near(budget_gap(&filtered), 0, 1e-14);
}
END_TEST

/* These steps add less than round-off. The index is the degree. */
START_TEST(an_excess_within_round_off_is_left_alone) {
  fl_problem problem = wavy_gas(1, 0, 40, 0, _i);
  use_steps(&problem, 1e-8, 10);
  const result filtered = run(&problem);
  use_stabilizer(&problem, FL_UNSTABILIZED);
  ck_assert(same_bits(filtered.u, run(&problem).u, filtered.unknowns));
  expect_near(filtered.last[FL_BUDGET_STABILIZATION], 0, 0);
}
END_TEST

void add_system_filter_tests(TCase *tests) {
  tcase_add_loop_test(tests, it_agrees_with_the_reference_at_every_degree, 1, 3);
  tcase_add_loop_test(tests, the_booked_change_is_that_of_the_entropy_at_every_strength, 0, 2);
  tcase_add_loop_test(tests, the_budget_closes_over_many_steps, 0, 3);
  tcase_add_loop_test(tests, a_uniform_state_books_nothing, 0, 2);
  tcase_add_loop_test(tests, an_element_that_would_lose_its_entropy_is_left_alone, 0, 3);
  tcase_add_loop_test(tests, an_excess_within_round_off_is_left_alone, 3, 8);
}
