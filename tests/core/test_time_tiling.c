/* Large grids take several stages in one trip through memory. */
#include "tests/core/comparison.h"
#include "tests/core/random.h"

static bool is_tiled(const fl_problem *problem) {
  fl_solver *solver = new_solver(problem, fastest());
  fl_name plan = fl_solver_plan(solver);
  fl_solver_free(solver);
  return paths_of(plan) & 1U << FL_TIME_TILING;
}

static fl_problem tiled_problem(dice *source) {
  for (;;) {
    int degree = roll(source, 18);
    fl_problem problem =
        random_paper_problem(source, (66000 + roll(source, 220000)) / (size_t)(degree + 1), degree, false);
    problem.output.samples = 1 + roll(source, 2);
    if (problem.time.method.stages <= 10 && is_tiled(&problem)) return problem;
  }
}

START_TEST(tiled_steps_agree_with_the_nodal_engine_and_keep_their_bits) {
  dice source = {800 + _i};
  fl_problem problem = tiled_problem(&source);
  result whole = run(&problem);
  result wanted = run_as(&problem, (manner){.options = {fastest().isa, .forbidden_paths = ALL_FAST_PATHS}});
  double difference = distance(whole.u, wanted.u, wanted.unknowns);
  expect(difference < 1e-11, "%s differs by %g", describe(&problem), difference);
  for (int column = FL_BUDGET_SPACE; column <= FL_BUDGET_LIMITER; column++)
    expect_near(whole.last[column], wanted.last[column], 1e-14 + 1e-9 * fabs(wanted.last[column]));
  result cut = run_as(&problem, (manner){fastest(), .slice = 1 + _i % 5, .threads = 2});
  expect(same_run(&cut, &whole), "%s differs in slices", describe(&problem));
}
END_TEST

/* The data is rough and the steps are unstable, so the energy grows about as fast as it can. */
START_TEST(a_tiled_run_stops_in_the_step_that_diverges) {
  static const double limits[] = {1.5, 40, 1e6, 1e30};
  int degree = 3 * (_i % 3);
  fl_problem problem = advection("sin(1e9*x^2)", 140000 / (size_t)(degree + 1), degree);
  problem.space.flux = _i % 2 ? FL_CENTRAL : FL_UPWIND;
  problem.time.energy_limit = limits[_i % 4];
  problem.output.samples = 1;
  use_method(&problem, "euler");
  use_steps(&problem, 800.0 / (double)problem.axis[0].elements / pow(degree + 1, 1.5), 200);
  ck_assert(is_tiled(&problem));
  result whole = attempt(&problem);
  result single = run_as(&problem, (manner){fastest(), .slice = 1});
  ck_assert_int_eq(whole.progress.outcome, FL_DIVERGED);
  ck_assert(same_run(&whole, &single));
}
END_TEST

void add_time_tiling_tests(TCase *tests) {
  tcase_add_loop_test(tests, tiled_steps_agree_with_the_nodal_engine_and_keep_their_bits, 0, 20);
  tcase_add_loop_test(tests, a_tiled_run_stops_in_the_step_that_diverges, 0, 12);
}
