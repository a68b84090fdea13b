/* The reference element's matrices, and the mesh. */
#include "tests/core/reference/scheme.h"

#include "tests/core/support.h"

double lagrange(const fl_rule *rule, int index, double x) {
  long double value = 1;
  for (int k = 0; k < rule->count; k++)
    if (k != index)
      value *= ((long double)x - rule->node[k]) / ((long double)rule->node[index] - rule->node[k]);
  return (double)value;
}

/* The product rule, applied to lagrange(). */
static double lagrange_slope(const fl_rule *rule, int index, long double x) {
  long double sum = 0, node = rule->node[index];
  for (int m = 0; m < rule->count; m++) {
    if (m == index) continue;
    long double term = 1 / (node - rule->node[m]);
    for (int k = 0; k < rule->count; k++)
      if (k != index && k != m) term *= (x - rule->node[k]) / (node - rule->node[k]);
    sum += term;
  }
  return (double)sum;
}

static double legendre(int degree, long double x) {
  long double before = 0, value = 1;
  for (int k = 0; k < degree; k++) {
    long double next = ((2 * k + 1) * x * value - k * before) / (k + 1);
    before = value;
    value = next;
  }
  return (double)value;
}

static void make_matrices(scheme *s) {
  const fl_rule *rule = &s->rule, *products = &s->product_rule;
  for (int j = 0; j < s->n; j++) {
    s->at_end[FL_LEFT][j] = lagrange(rule, j, -1);
    s->at_end[FL_RIGHT][j] = lagrange(rule, j, 1);
    double norm = 0; /* the P_j are orthogonal in each rule */
    for (int i = 0; i < s->n; i++) {
      s->derivative[i][j] = lagrange_slope(rule, j, rule->node[i]);
      s->from_modes[i][j] = legendre(j, rule->node[i]);
      norm += rule->weight[i] * pow(s->from_modes[i][j], 2);
    }
    for (int i = 0; i < s->n; i++) s->to_modes[j][i] = rule->weight[i] * s->from_modes[i][j] / norm;
    for (int q = 0; q < products->count; q++) {
      s->to_products[q][j] = lagrange(rule, j, products->node[q]);
      s->from_products[j][q] = products->weight[q] * s->to_products[q][j] / rule->weight[j];
    }
  }
}

static size_t element_stride(const scheme *s, int axis) {
  return axis == 0 ? 1 : s->problem->axis[0].elements;
}

static size_t index_along(const scheme *s, size_t element, int axis) {
  return element / element_stride(s, axis) % s->problem->axis[axis].elements;
}

double element_edge(const scheme *s, size_t element, int axis, fl_side side) {
  const fl_axis *mesh = &s->problem->axis[axis];
  size_t edge = index_along(s, element, axis) + (side == FL_RIGHT);
  if (mesh->edges) return mesh->edges[edge];
  return mesh->left + (mesh->right - mesh->left) * (double)edge / (double)mesh->elements;
}

double element_width(const scheme *s, size_t element, int axis) {
  const fl_axis *mesh = &s->problem->axis[axis];
  if (!mesh->edges) return (mesh->right - mesh->left) / (double)mesh->elements;
  return element_edge(s, element, axis, FL_RIGHT) - element_edge(s, element, axis, FL_LEFT);
}

double position_in(const scheme *s, size_t element, int axis, double xi) {
  double left = element_edge(s, element, axis, FL_LEFT), right = element_edge(s, element, axis, FL_RIGHT);
  return (left * (1 - xi) + right * (1 + xi)) / 2;
}

bool find_neighbor(const scheme *s, size_t element, int axis, fl_side side, size_t *neighbor) {
  const fl_axis *mesh = &s->problem->axis[axis];
  size_t here = index_along(s, element, axis), last = mesh->elements - 1;
  size_t there = (here + (side == FL_LEFT ? last : 1)) % mesh->elements;
  *neighbor = element - here * element_stride(s, axis) + there * element_stride(s, axis);
  return mesh->boundary[side].type == FL_PERIODIC || here != (side == FL_LEFT ? 0 : last);
}

size_t node_of(const scheme *s, line along, int i) {
  int within = along.axis == 0 ? along.index * s->n + i : i * s->n + along.index;
  return along.element * (size_t)s->per_element + (size_t)within;
}

static void place_node(scheme *s, size_t node) {
  size_t element = node / (size_t)s->per_element;
  int within = (int)(node % (size_t)s->per_element);
  point *place = &s->places[node];
  s->weights[node] = 1;
  for (int axis = 0; axis < s->problem->axes; axis++, within /= s->n) {
    double xi = s->rule.node[within % s->n], x = position_in(s, element, axis, xi);
    place->x[axis] = fabs(xi) == 1 ? nextafter(x, -xi * INFINITY) : x;
    s->weights[node] *= s->rule.weight[within % s->n] * element_width(s, element, axis) / 2;
  }
  if (s->problem->equation.bottom) place->bottom = evaluate(s->problem->equation.bottom, place);
}

scheme *new_scheme(const fl_problem *problem) {
  scheme *s = scratch(1, sizeof *s);
  s->problem = problem;
  s->law = physics_of(problem);
  s->n = problem->space.degree + 1;
  s->lines = problem->axes == 2 ? s->n : 1;
  s->per_element = s->lines * s->n;
  s->elements = problem->axis[0].elements * (problem->axes == 2 ? problem->axis[1].elements : 1);
  s->nodes = s->elements * (size_t)s->per_element;
  s->rule = s->product_rule = fl_make_rule(problem->space.basis, s->n);
  if (problem->space.basis == FL_LEGENDRE) s->product_rule = fl_make_rule(FL_GAUSS, 2 * s->n - 1);
  make_matrices(s);
  s->places = scratch(s->nodes, sizeof *s->places);
  s->weights = scratch(s->nodes, sizeof *s->weights);
  for (size_t node = 0; node < s->nodes; node++) place_node(s, node);
  return s;
}
