/* The exact solution of Riemann problems, and which problems count as one. */
#include "core/element/quadrature.h"
#include "core/problem/riemann.h"
#include "tests/core/random.h"

#include <string.h>

static fl_problem with_riemann(fl_problem problem) {
  use_boundary_type(&problem, FL_OUTFLOW);
  problem.exact_is_riemann = true;
  return problem;
}

static fl_problem gas(const char *initial) {
  return with_riemann(euler(initial, 20, 0, 3));
}

static const char *jump(double left, double right) {
  return formatted("if(x < 0, %.17g, %.17g)", left, right);
}

static fl_problem gas_between(fl_fluid_state left, fl_fluid_state right, double gamma) {
  fl_problem problem = gas("rho = 1; v = 0; p = 1");
  problem.equation.constant[0] = gamma;
  parse_state(&problem,
              formatted("rho = %s; v = %s; p = %s", jump(left.density, right.density),
                        jump(left.velocity, right.velocity), jump(left.pressure, right.pressure)),
              problem.initial);
  return problem;
}

static fl_problem water_between(fl_fluid_state left, fl_fluid_state right) {
  return with_riemann(water(
      formatted("h = %s; v = %s", jump(left.density, right.density), jump(left.velocity, right.velocity)),
      NULL, 20, 0, 3));
}

static fl_exact solved(const fl_problem *problem, double t) {
  fl_exact exact;
  fl_error error;
  expect(fl_problem_check_exact(problem, &error), "%s", error.message);
  ck_assert(fl_exact_init(&exact, problem, t));
  return exact;
}

static double value_at(const fl_exact *exact, int variable, double x) {
  double u = 0;
  fl_exact_evaluate(exact, variable, 1, &x, &u);
  return u;
}

static fl_fluid_state state_at(const fl_exact *exact, double x) {
  double constant = exact->problem->equation.constant[0], density = value_at(exact, 0, x);
  double velocity = value_at(exact, 1, x) / density;
  if (exact->riemann.is_water) return (fl_fluid_state){density, velocity, constant * density * density / 2};
  double kinetic = density * velocity * velocity / 2;
  return (fl_fluid_state){density, velocity, (constant - 1) * (value_at(exact, 2, x) - kinetic)};
}

/* Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, tables 4.1 and 4.3. */
static const struct {
  fl_fluid_state left, right;
  double pressure, velocity, density[FL_SIDES];
} toro[] = {
    {{1, 0, 1}, {0.125, 0, 0.1}, 0.30313, 0.92745, {0.42632, 0.26557}},
    {{1, -2, 0.4}, {1, 2, 0.4}, 0.00189, 0, {0.02185, 0.02185}},
    {{1, 0, 1000}, {1, 0, 0.01}, 460.894, 19.5975, {0.57506, 5.99924}},
    {{1, 0, 0.01}, {1, 0, 100}, 46.0950, -6.19633, {5.99242, 0.57511}},
    {{5.99924, 19.5975, 460.894}, {5.99242, -6.19633, 46.0950}, 1691.64, 8.68975, {14.2823, 31.0426}},
};

#define expect_as_printed(got, wanted) expect_near(got, wanted, 5e-6 * fmax(1, fabs(wanted)))

static fl_fluid_state in_units(fl_fluid_state state, double density, double velocity) {
  return (fl_fluid_state){state.density * density, state.velocity * velocity,
                          state.pressure * density * velocity * velocity};
}

START_TEST(star_states_are_toros_in_any_units) {
  static const double units[][2] = {{1, 1}, {1e-24, 1e6}, {1e-24, 1e-8}, {1e3, 1e3}};
  for (size_t k = 0; k < FL_COUNT(units); k++) {
    double density = units[k][0], velocity = units[k][1];
    fl_problem problem = gas_between(in_units(toro[_i].left, density, velocity),
                                     in_units(toro[_i].right, density, velocity), 1.4);
    fl_exact exact = solved(&problem, 1 / velocity);
    for (int side = 0; side < FL_SIDES; side++) {
      double x = toro[_i].velocity + (side == FL_LEFT ? -0.01 : 0.01);
      fl_fluid_state star = in_units(state_at(&exact, x), 1 / density, 1 / velocity);
      expect_as_printed(star.pressure, toro[_i].pressure);
      expect_as_printed(star.velocity, toro[_i].velocity);
      expect_as_printed(star.density, toro[_i].density[side]);
    }
  }
}
END_TEST

/* x u - f(u) at t = 1, whose slope is u in a solution that depends on x / t alone. */
static double antiderivative(const fl_exact *exact, int variable, double x) {
  fl_fluid_state state = state_at(exact, x);
  double of_pressure[] = {0, state.pressure, state.pressure * state.velocity};
  return (x - state.velocity) * value_at(exact, variable, x) - of_pressure[variable];
}

