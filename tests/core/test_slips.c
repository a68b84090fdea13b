/* The checks of a typed system find each slip, and none in a system that is right. */
#include "tests/core/random.h"
#include "tests/core/systems.h"

#include <string.h>

/* The normal field bx is a variable without a flux. */
static const system_text magnetic_gas = {
    .variables = "rho; mx; my; mz; bx; by; bz; total",
    .definitions = "vx = mx/rho; vy = my/rho; vz = mz/rho; magnetic = (bx^2 + by^2 + bz^2)/2;"
                   "p = total - (mx*vx + my*vy + mz*vz)/2 - magnetic; both = 2*(p + magnetic)/rho",
    .flux = {"mx; mx*vx + p + magnetic - bx^2; mx*vy - bx*by; mx*vz - bx*bz; 0; by*vx - bx*vy; bz*vx - bx*vz;"
             "(total + p + magnetic)*vx - bx*(vx*bx + vy*by + vz*bz)"},
    .speed = {"abs(vx) + sqrt((both + sqrt(max(0, both^2 - 8*p*bx^2/rho^2)))/2)"},
    .entropy = "-rho*(log(p) - 2*log(rho))",
};

static const char *gas_state(const char *rho, const char *vx, const char *vy, const char *p) {
  return formatted("rho = %s; mx = (%s)*(%s); my = (%s)*(%s); total = (%s)/0.4 + (%s)*((%s)^2 + (%s)^2)/2",
                   rho, rho, vx, rho, vy, p, rho, vx, vy);
}

/* `wanted` lists a part of each slip's text. */
static void expect_slips_of(const fl_problem *problem, const char *initial, const char *const *wanted) {
  fl_error slips[FL_MAX_SLIPS];
  int count = fl_problem_slips(problem, slips);
  for (int i = 0; i < count; i++)
    expect(wanted[i] && strstr(slips[i].message, wanted[i]), "%s gives: %s", initial, slips[i].message);
  expect(!wanted[count], "%s does not give: %s", initial, wanted[count]);
}

static void expect_slip(const system_text *system, const char *initial, size_t rows, const char *wanted) {
  fl_problem problem = typed_system(system, initial, 16, rows, 3);
  use_stabilizer(&problem, FL_FILTER);
  expect_slips_of(&problem, initial, (const char *[]){wanted, NULL});
}

START_TEST(euler_is_right_in_any_units_and_at_any_mach_number) {
  dice source = {16};
  for (int trial = 0; trial < 40; trial++) {
    double density = pow(10, between(&source, -26, 4)), c = pow(10, between(&source, -4, 8));
    double mach = trial % 5 ? pow(10, between(&source, -6, 4)) : 0,
           contrast = pow(10, between(&source, -8, 1.2));
    const char *shape = trial % 2 ? "sign" : "", *y = _i ? "y" : "0";
    expect_slip(&typed_euler,
                gas_state(formatted("%g*exp(%g*%s(sin(3*x + %s)))", density, contrast, shape, y),
                          formatted("%g*%s(cos(2*x))", mach * c, shape),
                          formatted("%g*%s(x - %s)", mach * c / 3, shape, y),
                          formatted("%g*exp(%g*%s(cos(4*x - %s)))", density * c * c, contrast / 4, shape, y)),
                _i ? 3 : 0, NULL);
  }
}
END_TEST

START_TEST(magnetic_waves_may_coincide) {
  /* Brio and Wu; a field that turns through 0; all three speeds equal; no normal field. */
  static const char *const fields[] = {
      "bx = 0.75; by = if(x < 0, 1, -1); total = if(x < 0, 1, 0.1) + 0.78125",
      "bx = 0.75; by = x^5; total = 3", "bx = 1; by = 0; total = 1 + 0.01/if(x < 0, 1, 0.125)",
      "bx = 0; by = x; total = 3"};
  for (size_t i = 0; i < FL_COUNT(fields); i++) {
    const char *momentum = i == 0 ? "mx = 0; my = 0" : "mx = 0.1; my = 0.1";
    expect_slip(&magnetic_gas,
                formatted("rho = if(x < 0, 1, 0.125); %s; mz = 0; bz = 0; %s", momentum, fields[i]), 0, NULL);
  }
}
END_TEST

START_TEST(other_systems_that_are_right_pass) {
  for (size_t rows = 0; rows <= 4; rows += 4) {
    expect_slip(&acoustics, "p = exp(-900*x^2); v = 0; w = x", rows, NULL);
    expect_slip(&isothermal_gas, "rho = 1e-24*(2 + x); mx = 1e-23*x; my = 0", rows, NULL);
    expect_slip(&isothermal_gas, "rho = 1; mx = 0; my = 0", rows, NULL);
  }
  /* Gas without pressure has a triple eigenvalue, and an entropy that is only just convex. */
  system_text dust = {"rho; m; k", "v = m/rho", {"m; m*v; k*v"}, {"v"}, .entropy = "rho*v^2/2 + k/rho*rho"};
  expect_slip(&dust, "rho = 2 + sin(x); m = cos(3*x); k = 3 + x", 0, NULL);
  system_text kinked = {
      "a; b",
      NULL,
      {"abs(a); b"},
      {"1"},
      "a^2 + b^2",
      {"if(a_l == a_r, abs(a_l), (a_r*abs(a_r) - a_l*abs(a_l))/(2*(a_r - a_l))); (b_l + b_r)/2"}};
  expect_slip(&kinked, "a = sin(5*x); b = x", 0, NULL);
  system_text chain = chain_of(FL_MAX_VARIABLES);
  const char *state = "q1 = x";
  for (int i = 2; i <= FL_MAX_VARIABLES; i++) state = formatted("%s; q%d = sin(%d*x)", state, i, i);
  expect_slip(&chain, state, 4, NULL);
  expect_slips_of((fl_problem[]){euler("rho = 1; v = 0; p = 1", 4, 0, 3)}, "euler", (const char *[]){NULL});
  expect_slips_of((fl_problem[]){scalar("u^3", "x", 4, 3)}, "scalar", (const char *[]){NULL});
}
END_TEST

