/* The derivative of one element's slopes k_n. */
#ifndef FL_JACOBIAN_H
#define FL_JACOBIAN_H

#include "core/space/operator.h"

/* An element sees its neighbours only through their traces:
 *
 *   dk_n = sum own[n][m] dc_m + phi_n(-1) from_left d(left neighbour's) + phi_n(1) from_right d(right one's)
 */
typedef struct {
  double own[FL_MAX_MODES][FL_MAX_MODES];
  double from_left, from_right;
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
