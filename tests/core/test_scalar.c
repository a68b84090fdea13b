/* Typed fluxes: their derivatives, their numerical fluxes and what runs with them give. */
#include "core/expression/program.h"
#include "tests/core/random.h"

#include <string.h>

#define BUCKLEY_LEVERETT "u^2/(u^2 + (1 - u)^2/2)"

static double value_at(const fl_expression *typed, int order, double u) {
  double value = 0;
  fl_expression_evaluate(derivative(typed, order), &(fl_points){1, &u, &(double){0.7}, 0.2}, &value);
  return value;
}

static void expect_derivatives(const char *text) {
  const fl_expression *typed = expression(text);
  for (int order = 1; order <= 2; order++) {
    double difference = (value_at(typed, order - 1, 0.40001) - value_at(typed, order - 1, 0.39999)) / 2e-5;
    expect(fabs(value_at(typed, order, 0.4) - difference) < 1e-7 * (1 + fabs(difference)),
           "derivative %d of %s is %g, wanted %g", order, text, value_at(typed, order, 0.4), difference);
  }
}

START_TEST(derivatives_match_differences) {
  static const char *const texts[] = {"3",
                                      "x*t",
                                      "-u",
                                      "u^7 - 2*u^3",
                                      "u^u",
                                      "2^u",
                                      "u^-1.5",
                                      "x/u",
                                      "mod(5*u, u^2 + x)",
                                      "min(u^2, x)",
                                      "min(x/9, u)",
                                      "max(u^2, x*u)",
                                      "u*(u > 0.1)",
                                      "abs(-u^3)",
                                      BUCKLEY_LEVERETT,
                                      "if(u < x, u^3, log(-u))",
                                      "if(u > x, sqrt(-u), t*u^2)"};
  for (size_t i = 0; i < FL_COUNT(texts); i++) expect_derivatives(texts[i]);
  for (const fl_function *function = fl_functions; function->name; function++) {
    char text[40];
    stpcpy(stpcpy(text, function->name), "(x*u^2 + t)");
    if (function->op == OP_FUNCTION && function->apply != tgamma) expect_derivatives(text);
  }
  expect_near(value_at(expression("u*sqrt(abs(u))"), 1, 0), 0, 0);
}
END_TEST

START_TEST(polynomials_are_recognised) {
  static const struct {
    const char *text;
    int degree;
  } cases[] = {{"sin(x)", 0},
               {"-u*exp(t)/x", 1},
               {"u*(1 - u)", 2},
               {"(u^3 + 1)^9", 27},
               {"if(x < 0, u, u^2)", 2},
               {"1/u", FL_NO_POLYNOMIAL},
               {"u^1.5", FL_NO_POLYNOMIAL},
               {"if(u < 0, u, 0)", FL_NO_POLYNOMIAL}};
  for (size_t i = 0; i < FL_COUNT(cases); i++)
    ck_assert_int_eq(expression(cases[i].text)->degree, cases[i].degree);
}
END_TEST

static const struct {
  const char *flux;
  fl_flux kind;
  double left, right, wanted;
} interfaces[] = {
    {"u*(1 - u)", FL_GODUNOV, 0.9, 0.2, 0.25},
    {"u*(1 - u)", FL_GODUNOV, 0.2, 0.9, 0.09},
    {"min(u, (1 - u)/2)", FL_GODUNOV, 1, 0, 1.0 / 3}, /* at the kink */
    {"u^3 - 3*u", FL_GODUNOV, -1.5, 1.7, -2},         /* f' > 0 at both ends */
    {"u^3 - 3*u", FL_GODUNOV, 1.7, -1.5, 2},
    {"sin(u)", FL_GODUNOV, 1000, 1007, -1},
    {"(u^2 - 1)*(u^2 - 4)/4", FL_GODUNOV, -3, 3, -9.0 / 16},
    {"sin(1e6*u)", FL_GODUNOV, 0, 7e-6, -1},
    {"sin(u)", FL_LLF, -1.3, 1.3, -1.3},
    {"3*u^2 - 2*u^3", FL_LLF, 1, 0, 0.5 + 1.5 / 2}, /* f' = 0 at both ends */
    {"floor(x + 0.5)*u^2", FL_CENTRAL, 1, 3, 10},
    {"u^5", FL_EC, 1, 2, 63.0 / 6},
    {"1/(1 + u^2)", FL_EC, -1, 1, M_PI / 4},
};

