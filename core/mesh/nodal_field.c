/* Evaluates a stored solution anywhere. Neighbouring points mostly share their element and their y, so what
 * was found for one point is kept for the next. */
#include "core/base/interval.h"
#include "core/expression/program.h"
#include "core/mesh/mesh.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { BETWEEN_NODES = -1 };

/* The Lagrange polynomials l_j(xi) = scale_j times the product of xi - node_k over k != j. */
typedef struct {
  fl_rule rule;
  double scale[FL_MAX_MODES];
} lagrange_basis;

/* A position along one axis. */
typedef struct {
  size_t element;
  double left, right, stretch; /* the element's edges, and 2 / width */
  double round_off;            /* in xi */
  int node;                    /* on which it lies, or BETWEEN_NODES */
  double weight[FL_MAX_MODES]; /* between nodes, the Lagrange polynomials */
} location;

static lagrange_basis basis_of(const fl_nodal_field *field) {
  lagrange_basis basis = {.rule = fl_make_rule(field->basis, field->degree + 1)};
  for (int j = 0; j < basis.rule.count; j++) {
    long double product = 1;
    for (int k = 0; k < basis.rule.count; k++)
      if (k != j) product *= (long double)basis.rule.node[j] - basis.rule.node[k];
    basis.scale[j] = (double)(1 / product);
  }
  return basis;
}

static inline void lagrange_values(const lagrange_basis *basis, double xi, double *restrict values) {
  const fl_rule *rule = &basis->rule;
  double before = 1, after = 1;
  for (int j = 0; j < rule->count; j++) {
    values[j] = basis->scale[j] * before;
    before *= xi - rule->node[j];
  }
  for (int j = rule->count - 1; j >= 0; j--) {
    values[j] *= after;
    after *= xi - rule->node[j];
  }
}

static inline double larger(double a, double b) {
  return a > b ? a : b;
}

static void set_element(location *at, const fl_axis *axis, size_t element) {
  at->element = element;
  at->left = fl_axis_edge(axis, element);
  at->right = fl_axis_edge(axis, element + 1);
}

static void find_element(location *at, const fl_axis *axis, double x) {
  size_t last = axis->elements - 1;
  if (axis->edges) {
    set_element(at, axis, fl_axis_element_at(axis, x));
  } else {
    double guess = larger((x - axis->left) / fl_axis_length(axis) * (double)axis->elements, 0);
    set_element(at, axis, guess < (double)last ? (size_t)guess : last);
    while (x < at->left && at->element > 0) set_element(at, axis, at->element - 1);
    while (x >= at->right && at->element < last) set_element(at, axis, at->element + 1);
  }
  at->stretch = 2 / (at->right - at->left);
  /* A node's position is rounded, and an end node may be inset as fl_element_end does it. */
  double rounding = 4 * DBL_EPSILON * larger(-at->left, at->right) * at->stretch;
  double inset = 4 * DBL_EPSILON * larger(-axis->left, axis->right) * at->stretch;
  at->round_off = rounding + (inset < 2e-6 ? inset : 2e-6);
}

/* A point outside the domain is taken at its nearest end. */
static inline void locate(location *at, const fl_axis *axis, const lagrange_basis *basis, double x) {
  if (!(x >= at->left && x < at->right)) find_element(at, axis, x);
  double xi = (x - at->left) * at->stretch - 1;
  if (fabs(xi) > 1) xi = copysign(1, xi);
  at->node = BETWEEN_NODES;
  for (int j = 0; j < basis->rule.count; j++)
    if (fabs(xi - basis->rule.node[j]) <= at->round_off) at->node = j;
  if (at->node == BETWEEN_NODES) lagrange_values(basis, xi, at->weight);
}

static inline double interpolate(const location *at, size_t nodes, const double *values, size_t stride) {
  if (at->node != BETWEEN_NODES) return values[(size_t)at->node * stride];
  return fl_interpolate(at->weight, (int)nodes, values, (int)stride);
}

static void evaluate(const fl_nodal_field *field, const lagrange_basis *basis, size_t count, const double *x,
                     const double *y, double *values) {
  const size_t nodes = (size_t)basis->rule.count;
  location along_x = {0}, along_y = {0};
  double line[FL_MAX_MODES] = {
      0}; /* in the plane, the values at one element's nodes in x and at the point's y */
  for (size_t i = 0; i < count; i++) {
    size_t previous = along_x.element;
    locate(&along_x, &field->axis[0], basis, x[i]);
    if (field->axes == 1) {
      values[i] = interpolate(&along_x, nodes, field->values + along_x.element * nodes, 1);
      continue;
    }
    bool new_y = i == 0 || y[i] != y[i - 1];
    if (new_y) locate(&along_y, &field->axis[1], basis, y[i]);
    if (new_y || along_x.element != previous) {
      size_t element = along_y.element * field->axis[0].elements + along_x.element;
      for (size_t j = 0; j < nodes; j++)
        line[j] = interpolate(&along_y, nodes, field->values + element * nodes * nodes + j, nodes);
    }
    values[i] = interpolate(&along_x, nodes, line, 1);
  }
}

void fl_nodal_field_evaluate(const fl_nodal_field *field, size_t count, const double *x, double *values) {
  lagrange_basis basis = basis_of(field);
  evaluate(field, &basis, count, x, x + count, values);
}

typedef struct {
  fl_lookup lookup;
  fl_nodal_field field;
  lagrange_basis basis;
  double numbers[]; /* the values, and then the edges that are listed */
} field_copy;

static void look_up(const fl_lookup *lookup, size_t count, const double *x, const double *y, double *values) {
  const field_copy *copy = (const field_copy *)lookup;
  evaluate(&copy->field, &copy->basis, count, x, y, values);
}

fl_expression *fl_expression_from_field(const fl_nodal_field *field, fl_error *error) {
  size_t values = 1, edges = 0;
  for (const fl_axis *axis = field->axis; axis < field->axis + field->axes; axis++) {
    values *= axis->elements * ((size_t)field->degree + 1);
    if (axis->edges) edges += axis->elements + 1;
  }
  field_copy *copy = malloc(sizeof *copy + (values + edges) * sizeof(double));
  if (!copy) {
    fl_fail(error, "out of memory");
    return NULL;
  }
  *copy = (field_copy){{.evaluate = look_up, .range = fl_empty_interval()}, *field, basis_of(field)};
  copy->field.values = memcpy(copy->numbers, field->values, values * sizeof(double));
  for (size_t i = 0; i < values; i++) copy->lookup.range = fl_including(copy->lookup.range, field->values[i]);
  double *next = copy->numbers + values;
  for (fl_axis *axis = copy->field.axis; axis < copy->field.axis + field->axes; axis++) {
    if (!axis->edges) continue;
    axis->edges = memcpy(next, axis->edges, (axis->elements + 1) * sizeof(double));
    next += axis->elements + 1;
  }
  return fl_expression_from_lookup(&copy->lookup, field->axes == 2 ? FL_USES_POSITION : FL_USES_X, error);
}
