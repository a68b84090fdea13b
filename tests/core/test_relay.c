/* Large grids take several stages in one trip through memory. */
#include "core/solver/solver.h"
#include "core/time/explicit.h"
#include "tests/core/random.h"

static bool takes_relays(const fl_problem *problem) {
  fl_error error;
  fl_solver_options options = fastest();
  fl_solver *solver = fl_solver_new(problem, &options, &error);
  bool relays = solver->stepper->march && ((const fl_explicit *)solver->stepper)->relay;
  fl_solver_free(solver);
  return relays;
}

static fl_problem relayed_problem(dice *source) {
  for (;;) {
    int degree = roll(source, 18);
    fl_problem problem =
        random_problem(source, (66000 + roll(source, 220000)) / (size_t)(degree + 1), degree, false);
    problem.output.samples = 1 + roll(source, 2);
    if (roll(source, 4) == 0) use_boundaries(&problem, NULL, NULL);
    if (problem.time.method.stages <= 10 && takes_relays(&problem)) return problem;
  }
}

START_TEST(relays_agree_with_the_general_path_and_keep_their_bits) {
  dice source = {800 + _i};
  fl_problem problem = relayed_problem(&source);
  result whole = run(&problem);
  result wanted = run_as(&problem, (manner){.options = {.isa = fastest().isa, .general_path = true}});
  ck_assert_double_lt(distance(whole.u, wanted.u, wanted.unknowns), 1e-11);
  for (int column = FL_BUDGET_SPACE; column < FL_COLUMNS; column++)
    expect_near(whole.last[column], wanted.last[column], 1e-14 + 1e-9 * fabs(wanted.last[column]));
  result cut = run_as(&problem, (manner){fastest(), .slice = 1 + _i % 5, .threads = 2});
  ck_assert(same_run(&cut, &whole));
}
END_TEST

/* The data is rough and the steps are unstable, so the energy grows about as fast as it can. */
START_TEST(a_relay_stops_in_the_step_that_diverges) {
  static const double limits[] = {1.5, 40, 1e6, 1e30};
  int degree = 3 * (_i % 3);
  fl_problem problem = advection("sin(1e9*x^2)", 140000 / (size_t)(degree + 1), degree);
  problem.space.flux = _i % 2 ? FL_CENTRAL : FL_UPWIND;
  problem.time.energy_limit = limits[_i % 4];
  problem.output.samples = 1;
  use_method(&problem, "euler");
  use_steps(&problem, 800.0 / (double)problem.space.elements / pow(degree + 1, 1.5), 200);
  ck_assert(takes_relays(&problem));
  result whole = run_as(&problem, (manner){.options = fastest()});
  result single = run_as(&problem, (manner){fastest(), .slice = 1});
  ck_assert_int_eq(whole.progress.outcome, FL_DIVERGED);
  ck_assert(same_run(&whole, &single));
}
END_TEST

void add_relay_tests(TCase *tests) {
  tcase_add_loop_test(tests, relays_agree_with_the_general_path_and_keep_their_bits, 0, 20);
  tcase_add_loop_test(tests, a_relay_stops_in_the_step_that_diverges, 0, 12);
}