/* Integrates from the far left to the middle of each smooth piece. */
static void expect_weak_solution(const fl_exact *exact, int variable, int trial) {
  const fl_riemann_wave *left = &exact->riemann.wave[FL_LEFT], *right = &exact->riemann.wave[FL_RIGHT];
  double width = right->head_speed - left->head_speed, total = 0;
  double edges[] = {left->head_speed - width, left->head_speed,         left->tail_speed,
                    left->star.velocity,      right->star.velocity,     right->tail_speed,
                    right->head_speed,        right->head_speed + width};
  double start = antiderivative(exact, variable, edges[0]);
  double size = fabs(start) + fabs(antiderivative(exact, variable, edges[FL_COUNT(edges) - 1]));
  fl_rule rule = fl_make_rule(FL_GAUSS, 16);
  for (size_t piece = 0; piece + 1 < FL_COUNT(edges); piece++) {
    double half = (edges[piece + 1] - edges[piece]) / 2;
    expect(half > -1e-14 * width, "trial %d: the waves are out of order", trial);
    for (int part = 0; part < 2 && half > 1e-14 * width; part++) {
      double from = edges[piece] + part * half;
      double gap = total - (antiderivative(exact, variable, from) - start);
      expect(part == 0 || fabs(gap) < 1e-11 * (size + fabs(total)),
             "trial %d, variable %d, piece %zu: off by %g of %g", trial, variable, piece, gap, size);
      for (int q = 0; q < rule.count; q++)
        total += half / 2 * rule.weight[q] * value_at(exact, variable, from + half / 2 * (1 + rule.node[q]));
    }
  }
}

START_TEST(random_problems_get_a_weak_solution) {
  static const double gammas[] = {1.4, 5.0 / 3, 3, 1.1}; /* these make the fans polynomials */
  dice source = {2021};
  int vacuums = 0;
  for (int trial = 0; trial < 100; trial++) {
    fl_fluid_state states[FL_SIDES];
    for (int side = 0; side < FL_SIDES; side++) {
      states[side].density = pow(10, between(&source, -3, 2));
      states[side].velocity = between(&source, -20, 20);
      states[side].pressure = states[side].density * pow(10, between(&source, -1, 3));
    }
    fl_problem problem = _i ? water_between(states[FL_LEFT], states[FL_RIGHT])
                            : gas_between(states[FL_LEFT], states[FL_RIGHT], gammas[trial % 4]);
    fl_exact exact = solved(&problem, 1);
    vacuums += exact.riemann.wave[FL_LEFT].star.density < 1e-50;
    for (int variable = 0; variable < fl_problem_variables(&problem); variable++)
      expect_weak_solution(&exact, variable, trial);
  }
  ck_assert_int_gt(vacuums, 0);
}
END_TEST

START_TEST(a_dry_middle_opens_between_two_of_ritters_fans) {
  double c = sqrt(9.81);
  fl_problem problem = water_between((fl_fluid_state){1, -3 * c, 0}, (fl_fluid_state){1, 3 * c, 0});
  fl_exact exact = solved(&problem, 1);
  expect_near(state_at(&exact, 3 * c).density, 4.0 / 9, 1e-15);
  expect_near(state_at(&exact, -3 * c).velocity, -3 * c + 2 * c / 3, 1e-14);
  expect_near(state_at(&exact, c / 2).density, 0, 1e-50);
  expect_near(state_at(&exact, c / 2).velocity, c / 2, 1e-14);
}
END_TEST

START_TEST(the_jump_is_found_however_it_is_written) {
  static const char *const steps[] = {"x >= 0.3",
                                      "x > 0.3",
                                      "(1 + sign(x - 0.3))/2",
                                      "(1 + (x - 0.3)/abs(x - 0.3))/2",
                                      "(x > 0.3)*(sin(x)^2 + cos(x)^2)",
                                      "x > t/10"};
  fl_problem problem = gas(formatted("rho = 1 - (%s)/2; v = 0; p = 1 - (x >= 0.3)/2", steps[_i]));
  problem.time.start = 3;
  problem.time.end = 3.1;
  parse_list(&problem, "0; ; 0", problem.source);
  use_boundary_type(&problem, _i % 2 ? FL_WALL : FL_DIRICHLET);
  fl_exact exact = solved(&problem, 3);
  expect_near(value_at(&exact, 0, 0.3 - 1e-15), 1, 0);
  expect_near(value_at(&exact, 0, 0.3 + 1e-15), 0.5, 1e-15);
}
END_TEST

START_TEST(a_contact_at_rest_stays_between_its_nodes) {
  fl_problem problem =
      gas(_i ? "rho = 1 + (x > 0.5); v = 0; p = 0.7" : "rho = 2 - (x < 0.5); v = 0; p = 0.7");
  fl_exact exact = solved(&problem, 100);
  expect_near(value_at(&exact, 0, nextafter(0.5, 0)), 1, 0);
  expect_near(value_at(&exact, 0, nextafter(0.5, 1)), 2, 0);
  ck_assert_double_infinite(fl_riemann_boundary_time(&problem));
}
END_TEST

