/* The semidiscretisation on a periodic mesh, and the exact solutions that measure it. */
#include "core/element/element.h"
#include "tests/core/support.h"

/* Entry (n, m) of M D + D^T M = R^T B R, with the quadrature of the basis. */
START_TEST(operators_sum_by_parts) {
  fl_element *element = scratch(1, sizeof *element);
  const fl_basis_table *nodes = &element->nodes;
  for (int degree = 0; degree <= FL_MAX_DEGREE; degree++) {
    fl_element_init(element, _i, degree);
    for (int n = 0; n <= degree; n++) {
      for (int m = 0; m <= degree; m++) {
        double mass = 0, by_parts = 0;
        for (int q = 0; q <= degree; q++) {
          const double *value = nodes->value[q], *slope = nodes->slope[q];
          mass += nodes->rule.weight[q] * value[n] * value[m] / 2;
          by_parts += nodes->rule.weight[q] * (value[n] * slope[m] + slope[n] * value[m]);
        }
        double ends = (n + m) % 2 ? 2 * element->scale[n] * element->scale[m] : 0;
        expect_near(mass, n == m, 1e-13);
        expect_near(by_parts, ends, 1e-13 * (degree + 1) * (degree + 1));
      }
    }
  }
}
END_TEST

START_TEST(resampling_reproduces_polynomials) {
  fl_problem problem = advection("0", 1, 3);
  problem.space.basis = _i;
  double x[4], matrix[5][4];
  fl_node_positions(&problem, 0, 0, 1, x);
  fl_resampling_matrix(_i, 3, 5, matrix[0]);
  for (int i = 0; i < 5; i++) {
    double value = 0;
    for (int q = 0; q < 4; q++) value += matrix[i][q] * pow(x[q], 3);
    expect_near(value, pow(i / 2.0 - 1, 3), 1e-15);
  }
}
END_TEST

START_TEST(constants_stay_constant) {
  for (int degree = 0; degree <= FL_MAX_DEGREE; degree += 4) {
    for (int variant = 0; variant < 2 * (FL_PROJECTION + 1); variant++) {
      fl_problem problem = (variant % 2 ? burgers : advection)("0.7", 5, degree);
      problem.space.basis = _i;
      use_stabilizer(&problem, variant / 2);
      use_steps(&problem, 0.01, 50);
      result outcome = run(&problem);
      for (size_t i = 0; i < outcome.unknowns; i++) expect_near(outcome.u[i], 0.7, 1e-12);
    }
  }
}
END_TEST

START_TEST(mass_is_conserved_across_a_shock) {
  fl_problem problem = burgers("sin(pi*x) + 0.25", 13, 4);
  problem.space.basis = _i;
  use_cfl(&problem, 1, 0.2);
  result outcome = run(&problem);
  expect_near(outcome.first[FL_MASS], 0.5, 1e-14);
  expect_near(drift(&outcome, FL_MASS), 0, 1e-14);
}
END_TEST

START_TEST(conservative_fluxes_leave_the_energy_to_the_time_method) {
  for (int nonlinear = 0; nonlinear < 2; nonlinear++) {
    fl_problem problem = (nonlinear ? burgers : advection)("sin(pi*x) + (x > 0.3)", 7, 5);
    problem.space.basis = _i;
    problem.space.flux = FL_EC;
    result conserving = run(&problem);
    expect_near(drift(&conserving, FL_BUDGET_SPACE), 0, 1e-14);
    problem.space.flux = FL_GODUNOV;
    ck_assert_double_lt(run(&problem).last[FL_BUDGET_SPACE], -1e-4);
  }
}
END_TEST

START_TEST(order_is_degree_plus_one) {
  for (int degree = 0; degree <= 5; degree++) {
    fl_problem linear = advection("sin(pi*x)", 32, degree),
               nonlinear = burgers("2 + sin(pi*x)/4", 32, degree);
    linear.equation.constant[0] = -1.5;
    linear.space.basis = nonlinear.space.basis = _i;
    use_method(&linear, "dec6");
    use_method(&nonlinear, "dec6");
    use_steps(&linear, 0.4, 400);
    use_steps(&nonlinear, 0.4, 400);
    double orders[] = {order_in_space(linear), order_in_space(nonlinear)};
    expect_near(orders[0], degree + 1, 0.2);
    expect_near(orders[1], degree + 1, 0.2);
  }
}
END_TEST

