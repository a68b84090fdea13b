/* The modal engine's plans, and the nodal engine on the same problems, against the reference. */
#include "tests/core/comparison.h"
#include "tests/core/random.h"

static unsigned compare_paper_problem(dice *source, size_t elements, int degree, bool may_be_implicit) {
  recipe wanted = {roll(source, 2) ? ADVECTION : BURGERS, elements, 0, degree, 4, may_be_implicit};
  fl_problem problem = random_problem(source, wanted);
  return compare_with_reference(&problem);
}

/* Each fast path is taken, and so is each plan that is left when some are forbidden. */
static const struct {
  law law;
  size_t elements;
  const char *method;
  unsigned paths;
} favorable[] = {
    {ADVECTION, 9, "euler", 1U << FL_FUSED_STEPS},
    {ADVECTION, 9, "rk4", 1U << FL_STABILITY_POLYNOMIAL},
    {BURGERS, 9, "euler", 1U << FL_EVEN_ODD | 1U << FL_FUSED_STEPS},
    {BURGERS, 9, "ssprk33", 1U << FL_EVEN_ODD},
    {ADVECTION, 30001, "euler", 1U << FL_TIME_TILING},
    {BURGERS, 30001, "ssprk22", 1U << FL_TIME_TILING},
};

START_TEST(every_fast_path_is_taken_and_agrees) {
  size_t elements = favorable[_i].elements;
  const char *initial = formatted("sin(pi*x) + (x > 0.3) + sin(%zu*x)/9", elements);
  fl_problem problem = (favorable[_i].law == BURGERS ? burgers : advection)(initial, elements, 4);
  use_method(&problem, favorable[_i].method);
  use_steps(&problem, 0.02 / (double)elements, 3);
  problem.output.samples = 1;
  unsigned taken = compare_with_reference(&problem), wanted = favorable[_i].paths | 1U << FL_MODAL_ENGINE;
  expect((taken & wanted) == wanted, "%s takes only the paths %#x of %#x", describe(&problem), taken, wanted);
}
END_TEST

START_TEST(kernels_agree_at_every_degree) {
  dice source = {1000 + _i};
  for (int trial = 0; trial < 14; trial++) compare_paper_problem(&source, 1 + roll(&source, 19), _i, false);
}
END_TEST

START_TEST(kernels_agree_at_every_element_count) {
  dice source = {2};
  for (size_t elements = 1; elements <= 70; elements++)
    compare_paper_problem(&source, elements, roll(&source, 7), true);
}
END_TEST

/* A tile holds 2,048 unknowns, and a fused step in two passes 257 blocks. */
START_TEST(kernels_agree_across_tiles) {
  static const size_t counts[] = {255, 256, 257, 264, 511, 513, 777, 2051, 2056, 2057};
  dice source = {3};
  for (size_t i = 0; i < FL_COUNT(counts); i++) compare_paper_problem(&source, counts[i], 7, false);
}
END_TEST

/* Large steps and a jump, so that every term of the budget is far above the tolerance. */
START_TEST(the_stability_polynomial_gives_the_budget_of_the_stages) {
  static const char *const methods[] = {"ssprk22", "ssprk33", "rk4", "ck54", "dec3"};
  static const size_t counts[] = {1, 5, 8, 21, 1100};
  dice source = {4 + _i};
  for (size_t i = 0; i < 4 * FL_COUNT(counts); i++) {
    int degree = 1 + roll(&source, 18);
    fl_problem problem = advection("sin(pi*x) + (x > 0.3)", counts[i / 4], degree);
    problem.equation.constant[0] = i % 2 ? 1.5 : -1.5;
    problem.space.flux = i % 4 < 2 ? FL_UPWIND : FL_CENTRAL;
    problem.space.basis = roll(&source, BASES);
    use_method(&problem, methods[_i]);
    size_t elements = counts[i / 4];
    int steps = elements > 100 ? 1 : 10;
    use_steps(&problem, 0.8 * steps / (double)elements / pow(degree + 1, 2), steps);
    compare_with_reference(&problem);
  }
}
END_TEST

