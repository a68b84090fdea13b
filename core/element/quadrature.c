#include "core/element/quadrature.h"

#include <math.h>

typedef struct {
  long double value, slope;
  long double before; /* the value of the degree below */
} legendre_pair;

static inline legendre_pair next_degree(legendre_pair p, int n, long double x) {
  long double product = x * p.value, ratio = (n - 1.0L) / n;
  return (legendre_pair){product + ratio * (product - p.before), x * p.slope + n * p.value, p.value};
}

static legendre_pair legendre_at(int degree, long double x) {
  legendre_pair p = {.value = 1};
  for (int n = 1; n <= degree; n++) p = next_degree(p, n, x);
  return p;
}

void fl_scaled_legendre(int degree, double x, const double *scale, double *value, double *slope) {
  legendre_pair p = {.value = 1};
  for (int n = 0; n <= degree; n++, p = next_degree(p, n, x)) {
    value[n] = (double)(scale[n] * p.value);
    slope[n] = (double)(scale[n] * p.slope);
  }
}

/* A step of Newton's method towards a root of P_n, or of (1 - x^2) P_n'. */
#define NEWTON_STEP(lobatto, n, x, value, slope)                                                             \
  ((lobatto) ? (1 - (x) * (x)) * (slope) / ((n) * ((n) + 1) * (value)) : -(value) / (slope))

/* Those roots from -1 on, all at once, starting from their asymptotic places. */
static void find_roots(bool lobatto, int n, int count, double *x) {
  for (int i = 0; i < count; i++) x[i] = -cos(M_PI * (i + (lobatto ? 0.25 : 0.75)) / (n + 0.5));
  if (lobatto) x[0] = -1;
  for (int iteration = 0; iteration < 4; iteration++) {
    double before[FL_MAX_MODES], value[FL_MAX_MODES], slope[FL_MAX_MODES];
    for (int i = 0; i < count; i++) before[i] = slope[i] = 0, value[i] = 1;
    for (int k = 1; k <= n; k++) {
      double ratio = (k - 1.0) / k;
      for (int i = 0; i < count; i++) {
        double product = x[i] * value[i], next = product + ratio * (product - before[i]);
        slope[i] = x[i] * slope[i] + k * value[i];
        before[i] = value[i];
        value[i] = next;
      }
    }
    for (int i = 0; i < count; i++) x[i] += NEWTON_STEP(lobatto, n, x[i], value[i], slope[i]);
  }
}

fl_rule fl_make_rule(fl_basis family, int count) {
  fl_rule rule = {.count = count};
  bool lobatto = family == FL_LOBATTO && count > 1;
  int n = lobatto ? count - 1 : count;
  find_roots(lobatto, n, count / 2, rule.node);

  for (int i = 0; 2 * i < count; i++) {
    /* One more step in extended precision settles the last bit. */
    long double x = 2 * i + 1 == count ? 0 : rule.node[i];
    legendre_pair p = legendre_at(n, x);
    x += NEWTON_STEP(lobatto, n, x, p.value, p.slope);
    p = legendre_at(n, x);
    long double weight = 2 / (lobatto ? n * (n + 1) * p.value * p.value : (1 - x * x) * p.slope * p.slope);
    rule.node[i] = (double)x;
    rule.node[count - 1 - i] = 0.0 - (double)x;
    rule.weight[i] = rule.weight[count - 1 - i] = (double)weight;
  }
  return rule;
}
