/* Every instruction set's kernels against the portable general path. */
#include "tests/core/random.h"

static void expect_same_run(const result *got, const result *wanted, const char *path, size_t elements) {
  double difference = distance(got->u, wanted->u, wanted->unknowns);
  expect(difference < 1e-11, "%s on %zu elements: the state differs by %g", path, elements, difference);
  expect(got->row_count == wanted->row_count, "%s on %zu elements: other rows", path, elements);
  for (int column = 0; column < FL_COLUMNS; column++) {
    if (column == FL_STRENGTH) continue; /* a ratio of round-off where an element is almost constant */
    expect(fabs(got->last[column] - wanted->last[column]) < 1e-11,
           "%s on %zu elements: column %d is %.17g, wanted %.17g", path, elements, column, got->last[column],
           wanted->last[column]);
  }
}

static void compare_paths(const fl_problem *problem) {
  result wanted = run_as(problem, (manner){.options = {.isa = FL_PORTABLE, .general_path = true}});
  expect(wanted.progress.outcome == FL_FINISHED, "%s", wanted.progress.cause.message);
  for (fl_isa isa = FL_PORTABLE; isa <= fl_best_isa(FL_AVX512); isa++) {
    result fast = run_as(problem, (manner){.options = {.isa = isa}});
    expect_same_run(&fast, &wanted, fl_isa_names[isa], problem->space.elements);
    if (isa == FL_PORTABLE) continue;
    result general = run_as(problem, (manner){.options = {.isa = isa, .general_path = true}});
    expect_same_run(&general, &wanted, "a wide general path", problem->space.elements);
  }
}

START_TEST(kernels_agree_at_every_degree) {
  dice source = {1000 + _i};
  for (int trial = 0; trial < 14; trial++) {
    fl_problem problem = random_problem(&source, 1 + roll(&source, 19), _i, false);
    compare_paths(&problem);
  }
}
END_TEST

START_TEST(kernels_agree_at_every_element_count) {
  dice source = {2};
  for (size_t elements = 1; elements <= 70; elements++) {
    fl_problem problem = random_problem(&source, elements, roll(&source, 7), true);
    compare_paths(&problem);
    add_random_features(&source, &problem);
    compare_paths(&problem);
  }
}
END_TEST

/* A tile holds 2,048 unknowns, and a march in two passes 257 blocks. */
START_TEST(kernels_agree_across_tiles) {
  static const size_t counts[] = {255, 256, 257, 264, 511, 513, 777, 2051, 2056, 2057};
  dice source = {3};
  for (size_t i = 0; i < 2 * FL_COUNT(counts); i++) {
    fl_problem problem = random_problem(&source, counts[i / 2], 7, false);
    if (i % 2) add_random_features(&source, &problem);
    compare_paths(&problem);
  }
}
END_TEST

/* Large steps and a jump, so that every term of the budget is far above the tolerance. */
START_TEST(powers_give_the_budget_of_the_stages) {
  static const char *const methods[] = {"ssprk22", "ssprk33", "rk4", "ck54", "dec3"};
  static const size_t counts[] = {1, 5, 8, 21, 1100};
  dice source = {4 + _i};
  for (size_t i = 0; i < 4 * FL_COUNT(counts); i++) {
    int degree = 1 + roll(&source, 18);
    fl_problem problem = advection("sin(pi*x) + (x > 0.3)", counts[i / 4], degree);
    problem.equation.speed = i % 2 ? 1.5 : -1.5;
    problem.space.flux = i % 4 < 2 ? FL_UPWIND : FL_CENTRAL;
    problem.space.basis = roll(&source, BASES);
    use_method(&problem, methods[_i]);
    use_steps(&problem, 8.0 / (double)problem.space.elements / pow(degree + 1, 2), 10);
    compare_paths(&problem);
  }
}
END_TEST

START_TEST(a_march_stops_in_the_step_that_diverges) {
  fl_problem problem = advection("sin(pi*x)", _i % 2 ? 8 : 21, 5);
  use_method(&problem, "euler");
  use_steps(&problem, 5, 20000);
  if (_i >= 2) use_stabilizer(&problem, FL_FILTER);
  problem.stabilization.strength = _i >= 2 ? FL_FIXED : FL_ADAPTIVE;
  problem.time.energy_limit = 1.005;
  problem.output.samples = 1;
  result wanted = run_as(&problem, (manner){.options.general_path = true});
  result fast = run_as(&problem, (manner){.options = fastest()});
  ck_assert_int_eq(fast.progress.outcome, FL_DIVERGED);
  ck_assert_int_gt(fast.progress.steps, 1000);
  ck_assert_int_eq(fast.progress.steps, wanted.progress.steps);
}
END_TEST

START_TEST(legendre_coefficients_are_not_restored_as_nodal_ones) {
  fl_problem problem = burgers("sin(pi*x)", 5, 4);
  fl_error error;
  fl_solver *modal = fl_solver_new(&problem, &(fl_solver_options){.general_path = true}, &error);
  fl_solver *nodal = fl_solver_new(&problem, &(fl_solver_options){0}, &error);
  size_t length = fl_solver_checkpoint_length(modal);
  double *checkpoint = scratch(length, sizeof *checkpoint);
  fl_solver_save(modal, checkpoint);
  ck_assert(fl_solver_restore(modal, checkpoint, length, &error));
  ck_assert(!fl_solver_restore(nodal, checkpoint, length, &error));
  fl_solver_free(modal);
  fl_solver_free(nodal);
}
END_TEST

/* The mean is no coefficient of theirs, so nothing but the matrix's accuracy keeps it. */
START_TEST(nodal_coefficients_keep_the_mass_through_a_long_run) {
  fl_problem problem = burgers("sin(pi*x) + 0.5", 8, 2 + 6 * (_i / 2));
  problem.space.basis = _i % 2 ? FL_LOBATTO : FL_GAUSS;
  use_cfl(&problem, 10, 0.05);
  result outcome = run(&problem);
  ck_assert_double_lt(drift(&outcome, FL_MASS), 5e-14);
  ck_assert_double_lt(budget_gap(&outcome), 5e-14);
}
END_TEST

void add_kernel_tests(TCase *tests) {
  tcase_add_test(tests, legendre_coefficients_are_not_restored_as_nodal_ones);
  tcase_add_loop_test(tests, nodal_coefficients_keep_the_mass_through_a_long_run, 0, 12);
  tcase_add_loop_test(tests, a_march_stops_in_the_step_that_diverges, 0, 4);
  tcase_add_loop_test(tests, powers_give_the_budget_of_the_stages, 0, 5);
  tcase_add_loop_test(tests, kernels_agree_at_every_degree, 0, FL_MAX_DEGREE + 1);
  tcase_add_test(tests, kernels_agree_at_every_element_count);
  tcase_add_test(tests, kernels_agree_across_tiles);
}
