/* The reference element's operators on values at its nodes, along one axis. They are for an element of width
 * 1, so its weights add up to 1. With the fluxes F at its two ends, the weak form is
 *
 *   width du_i/dt = sum_j weak[i][j] f_j + lift[left][i] F_left - lift[right][i] F_right */
#ifndef FL_MATRICES_H
#define FL_MATRICES_H

#include "core/element/element.h"

enum { FL_MAX_PAIRS = FL_MAX_DEGREE / 2 + 1 }; /* of nodes x and -x; a middle node counts as one */

typedef double fl_square_matrix[FL_MAX_MODES][FL_MAX_MODES];

/* A matrix A that changes sign when both of its indices are mirrored, as a derivative does. It takes half the
 * products. With the sums s_j = v_j + v_j' and differences d_j = v_j - v_j' over the pairs j, j' = p - j:
 *
 *   (A v)_i = even_i + odd_i      (A v)_i' = even_i - odd_i      even = to_even d      odd = to_odd s */
typedef struct {
  double to_even[FL_MAX_PAIRS][FL_MAX_PAIRS], to_odd[FL_MAX_PAIRS][FL_MAX_PAIRS];
} fl_halved_matrix;

typedef struct {
  int nodes;
  bool has_end_nodes; /* the traces are values at nodes */
  double weight[FL_MAX_MODES];
  double trace[FL_SIDES][FL_MAX_MODES]; /* the Lagrange polynomials at the ends */
  double lift[FL_SIDES][FL_MAX_MODES];  /* trace / weight */
  fl_halved_matrix weak, derivative;
  fl_square_matrix pair; /* -M^-1 (M D - D^T M), for flux differencing */
  /* The modes are Legendre polynomials. The first is 1, and the others are scaled so that to_modes[n][0] = 1,
   * which saves a product for each. */
  fl_square_matrix to_modes, from_modes;
  double squared_norm[FL_MAX_MODES]; /* of each mode, by the quadrature */
} fl_matrices;

void fl_matrices_init(fl_matrices *matrices, const fl_element *element);

/* The Legendre basis evaluates fluxes and sources at more points than it has nodes. Each matrix is stored by
 * rows without gaps. */
typedef struct {
  fl_rule rule;
  double interpolation[FL_MAX_POINTS * FL_MAX_MODES]; /* [point][node] */
  double weak[FL_MAX_MODES * FL_MAX_POINTS];          /* [node][point] */
  double projection[FL_MAX_MODES * FL_MAX_POINTS];    /* [node][point] */
} fl_overintegration;

void fl_overintegration_init(fl_overintegration *finer, const fl_element *element, int points);

/* The values at x of the Lagrange polynomials of a rule's points. */
void fl_lagrange_values(const fl_rule *rule, long double x, double *values);

#endif
