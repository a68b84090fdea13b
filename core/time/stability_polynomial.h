/* A shorter way through an explicit step of a linear, periodic problem. With Z = dt k and w_k = Z^k u, the
 * result is sum gamma_k w_k, which takes two arrays whatever the tableau. Summation by parts gives
 *
 *   <w_j, w_(k+1)> + <w_(j+1), w_k> = B(jumps of w_j, jumps of w_k)
 *
 * with a form B that the kernel knows. So the tableau's own space and excess follow from the norms of the
 * powers and their jumps at the interfaces, though only as sums over the domain. */
#ifndef FL_STABILITY_POLYNOMIAL_H
#define FL_STABILITY_POLYNOMIAL_H

#include "core/operator/operator.h"

enum { FL_MOST_POWERS = 5 }; /* in longer sums, large powers cancel */

/* Stage k turns w_k into w_(k+1), in `work`. Every other stage, up to the last, adds both to the
 * solution, in place. */
void fl_plan_stability_polynomial(const fl_operator *op, double *work, fl_stage *stages,
                                  fl_term (*terms)[FL_MAX_STAGES], fl_arena *arena);

#endif
