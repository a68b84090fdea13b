/* The vector kernels' table. The sources beside this header are compiled once per instruction set; each
 * kernel exists for every small degree and, with the degree as a variable, for the rest. */
#ifndef FL_KERNELS_H
#define FL_KERNELS_H

#include "core/equations/equation.h"
#include "core/kernels/budget.h"
#include "core/space/grid.h"

/* The semidiscretisation, in weak form:
 *
 *   width k_n = sum_q weight_q (w phi_n' f - (1 - w) phi_n f' u') - [phi_n (f* - (1 - w) f)] - damping_n c_n
 *
 * with w = split_weight, which is 1 in the divergence form, and [.] = right end - left end. */
typedef struct {
  fl_grid grid;
  fl_flux flux;
  double speed, split_weight;
  const double *damping;                          /* fixed viscosity, or NULL */
  fl_table volume;                                /* the basis at the quadrature points */
  double flux_test[FL_MAX_POINTS][FL_MAX_MODES];  /* w weight_q phi_n' */
  double split_test[FL_MAX_POINTS][FL_MAX_MODES]; /* -(1 - w) weight_q phi_n */
} fl_scheme;

/* An array's part in a sum. */
typedef struct {
  const double *array;
  double factor, cross;
} fl_term;

/* out = base + sum factor_j array_j, or with array_j - base if `relative`. */
typedef struct {
  double *out;
  const double *base;
  int count;
  const fl_term *terms;
  bool relative;
} fl_combination;

/* One pass over the grid. With the increment z = dt k(input, t) and earlier increments z_j as `terms`:
 *
 *   output = start + factor z + sum factor_j z_j
 *   space  = 2 weight <input, z>
 *   excess = cross <z, z> + sum cross_j <z_j, z>
 *
 * `output` may be `input` or `start`. Every array but `input` is optional.
 *
 * With `jumps` it is a stage of powers.h. Its terms are then arrays of jumps, its own included, and with
 * their form B:
 *
 *   output += factor z + input_factor input
 *   space   = 2 weight sum factor_j B(jumps_j, jumps)
 *   excess  = cross <z, z> + sum cross_j B(jumps_j, jumps) */
typedef struct {
  const double *input, *start;
  double *output, *increment;
  double *excess; /* [variable][block][lane], divided by the width */
  double *jumps;  /* [block][lane]: of the input, at each element's upwind end */
  bool adds_to_excess;
  bool keeps_blending; /* the subcell limiter's alpha stays as it is */
  double t, dt;
  double weight, factor, input_factor, cross;
  int term_count;
  const fl_term *terms;
} fl_stage;

/* A stabiliser's constants. */
typedef struct {
  fl_stabilization options;
  double eigenvalue[FL_MAX_MODES]; /* lambda_n^s */
  double negligible;               /* an excess per width that is round-off */
} fl_damper;

/* Takes energy out of `after`, the result of a step from `before`: each element's `excess`, or, where that
 * is NULL, as much as `sigma` does. */
typedef struct {
  const double *before, *excess;
  double *after;
  double sigma;
} fl_removal;

typedef void fl_removal_kernel(const fl_grid *grid, const fl_damper *damper, const fl_removal *removal,
                               fl_span blocks, fl_tally *tally);

typedef struct {
  fl_removal_kernel *remove;
  /* The one sigma that takes the sum of `excess` out of the whole domain. */
  double (*global_strength)(const fl_grid *grid, const fl_damper *damper, const fl_removal *removal,
                            fl_tally *tally);
} fl_stabilizer_kernels;

/* A mean that has left the bounds by round-off is put back. */
typedef struct {
  double min, max;
  double size; /* a typical |u| */
} fl_bounds;

typedef struct {
  double energy, mass, min, max;
} fl_measures;

/* Entry (r, c) is at entries[r * row_step + c * column_step]. */
typedef struct {
  const double *entries;
  int rows, columns, row_step, column_step;
} fl_matrix;

/* Whole steps of an explicit method on a small periodic grid, where a call per stage would cost more than the
 * stage. */
typedef struct {
  fl_stage *stages; /* the kernel sets their dt, input, start and output */
  int stage_count;
  bool in_place;             /* else the result goes to `work`, and the two arrays change places */
  double *u, *work;          /* `work` holds the stage value */
  fl_removal_kernel *remove; /* optional */
  const fl_damper *damper;
  double dt;
  fl_budget *budget;
  double most_gain; /* the march ends once the budget's sum is not within this of 0 */
} fl_march;

/* An equation's own kernels. */
typedef struct {
  bool takes_powers;  /* see powers.h */
  size_t most_blocks; /* of a march */
  void (*stage)(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile, fl_tally *tally);
  /* Books up to `steps` steps, and returns how many. `tally` gets the last one's sigma, and all shortfalls.
   */
  int64_t (*march)(const fl_scheme *scheme, fl_march *march, int64_t steps, fl_tally *tally);
} fl_equation_kernels;

typedef struct {
  int lanes;
  /* Tells a tile and the next one each other's traces in `array`. */
  void (*link)(const fl_grid *grid, const double *array, fl_tile *tile);
  /* The same for the ends of the lanes' runs, once the last two tiles are linked. */
  void (*wrap)(const fl_grid *grid, const double *array, fl_tile *tiles);
  fl_measures (*measure)(const fl_grid *grid, const double *array, fl_span blocks);
  fl_equation_kernels equation[FL_KERNEL_KINDS];
  /* The rest of a stage, once the general path has these blocks' `residual`, width * k without the optional
   * `source`. */
  void (*finish_stage)(const fl_scheme *scheme, const fl_stage *stage, fl_span blocks, const double *residual,
                       const double *source, fl_tally *tally);
  fl_stabilizer_kernels stabilizer[FL_PROJECTION + 1];
  /* Scales each element into the bounds. The optional `cut` gets what that took away. */
  void (*limit)(const fl_scheme *scheme, const fl_bounds *bounds, double *array, double *cut, fl_span blocks,
                fl_tally *tally);
  /* out (+)= matrix in, for each of `blocks` blocks: [block][column][lane] to [block][row][lane]. */
  void (*multiply)(const fl_matrix *matrix, size_t blocks, const double *in, double *out, bool add);
  double (*inner_product)(const fl_grid *grid, const double *a, const double *b, fl_span blocks);
  void (*combine)(const fl_grid *grid, const fl_combination *sum, fl_span blocks);
} fl_kernels;

/* With `general`, every kernel takes the degree as a variable and `equation` stays empty. */
void fl_kernels_init(fl_kernels *kernels, fl_isa isa, int modes, bool general);

void fl_install_portable(fl_kernels *kernels, int modes);
void fl_install_avx2(fl_kernels *kernels, int modes);
void fl_install_avx512(fl_kernels *kernels, int modes);

#endif
