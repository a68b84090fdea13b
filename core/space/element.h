/* The reference element. Whatever the basis, an element is stored as the coefficients c_n of
 * phi_n = scale_n P_n, scaled so that the basis's own mass matrix gives
 *
 *   <u, v> = width * sum c_n d_n        mean = c_0
 *
 * The bases then differ only in their quadrature points and, for Lobatto, in the last scale. A run that
 * needs neither modes nor the mean may store other coefficients with the same inner product: see nodal.h. */
#ifndef FL_ELEMENT_H
#define FL_ELEMENT_H

#include "core/space/quadrature.h"

enum { FL_MAX_COEFFICIENTS = FL_MAX_VARIABLES * FL_MAX_MODES }; /* of an element */

/* The basis functions at the points of a rule, as [point][mode]. */
typedef struct {
  fl_rule rule;
  double value[FL_MAX_POINTS][FL_MAX_MODES], slope[FL_MAX_POINTS][FL_MAX_MODES];
} fl_table;

typedef struct {
  int modes;
  fl_basis basis;
  double scale[FL_MAX_MODES + 1]; /* phi_n(1), then 0 */
  fl_table nodes;                 /* where the solution is given and shown */

  bool nodal;                                        /* and only then: */
  double peak[FL_MAX_MODES], mean[FL_MAX_MODES];     /* phi_n at its node, and its mean */
  double derivative[FL_MAX_MODES][FL_MAX_MODES + 1]; /* [j][n]: the quadrature of phi_n phi_j' */
} fl_element;

void fl_element_init(fl_element *element, fl_basis basis, int degree);
void fl_element_tabulate(const fl_element *element, const fl_rule *rule, fl_table *table);

/* Coefficients of the polynomial through the values at the nodes. A constant gives exact zero modes. */
void fl_element_interpolate(const fl_element *element, const double *values, double *coefficients);
/* The polynomial at the table's points. */
void fl_element_evaluate(const fl_element *element, const fl_table *table, const double *coefficients,
                         double *values);

/* The value at one end, from coefficients that lie `step` apart. */
static inline double fl_element_trace(const fl_element *element, const double *coefficients, int step,
                                      fl_side side) {
  double part[2] = {0, 0};
  for (int n = 0; n < element->modes; n++)
    part[n % 2] += element->scale[n] * coefficients[(ptrdiff_t)n * step];
  return side == FL_LEFT ? part[0] - part[1] : part[0] + part[1];
}

/* phi_n(-1) */
static inline double fl_left_value(const fl_element *element, int n) {
  return n % 2 ? -element->scale[n] : element->scale[n];
}

#endif
