/* Every equation with every feature, against the reference. A test's index is the equation. */
#include "tests/core/comparison.h"
#include "tests/core/random.h"

#include <string.h>

/* Takes out what the reference leaves out. */
static void fit_to_reference(fl_problem *problem, int steps) {
  fl_stabilization *chosen = &problem->stabilization;
  if (has_source(problem) && chosen->strength != FL_FIXED && chosen->type != FL_RELAXATION)
    use_stabilizer(problem, FL_UNSTABILIZED);
  if (problem->time.steps > 0 || (problem->time.cfl > 0 && (has_source(problem) || has_boundary(problem) ||
                                                            problem->equation.type == &fl_scalar)))
    use_steps(problem, problem->time.end, steps);
  if (chosen->type == FL_RELAXATION && problem->time.steps > 0) avoid_tiny_last_step(problem, steps);
  /* A system's gamma comes from a difference of entropies, which moves the state by round-off over dt. */
  if (chosen->type == FL_RELAXATION && problem->equation.type->is_system &&
      problem->time.end - problem->time.start < 1e-3 * steps)
    use_stabilizer(problem, FL_UNSTABILIZED);
  if (!fl_tableau_is_explicit(&problem->time.method)) problem->limiter = (fl_limiters){0};
  if (problem->space.basis == FL_LEGENDRE)
    problem->limiter.bounds = false; /* they hold at the solver's own points */
}

static void compare_with_features(dice *source, recipe wanted) {
  fl_problem problem = random_problem(source, wanted);
  add_random_features(source, &problem);
  fit_to_reference(&problem, wanted.steps);
  if (roll(source, 4) == 0) memcpy(problem.exact, problem.initial, sizeof problem.exact);
  compare_with_reference(&problem);
}

START_TEST(it_agrees_at_every_element_count) {
  dice source = {900 + _i};
  for (size_t elements = 1; elements <= 40; elements++)
    compare_with_features(&source, (recipe){_i, elements, 0, roll(&source, 6), 3, true});
}
END_TEST

START_TEST(it_agrees_at_every_degree) {
  static const int degrees[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 13, 16, FL_MAX_DEGREE};
  dice source = {910 + _i};
  for (size_t i = 0; i < 4 * FL_COUNT(degrees); i++)
    compare_with_features(&source,
                          (recipe){_i, 1 + roll(&source, i < 44 ? 11 : 3), 0, degrees[i / 4], 3, false});
}
END_TEST

START_TEST(it_agrees_on_every_shape_of_mesh) {
  static const size_t counts[] = {1, 2, 3, 5, 8, 9};
  dice source = {920 + _i};
  for (size_t column = 0; column < FL_COUNT(counts); column++)
    for (size_t row = 0; row < FL_COUNT(counts); row++)
      compare_with_features(&source, (recipe){_i, counts[column], counts[row], roll(&source, 4), 2, false});
}
END_TEST

START_TEST(it_agrees_at_every_degree_in_the_plane) {
  dice source = {930 + _i};
  for (int degree = 0; degree <= 10; degree++)
    compare_with_features(&source,
                          (recipe){_i, 1 + roll(&source, 3), 1 + roll(&source, 2), degree, 2, false});
}
END_TEST

START_TEST(it_agrees_across_tiles) {
  dice source = {940 + _i};
  compare_with_features(&source, (recipe){_i, 2049 + roll(&source, 16), 0, 3, 1, false});
  compare_with_features(&source, (recipe){_i, 33 + roll(&source, 8), 25 + roll(&source, 8), 2, 1, false});
}
END_TEST

/* A row's last faces may fall into one strip or two, and share it with its first or not. */
START_TEST(it_agrees_wherever_strips_end) {
  dice source = {960 + _i};
  for (size_t columns = 11; columns <= 50; columns += 1 + (size_t)roll(&source, 3))
    compare_with_features(&source, (recipe){_i ? WATER : EULER, columns, 1 + roll(&source, 3), 3, 1, false});
}
END_TEST

/* The extremes of these fluxes and of their slopes lie between the states. */
START_TEST(it_agrees_for_fluxes_that_turn) {
  static const char *const fluxes[] = {"u^3/6 - u/4", "cos(2*u)/2", "u^2/(u^2 + (1 - u)^2 + 3)"};
  dice source = {950 + _i};
  for (int trial = 0; trial < 20; trial++) {
    fl_problem problem =
        random_problem(&source, (recipe){TYPED_SCALAR, 1 + roll(&source, 12), 0, roll(&source, 5), 3, false});
    problem.equation.flux[0][0] = expression(fluxes[_i]);
    fit_to_reference(&problem, 3);
    compare_with_reference(&problem);
  }
}
END_TEST

void add_nodal_engine_tests(TCase *tests) {
  tcase_add_loop_test(tests, it_agrees_at_every_element_count, 0, LAWS);
  tcase_add_loop_test(tests, it_agrees_at_every_degree, 0, LAWS);
  tcase_add_loop_test(tests, it_agrees_on_every_shape_of_mesh, 0, LAWS);
  tcase_add_loop_test(tests, it_agrees_at_every_degree_in_the_plane, 0, LAWS);
  tcase_add_loop_test(tests, it_agrees_across_tiles, 0, LAWS);
  tcase_add_loop_test(tests, it_agrees_wherever_strips_end, 0, 2);
  tcase_add_loop_test(tests, it_agrees_for_fluxes_that_turn, 0, 3);
}
