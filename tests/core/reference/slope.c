/* The right-hand side. Along each line of nodes
 *
 *   J du_i/dt = -V_i - (l_i(1) F_right - l_i(-1) F_left) / w_i */
#include "tests/core/reference/scheme.h"

#include <stdlib.h>

/* A line of nodes in a state. */
typedef struct {
  const scheme *s;
  const vector *u;
  line along;
  double t;
} section;

static point node_point(const section *cut, int i) {
  return point_at(cut->s, cut->u, node_of(cut->s, cut->along, i), cut->t);
}

static point product_point(const section *cut, int q) {
  const scheme *s = cut->s;
  if (s->problem->space.basis != FL_LEGENDRE) return node_point(cut, q);
  point at = {.x = {position_in(s, cut->along.element, 0, s->product_rule.node[q])}, .t = cut->t};
  for (int j = 0; j < s->n; j++) at.u = combine(1, at.u, s->to_products[q][j], node_point(cut, j).u);
  return at;
}

/* Adds a value at one product point to the projection onto the nodes. */
static void project(const scheme *s, int q, vector value, vector *at_nodes) {
  for (int j = 0; j < s->n; j++) at_nodes[j] = combine(1, at_nodes[j], s->from_products[j][q], value);
}

/* The flux that `own` uses at its side towards `other`. Both see the position x. */
static vector flux_towards(const section *cut, fl_flux kind, point own, fl_side side, point other, double x) {
  int axis = cut->along.axis;
  own.x[axis] = other.x[axis] = x;
  face between = side == FL_RIGHT ? (face){own, other, axis, FL_LEFT} : (face){other, own, axis, FL_RIGHT};
  return cut->s->law->numerical_flux(cut->s->problem, kind, &between);
}

static bool every_wave_leaves(const section *cut, const point *at, double outward) {
  waves moving = cut->s->law->waves(cut->s->problem, at, cut->along.axis);
  return outward * moving.velocity - moving.sound >= 0;
}

static point beyond_outflow(const section *cut, const point *trace, double outward) {
  point mean = *trace;
  mean.u = (vector){{-trace->bottom}}; /* water takes the mean of its level */
  for (int i = 0; i < cut->s->n; i++) {
    point at = node_point(cut, i);
    at.u.q[0] += at.bottom;
    mean.u = combine(1, mean.u, cut->s->rule.weight[i] / 2, at.u);
  }
  return every_wave_leaves(cut, trace, outward) && every_wave_leaves(cut, &mean, outward) ? *trace : mean;
}

static point given_state(const fl_problem *problem, const fl_boundary *boundary, const point *trace) {
  point given = *trace;
  given.u = evaluate_list(boundary->value, trace);
  if (problem->equation.bottom) given.bottom = evaluate(problem->equation.bottom, trace);
  return given;
}

static vector interface_flux(const section *cut, fl_side side) {
  const scheme *s = cut->s;
  line next = cut->along;
  const fl_boundary *boundary = &s->problem->axis[next.axis].boundary[side];
  double outward = side == FL_LEFT ? -1 : 1;
  point inner = trace_of(s, cut->u, cut->along, side, cut->t), outer = inner;
  if (find_neighbor(s, cut->along.element, next.axis, side, &next.element))
    outer = trace_of(s, cut->u, next, side == FL_LEFT ? FL_RIGHT : FL_LEFT, cut->t);
  else if (boundary->type == FL_DIRICHLET)
    outer = given_state(s->problem, boundary, &inner);
  else if (boundary->type == FL_OUTFLOW)
    outer = beyond_outflow(cut, &inner, outward);
  else if (s->law == &euler_physics)
    return euler_wall_flux(s->problem, &inner, next.axis, outward);
  else
    outer.u.q[1 + next.axis] *= -1;
  return flux_towards(cut, s->problem->space.flux, inner, side, outer, inner.x[next.axis]);
}

/* V_i = -sum_j (w_j / w_i) D_ji f_j */
static void divergence_form(const section *cut, vector *volume) {
  const scheme *s = cut->s;
  vector f[FL_MAX_MODES] = {0};
  for (int q = 0; q < s->product_rule.count; q++) {
    point at = product_point(cut, q);
    project(s, q, s->law->flux(s->problem, &at, cut->along.axis), f);
  }
  for (int i = 0; i < s->n; i++)
    for (int j = 0; j < s->n; j++)
      volume[i] = combine(1, volume[i], -s->rule.weight[j] / s->rule.weight[i] * s->derivative[j][i], f[j]);
}

