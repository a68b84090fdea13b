#include "core/mesh/mesh.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

double fl_axis_edge(const fl_axis *axis, size_t index) {
  if (axis->edges) return axis->edges[index];
  /* Rounded once, so that an edge at 0.2 is the 0.2 that an expression compares with. */
  long double count = axis->elements, before = index;
  return (double)((axis->left * (count - before) + axis->right * before) / count);
}

double fl_axis_width(const fl_axis *axis, size_t element) {
  if (axis->edges) return axis->edges[element + 1] - axis->edges[element];
  return fl_axis_length(axis) / (double)axis->elements;
}

double fl_axis_narrowest(const fl_axis *axis) {
  double narrowest = fl_axis_width(axis, 0);
  for (size_t e = 1; axis->edges && e < axis->elements; e++)
    if (fl_axis_width(axis, e) < narrowest) narrowest = fl_axis_width(axis, e);
  return narrowest;
}

double fl_element_end(const fl_axis *axis, size_t element, fl_side side, fl_inset inset) {
  double edge = fl_axis_edge(axis, side == FL_LEFT ? element : element + 1);
  if (inset == FL_ON_THE_EDGE) return edge;
  double inward = side == FL_LEFT ? 1 : -1;
  /* The time loop takes subnormal numbers for 0. */
  double beside = edge == 0 ? inward * DBL_MIN : nextafter(edge, inward * INFINITY);
  if (inset == FL_ONE_ULP_INSIDE) return beside;
  double round_off = 4 * DBL_EPSILON * fmax(fabs(axis->left), fabs(axis->right));
  return beside + inward * fmin(round_off, 1e-6 * fl_axis_width(axis, element));
}

void fl_axis_points(const fl_axis *axis, const fl_rule *rule, fl_inset inset, size_t element, double *x) {
  double left = fl_axis_edge(axis, element), right = fl_axis_edge(axis, element + 1),
         half = (right - left) / 2;
  for (int q = 0; q < rule->count; q++) {
    double node = rule->node[q];
    x[q] = node <= 0 ? left + half * (1 + node) : right - half * (1 - node);
  }
  if (rule->node[0] != -1 || inset == FL_ON_THE_EDGE) return;
  x[0] = fl_element_end(axis, element, FL_LEFT, inset);
  x[rule->count - 1] = fl_element_end(axis, element, FL_RIGHT, inset);
}

size_t fl_axis_element_at(const fl_axis *axis, double x) {
  size_t low = 0, high = axis->elements;
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    if (fl_axis_edge(axis, middle) <= x)
      low = middle;
    else
      high = middle;
  }
  return low;
}

double fl_domain_volume(const fl_problem *problem) {
  return fl_axis_length(problem->axis) * (problem->axes == 2 ? fl_axis_length(&problem->axis[1]) : 1);
}

bool fl_is_periodic(const fl_problem *problem) {
  return fl_axis_is_periodic(problem->axis) && fl_axis_is_periodic(&problem->axis[problem->axes - 1]);
}

size_t fl_problem_elements(const fl_problem *problem) {
  return problem->axis[0].elements * (problem->axes == 2 ? problem->axis[1].elements : 1);
}

size_t fl_problem_nodes_per_element(const fl_problem *problem) {
  size_t along = (size_t)problem->space.degree + 1;
  return problem->axes == 2 ? along * along : along;
}

size_t fl_problem_nodes(const fl_problem *problem) {
  return fl_problem_elements(problem) * fl_problem_nodes_per_element(problem);
}

size_t fl_element_along(const fl_problem *problem, int axis, size_t element) {
  if (problem->axes == 1) return element;
  return axis == 0 ? element % problem->axis[0].elements : element / problem->axis[0].elements;
}

static size_t points_per_element(const fl_point_walk *walk) {
  size_t along = (size_t)walk->rule->count;
  return walk->problem->axes == 2 ? along * along : along;
}

void fl_start_walk(fl_point_walk *walk, const fl_problem *problem, const fl_rule *rule, fl_inset inset,
                   size_t first, size_t count) {
  walk->problem = problem;
  walk->rule = rule;
  walk->inset = inset;
  walk->first = first * points_per_element(walk);
  walk->end = (first + count) * points_per_element(walk);
  walk->count = 0;
}

static void locate_batch(fl_point_walk *walk, int axis) {
  const fl_axis *along = &walk->problem->axis[axis];
  const fl_rule *rule = walk->rule;
  const int per_element = (int)points_per_element(walk), run = axis == 0 ? 1 : rule->count;
  size_t element = walk->first / (size_t)per_element, i = 0;
  for (int point = (int)(walk->first % (size_t)per_element); i < walk->count; element++, point = 0) {
    size_t index = fl_element_along(walk->problem, axis, element);
    double x[FL_MAX_POINTS], width = fl_axis_width(along, index);
    fl_axis_points(along, rule, walk->inset, index, x);
    /* The point's index q along the axis moves on after every `run` points. */
    int q = point / run % rule->count, in_run = point % run;
    for (; point < per_element && i < walk->count; point++, i++) {
      // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): a rule has at least one point
      walk->x[(size_t)axis * walk->count + i] = x[q];
      walk->width[(size_t)axis * walk->count + i] = width;
      walk->weight[i] = (axis == 0 ? 1 : walk->weight[i]) * (width / 2 * rule->weight[q]);
      if (++in_run < run) continue;
      in_run = 0;
      q = q + 1 < rule->count ? q + 1 : 0;
    }
  }
}

bool fl_next_points(fl_point_walk *walk) {
  walk->first += walk->count;
  walk->count = walk->end - walk->first < FL_POINT_BATCH ? walk->end - walk->first : FL_POINT_BATCH;
  for (int axis = 0; axis < walk->problem->axes; axis++) locate_batch(walk, axis);
  return walk->count > 0;
}

void fl_node_positions(const fl_problem *problem, int axis, size_t first, size_t count, double *x) {
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  fl_point_walk walk;
  fl_start_walk(&walk, problem, &rule, FL_ON_THE_EDGE, first, count);
  for (; fl_next_points(&walk); x += walk.count)
    memcpy(x, walk.x + (size_t)axis * walk.count, walk.count * sizeof *x);
}

fl_name fl_position_text(int axes, const fl_points *points, size_t i, int digits) {
  fl_name name;
  double at[FL_MAX_AXES] = {0};
  for (int axis = 0; axis < axes; axis++) {
    at[axis] = points->x[(size_t)axis * points->count + i];
    if (fabs(at[axis]) < 1e-300) at[axis] = 0;
  }
  snprintf(name.text, sizeof name.text, axes == 1 ? "x = %.*g" : "x = %.*g, y = %.*g", digits, at[0], digits,
           at[1]);
  return name;
}