START_TEST(advection_derives_its_exact_solution) {
  fl_problem problem = advection("x^2 - x^4/2", 10, 4);
  problem.equation.constant[0] = -2.5;
  use_cfl(&problem, 1.3, 0.2);
  fl_norms derived = run(&problem).errors[0];
  problem.exact[0] = expression("(mod(x + 2.5*t + 1, 2) - 1)^2 - (mod(x + 2.5*t + 1, 2) - 1)^4/2");
  fl_norms given = run(&problem).errors[0];
  ck_assert_double_gt(given.l1, 1e-7);
  expect_near(derived.l1, given.l1, 1e-14);
  expect_near(derived.l2, given.l2, 1e-14);
  expect_near(derived.linf, given.linf, 1e-14);
}
END_TEST

START_TEST(burgers_derives_its_exact_solution_until_the_shock) {
  fl_problem problem = burgers("sin(pi*x) + 0.5", 64, 10);
  use_method(&problem, "dec6");
  use_steps(&problem, 0.15, 500);
  result smooth = run(&problem);
  ck_assert(smooth.has_errors);
  ck_assert_double_lt(smooth.errors[0].linf, 1e-11);

  problem = burgers("sin(pi*x) + 0.5", 8, 3);
  use_steps(&problem, 0.999 / M_PI, 100);
  ck_assert(run(&problem).has_errors);
  use_steps(&problem, 1.001 / M_PI, 100);
  ck_assert(!run(&problem).has_errors);
  problem = burgers("x", 8, 3); /* drops where the ends meet */
  ck_assert(!run(&problem).has_errors);
}
END_TEST

START_TEST(norms_are_divided_by_the_length) {
  fl_problem problem = advection("0", 4, 2);
  problem.space.basis = FL_LOBATTO;
  problem.axis[0].right = 3;
  problem.exact[0] = expression("x + 1");
  fl_norms errors = run(&problem).errors[0];
  expect_near(errors.l1, 2, 1e-14);
  expect_near(errors.l2, 4 / sqrt(3), 1e-14);
  expect_near(errors.linf, 4, 1e-14);
}
END_TEST

START_TEST(a_jump_on_an_edge_stays_there) {
  fl_problem problem = advection("if(abs(x) <= 0.2, 1, 0)", 10, 3);
  problem.space.basis = _i;
  expect_near(run(&problem).first[FL_ENERGY], 0.4, 1e-15);
}
END_TEST

START_TEST(rules_are_exact_to_their_degree) {
  for (int count = 2; count <= FL_MAX_POINTS; count++) {
    fl_rule rule = fl_make_rule(_i ? FL_LOBATTO : FL_GAUSS, count);
    for (int power = 0; power < 2 * (count - _i); power += 2) {
      double sum = 0;
      for (int q = 0; q < count; q++) sum += rule.weight[q] * pow(rule.node[q], power);
      expect_near(sum, 2.0 / (power + 1), 2e-15);
    }
  }
}
END_TEST

void add_space_tests(TCase *tests) {
  tcase_add_loop_test(tests, rules_are_exact_to_their_degree, 0, 2);
  tcase_add_loop_test(tests, operators_sum_by_parts, 0, BASES);
  tcase_add_loop_test(tests, resampling_reproduces_polynomials, 0, BASES);
  tcase_add_loop_test(tests, constants_stay_constant, 0, BASES);
  tcase_add_loop_test(tests, mass_is_conserved_across_a_shock, 0, BASES);
  tcase_add_loop_test(tests, conservative_fluxes_leave_the_energy_to_the_time_method, 0, BASES);
  tcase_add_loop_test(tests, order_is_degree_plus_one, 0, BASES);
  tcase_add_loop_test(tests, a_jump_on_an_edge_stays_there, 0, BASES);
  tcase_add_test(tests, advection_derives_its_exact_solution);
  tcase_add_test(tests, burgers_derives_its_exact_solution_until_the_shock);
  tcase_add_test(tests, norms_are_divided_by_the_length);
}
