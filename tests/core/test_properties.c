/* What holds for every valid problem. A test's index is its seed. */
#include "tests/core/random.h"
#include "tests/core/systems.h"

enum { SEEDS = 8 };

static fl_problem any_problem(dice *source) {
  size_t elements = 1 + roll(source, 24);
  fl_problem problem = random_problem(source, elements, roll(source, 10), true);
  if (roll(source, 3)) add_random_features(source, &problem);
  if (roll(source, 6) == 0) use_shallow_water(&problem);
  return problem;
}

START_TEST(mass_is_conserved_and_the_budget_closes) {
  dice source = {100 + _i};
  for (int trial = 0; trial < 150; trial++) {
    fl_problem problem = any_problem(&source);
    result outcome = run(&problem);
    bool closed = !problem.data->source && problem.boundary[FL_LEFT] == FL_PERIODIC;
    expect(!closed || drift(&outcome, FL_MASS) < 1e-13, "trial %d: mass moved by %g", trial,
           drift(&outcome, FL_MASS));
    expect(budget_gap(&outcome) < 1e-13, "trial %d: the budget is open by %g", trial, budget_gap(&outcome));
  }
}
END_TEST

static void ask_for_snapshots(dice *source, fl_problem *problem) {
  double *times = problem->output.snapshot_times = scratch(3, sizeof *times);
  problem->output.snapshot_count = 3;
  times[1] = between(source, 0, problem->time.end);
  times[2] = problem->time.end;
}

START_TEST(slices_and_checkpoints_keep_the_bits) {
  dice source = {200 + _i};
  for (int trial = 0; trial < 20; trial++) {
    fl_problem problem = any_problem(&source);
    ask_for_snapshots(&source, &problem);
    result whole = run(&problem);
    result cut = run_as(&problem, (manner){fastest(), 1 + roll(&source, 7), .restarts = trial % 2});
    expect(cut.snapshot_count == 3 && same_run(&cut, &whole), "trial %d differs", trial);
  }
}
END_TEST

START_TEST(output_settings_keep_the_bits) {
  dice source = {300 + _i};
  for (int trial = 0; trial < 20; trial++) {
    fl_problem problem = any_problem(&source);
    result plain = run(&problem);
    ask_for_snapshots(&source, &problem);
    problem.output.samples = roll(&source, 30);
    result watched = run(&problem);
    expect(same_bits(watched.u, plain.u, plain.unknowns) && same_bits(watched.last, plain.last, FL_COLUMNS),
           "trial %d differs", trial);
  }
}
END_TEST

START_TEST(the_forecast_bounds_the_memory) {
  dice source = {400 + _i};
  for (int trial = 0; trial < 20; trial++) {
    size_t elements = 1 + roll(&source, trial % 2 ? 20 : 3000);
    fl_problem problem = random_problem(&source, elements, roll(&source, trial % 2 ? 33 : 8), true);
    if (roll(&source, 2)) add_random_features(&source, &problem);
    if (trial % 5 == 0) use_shallow_water(&problem);
    if (roll(&source, 2)) ask_for_snapshots(&source, &problem);
    fl_forecast forecast;
    fl_error error;
    fl_solver_options options = {.isa = fl_best_isa(roll(&source, 3))};
    fl_solver *solver = fl_solver_new(&problem, &options, &error);
    expect(solver && fl_problem_forecast(&problem, &forecast, &error), "%s", error.message);
    double bytes = (double)fl_solver_bytes(solver),
           energy = fl_solver_progress(solver)->first.value[FL_ENERGY];
    fl_solver_free(solver);
    expect(bytes <= forecast.bytes && forecast.bytes < 6 * bytes, "trial %d: %g bytes, forecast %g", trial,
           bytes, forecast.bytes);
    if (problem.limiter.type != FL_BOUNDS) expect_near(forecast.energy, energy, 1e-12 * energy);
  }
}
END_TEST

void add_property_tests(TCase *tests) {
  tcase_add_loop_test(tests, mass_is_conserved_and_the_budget_closes, 0, SEEDS);
  tcase_add_loop_test(tests, slices_and_checkpoints_keep_the_bits, 0, SEEDS);
  tcase_add_loop_test(tests, output_settings_keep_the_bits, 0, SEEDS);
  tcase_add_loop_test(tests, the_forecast_bounds_the_memory, 0, SEEDS);
}
