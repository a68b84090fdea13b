/* Passes over the whole grid in which no element needs its neighbours, on as many threads as the operator's
 * crew has. */
#ifndef FL_PASSES_H
#define FL_PASSES_H

#include "core/space/operator.h"

/* `limit` of fl_kernels, on the first variable. */
void fl_keep_within(const fl_operator *op, fl_bounds bounds, double *array, double *cut, fl_tally *tally);

fl_measures fl_measure(const fl_operator *op, const double *array);
double fl_inner_product(const fl_operator *op, const double *a, const double *b);
void fl_combine(const fl_operator *op, fl_combination sum);
/* array += factor other */
void fl_add(const fl_operator *op, double *array, double factor, const double *other);

#endif
