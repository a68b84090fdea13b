/* The derivative of a scalar's right-hand side in one dimension, by finite differences of the nodal engine.
 * An element sees its neighbours only through their traces:
 *
 *   dk_i = sum_j own[j][i] du_j + sum over the sides of outer[side][i] d(the neighbour's trace there)
 *
 * Elements that are no neighbours and share none have the same colour, and are moved together. */
#ifndef FL_JACOBIAN_H
#define FL_JACOBIAN_H

#include "core/operator/operator.h"

typedef struct {
  bool is_constant; /* the same for every state and time */
  int colours;
  double *colour; /* [own, left neighbour's, right neighbour's][block][lane]; -1 for none */
  double *moved, *slope, *moved_slope;
} fl_jacobian;

enum { FL_JACOBIAN_ARRAYS = 3 };

void fl_jacobian_init(fl_jacobian *jacobian, const fl_operator *op, fl_arena *arena);

/* Writes each block's columns, `own` and then `outer`, to out + block * block_stride. The subcell limiter's
 * alpha counts as a constant. It may halt the operator. */
typedef void fl_jacobian_kernel(fl_operator *op, const fl_jacobian *jacobian, const double *u, double t,
                                double *out, size_t block_stride);
fl_jacobian_kernel FL_EACH_ISA(fl_find_jacobian);

#endif
