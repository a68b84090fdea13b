/* What the steppers ask of either engine. */
#ifndef FL_STAGE_H
#define FL_STAGE_H

#include "core/base/interval.h"
#include "core/base/isa.h"
#include "core/kernels/budget.h"

enum { FL_MAX_PARTITIONS = 65 };

/* An array's part in a sum. */
typedef struct {
  const double *array;
  double factor, cross;
} fl_term;

/* out = base + sum factor_j array_j, or with array_j - base if `relative`. Without a base, it is 0. */
typedef struct {
  double *out;
  const double *base;
  int count;
  const fl_term *terms;
  bool relative;
} fl_combination;

/* Over these of the arrays' vectors. */
typedef void fl_combine_kernel(const fl_combination *sum, fl_span vectors);
fl_combine_kernel FL_EACH_ISA(fl_combine);

/* A source lifts an element's mean, and an explicit step adds energy in doing so. No stabiliser that keeps
 * the mean can take that back, so it is left out of the element's excess. This records what is needed to find
 * it. */
typedef struct {
  const fl_tableau *tableau;
  double dt;
  double
      *means; /* the state's, then for each stage the slope's and the source's; each is [variable][block] */
} fl_source_lift;

/* One pass over the grid. With the increment z = dt k(input, t) and earlier increments z_j as `terms`:
 *
 *   output = start + factor z + sum factor_j z_j
 *   space  = weight <w(input), z>                    w is the entropy's gradient, which for a scalar is 2u
 *   excess = cross <z, z> + sum cross_j <z_j, z>     for a scalar; a system's is S(result) - S(start) - space
 *
 * Every array but `input` is optional. In the modal engine, and in the plane, `output` may be `input`.
 *
 * With `jumps` it is a stage of stability_polynomial.h. Its terms are then arrays of jumps, its own included,
 * and with their form B:
 *
 *   output += factor z + input_factor input
 *   space   = 2 weight sum factor_j B(jumps_j, jumps)
 *   excess  = cross <z, z> + sum cross_j B(jumps_j, jumps) */
typedef struct {
  const double *input, *start;
  double *output, *increment;
  double *excess; /* [block][lane], per volume; a system must have it */
  double *jumps;  /* [block][lane]: of the input, at each element's upwind end */
  int index;      /* within the step */
  double t, dt;
  double weight, factor, input_factor, cross;
  int term_count;
  const fl_term *terms;

  /* The rest is for the nodal engine. It adds input_factor (input - start) to the output. */
  double kept_share;   /* the increment becomes z + kept_share increment, which stands for z in the output */
  const double *slope; /* k(input, t), if that is known */
  bool ends_step;      /* the output is the step's result, at `end_time` */
  double end_time;
  bool result_may_be_undefined; /* a limiter is yet to mend it, so it may have no entropy */
  bool keeps_blending;          /* the subcell limiter's alpha stays as it is */
  const fl_source_lift *lift;
} fl_stage;

/* Takes energy out of `after`, the result of a step from `before`: each element's `excess`, or, where that is
 * NULL, as much as `sigma` does. */
typedef struct {
  const double *before, *excess;
  double *after;
  double sigma;
} fl_damping;

/* A stabiliser's constants. */
typedef struct {
  fl_stabilization options;
  double eigenvalue[FL_MAX_DEGREE + 1]; /* lambda_n^s */
  const double *of_each_mode; /* for the nodal engine: Lambda, or for projection 1 apart from the mean */
  const double *fall_weight;  /* that times the mode's squared norm */
  double negligible;          /* a scalar's excess per volume that is round-off */
} fl_stabilizer_params;

/* Keeps sigma / dt finite when round-off in a constant element is all there is to damp. */
#define FL_LARGEST_SIGMA 1e200

#endif
