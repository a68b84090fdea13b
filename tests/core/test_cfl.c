/* Steps that `cfl` chooses, against many small ones, on random smooth problems with sources and inflows. */
#include "tests/core/random.h"

enum { SEEDS = 8, TRIALS = 25 };

/* A function of t between 0 and 1, for a run to t = 1. */
static const char *random_signal(dice *source) {
  const double at = between(source, 0.1, 0.9), width = pow(10, between(source, -2, -0.7));
  switch (roll(source, 4)) {
  case 0: return formatted("sin(%g*t)^2", between(source, 1, 40));
  case 1: return formatted("exp(-((t - %g)/%g)^2)", at, width);
  case 2: return formatted("(1 + tanh((t - %g)/%g))/2", at, width);
  default: return formatted("t^%d", 1 + roll(source, 6));
  }
}

/* Its waves run to the right, and may be far slower than the forcing. */
static const char *random_flux_text(dice *source) {
  const double speed = pow(10, between(source, -4, 0.3));
  switch (roll(source, 4)) {
  case 0: return formatted("%g*u", speed);
  case 1: return formatted("%g*(u + u^2/4)", speed);
  case 2: return formatted("%g*(2 + sin(pi*x))*u/3", speed);
  default: return formatted("%g*(%s)*u", speed, random_signal(source));
  }
}

static const char *random_source(dice *source) {
  const double size = between(source, 0.2, 3);
  switch (roll(source, 5)) {
  case 0: return formatted("%g*(%s)", size, random_signal(source));
  case 1: return formatted("%g*(%s)*cos(x)", size, random_signal(source));
  case 2: return formatted("-%g*(%s)*u", size, random_signal(source));
  case 3: return formatted("%g*(1 - u^3)", 3 * size);
  default: return formatted("%g*(%s - u)", 10 * size, random_signal(source));
  }
}

static fl_problem random_forced_problem(dice *source) {
  const double level = roll(source, 3) == 0 ? 0 : between(source, 0.1, 1);
  const char *flux = random_flux_text(source);
  const int degree = 1 + roll(source, 3);
  fl_problem problem =
      scalar(flux, formatted("%g*(1 + sin(pi*x)/4)", level), 4 + (size_t)roll(source, 9), degree);
  const int forcing = roll(source, 3);
  if (forcing != 0) problem.source[0] = expression(random_source(source));
  if (forcing != 1) use_boundaries(&problem, formatted("%g + %s", level, random_signal(source)), NULL);
  return problem;
}

START_TEST(a_cfl_run_agrees_with_many_small_steps) {
  static const char *const methods[] = {"ssprk22", "ssprk33", "rk4", "ck54", "ssprk104", "gauss4"};
  dice source = {1200 + (uint64_t)_i};
  for (int trial = 0; trial < TRIALS; trial++) {
    fl_problem problem = random_forced_problem(&source);
    use_method(&problem, "rk4");
    use_steps(&problem, 1, 2000);
    const result wanted = run(&problem);
    const int method = roll(&source, FL_COUNT(methods));
    use_method(&problem, methods[method]);
    /* At order 2 and a larger cfl, the waves alone can be off by a percent. */
    use_cfl(&problem, 1, between(&source, 0.1, method == 0 ? 0.2 : 0.4));
    const result got = run(&problem);
    const double error = distance(got.u, wanted.u, wanted.unknowns);
    double size = 0;
    for (size_t row = 0; row < wanted.row_count; row++) size = fmax(size, wanted.rows[row].value[FL_MAX]);
    expect(error <= 0.01 * size, "trial %d, %s: off by %g of %g after %d steps", trial, describe(&problem),
           error, size, (int)got.progress.steps);
  }
}
END_TEST

void add_cfl_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_cfl_run_agrees_with_many_small_steps, 0, SEEDS);
}
