/* Legendre polynomials and the quadrature rules built on them, on [-1, 1]. */
#ifndef FL_QUADRATURE_H
#define FL_QUADRATURE_H

#include "core/fluxlab.h"

enum {
  FL_MAX_MODES = FL_MAX_DEGREE + 1, /* along an axis */
  FL_MAX_POINTS = 2 * FL_MAX_DEGREE + 1,
  FL_MAX_NODES = FL_MAX_MODES * FL_MAX_MODES /* of an element in the plane */
};

/* Nodes increase, and are symmetric to the bit. */
typedef struct {
  int count;
  double node[FL_MAX_POINTS], weight[FL_MAX_POINTS];
} fl_rule;

/* scale_n P_n at x for n from 0 to `degree`, and their derivatives, each rounded once. */
void fl_scaled_legendre(int degree, double x, const double *scale, double *value, double *slope);

/* Lobatto's rule for FL_LOBATTO, else Gauss's. One point is the midpoint in both. */
fl_rule fl_make_rule(fl_basis family, int count);

#endif