START_TEST(fused_steps_stop_in_the_step_that_diverges) {
  fl_problem problem = advection("sin(pi*x)", _i % 2 ? 8 : 21, 5);
  use_method(&problem, "euler");
  use_steps(&problem, 5, 20000);
  if (_i >= 2) use_stabilizer(&problem, FL_FILTER);
  problem.stabilization.strength = _i >= 2 ? FL_FIXED : FL_ADAPTIVE;
  problem.time.energy_limit = 1.005;
  problem.output.samples = 1;
  result wanted = run_as(&problem, (manner){.options.forbidden_paths = ALL_FAST_PATHS});
  result fast = attempt(&problem);
  ck_assert_int_eq(fast.progress.outcome, FL_DIVERGED);
  ck_assert_int_gt(fast.progress.steps, 1000);
  ck_assert_int_eq(fast.progress.steps, wanted.progress.steps);
}
END_TEST

/* Engines and bases store different numbers, so a checkpoint of another plan is either converted or refused.
 */
START_TEST(a_checkpoint_is_not_misread_by_another_plan) {
  fl_problem problem = burgers("sin(pi*x)", 5, 4);
  fl_solver_options options[] = {{0}, {.forbidden_paths = _i ? ALL_FAST_PATHS : 1U << FL_EVEN_ODD}};
  for (int way = 0; way < 2; way++) {
    fl_solver *writer = new_solver(&problem, options[way]), *reader = new_solver(&problem, options[1 - way]);
    ck_assert(paths_of(fl_solver_plan(writer)) != paths_of(fl_solver_plan(reader)));
    fl_solver_advance(writer, 3);
    size_t length = fl_solver_checkpoint_length(writer);
    double *checkpoint = scratch(length, sizeof *checkpoint), written[25], read[25];
    fl_solver_save(writer, checkpoint);
    fl_error error;
    ck_assert(fl_solver_restore(writer, checkpoint, length, &error));
    if (fl_solver_restore(reader, checkpoint, length, &error)) {
      fl_solver_values(writer, FL_STATE, 0, 0, 5, written);
      fl_solver_values(reader, FL_STATE, 0, 0, 5, read);
      expect_near(distance(read, written, 25), 0, 1e-14);
    }
    fl_solver_free(writer);
    fl_solver_free(reader);
  }
}
END_TEST

/* The mean is no coefficient of theirs, so nothing but the matrix's accuracy keeps it. */
START_TEST(even_odd_coefficients_keep_the_mass_through_a_long_run) {
  fl_problem problem = burgers("sin(pi*x) + 0.5", 8, 2 + 6 * (_i / 2));
  problem.space.basis = _i % 2 ? FL_LOBATTO : FL_GAUSS;
  use_cfl(&problem, 10, 0.05);
  result outcome = run(&problem);
  ck_assert_double_lt(drift(&outcome, FL_MASS), 5e-14);
  ck_assert_double_lt(budget_gap(&outcome), 5e-14);
}
END_TEST

void add_modal_engine_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_fast_path_is_taken_and_agrees, 0, FL_COUNT(favorable));
  tcase_add_loop_test(tests, a_checkpoint_is_not_misread_by_another_plan, 0, 2);
  tcase_add_loop_test(tests, even_odd_coefficients_keep_the_mass_through_a_long_run, 0, 12);
  tcase_add_loop_test(tests, fused_steps_stop_in_the_step_that_diverges, 0, 4);
  tcase_add_loop_test(tests, the_stability_polynomial_gives_the_budget_of_the_stages, 0, 5);
  tcase_add_loop_test(tests, kernels_agree_at_every_degree, 0, FL_MAX_DEGREE + 1);
  tcase_add_test(tests, kernels_agree_at_every_element_count);
  tcase_add_test(tests, kernels_agree_across_tiles);
}
