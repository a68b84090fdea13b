/* The derivative of one element's slopes k_n. */
#ifndef FL_JACOBIAN_H
#define FL_JACOBIAN_H

#include "core/space/operator.h"

/* An element sees its neighbours only through their traces. For mode n of variable v, with i = v modes + n:
 *
 *   dk_i = sum_j own[i][j] dc_j + sum over the sides and w of phi_n(side) outer[side][v][w] d(trace of w
 * there) */
typedef struct {
  double *own; /* the caller's room for a square matrix, by rows */
  double outer[FL_SIDES][FL_MAX_VARIABLES][FL_MAX_VARIABLES];
} fl_jacobian;

typedef struct {
  const double *u;
  double t;
  double size; /* a typical |u|, above 0 */
} fl_linearization;

/* The subcell limiter's alpha counts as a constant. */
void fl_element_jacobian(const fl_operator *op, const fl_linearization *at, size_t index,
                         fl_jacobian *jacobian);
/* Whether it is the same for every state and time. */
bool fl_jacobian_is_constant(const fl_operator *op);

#endif
