#include "core/space/mesh.h"

#include <math.h>

size_t fl_problem_unknowns(const fl_problem *problem) {
  return problem->space.elements * (size_t)(problem->space.degree + 1);
}

double fl_mesh_edge(const fl_problem *problem, size_t index) {
  /* Rounded once, so that an edge at 0.2 is the 0.2 that an expression compares with. */
  long double count = problem->space.elements, share = index;
  return (double)((problem->left * (count - share) + problem->right * share) / count);
}

double fl_mesh_width(const fl_problem *problem, size_t element) {
  (void)element;
  return (problem->right - problem->left) / (double)problem->space.elements;
}

void fl_mesh_points(const fl_problem *problem, const fl_rule *rule, size_t first, size_t count, double *x) {
  double right = fl_mesh_edge(problem, first);
  for (size_t e = first; e < first + count; e++) {
    double left = right;
    right = fl_mesh_edge(problem, e + 1);
    double half = (right - left) / 2;
    for (int q = 0; q < rule->count; q++) {
      double node = rule->node[q];
      *x++ = node <= 0 ? left + half * (1 + node) : right - half * (1 - node);
    }
  }
}

void fl_mesh_inner_points(const fl_problem *problem, const fl_rule *rule, size_t first, size_t count,
                          double *x) {
  fl_mesh_points(problem, rule, first, count, x);
  for (size_t e = 0; rule->node[0] == -1 && e < count; e++, x += rule->count) {
    x[0] = nextafter(x[0], INFINITY);
    x[rule->count - 1] = nextafter(x[rule->count - 1], -INFINITY);
  }
}

void fl_problem_nodes(const fl_problem *problem, size_t first, size_t count, double *x) {
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  fl_mesh_points(problem, &rule, first, count, x);
}

void fl_initial_values(const fl_problem *problem, size_t count, const double *x, double *u) {
  fl_expression_evaluate(problem->initial, &(fl_points){.count = count, .x = x}, u);
}
