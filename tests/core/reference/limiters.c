/* The subcell limiter's indicator, and Zhang and Shu's scaling about the mean. */
#include "tests/core/reference/scheme.h"
#include "tests/core/support.h"

#include <stdlib.h>

static double watched(const scheme *s, const point *at) {
  if (s->problem->limiter.indicator) return evaluate(s->problem->limiter.indicator, at);
  return s->law == &euler_physics ? at->u.q[0] * euler_pressure(s->problem, at->u) : at->u.q[0];
}

/* The share that degree k has in the squared orthonormal coefficients of degrees up to k. */
static double share_of_degree(const scheme *s, const vector *modes, int k) {
  double top = 0, all = 0;
  for (int mode = 0; mode < s->per_element; mode++) {
    int i = mode % s->n, j = mode / s->n;
    double square = pow(modes[mode].q[0], 2) / ((2 * i + 1) * (2 * j + 1));
    if (i <= k && j <= k) all += square;
    if ((i > j ? i : j) == k) top += square;
  }
  return all > 0 ? top / all : 0;
}

static double own_alpha(const scheme *s, const vector *u, size_t element) {
  const fl_limiters *limiter = &s->problem->limiter;
  vector modes[s->per_element];
  for (int i = 0; i < s->per_element; i++) {
    point at = point_at(s, u, element * (size_t)s->per_element + (size_t)i, 0);
    modes[i] = (vector){{watched(s, &at)}};
  }
  transform(s, s->to_modes, modes);
  double roughness = fmax(share_of_degree(s, modes, s->n - 1), share_of_degree(s, modes, s->n - 2));
  double threshold = 0.5 * pow(10, -1.8 * pow(s->n, 0.25));
  double alpha = 1 / (1 + exp(-log(9999) * (roughness - threshold) / threshold));
  if (alpha < limiter->alpha_min) alpha = 0;
  if (alpha > 1 - limiter->alpha_min) alpha = 1;
  return fmin(alpha, limiter->alpha_max);
}

double *new_blending(const scheme *s, const vector *u) {
  double *alpha = calloc(2 * s->elements, sizeof *alpha);
  expect(alpha, "out of memory");
  if (!s->problem->limiter.subcell) return alpha;
  double *own = alpha + s->elements;
  for (size_t element = 0; element < s->elements; element++)
    alpha[element] = own[element] = own_alpha(s, u, element);
  for (size_t element = 0, neighbor = 0; element < s->elements; element++)
    for (int axis = 0; axis < s->problem->axes; axis++)
      for (fl_side side = FL_LEFT; side < FL_SIDES; side++)
        if (find_neighbor(s, element, axis, side, &neighbor))
          alpha[element] = fmax(alpha[element], own[neighbor] / 2);
  return alpha;
}

typedef enum { FIRST_VARIABLE, PRESSURE, MINUS_FIRST_VARIABLE } limited;

static double value_of(const scheme *s, limited what, vector u) {
  if (what == PRESSURE) return euler_pressure(s->problem, u);
  return what == FIRST_VARIABLE ? u.q[0] : -u.q[0];
}

static double least_at_nodes(const scheme *s, limited what, const vector *u, size_t count) {
  double least = INFINITY;
  for (size_t node = 0; node < count; node++) least = fmin(least, value_of(s, what, u[node]));
  return least;
}

void set_floors(scheme *s, const vector *initial) {
  double given = s->problem->limiter.floor;
  s->floors[0] = given > 0 ? given : 1e-6 * least_at_nodes(s, FIRST_VARIABLE, initial, s->nodes);
  if (s->law == &euler_physics)
    s->floors[1] = given > 0 ? given : 1e-6 * least_at_nodes(s, PRESSURE, initial, s->nodes);
}

/* Scales an element about its mean until a value is at least `floor` at its nodes and on its edges. */
static void raise_to(const scheme *s, vector *u, size_t element, limited what, double floor) {
  vector *values = u + element * (size_t)s->per_element, mean = mean_of(s, u, element);
  double least = least_at_nodes(s, what, values, (size_t)s->per_element), at_mean = value_of(s, what, mean);
  for (line along = {.element = element}; along.axis < s->problem->axes; along.axis++)
    for (along.index = 0; along.index < s->lines; along.index++)
      for (fl_side side = FL_LEFT; side < FL_SIDES; side++)
        least = fmin(least, value_of(s, what, trace_of(s, u, along, side, 0).u));
  if (least >= floor) return;
  double theta = at_mean > floor ? (at_mean - floor) / (at_mean - least) : 0;
  for (int i = 0; i < s->per_element; i++) values[i] = combine(1 - theta, mean, theta, values[i]);
}

double limit(const scheme *s, vector *u) {
  const fl_limiters *limiter = &s->problem->limiter;
  if (!limiter->bounds && !limiter->positivity) return 0;
  double before = total_entropy(s, whole_domain(s), u);
  for (size_t element = 0; element < s->elements; element++) {
    raise_to(s, u, element, FIRST_VARIABLE, limiter->bounds ? limiter->min : s->floors[0]);
    if (limiter->bounds) raise_to(s, u, element, MINUS_FIRST_VARIABLE, -limiter->max);
    if (s->law == &euler_physics) raise_to(s, u, element, PRESSURE, s->floors[1]);
  }
  return total_entropy(s, whole_domain(s), u) - before;
}
