/* Takes the states with each variable's extremes, and then always the one furthest from all that it has. */
#include "core/problem/state_sample.h"
#include "core/base/interval.h"
#include "core/mesh/mesh.h"

#include <stdlib.h>

enum { NODES_ON_A_LINE = 2048, NODES_PER_AXIS_IN_THE_PLANE = 64 };

typedef struct {
  size_t count, variables;
  size_t compared; /* the rows that tell two nodes apart */
  double *rows;    /* [row][node]: the variables, and then the position */
  double *gap;     /* the squared distance to the nearest chosen node; 0 rules a node out */
  fl_interval range[FL_MAX_VARIABLES + FL_MAX_AXES];
  size_t chosen[FL_MOST_SAMPLED_STATES], chosen_count;
} candidates;

static double *row_of(const candidates *nodes, size_t row) {
  return nodes->rows + row * nodes->count;
}

/* Nodes that are evenly spread by their index, the first and the last included. Returns how many. */
static size_t spread_nodes(const fl_problem *problem, int axis, double *x) {
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  size_t per_element = (size_t)rule.count, all = problem->axis[axis].elements * per_element;
  size_t most = problem->axes == 1 ? NODES_ON_A_LINE : NODES_PER_AXIS_IN_THE_PLANE,
         count = all < most ? all : most;
  for (size_t i = 0; i < count; i++) {
    size_t node = i == 0 ? 0 : i * (all - 1) / (count - 1);
    double in_element[FL_MAX_MODES];
    fl_axis_points(&problem->axis[axis], &rule, FL_ONE_ULP_INSIDE, node / per_element, in_element);
    x[i] = in_element[node % per_element];
  }
  return count;
}

static bool find_candidates(const fl_problem *problem, candidates *nodes) {
  double x[NODES_ON_A_LINE], y[NODES_PER_AXIS_IN_THE_PLANE] = {0};
  size_t along_x = spread_nodes(problem, 0, x),
         along_y = problem->axes == 2 ? spread_nodes(problem, 1, y) : 1;
  size_t rows = nodes->variables + FL_MAX_AXES;
  nodes->count = along_x * along_y;
  nodes->rows = nodes->count ? calloc((rows + 1) * nodes->count, sizeof(double)) : NULL;
  if (!nodes->rows) return false;
  nodes->gap = row_of(nodes, rows);
  double *position = row_of(nodes, nodes->variables);
  for (size_t i = 0; i < nodes->count; i++) {
    position[i] = x[i % along_x];
    position[nodes->count + i] = y[i / along_x];
    nodes->gap[i] = INFINITY;
  }
  fl_points points = {.count = nodes->count, .x = position, .t = problem->time.start};
  for (size_t k = 0; k < nodes->variables; k++) {
    fl_expression_evaluate(problem->initial[k], &points, row_of(nodes, k));
    for (size_t i = 0; i < nodes->count; i++)
      if (!isfinite(row_of(nodes, k)[i])) nodes->gap[i] = 0;
  }
  for (size_t k = 0; k < nodes->compared; k++) {
    nodes->range[k] = fl_empty_interval();
    for (size_t i = 0; i < nodes->count; i++)
      if (nodes->gap[i] > 0) nodes->range[k] = fl_including(nodes->range[k], row_of(nodes, k)[i]);
  }
  return true;
}

/* False if the node adds nothing, or if there is no more room. */
static bool choose(candidates *nodes, size_t node) {
  if (node == nodes->count || !(nodes->gap[node] > 0) || nodes->chosen_count == FL_MOST_SAMPLED_STATES)
    return false;
  nodes->chosen[nodes->chosen_count++] = node;
  double scale[FL_MAX_VARIABLES + FL_MAX_AXES];
  for (size_t k = 0; k < nodes->compared; k++)
    scale[k] = isnormal(fl_width(nodes->range[k])) ? 1 / fl_width(nodes->range[k]) : 0;
  for (size_t i = 0; i < nodes->count; i++) {
    double sum = 0;
    for (size_t k = 0; k < nodes->compared; k++) {
      double difference = (row_of(nodes, k)[i] - row_of(nodes, k)[node]) * scale[k];
      sum += difference * difference;
    }
    if (sum < nodes->gap[i]) nodes->gap[i] = sum;
  }
  return true;
}

static size_t first_with(const candidates *nodes, size_t row, double value) {
  size_t node = 0;
  while (node < nodes->count && row_of(nodes, row)[node] != value) node++;
  return node;
}

static size_t furthest(const candidates *nodes) {
  size_t node = 0;
  for (size_t i = 1; i < nodes->count; i++)
    if (nodes->gap[i] > nodes->gap[node]) node = i;
  return node;
}

bool fl_sample_states(const fl_problem *problem, bool by_position, fl_state_sample *sample) {
  size_t variables = (size_t)fl_problem_variables(problem), axes = (size_t)problem->axes;
  candidates nodes = {.variables = variables, .compared = variables + (by_position ? axes : 0)};
  if (!find_candidates(problem, &nodes)) return false;
  for (size_t k = 0; k < variables; k++) {
    choose(&nodes, first_with(&nodes, k, nodes.range[k].low));
    choose(&nodes, first_with(&nodes, k, nodes.range[k].high));
  }
  while (choose(&nodes, furthest(&nodes))) continue;

  size_t count = sample->count = nodes.chosen_count;
  for (size_t s = 0; s < count; s++) {
    for (size_t k = 0; k < variables; k++) sample->u[k * count + s] = row_of(&nodes, k)[nodes.chosen[s]];
    for (size_t k = 0; k < axes; k++)
      sample->x[k * count + s] = row_of(&nodes, variables + k)[nodes.chosen[s]];
  }
  free(nodes.rows);
  return true;
}
