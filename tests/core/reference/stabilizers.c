/* Filter, viscosity and projection. Each is a curve u(sigma) that starts at a step's result and keeps its
 * mean, and sigma is where the curve has lost the excess. */
#include "tests/core/reference/scheme.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The Legendre coefficients of u, with the level in place of the depth. Apart from the first, those of a
 * constant are exactly 0. */
static vector *new_modes(const scheme *s, const vector *u) {
  vector *modes = new_field(s, u);
  for (size_t node = 0; node < s->nodes; node++) modes[node].q[0] += s->places[node].bottom;
  for (vector *element = modes; element < modes + s->nodes; element += s->per_element) {
    for (int i = s->per_element - 1; i >= 0; i--) element[i] = combine(1, element[i], -1, element[0]);
    transform(s, s->to_modes, element);
  }
  return modes;
}

static double eigenvalue(const scheme *s, int mode) {
  const fl_stabilization *chosen = &s->problem->stabilization;
  if (chosen->type == FL_PROJECTION) return mode > 0;
  bool spares_last = chosen->type == FL_VISCOSITY && s->problem->space.basis == FL_LOBATTO;
  double sum = 0;
  for (int axis = 0; axis < s->problem->axes; axis++, mode /= s->n) {
    int n = mode % s->n;
    if (!spares_last || n != s->n - 1) sum += pow(n * (n + 1), chosen->order);
  }
  return sum;
}

vector *new_viscous_term(const scheme *s, const vector *u) {
  vector *term = new_modes(s, u);
  for (vector *element = term; element < term + s->nodes; element += s->per_element) {
    for (int mode = 0; mode < s->per_element; mode++)
      element[mode] = combine(eigenvalue(s, mode), element[mode], 0, element[mode]);
    transform(s, s->from_modes, element);
  }
  return term;
}

typedef struct {
  const scheme *s;
  region over;
  const vector *start, *modes;
  vector *u, *tangent; /* at the latest sigma */
} curve;

static void move_to(const curve *c, double sigma) {
  const scheme *s = c->s;
  bool is_filter = s->problem->stabilization.type == FL_FILTER;
  for (size_t element = c->over.first; element < c->over.end; element++) {
    size_t first = element * (size_t)s->per_element;
    vector *u = c->u + first, *tangent = c->tangent + first, zero = {0};
    for (int mode = 0; mode < s->per_element; mode++) {
      double lambda = eigenvalue(s, mode), change = is_filter ? expm1(-sigma * lambda) : -sigma * lambda;
      u[mode] = combine(change, c->modes[first + (size_t)mode], 0, zero);
      tangent[mode] =
          combine(is_filter ? -lambda * (1 + change) : -lambda, c->modes[first + (size_t)mode], 0, zero);
    }
    transform(s, s->from_modes, u);
    transform(s, s->from_modes, tangent);
    for (int i = 0; i < s->per_element; i++) u[i] = combine(1, u[i], 1, c->start[first + (size_t)i]);
  }
}

/* Newton's method from 0, which rises to the first root of a convex function. NAN if there is none. */
static double find_root(const curve *c, double excess) {
  double initial = total_entropy(c->s, c->over, c->start), sigma = 0, previous = INFINITY;
  for (int iteration = 0; iteration < 200; iteration++) {
    move_to(c, sigma);
    double remainder = excess - (initial - total_entropy(c->s, c->over, c->u));
    double fall = -entropy_rate(c->s, c->over, c->u, c->tangent);
    if (!(fall > 0)) return NAN;
    if (fabs(remainder) >= previous) return previous <= 1e-13 * (1 + fabs(initial)) ? sigma : NAN;
    previous = fabs(remainder);
    sigma += remainder / fall;
  }
  return NAN;
}

/* The energy along a straight line is quadratic: the smaller root of sigma^2 |u'|^2 - sigma fall + excess. */
static double quadratic_root(const curve *c, double excess, double fall) {
  double discriminant = fall * fall - 4 * inner_product(c->s, c->over, c->tangent, c->tangent) * excess;
  return discriminant >= 0 ? 2 * excess / (fall + sqrt(discriminant)) : NAN;
}

static double choose_sigma(const curve *c, double excess, double dt) {
  const fl_stabilization *chosen = &c->s->problem->stabilization;
  if (chosen->strength == FL_FIXED) return chosen->fixed_strength * dt;
  move_to(c, 0);
  double fall = -entropy_rate(c->s, c->over, c->u, c->tangent);
  if (!(excess > entropy_noise(c->s, c->over, c->start) && fall > 0)) return 0;
  if (chosen->type == FL_FILTER && chosen->strength == FL_ADAPTIVE) return excess / fall;
  bool is_quadratic = c->s->law == &scalar_physics && chosen->type != FL_FILTER;
  double root = is_quadratic ? quadratic_root(c, excess, fall) : find_root(c, excess);
  if (!isnan(root)) return root;
  if (chosen->type == FL_FILTER) return excess / fall;
  return chosen->type == FL_PROJECTION && chosen->flatten ? 1 : 0;
}

double stabilize(const scheme *s, const vector *u, vector *next, const double *excess, double dt) {
  const fl_stabilization *chosen = &s->problem->stabilization;
  bool is_viscosity = chosen->type == FL_VISCOSITY;
  if (chosen->type == FL_UNSTABILIZED || chosen->type == FL_RELAXATION) return 0;
  if (is_viscosity && chosen->strength == FL_FIXED) return 0;
  vector *modes = new_modes(s, is_viscosity ? u : next);
  curve c = {.s = s, .start = next, .modes = modes, .u = new_field(s, NULL), .tangent = new_field(s, NULL)};
  for (; c.over.first < s->elements; c.over.first = c.over.end) {
    c.over.end = chosen->global ? s->elements : c.over.first + 1;
    double sum = 0;
    for (size_t element = c.over.first; element < c.over.end; element++) sum += excess[element];
    move_to(&c, choose_sigma(&c, sum, dt));
  }
  double change = total_entropy(s, whole_domain(s), c.u) - total_entropy(s, whole_domain(s), next);
  memcpy(next, c.u, s->nodes * sizeof *next);
  free(modes);
  free(c.u);
  free(c.tangent);
  return change;
}
