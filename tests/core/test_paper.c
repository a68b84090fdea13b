/* The claims of Öffner, Glaubitz and Ranocha (2019), and those of the methods that go past them. */
#include "tests/core/support.h"

#define BUMP "exp(-20*x^2)"
#define JUMP "if(abs(x) <= 0.25, 1, 0)"

static fl_problem papers_advection(const char *initial, int64_t steps) {
  fl_problem problem = advection(initial, 8, 9);
  use_method(&problem, "euler");
  use_steps(&problem, 4, steps);
  return problem;
}

static double energy_gain(const fl_problem *problem) {
  result outcome = run(problem);
  ck_assert_double_lt(budget_gap(&outcome), 1e-11);
  return outcome.last[FL_ENERGY] - outcome.first[FL_ENERGY];
}

START_TEST(stabilised_energy_is_level_where_eulers_grows) {
  fl_problem problem = papers_advection(BUMP, 20000);
  double growth = energy_gain(&problem);
  ck_assert_double_gt(growth, 4e-3);
  use_stabilizer(&problem, _i);
  double gain = energy_gain(&problem);
  expect_near(gain, 0, 1e-3 * growth);
}
END_TEST

START_TEST(burgers_energy_is_level_until_the_shock) {
  fl_problem problem = burgers("sin(pi*x) + 0.01", 16, 15);
  problem.axis[0].left = 0;
  problem.axis[0].right = 2;
  use_method(&problem, "euler");
  use_steps(&problem, 0.31, 1550);
  double growth = energy_gain(&problem);
  ck_assert_double_gt(growth, 1e-4);
  use_stabilizer(&problem, _i);
  double gain = energy_gain(&problem);
  expect_near(gain, 0, 0.05 * growth);
}
END_TEST

START_TEST(filtering_twice_lies_just_below_implicit_euler) {
  fl_problem problem = papers_advection(JUMP, _i ? 1000 : 20000), implicit = problem;
  use_method(&implicit, "implicit_euler");
  use_stabilizer(&problem, FL_FILTER);
  double once = energy_gain(&problem), wanted = energy_gain(&implicit);
  problem.stabilization.mimic_implicit = true;
  double twice = energy_gain(&problem);
  ck_assert_double_lt(wanted, once);
  ck_assert_double_lt(twice, wanted);
  ck_assert_double_lt(wanted - twice, -wanted / 10); /* a tenth of the loss */
}
END_TEST

START_TEST(plain_euler_diverges_with_long_steps) {
  fl_problem problem = papers_advection(JUMP, 1000);
  ck_assert_int_eq(attempt(&problem).progress.outcome, FL_DIVERGED);
}
END_TEST

START_TEST(the_projection_reports_where_it_has_no_root) {
  fl_problem problem = papers_advection(JUMP, 20000);
  use_stabilizer(&problem, FL_PROJECTION);
  result skipped = run(&problem);
  ck_assert_double_gt(skipped.progress.shortfall.no_root, 0);
  ck_assert_double_gt(skipped.last[FL_MAX], 1);
  problem.stabilization.flatten = true;
  ck_assert_double_lt(run(&problem).last[FL_MAX], 0.5);
}
END_TEST

static const struct {
  const char *method;
  fl_stabilization stabilization;
} conserving[] = {
    {"gauss2", {0}},
    {"gauss4", {0}},
    {"gauss6", {0}},
    {"ssprk22", {.type = FL_RELAXATION}},
    {"ssprk33", {.type = FL_RELAXATION}},
    {"euler", {.type = FL_FILTER, .strength = FL_EXACT, .order = 1}},
    {"euler", {.type = FL_FILTER, .strength = FL_EXACT, .order = 4, .global = true}},
};

START_TEST(energy_is_conserved_with_a_conservative_flux) {
  for (int variant = 0; variant < 2 * BASES; variant++) {
    fl_problem problem = (variant % 2 ? burgers : advection)("sin(pi*x) + 0.01", 8, 6);
    problem.space.basis = variant / 2;
    problem.space.flux = FL_EC;
    use_method(&problem, conserving[_i].method);
    use_steps(&problem, 0.25, 200);
    problem.stabilization = conserving[_i].stabilization;
    result outcome = run(&problem);
    expect_near(drift(&outcome, FL_ENERGY), 0, 1e-12);
  }
}
END_TEST

void add_paper_tests(TCase *tests) {
  tcase_add_loop_test(tests, stabilised_energy_is_level_where_eulers_grows, FL_FILTER, FL_PROJECTION + 1);
  tcase_add_loop_test(tests, burgers_energy_is_level_until_the_shock, FL_FILTER, FL_VISCOSITY + 1);
  tcase_add_loop_test(tests, filtering_twice_lies_just_below_implicit_euler, 0, 2);
  tcase_add_test(tests, plain_euler_diverges_with_long_steps);
  tcase_add_test(tests, the_projection_reports_where_it_has_no_root);
  tcase_add_loop_test(tests, energy_is_conserved_with_a_conservative_flux, 0, FL_COUNT(conserving));
}
