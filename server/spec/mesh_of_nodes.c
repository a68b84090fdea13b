/* Recovers a mesh from the positions of its nodes, by trying each degree and each family of nodes. */
#include "server/spec/state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool has_nodes(const fl_problem *mesh, const double *x) {
  const fl_axis *axis = mesh->axis;
  int nodes = mesh->space.degree + 1;
  for (size_t e = 0; e < axis->elements; e++) {
    double own[FL_MAX_DEGREE + 1], left = fl_axis_edge(axis, e), right = fl_axis_edge(axis, e + 1);
    double slack = 1e-9 * (right - left) + 8 * DBL_EPSILON * fmax(fabs(axis->left), fabs(axis->right));
    if (!(left < right)) return false;
    fl_node_positions(mesh, 0, e, 1, own);
    for (int i = 0; i < nodes; i++)
      if (!(fabs(own[i] - *x++) <= slack)) return false;
  }
  return true;
}

/* The nodes are symmetric about their element's middle. A single node gives an edge only from the one before.
 */
static void derive_edges(const fl_problem *mesh, const double *x, double *edges) {
  fl_problem unit = {.equation.type = mesh->equation.type,
                     .axes = 1,
                     .axis = {{.left = 0, .right = 1, .elements = 1}},
                     .space = mesh->space};
  double fraction[FL_MAX_DEGREE + 1];
  fl_node_positions(&unit, 0, 0, 1, fraction);
  size_t last = (size_t)mesh->space.degree;
  edges[0] = mesh->axis->left;
  for (size_t e = 0; e < mesh->axis->elements; e++, x += last + 1)
    edges[e + 1] =
        last == 0 ? 2 * x[0] - edges[e] : x[last] + fraction[0] * (x[last] - x[0]) / (1 - 2 * fraction[0]);
  edges[mesh->axis->elements] = mesh->axis->right;
}

/* Even elements and the job's own edges come before derived ones, which have round-off. */
static bool find_edges(const fl_axis *own, const double *x, fl_problem *mesh) {
  fl_axis *axis = mesh->axis;
  if (has_nodes(mesh, x)) return true;
  size_t bytes = (axis->elements + 1) * sizeof(double);
  axis->edges = malloc(bytes);
  if (!axis->edges) return false;
  if (own->edges && own->elements == axis->elements) {
    memcpy(axis->edges, own->edges, bytes);
    if (has_nodes(mesh, x)) return true;
  }
  derive_edges(mesh, x, axis->edges);
  if (has_nodes(mesh, x)) return true;
  free(axis->edges);
  axis->edges = NULL;
  return false;
}

/* High degrees come first: their nodes can also be the middles of uneven elements of degree 0. */
bool find_mesh_of_nodes(const fl_problem *problem, size_t count, const double *x, fl_problem *mesh) {
  static const fl_basis families[] = {FL_GAUSS, FL_LOBATTO};
  mesh->axes = 1;
  for (int degree = FL_MAX_DEGREE; degree >= 0; degree--) {
    size_t nodes = (size_t)degree + 1;
    for (size_t i = 0; count % nodes == 0 && i < FL_COUNT(families); i++) {
      mesh->axis[0] =
          (fl_axis){.left = problem->axis->left, .right = problem->axis->right, .elements = count / nodes};
      mesh->space.degree = degree;
      mesh->space.basis = families[i];
      if (find_edges(problem->axis, x, mesh)) return true;
    }
  }
  return false;
}
