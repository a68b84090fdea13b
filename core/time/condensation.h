/* The part of Newton's linear system that lies within the elements, solved in all lanes at once. With an
 * element's unknowns x as [stage][node], and its traces as [side][stage]:
 *
 *   x = inverse * right-hand side - response * (the neighbours' traces) */
#ifndef FL_CONDENSATION_H
#define FL_CONDENSATION_H

#include "core/base/isa.h"
#include "core/element/matrices.h"

typedef struct {
  const fl_matrices *matrices;
  const fl_tableau *tableau;
  int size, traces;
  size_t block_stride; /* in vectors */
  double *blocks;      /* each block's columns: the inverse, then the response */
  double *scratch;     /* size * (2 size + traces) vectors */
} fl_condensation;

typedef struct {
  /* The block holds each stage's fl_jacobian, which this replaces. `coupling` gets the traces of the
   * response, as [column][trace][lane]. False if the block is singular. */
  bool (*factor)(const fl_condensation *system, size_t block, double dt, double *coupling);
  /* Multiplies the block's part of each stage's array by the inverse, and gives the traces of that. */
  void (*apply_inverse)(const fl_condensation *system, size_t block, double *const *arrays, double *traces);
  void (*subtract_response)(const fl_condensation *system, size_t block, const double *outer_traces,
                            double *const *arrays);
} fl_condensation_kernels;

extern const fl_condensation_kernels FL_EACH_ISA(fl_condensation_kernels);

#endif
