/* A stored solution, evaluated on its own mesh and elsewhere. */
#include "core/mesh/mesh.h"
#include "tests/core/random.h"

#include <string.h>

static fl_problem random_mesh(dice *source, int degree) {
  static const double ends[][2] = {{-1, 1}, {0, 0.3}, {1e6, 1e6 + 1}, {-3e-20, 7e-20}, {-1e9, 0}};
  fl_problem problem = advection("0", 1 + (size_t)roll(source, 10), degree);
  problem.space.basis = (fl_basis)roll(source, BASES);
  if (roll(source, 2)) use_plane(&problem, 1 + (size_t)roll(source, 4));
  for (fl_axis *axis = problem.axis; axis < problem.axis + problem.axes; axis++) {
    const double *chosen = ends[roll(source, FL_COUNT(ends))];
    axis->left = chosen[0];
    axis->right = chosen[1];
  }
  if (roll(source, 2)) use_graded_mesh(&problem);
  return problem;
}

static fl_nodal_field field_on(const fl_problem *problem, const double *values) {
  return (fl_nodal_field){problem->axes,
                          {problem->axis[0], problem->axis[1]},
                          problem->space.degree,
                          problem->space.basis,
                          values};
}

static const double *at_nodes(const fl_problem *problem, const fl_expression *formula, fl_inset inset) {
  double *values = scratch(fl_problem_nodes(problem), sizeof *values);
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  fl_point_walk walk;
  fl_start_walk(&walk, problem, &rule, inset, 0, fl_problem_elements(problem));
  while (fl_next_points(&walk))
    fl_expression_evaluate(formula, &(fl_points){.count = walk.count, .x = walk.x}, values + walk.first);
  return values;
}

START_TEST(a_copy_gives_the_nodes_their_bits_back) {
  dice source = {18};
  for (int trial = 0; trial < 200; trial++) {
    fl_problem problem = random_mesh(&source, trial % 20 ? roll(&source, 7) : FL_MAX_DEGREE);
    size_t nodes = fl_problem_nodes(&problem);
    double *wanted = scratch(2 * nodes, sizeof *wanted), *given = wanted + nodes;
    for (size_t i = 0; i < nodes; i++) wanted[i] = given[i] = i % 7 ? between(&source, -1, 1) : -0.0;
    fl_nodal_field field = field_on(&problem, given);
    fl_error error;
    const fl_expression *copy = kept(fl_expression_from_field(&field, &error), &error);
    memset(given, 0, nodes * sizeof *given);
    expect(same_bits(at_nodes(&problem, copy, FL_ONE_ULP_INSIDE), wanted, nodes) &&
               same_bits(at_nodes(&problem, copy, FL_CLEARLY_INSIDE), wanted, nodes),
           "trial %d: %s", trial, describe(&problem));
  }
}
END_TEST

START_TEST(polynomials_are_reproduced_between_the_nodes) {
  enum { POINTS = 400 };
  dice source = {15};
  for (int degree = 0; degree <= FL_MAX_DEGREE; degree++) {
    fl_problem problem = advection("0", 5, degree);
    problem.space.basis = (fl_basis)(degree % BASES);
    if (_i % 2) use_plane(&problem, 3);
    if (_i / 2) use_graded_mesh(&problem);
    const fl_expression *polynomial =
        expression(formatted(_i % 2 ? "(x^%d + 1)*(y - 0.1)^%d" : "x^%d + (x/2 - 0.3)^%d", degree, degree));
    fl_nodal_field field = field_on(&problem, at_nodes(&problem, polynomial, FL_ON_THE_EDGE));
    double x[2 * POINTS], got[POINTS], wanted[POINTS];
    for (int i = 0; i < 2 * POINTS; i++) x[i] = i > POINTS && i % 10 ? x[i - 1] : between(&source, -1, 1);
    fl_nodal_field_evaluate(&field, POINTS, x, got);
    fl_expression_evaluate(polynomial, &(fl_points){.count = POINTS, .x = x}, wanted);
    expect_near(distance(got, wanted, POINTS), 0, 1e-13 * largest_magnitude(wanted, POINTS));
  }
}
END_TEST

START_TEST(an_interface_takes_the_element_above_and_the_outside_the_nearest) {
  enum { ELEMENTS = 30 };
  fl_problem problem = advection("0", ELEMENTS, 2);
  problem.axis[0].right = 0.7;
  if (_i) use_graded_mesh(&problem);
  double values[ELEMENTS][3];
  for (int e = 0; e < ELEMENTS; e++) values[e][0] = values[e][1] = values[e][2] = e;
  fl_nodal_field field = field_on(&problem, values[0]);
  for (size_t e = 0; e <= ELEMENTS; e++) {
    double edge = fl_axis_edge(problem.axis, e), x[] = {edge - 1e-6, nextafter(edge, -2), edge, edge + 1e-6},
           got[4];
    double below = fmax((double)e - 1, 0), above = fmin((double)e, ELEMENTS - 1);
    fl_nodal_field_evaluate(&field, 4, x, got);
    expect(same_bits(got, (double[]){below, below, above, above}, 4), "edge %zu", e);
  }
  double got[3];
  fl_nodal_field_evaluate(&field, 3, (double[]){-INFINITY, 1e300, NAN}, got);
  ck_assert(got[0] == 0 && got[1] == ELEMENTS - 1 && isnan(got[2]));
}
END_TEST

void add_nodal_field_tests(TCase *tests) {
  tcase_add_test(tests, a_copy_gives_the_nodes_their_bits_back);
  tcase_add_loop_test(tests, polynomials_are_reproduced_between_the_nodes, 0, 4);
  tcase_add_loop_test(tests, an_interface_takes_the_element_above_and_the_outside_the_nearest, 0, 2);
}
