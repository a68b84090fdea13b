#include "core/space/mesh.h"

#include "core/equations/equation.h"

#include <float.h>
#include <math.h>

int fl_problem_variables(const fl_problem *problem) {
  return problem->equation.type->variables;
}

size_t fl_problem_unknowns(const fl_problem *problem) {
  return problem->space.elements * (size_t)(fl_problem_variables(problem) * (problem->space.degree + 1));
}

double fl_mesh_edge(const fl_problem *problem, size_t index) {
  if (problem->space.edges) return problem->space.edges[index];
  /* Rounded once, so that an edge at 0.2 is the 0.2 that an expression compares with. */
  long double count = problem->space.elements, share = index;
  return (double)((problem->left * (count - share) + problem->right * share) / count);
}

double fl_mesh_width(const fl_problem *problem, size_t element) {
  if (problem->space.edges) return problem->space.edges[element + 1] - problem->space.edges[element];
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

double fl_just_beside(double x, fl_side side) {
  double direction = side == FL_LEFT ? -1 : 1;
  return x == 0 ? direction * DBL_MIN : nextafter(x, direction * INFINITY);
}

void fl_mesh_inner_points(const fl_problem *problem, const fl_rule *rule, size_t first, size_t count,
                          double *x) {
  fl_mesh_points(problem, rule, first, count, x);
  for (size_t e = 0; rule->node[0] == -1 && e < count; e++, x += rule->count) {
    x[0] = fl_just_beside(x[0], FL_RIGHT);
    x[rule->count - 1] = fl_just_beside(x[rule->count - 1], FL_LEFT);
  }
}

void fl_problem_nodes(const fl_problem *problem, size_t first, size_t count, double *x) {
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  fl_mesh_points(problem, &rule, first, count, x);
}

bool fl_is_forced(const fl_problem *problem) {
  const fl_expression *flux = problem->equation.flux;
  return fl_has_source(problem) || problem->boundary[FL_LEFT] == FL_DIRICHLET ||
         problem->boundary[FL_RIGHT] == FL_DIRICHLET || (flux && fl_expression_variables(flux) & FL_USES_T);
}

/* On a jump itself, the value to its right counts. A jump at an end of the table has only its inner side. */
static double look_up(const fl_data *data, double x) {
  const double *at = data->table.x, *u = data->table.u;
  size_t low = 0, high = data->table.count - 1;
  if (at[low] == at[low + 1]) low++;
  if (at[high] == at[high - 1]) high--;
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    if (at[middle] <= x)
      low = middle;
    else
      high = middle;
  }
  return x >= at[high] ? u[high] : u[low] + (x - at[low]) / (at[high] - at[low]) * (u[high] - u[low]);
}

void fl_initial_values(const fl_data *data, size_t count, const double *x, double *u) {
  if (data->initial)
    fl_expression_evaluate(data->initial, &(fl_points){.count = count, .x = x}, u);
  else
    for (size_t i = 0; i < count; i++) u[i] = look_up(data, x[i]);
}

double fl_boundary_value(const fl_problem *problem, int variable, fl_side side, double t) {
  double x = fl_domain_end(problem, side), value = 0;
  fl_expression_evaluate(problem->data[variable].boundary[side], &(fl_points){.count = 1, .x = &x, .t = t},
                         &value);
  return value;
}
