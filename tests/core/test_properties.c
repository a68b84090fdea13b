/* What holds for every valid problem. A test's index is its seed. */
#include "tests/core/random.h"

enum { SEEDS = 8 };

/* How many of the first variables keep their totals. A bottom pushes the water. */
static int conserved_totals(const fl_problem *problem) {
  if (has_source(problem) || has_boundary(problem)) return 0;
  return problem->equation.bottom ? 1 : fl_problem_variables(problem);
}

START_TEST(totals_are_conserved_and_the_budget_closes) {
  dice source = {100 + _i};
  for (int trial = 0; trial < 150; trial++) {
    fl_problem problem = any_problem(&source);
    result outcome = run(&problem);
    for (fl_column total = {.quantity = FL_MASS}; total.index < conserved_totals(&problem); total.index++) {
      double change = history_at(&outcome, outcome.row_count - 1, total) - history_at(&outcome, 0, total);
      expect(fabs(change) < 1e-13, "trial %d, %s: total %d moved by %g", trial, describe(&problem),
             total.index, change);
    }
    /* An entropy may be near 0 by chance, though its terms are near 1. */
    double gap = budget_gap(&outcome) *
                 (problem.equation.type->is_system ? fmin(1, fabs(outcome.first[FL_ENERGY])) : 1);
    expect(gap < 1e-13, "trial %d, %s: the budget is open by %g", trial, describe(&problem), gap);
  }
}
END_TEST

static void ask_for_output(dice *source, fl_problem *problem) {
  double *times = problem->output.snapshot_times = scratch(3, sizeof *times);
  problem->output.snapshot_count = 3;
  times[0] = problem->time.start;
  times[1] = between(source, problem->time.start, problem->time.end);
  times[2] = problem->time.end;
  problem->output.probe_count = roll(source, 3);
  for (int probe = 0; probe < problem->output.probe_count; probe++)
    for (int a = 0; a < problem->axes; a++)
      problem->output.probes[probe][a] = between(source, problem->axis[a].left, problem->axis[a].right);
}

START_TEST(slices_and_checkpoints_keep_the_bits) {
  dice source = {200 + _i};
  for (int trial = 0; trial < 40; trial++) {
    fl_problem problem = any_problem(&source);
    ask_for_output(&source, &problem);
    result whole = run(&problem);
    result cut = run_as(&problem, (manner){fastest(), 1 + roll(&source, 7), .restarts = trial % 2});
    expect(cut.snapshot_count == 3 && same_run(&cut, &whole), "trial %d, %s: it differs", trial,
           describe(&problem));
  }
}
END_TEST

START_TEST(output_settings_keep_the_bits) {
  dice source = {300 + _i};
  for (int trial = 0; trial < 40; trial++) {
    fl_problem problem = any_problem(&source);
    result plain = run(&problem);
    ask_for_output(&source, &problem);
    problem.output.samples = roll(&source, 30);
    result watched = run(&problem);
    expect(same_bits(watched.u, plain.u, plain.unknowns) && same_bits(watched.last, plain.last, FL_PROBE),
           "trial %d, %s: it differs", trial, describe(&problem));
  }
}
END_TEST

static recipe small_or_large(dice *source, bool is_small) {
  recipe wanted = {.law = roll(source, LAWS), .may_be_implicit = true};
  wanted.rows = roll(source, 3) ? 0 : 1 + roll(source, is_small ? 3 : 50);
  wanted.columns = 1 + roll(source, is_small ? 20 : wanted.rows ? 50 : 3000);
  wanted.degree = roll(source, is_small ? 33 : 8);
  return wanted;
}

START_TEST(the_forecast_bounds_the_memory) {
  dice source = {400 + _i};
  for (int trial = 0; trial < 20; trial++) {
    fl_problem problem = random_problem(&source, small_or_large(&source, trial % 2));
    if (roll(&source, 2)) add_random_features(&source, &problem);
    if (roll(&source, 4) == 0) use_random_tolerance(&source, &problem);
    if (roll(&source, 2)) ask_for_output(&source, &problem);
    fl_forecast forecast = forecast_of(&problem);
    fl_solver *solver = new_solver(&problem, (fl_solver_options){.isa = fl_best_isa(roll(&source, 3))});
    double bytes = (double)fl_solver_bytes(solver),
           energy = fl_solver_progress(solver)->first.value[FL_ENERGY];
    fl_solver_free(solver);
    /* The forecast is for the widest vectors, and a small problem is mostly their padding and work space. */
    expect(bytes <= forecast.bytes && forecast.bytes < (trial % 2 ? 8 : 6) * bytes,
           "trial %d, %s: %g bytes, forecast %g", trial, describe(&problem), bytes, forecast.bytes);
    if (!problem.limiter.bounds && !problem.limiter.positivity)
      expect_near(forecast.energy, energy, 1e-12 * fabs(energy));
  }
}
END_TEST

void add_property_tests(TCase *tests) {
  tcase_add_loop_test(tests, totals_are_conserved_and_the_budget_closes, 0, SEEDS);
  tcase_add_loop_test(tests, slices_and_checkpoints_keep_the_bits, 0, SEEDS);
  tcase_add_loop_test(tests, output_settings_keep_the_bits, 0, SEEDS);
  tcase_add_loop_test(tests, the_forecast_bounds_the_memory, 0, SEEDS);
}