static const char *replaced(const char *text, const char *old, const char *new) {
  const char *at = strstr(text, old);
  expect(at, "there is no %s", old);
  return formatted("%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
}

START_TEST(each_slip_in_eulers_equations_is_found) {
  const int axis = _i % 2;
  const size_t rows = axis ? 4 : 0;
  const char *state = _i / 2 ? gas_state("1e-24*(2 + sin(3*x))", "1e6*x", "-1e6*cos(x)", "1e-12*(2 + x)")
                             : gas_state("1 + 0.01*x", "-0.3 + 0.01*x^2", "0.1", "1 + 0.01*sin(3*x)");
  const char *along = axis ? " along y" : "", *two_point = typed_euler.two_point_flux[axis];
  system_text system = typed_euler;
  system.speed[axis] = axis ? "abs(vy) + 0.999*c" : "vx + c";
  expect_slip(&system, state, rows, formatted("the speed%s is no bound", along));
  system = typed_euler;
  system.entropy = "rho*(log(p) - 1.4*log(rho))";
  expect_slip(&system, state, rows, "not convex");
  system.entropy = "-rho*(log(p) - 1.41*log(rho))";
  expect_slip(&system, state, rows, "the entropy does not belong to the flux");
  system = typed_euler;
  system.two_point_flux[axis] = replaced(two_point, "(p_l + p_r)/2", "(p_l + p_r)");
  expect_slip(&system, state, rows, formatted("of %s%s is not consistent", axis ? "my" : "mx", along));
  system.two_point_flux[axis] = replaced(two_point, "(p_l + p_r)/2", "(p_l + p_l)/2");
  expect_slip(&system, state, rows, "is not symmetric: it turns");
  system.two_point_flux[axis] = replaced(two_point, "logmean(rho_l, rho_r)", "(rho_l + rho_r)/2");
  expect_slip(&system, state, rows, formatted("flux%s does not conserve the entropy", along));
  system.two_point_flux[axis] =
      replaced(two_point, "logmean(rho_l, rho_r)", "(rho_r - rho_l)/log(rho_r/rho_l)");
  expect_slip(&system, state, rows, "between equal states it is nan");
}
END_TEST

START_TEST(a_wrong_mean_shows_across_a_strong_jump) {
  system_text system = typed_euler;
  system.two_point_flux[0] = replaced(system.two_point_flux[0], "(p_l + p_r)/2", "sqrt(p_l*p_r)");
  expect_slip(&system, gas_state("1", "if(x < 0, 1, 0)", "0", "if(x < 0, 1000, 0.01)"), 0,
              "does not conserve");
}
END_TEST

START_TEST(a_slip_comes_with_its_state) {
  system_text waves = {"a; b", NULL, {"b; a^3/3 - a"}, .speed = {"2"}};
  fl_problem problem = typed_system(&waves, "a = if(x < 0.5, 3, 0); b = 7", 4, 0, 1);
  expect_slips_of(
      &problem, "two states",
      (const char *[]){"complex eigenvalues 0 +/- 1i at x = 0.5, where a = 0, b = 7",
                       "it is 2, but the spectral radius of the flux's Jacobian is 2.828427 at x = -1, "
                       "where a = 3, b = 7",
                       NULL});
  system_text medium = {"a; b", NULL, {"b*(1 + (abs(x - 0.3) < 0.1)); a"}, .speed = {"1"}};
  problem = typed_system(&medium, "a = 1; b = 0", 1000000, 0, 3);
  expect_slips_of(&problem, "a uniform state", (const char *[]){"is 1.414214 at x = 0.", NULL});
}
END_TEST

START_TEST(a_system_can_fail_between_the_axes) {
  system_text system = {"a; b", NULL, {"b; 0", "0; -a"}, .speed = {"1", "1"}};
  fl_problem problem = typed_system(&system, "a = x; b = y", 4, 4, 1);
  expect_slips_of(&problem, "the plane", (const char *[]){"along (1, 1) has the complex", NULL});
}
END_TEST

START_TEST(the_default_entropy_matters_only_to_an_adaptive_stabiliser) {
  system_text system = typed_euler;
  system.entropy = NULL;
  const char *state = gas_state("2 + x", "x", "0", "1");
  fl_problem problem = typed_system(&system, state, 8, 0, 3);
  expect_slips_of(&problem, state, (const char *[]){NULL});
  use_stabilizer(&problem, FL_FILTER);
  expect_slips_of(&problem, state,
                  (const char *[]){"the default entropy, the sum of squares, does not belong", NULL});
  problem.stabilization.strength = FL_FIXED;
  expect_slips_of(&problem, state, (const char *[]){NULL});
}
END_TEST

void add_slip_tests(TCase *tests) {
  tcase_add_loop_test(tests, euler_is_right_in_any_units_and_at_any_mach_number, 0, 2);
  tcase_add_test(tests, magnetic_waves_may_coincide);
  tcase_add_test(tests, other_systems_that_are_right_pass);
  tcase_add_loop_test(tests, each_slip_in_eulers_equations_is_found, 0, 4);
  tcase_add_test(tests, a_wrong_mean_shows_across_a_strong_jump);
  tcase_add_test(tests, a_slip_comes_with_its_state);
  tcase_add_test(tests, a_system_can_fail_between_the_axes);
  tcase_add_test(tests, the_default_entropy_matters_only_to_an_adaptive_stabiliser);
}
