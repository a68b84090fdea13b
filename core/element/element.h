/* The reference element along one axis, and its scaled Legendre polynomials phi_n = scale_n P_n. The scales
 * are such that, for the coefficients c_n and d_n of u and v, the basis's own mass matrix gives
 *
 *   <u, v> = width * sum c_n d_n        mean = c_0
 *
 * The bases then differ only in their nodes and, for Lobatto, in the last scale. The modal engine stores
 * these coefficients, or those of even_odd.h. The nodal engine finds them when it filters. */
#ifndef FL_ELEMENT_H
#define FL_ELEMENT_H

#include "core/element/quadrature.h"

/* The basis functions at the points of a rule, as [point][mode]. */
typedef struct {
  fl_rule rule;
  double value[FL_MAX_POINTS][FL_MAX_MODES], slope[FL_MAX_POINTS][FL_MAX_MODES];
} fl_basis_table;

typedef struct {
  int modes;
  fl_basis basis;
  double scale[FL_MAX_MODES + 1]; /* phi_n(1), then 0 */
  fl_basis_table nodes;           /* where the solution is given and shown */

  bool even_odd;                                     /* the next three are for that basis only */
  double peak[FL_MAX_MODES], mean[FL_MAX_MODES];     /* phi_n at its node, and its mean */
  double derivative[FL_MAX_MODES][FL_MAX_MODES + 1]; /* [j][n]: the quadrature of phi_n phi_j' */
} fl_element;

void fl_element_init(fl_element *element, fl_basis basis, int degree);
void fl_element_tabulate(const fl_element *element, const fl_rule *rule, fl_basis_table *table);

/* Coefficients of the polynomial through the values at the nodes. A constant gives exact zero modes. */
void fl_element_interpolate(const fl_element *element, const double *values, double *coefficients);
/* The polynomial at the table's points. */
void fl_element_evaluate(const fl_element *element, const fl_basis_table *table, const double *coefficients,
                         double *values);

#endif