/* V = D(u u) / 3 + u Du / 3 - M^-1 R^T B (R(u u) / 3 + (R u)^2 / 6) */
static void burgers_split_form(const section *cut, vector *volume) {
  const scheme *s = cut->s;
  double u_x[FL_MAX_MODES] = {0};
  vector square[FL_MAX_MODES] = {0};
  for (int i = 0; i < s->n; i++)
    for (int j = 0; j < s->n; j++) u_x[i] += s->derivative[i][j] * node_point(cut, j).u.q[0];
  for (int q = 0; q < s->product_rule.count; q++) {
    double u = product_point(cut, q).u.q[0], gradient = 0;
    for (int j = 0; j < s->n; j++) gradient += s->to_products[q][j] * u_x[j];
    project(s, q, (vector){{u * u}}, square);
    project(s, q, (vector){{u * gradient / 3}}, volume);
  }
  for (int i = 0; i < s->n; i++)
    for (int j = 0; j < s->n; j++) volume[i].q[0] += s->derivative[i][j] * square[j].q[0] / 3;
  for (fl_side side = FL_LEFT; side < FL_SIDES; side++) {
    double trace = trace_of(s, cut->u, cut->along, side, cut->t).u.q[0], inner_flux = trace * trace / 6;
    for (int j = 0; j < s->n; j++) inner_flux += s->at_end[side][j] * square[j].q[0] / 3;
    for (int i = 0; i < s->n; i++)
      volume[i].q[0] -= (side == FL_LEFT ? -1 : 1) * s->at_end[side][i] * inner_flux / s->rule.weight[i];
  }
}

/* V_i = 2 sum_{j != i} D_ij f_vol(u_i, u_j) */
static void flux_differencing(const section *cut, vector *volume) {
  const scheme *s = cut->s;
  fl_flux kind = s->problem->equation.type->is_system ? s->problem->space.volume_flux : FL_EC;
  for (int i = 0; i < s->n; i++) {
    for (int j = 0; j < s->n; j++) {
      if (j == i) continue;
      point own = node_point(cut, i), other = node_point(cut, j);
      double midpoint = (own.x[cut->along.axis] + other.x[cut->along.axis]) / 2;
      vector flux = flux_towards(cut, kind, own, j > i ? FL_RIGHT : FL_LEFT, other, midpoint);
      volume[i] = combine(1, volume[i], 2 * s->derivative[i][j], flux);
    }
  }
}

/* V_i = (G_{i+1/2} - G_{i-1/2}) / w_i, without the element's two ends. */
static void finite_volumes(const section *cut, vector *volume) {
  const scheme *s = cut->s;
  fl_flux kind = s->problem->space.flux;
  double xi = -1;
  for (int i = 0; i + 1 < s->n; i++) {
    xi += s->rule.weight[i];
    double x = position_in(s, cut->along.element, cut->along.axis, xi);
    point left = node_point(cut, i), right = node_point(cut, i + 1);
    volume[i] =
        combine(1, volume[i], 1 / s->rule.weight[i], flux_towards(cut, kind, left, FL_RIGHT, right, x));
    volume[i + 1] = combine(1, volume[i + 1], -1 / s->rule.weight[i + 1],
                            flux_towards(cut, kind, right, FL_LEFT, left, x));
  }
}

static void add_flux_terms(const section *cut, double alpha, vector *k) {
  const scheme *s = cut->s;
  const fl_equation *type = s->problem->equation.type;
  vector high_order[FL_MAX_MODES] = {0}, low_order[FL_MAX_MODES] = {0};
  if (s->problem->space.form == FL_DIVERGENCE || type == &fl_advection)
    divergence_form(cut, high_order);
  else if (type == &fl_burgers)
    burgers_split_form(cut, high_order);
  else
    flux_differencing(cut, high_order);
  if (alpha > 0) finite_volumes(cut, low_order);
  vector left = interface_flux(cut, FL_LEFT), right = interface_flux(cut, FL_RIGHT);
  double jacobian = element_width(s, cut->along.element, cut->along.axis) / 2;
  for (int i = 0; i < s->n; i++) {
    vector volume = combine(1 - alpha, high_order[i], alpha, low_order[i]);
    vector surface = combine(s->at_end[FL_RIGHT][i], right, -s->at_end[FL_LEFT][i], left);
    size_t node = node_of(s, cut->along, i);
    k[node] = combine(1, k[node], -1 / jacobian, combine(1, volume, 1 / s->rule.weight[i], surface));
  }
}

static void add_source(const section *cut, vector *source) {
  for (int q = 0; q < cut->s->product_rule.count; q++) {
    point at = product_point(cut, q);
    project(cut->s, q, evaluate_list(cut->s->problem->source, &at), source + node_of(cut->s, cut->along, 0));
  }
}

slope new_slope(const scheme *s, const vector *u, double t) {
  slope k = {new_field(s, NULL), new_field(s, NULL), new_field(s, NULL)};
  double *alpha = new_blending(s, u);
  for (size_t element = 0; element < s->elements; element++) {
    for (int index = 0; index < s->lines; index++) {
      for (int axis = 0; axis < s->problem->axes; axis++)
        add_flux_terms(&(section){s, u, {element, axis, index}, t}, alpha[element], k.total);
      add_source(&(section){s, u, {element, 0, index}, t}, k.source);
    }
  }
  free(alpha);
  const fl_stabilization *chosen = &s->problem->stabilization;
  if (chosen->type == FL_VISCOSITY && chosen->strength == FL_FIXED) {
    vector *term = new_viscous_term(s, u);
    add_to(s, k.viscous, -chosen->fixed_strength, term);
    free(term);
  }
  add_to(s, k.total, 1, k.source);
  add_to(s, k.total, 1, k.viscous);
  return k;
}

void free_slope(slope k) {
  free(k.total);
  free(k.source);
  free(k.viscous);
}