START_TEST(the_first_wave_with_any_strength_reaches_the_boundary) {
  fl_problem sod = gas_between(toro[0].left, toro[0].right, 1.4);
  double shock_speed = toro[0].density[FL_RIGHT] * toro[0].velocity / (toro[0].density[FL_RIGHT] - 0.125);
  sod.time.start = 2;
  expect_near(fl_riemann_boundary_time(&sod), 2 + 1 / shock_speed, 2e-5);
  sod.axis[0].left = -0.5;
  expect_near(fl_riemann_boundary_time(&sod), 2 + 0.5 / sqrt(1.4), 1e-15);
  fl_problem contact = gas("rho = 1 + (x > 0.5); v = -0.1; p = 1");
  expect_near(fl_riemann_boundary_time(&contact), 15, 1e-12);
  fl_problem uniform = gas("rho = 1; v = 1; p = 1");
  ck_assert_double_infinite(fl_riemann_boundary_time(&uniform));
  expect_near(value_at((fl_exact[]){solved(&uniform, 1)}, 1, 0.3), 1, 1e-15);
}
END_TEST

static void expect_refusal(fl_problem problem, const char *reason) {
  fl_error error;
  expect(!fl_problem_check_exact(&problem, &error), "accepted, in spite of: %s", reason);
  expect(strstr(error.message, reason), "\"%s\" lacks \"%s\"", error.message, reason);
}

START_TEST(other_data_is_refused) {
  static const char *const densities[] = {"2 + sin(pi*x)",           "2 + tanh(1e9*x)",
                                          "1 + (x > 0) + (x > 0.5)", "1 + (abs(x - 0.2) < 0.1)",
                                          "1 + (x > 0) + 1e-9*x",    "1 + (x > 0) + (x > 1e-9)"};
  for (size_t i = 0; i < FL_COUNT(densities); i++)
    expect_refusal(gas(formatted("rho = 1e-24*(%s); v = 0; p = 1", densities[i])), "two constant states");
  fl_problem spike = gas("rho = 1 + (x > 0.5); v = 0; p = 1 + (abs(x) < 1e-6)");
  expect_refusal(spike, "two constant states");
  expect_refusal(gas("rho = 1; v = 0; p = x < 0"), "positive density and pressure");
  expect_refusal(with_riemann(water("h = 1 + (x > 0); v = 0", "x > 0", 8, 0, 3)), "flat bottom");
  fl_problem deep = with_riemann(water("level = 0.1*(x > 0); v = 0", "-4000", 8, 0, 3));
  expect_near(value_at((fl_exact[]){solved(&deep, 1e-3)}, 0, 0), 4000.05, 1e-6);
}
END_TEST

START_TEST(other_problems_are_refused) {
  expect_refusal(with_riemann(burgers("x > 0", 8, 3)), "\"euler\" or \"shallow_water\"");
  expect_refusal(with_riemann(euler("rho = 1 + (x > 0); vx = 0; vy = 0; p = 1", 8, 2, 3)), "one dimension");
  fl_problem problem = gas("rho = 1 + (x > 0); v = x > 0; p = 1");
  use_boundary_type(&problem, FL_PERIODIC);
  expect_refusal(problem, "periodic");
  use_boundary_type(&problem, FL_WALL);
  expect_refusal(problem, "moves at the right");
  use_boundary_type(&problem, FL_DIRICHLET);
  parse_state(&problem, "rho = rho; v = v; p = 1", problem.axis[0].boundary[FL_LEFT].value);
  solved(&problem, 0.1);
  parse_state(&problem, "rho = rho; v = v; p = 1 + t", problem.axis[0].boundary[FL_LEFT].value);
  expect_refusal(problem, "left boundary's value");
  parse_list(&problem, "; -rho;", problem.source);
  expect_refusal(problem, "source");
}
END_TEST

void add_riemann_tests(TCase *tests) {
  tcase_add_loop_test(tests, star_states_are_toros_in_any_units, 0, FL_COUNT(toro));
  tcase_add_loop_test(tests, random_problems_get_a_weak_solution, 0, 2);
  tcase_add_test(tests, a_dry_middle_opens_between_two_of_ritters_fans);
  tcase_add_loop_test(tests, the_jump_is_found_however_it_is_written, 0, 6);
  tcase_add_loop_test(tests, a_contact_at_rest_stays_between_its_nodes, 0, 2);
  tcase_add_test(tests, the_first_wave_with_any_strength_reaches_the_boundary);
  tcase_add_test(tests, other_data_is_refused);
  tcase_add_test(tests, other_problems_are_refused);
}
