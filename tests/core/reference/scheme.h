/* The reference's mesh and matrices, and the parts of a step. A field is one vector per node, element by
 * element. */
#ifndef TESTS_CORE_REFERENCE_SCHEME_H
#define TESTS_CORE_REFERENCE_SCHEME_H

#include "core/element/quadrature.h"
#include "tests/core/reference/physics.h"

typedef double matrix[FL_MAX_POINTS][FL_MAX_POINTS];

typedef struct {
  const fl_problem *problem;
  const physics *law;
  int n, lines, per_element; /* nodes along an axis; lines of them along it in an element; both together */
  size_t elements, nodes;
  fl_rule rule;
  matrix derivative, to_modes, from_modes; /* the modes are the coefficients of P_n */
  double at_end[FL_SIDES][FL_MAX_MODES];   /* the Lagrange polynomials at -1 and 1 */
  /* Products are taken at these points and projected back. They are the nodes, except in the Legendre basis.
   */
  fl_rule product_rule;
  matrix to_products, from_products;
  point *places;   /* each node's position and bottom */
  double *weights; /* each node's weight in the integral over the domain */
  double floors[FL_MAX_POSITIVE_VARIABLES];
} scheme;

/* The nodes of one element that lie along an axis. */
typedef struct {
  size_t element;
  int axis, index;
} line;

/* scheme.c */

scheme *new_scheme(const fl_problem *problem);
double lagrange(const fl_rule *rule, int index, double x);
double element_edge(const scheme *s, size_t element, int axis, fl_side side);
double element_width(const scheme *s, size_t element, int axis);
/* The position along an axis of xi in [-1, 1]. */
double position_in(const scheme *s, size_t element, int axis, double xi);
/* False at a boundary. */
bool find_neighbor(const scheme *s, size_t element, int axis, fl_side side, size_t *neighbor);
size_t node_of(const scheme *s, line along, int i);

/* fields.c */

/* Zeroed, or a copy if `from` is given. The caller frees it. */
vector *new_field(const scheme *s, const vector *from);
/* u += factor v */
void add_to(const scheme *s, vector *u, double factor, const vector *v);
point point_at(const scheme *s, const vector *u, size_t node, double t);
point trace_of(const scheme *s, const vector *u, line along, fl_side side, double t);
vector mean_of(const scheme *s, const vector *u, size_t element);
/* Applies a matrix along every axis to one element's values. */
void transform(const scheme *s, const matrix a, vector *values);

/* The elements from `first` to before `end`, for the integrals below. */
typedef struct {
  size_t first, end;
} region;

static inline region whole_domain(const scheme *s) {
  return (region){0, s->elements};
}

double inner_product(const scheme *s, region over, const vector *u, const vector *v);
double total_entropy(const scheme *s, region over, const vector *u);
/* <w(u), k> */
double entropy_rate(const scheme *s, region over, const vector *u, const vector *k);

/* A system's excess is a difference of entropies, so below this it is round-off. */
double entropy_noise(const scheme *s, region over, const vector *u);

/* slope.c */

/* Fields for du/dt, and for the parts of it that have their own columns in the budget. */
typedef struct {
  vector *total, *source, *viscous;
} slope;

slope new_slope(const scheme *s, const vector *u, double t);
void free_slope(slope k);

/* limiters.c */

/* Each element's share of finite volumes. The caller frees it. */
double *new_blending(const scheme *s, const vector *u);
void set_floors(scheme *s, const vector *initial);
/* Applies `bounds` or `positivity`, and returns the change in entropy. */
double limit(const scheme *s, vector *u);

/* stabilizers.c */

/* Lambda u, with the eigenvalues of viscosity. The caller frees it. */
vector *new_viscous_term(const scheme *s, const vector *u);
/* Takes each element's excess out of `next`, which a step of dt from u gave. Returns the change in entropy.
 */
double stabilize(const scheme *s, const vector *u, vector *next, const double *excess, double dt);

/* steps.c */

/* Advances u and the row's time and budget. */
void take_step(const scheme *s, vector *u, double dt, bool is_last, fl_row *row);

#endif