/* One finite volume on [2, 3] holds the right state, and takes one Euler step of 1. It gains the numerical
 * flux at x = 2, and loses its own flux at x = 3. */
START_TEST(numerical_fluxes_look_between_the_states) {
  double right = interfaces[_i].right, wanted = interfaces[_i].wanted;
  const char *inner = formatted("%.17g", right);
  fl_problem problem = scalar(interfaces[_i].flux, inner, 1, 0);
  problem.axis[0].left = 2;
  problem.axis[0].right = 3;
  problem.space.flux = interfaces[_i].kind;
  use_boundaries(&problem, formatted("%.17g", interfaces[_i].left), inner);
  use_method(&problem, "euler");
  use_steps(&problem, 1, 1);
  double lost = fl_value_at(problem.equation.flux[0][0], &right, &problem.axis[0].right, 0);
  double flux = run(&problem).u[0] - right + lost;
  expect_near(flux, wanted, 1e-15 * (fmax(1, fabs(wanted)) + fabs(right) + fabs(lost)));
}
END_TEST

/* The second spelling hides that the flux is a polynomial, so it takes the searches and flux differencing. */
START_TEST(typed_burgers_equals_the_built_in_one) {
  dice source = {500 + _i};
  for (int trial = 0; trial < 60; trial++) {
    size_t elements = 1 + roll(&source, 20);
    fl_problem problem = random_problem(
        &source, (recipe){BURGERS, elements, .degree = roll(&source, 8), .may_be_implicit = true});
    if (_i && problem.space.basis != FL_LOBATTO) problem.space.form = FL_DIVERGENCE;
    result built_in = run(&problem);
    problem.equation.type = &fl_scalar;
    problem.equation.flux[0][0] = expression(_i ? "abs(u)^2/2" : "u^2/2");
    result typed = run(&problem);
    double difference = distance(typed.u, built_in.u, typed.unknowns);
    expect(difference < 1e-11, "trial %d, %s: differs by %g", trial, describe(&problem), difference);
  }
}
END_TEST

START_TEST(the_split_form_conserves_energy) {
  fl_problem problem = scalar(_i ? BUCKLEY_LEVERETT : "u^4 - u", "0.5 + 0.4*sin(pi*x)", 5, 4);
  problem.space.basis = FL_LOBATTO;
  problem.space.flux = FL_EC;
  result divergence = run(&problem);
  ck_assert_double_gt(drift(&divergence, FL_BUDGET_SPACE), 1e-7);
  problem.space.form = FL_SPLIT;
  result split = run(&problem);
  expect_near(drift(&split, FL_BUDGET_SPACE), 0, 1e-14);
}
END_TEST

static const struct {
  const char *flux, *left, *right, *initial, *exact;
} riemann_problems[] = {
    /* A shock, and a fan through the sonic point. */
    {"u^2/2", "1", "-0.5", "if(x < 0, 1, -0.5)", "if(x < t/4, 1, -0.5)"},
    {"u*(1 - u)", "1", "0", "x < 0", "max(0, min(1, (1 - x/t)/2))"},
    /* The chord from 1 touches u^3 at -1/2: a shock of speed 3/4, then a fan. A lone shock is a weak solution
       too. */
    {"u^3", "1", "-1", "if(x < 0, 1, -1)", "if(x < 3*t/4, 1, -min(1, sqrt(x/t/3)))"},
    /* Like Buckley-Leverett's: no node moves at first. A fan down to 3/4, then a shock of speed 9/8. */
    {"3*u^2 - 2*u^3", "1", "0", "x < 0", "if(x < 9*t/8, min(1, (1 + sqrt(1 - 2*x/t/3))/2), 0)"},
};

