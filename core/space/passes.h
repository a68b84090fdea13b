/* Passes over the whole grid, on as many threads as the operator's crew has. */
#ifndef FL_PASSES_H
#define FL_PASSES_H

#include "core/space/operator.h"

/* A stabiliser's part in a pass. */
typedef struct {
  fl_removal_kernel *remove;
  const fl_damper *damper;
  fl_removal removal;
} fl_cleanup;

/* Runs a stage. The optional `cleanup` follows on each tile while it is in the cache. */
void fl_sweep(const fl_operator *op, const fl_stage *stage, const fl_cleanup *cleanup, fl_tally *tally);
void fl_clean_up(const fl_operator *op, const fl_cleanup *cleanup, fl_tally *tally);
/* `limit` of fl_kernels, on the first variable. */
void fl_keep_within(const fl_operator *op, fl_bounds bounds, double *array, double *cut, fl_tally *tally);

fl_measures fl_measure(const fl_operator *op, const double *array);
double fl_inner_product(const fl_operator *op, const double *a, const double *b);
void fl_combine(const fl_operator *op, fl_combination sum);
/* array += factor other */
void fl_add(const fl_operator *op, double *array, double factor, const double *other);

#endif
