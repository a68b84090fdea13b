/* The even-odd basis: values at the nodes, stored as the sums and differences of mirrored pairs. It has the
 * inner product of element.h, but the mean is no coefficient of it.
 *
 * Pair k is the k-th node from the right, x, and its mirror image. phi_2k and phi_2k+1 are the even and the
 * odd polynomial that vanish at all other nodes, scaled to norm 1:
 *
 *   u(+-x) = peak_2k (c_2k +- c_2k+1)
 *
 * A middle node comes last, and has the even one only. */
#ifndef FL_EVEN_ODD_H
#define FL_EVEN_ODD_H

#include "core/element/element.h"

/* Changes an element from Legendre coefficients to these. */
void fl_use_even_odd_basis(fl_element *element);
/* All phi_n and phi_n' at x. */
void fl_even_odd_basis(const fl_element *element, double x, double *value, double *slope);

#endif