START_TEST(riemann_problems_converge_to_the_entropy_solution) {
  for (int variant = 0; variant < 4; variant++) {
    fl_problem problem =
        scalar(riemann_problems[_i].flux, riemann_problems[_i].initial, 40, variant < 2 ? 0 : 3);
    problem.exact[0] = expression(riemann_problems[_i].exact);
    use_boundaries(&problem, riemann_problems[_i].left, riemann_problems[_i].right);
    problem.space.basis = FL_LOBATTO;
    problem.space.flux = variant % 2 ? FL_GODUNOV : FL_LLF;
    use_subcells(&problem, 1);
    use_cfl(&problem, 0.25, 0.25);
    double coarse = run(&problem).errors[0].l1;
    problem.axis[0].elements *= 8;
    double fine = run(&problem).errors[0].l1;
    expect(fine < coarse / 3 && fine < 0.03, "variant %d: the error fell from %g to %g", variant, coarse,
           fine);
  }
}
END_TEST

static const struct {
  const char *flux, *source, *inflow, *message;
} faults[] = {
    {"u", "if(x > 0.9, log(0.05 - t), 0)", "1",
     "The source \"if(x > 0.9, log(0.05 - t), 0)\" is not finite at x = 0.9"},
    {"u*sqrt(0.05 - t)", NULL, "1", "The flux \"u*sqrt(0.05 - t)\" is not finite at x = "},
    {"u^1.5", "-20", "1", "The flux \"u^1.5\" is not finite at x = "},
    {"u", NULL, "sqrt(1 - 20*t)",
     "The left boundary value \"sqrt(1 - 20*t)\" is not finite at x = -1, t = 0.05"},
};

START_TEST(an_expression_without_a_value_ends_the_run) {
  static const char *const methods[] = {"euler", "ssprk33", "ssprk22", "rk4", "gauss4"};
  for (size_t i = 0; i < FL_COUNT(methods); i++) {
    fl_problem problem = scalar(faults[_i].flux, "1", 11, 2);
    problem.source[0] = faults[_i].source ? expression(faults[_i].source) : NULL;
    use_boundaries(&problem, faults[_i].inflow, NULL);
    use_method(&problem, methods[i]);
    use_stabilizer(&problem, i == 2 ? FL_FILTER : i == 3 ? FL_RELAXATION : FL_UNSTABILIZED);
    problem.stabilization.every_stage = i == 2;
    result outcome = attempt(&problem);
    const char *message = outcome.progress.report.message;
    ck_assert_int_eq(outcome.progress.outcome, FL_FAILED);
    expect(strstr(message, faults[_i].message) == message && strstr(message, ", t = 0.0"), "%s", message);
    expect_near(outcome.progress.t, 0.045, 0.007);
    expect_near(budget_gap(&outcome), 0, 1e-13); /* the state is that of the last good step */
  }
}
END_TEST

START_TEST(an_infinite_wave_speed_ends_the_run) {
  fl_problem problem = scalar("sqrt(u)", "x > 0", 4, 0);
  use_cfl(&problem, 1, 0.5);
  ck_assert_str_eq(
      run_as(&problem, (manner){0}).progress.report.message,
      "The wave speed of the flux \"sqrt(u)\" is not finite at x = -0.75, t = 0, where u = 0, in step 1.");
}
END_TEST

START_TEST(an_unstable_run_diverges_and_blames_no_expression) {
  fl_problem problem = scalar("u^2/2", "sin(pi*x)", 8, 5);
  use_steps(&problem, 100, 100);
  problem.time.energy_limit = INFINITY;
  ck_assert_int_eq(run_as(&problem, (manner){0}).progress.outcome, FL_DIVERGED);
}
END_TEST

void add_scalar_tests(TCase *tests) {
  tcase_add_test(tests, derivatives_match_differences);
  tcase_add_test(tests, polynomials_are_recognised);
  tcase_add_loop_test(tests, numerical_fluxes_look_between_the_states, 0, FL_COUNT(interfaces));
  tcase_add_loop_test(tests, typed_burgers_equals_the_built_in_one, 0, 2);
  tcase_add_loop_test(tests, the_split_form_conserves_energy, 0, 2);
  tcase_add_loop_test(tests, riemann_problems_converge_to_the_entropy_solution, 0,
                      FL_COUNT(riemann_problems));
  tcase_add_loop_test(tests, an_expression_without_a_value_ends_the_run, 0, FL_COUNT(faults));
  tcase_add_test(tests, an_infinite_wave_speed_ends_the_run);
  tcase_add_test(tests, an_unstable_run_diverges_and_blames_no_expression);
}
