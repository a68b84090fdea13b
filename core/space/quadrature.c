#include "core/space/quadrature.h"

#include "core/base/lapack.h"

#include <math.h>

void fl_legendre(int degree, long double x, long double *value, long double *slope) {
  value[0] = 1;
  slope[0] = 0;
  for (int n = 1; n <= degree; n++) {
    value[n] = ((2 * n - 1) * x * value[n - 1] - (n > 1 ? (n - 1) * value[n - 2] : 0)) / n;
    slope[n] = x * slope[n - 1] + n * value[n - 1];
  }
}

/* Roots of the Jacobi polynomial P^(a,a) as eigenvalues of its recurrence (Golub and Welsch, 1969).
 * a = 0 gives Gauss's nodes, a = 1 Lobatto's inner ones. */
static void jacobi_roots(int count, int a, double *roots) {
  double off_diagonal[FL_MAX_POINTS];
  for (int k = 1; k <= count; k++) {
    roots[k - 1] = 0;
    off_diagonal[k - 1] = sqrt((double)(k * (k + 2 * a)) / (4 * (k + a) * (k + a) - 1));
  }
  int info = 0;
  dsterf_(&count, roots, off_diagonal, &info);
}

fl_rule fl_make_rule(fl_basis family, int count) {
  fl_rule rule = {.count = count};
  bool lobatto = family == FL_LOBATTO && count > 1;
  int n = lobatto ? count - 1 : count;
  rule.node[0] = -1;
  jacobi_roots(lobatto ? count - 2 : count, lobatto, rule.node + lobatto);

  for (int i = 0; 2 * i < count; i++) {
    long double x = 2 * i + 1 == count ? 0 : rule.node[i], value[FL_MAX_POINTS + 1], slope[FL_MAX_POINTS + 1];
    /* One Newton step in extended precision settles the last bit: on P_n, or on (1 - x^2) P_n'. */
    fl_legendre(n, x, value, slope);
    x += lobatto ? (1 - x * x) * slope[n] / (n * (n + 1) * value[n]) : -value[n] / slope[n];
    fl_legendre(n, x, value, slope);
    long double weight =
        2 / (lobatto ? n * (n + 1) * value[n] * value[n] : (1 - x * x) * slope[n] * slope[n]);
    rule.node[i] = (double)x;
    rule.node[count - 1 - i] = 0.0 - (double)x;
    rule.weight[i] = rule.weight[count - 1 - i] = (double)weight;
  }
  return rule;
}

void fl_resampling_matrix(fl_basis basis, int degree, int points, double *matrix) {
  fl_rule rule = fl_make_rule(basis, degree + 1);
  for (int i = 0; i < points; i++) {
    long double x = points > 1 ? 2.0L * i / (points - 1) - 1 : 0;
    for (int q = 0; q <= degree; q++) {
      long double lagrange = 1;
      for (int k = 0; k <= degree; k++)
        if (k != q) lagrange *= (x - rule.node[k]) / ((long double)rule.node[q] - rule.node[k]);
      *matrix++ = (double)lagrange;
    }
  }
}
