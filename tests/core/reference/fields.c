/* Sums, traces and integrals of fields. */
#include "tests/core/reference/scheme.h"
#include "tests/core/support.h"

#include <stdlib.h>
#include <string.h>

vector *new_field(const scheme *s, const vector *from) {
  vector *u = calloc(s->nodes, sizeof *u);
  expect(u, "out of memory");
  if (from) memcpy(u, from, s->nodes * sizeof *u);
  return u;
}

void add_to(const scheme *s, vector *u, double factor, const vector *v) {
  for (size_t node = 0; node < s->nodes; node++) u[node] = combine(1, u[node], factor, v[node]);
}

point point_at(const scheme *s, const vector *u, size_t node, double t) {
  point at = s->places[node];
  at.u = u[node];
  at.t = t;
  return at;
}

point trace_of(const scheme *s, const vector *u, line along, fl_side side, double t) {
  point at = s->places[node_of(s, along, side == FL_LEFT ? 0 : s->n - 1)];
  at.x[along.axis] = element_edge(s, along.element, along.axis, side);
  at.t = t;
  for (int i = 0; i < s->n; i++) at.u = combine(1, at.u, s->at_end[side][i], u[node_of(s, along, i)]);
  return at;
}

vector mean_of(const scheme *s, const vector *u, size_t element) {
  size_t first = element * (size_t)s->per_element, end = first + (size_t)s->per_element;
  double volume = 0;
  vector mean = {0};
  for (size_t node = first; node < end; node++) volume += s->weights[node];
  for (size_t node = first; node < end; node++) mean = combine(1, mean, s->weights[node] / volume, u[node]);
  return mean;
}

void transform(const scheme *s, const matrix a, vector *values) {
  for (line along = {0}; along.axis < s->problem->axes; along.axis++) {
    for (along.index = 0; along.index < s->lines; along.index++) {
      vector product[FL_MAX_MODES] = {0};
      for (int i = 0; i < s->n; i++)
        for (int j = 0; j < s->n; j++)
          product[i] = combine(1, product[i], a[i][j], values[node_of(s, along, j)]);
      for (int i = 0; i < s->n; i++) values[node_of(s, along, i)] = product[i];
    }
  }
}

double inner_product(const scheme *s, region over, const vector *u, const vector *v) {
  long double sum = 0;
  for (size_t node = over.first * (size_t)s->per_element; node < over.end * (size_t)s->per_element; node++)
    sum += s->weights[node] * dot(u[node], v[node]);
  return (double)sum;
}

double total_entropy(const scheme *s, region over, const vector *u) {
  long double sum = 0;
  for (size_t node = over.first * (size_t)s->per_element; node < over.end * (size_t)s->per_element; node++) {
    point at = point_at(s, u, node, 0);
    sum += s->weights[node] * s->law->entropy(s->problem, &at);
  }
  return (double)sum;
}

double entropy_rate(const scheme *s, region over, const vector *u, const vector *k) {
  long double sum = 0;
  for (size_t node = over.first * (size_t)s->per_element; node < over.end * (size_t)s->per_element; node++) {
    point at = point_at(s, u, node, 0);
    sum += s->weights[node] * dot(s->law->entropy_gradient(s->problem, &at), k[node]);
  }
  return (double)sum;
}

double entropy_noise(const scheme *s, region over, const vector *u) {
  if (s->law == &scalar_physics) return 0;
  double sum = 0;
  for (size_t node = over.first * (size_t)s->per_element; node < over.end * (size_t)s->per_element; node++) {
    point at = point_at(s, u, node, 0);
    vector w = s->law->entropy_gradient(s->problem, &at);
    sum += s->weights[node] * fabs(s->law->entropy(s->problem, &at));
    for (int v = 0; v < FL_MAX_VARIABLES; v++) sum += s->weights[node] * fabs(w.q[v] * at.u.q[v]);
  }
  return 2e-15 * sum;
}
