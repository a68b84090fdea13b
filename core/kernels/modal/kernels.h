/* The kernels of the modal engine, which serves periodic advection and Burgers' equation on an even mesh. The
 * sources beside this header are compiled once per instruction set. Each kernel exists for every small degree
 * and, with the degree as a variable, for the rest. */
#ifndef FL_MODAL_KERNELS_H
#define FL_MODAL_KERNELS_H

#include "core/kernels/modal/grid.h"
#include "core/problem/plan.h"

/* The semidiscretisation, in weak form:
 *
 *   width k_n = sum_q weight_q (w phi_n' f - (1 - w) phi_n f' u') - [phi_n (f* - (1 - w) f)] - viscosity_n
 * c_n
 *
 * with w = split_weight, which is 1 in the divergence form, and [.] = right end - left end. */
typedef struct {
  fl_grid grid;
  fl_flux flux;
  double speed, split_weight;
  const double *viscosity;                        /* a fixed one, or NULL */
  fl_basis_table volume;                          /* the basis at the quadrature points */
  double flux_test[FL_MAX_POINTS][FL_MAX_MODES];  /* w weight_q phi_n' */
  double split_test[FL_MAX_POINTS][FL_MAX_MODES]; /* -(1 - w) weight_q phi_n */
} fl_scheme;

typedef void fl_damping_kernel(const fl_grid *grid, const fl_stabilizer_params *params,
                               const fl_damping *damping, fl_span blocks, fl_step_budget *budget);

typedef struct {
  fl_damping_kernel *damp;
  /* The one sigma that takes the sum of `excess` out of the whole domain. */
  double (*global_strength)(const fl_grid *grid, const fl_stabilizer_params *params,
                            const fl_damping *damping, fl_step_budget *budget);
} fl_stabilizer_kernels;

typedef struct {
  double energy, mass, min, max;
} fl_modal_measures;

/* Whole steps of an explicit method on a small grid, where a call per stage would cost more than the stage.
 */
typedef struct {
  fl_stage *stages; /* the kernel sets their dt, input, start and output */
  int stage_count;
  bool in_place;           /* else the result goes to `work`, and the two arrays change places */
  double *u, *work;        /* `work` holds the stage value */
  fl_damping_kernel *damp; /* optional */
  const fl_stabilizer_params *params;
  double dt;
  fl_budget *totals;
  double most_gain; /* the steps end once the sum of the totals is not within this of 0 */
} fl_fused_steps;

/* An equation's own kernels. */
typedef struct {
  size_t most_fused_blocks;
  void (*run_stage)(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile,
                    fl_step_budget *budget);
  /* Adds up to `steps` steps to the totals, and returns how many. `budget` gets the last one's sigma, and all
   * shortfalls. */
  int64_t (*fused_steps)(const fl_scheme *scheme, fl_fused_steps *job, int64_t steps, fl_step_budget *budget);
} fl_equation_kernels;

typedef struct {
  /* Sets the halos between a tile and the next one from `array`. */
  void (*exchange_halos)(const fl_grid *grid, const double *array, fl_tile *tile);
  /* The same at the ends of the lanes' runs, after the exchange between the last two tiles. */
  void (*exchange_end_halos)(const fl_grid *grid, const double *array, fl_tile *tiles);
  fl_modal_measures (*measure)(const fl_grid *grid, const double *array, fl_span blocks);
  double (*inner_product)(const fl_grid *grid, const double *a, const double *b, fl_span blocks);
  fl_equation_kernels equation[FL_MODAL_KERNELS];
  fl_stabilizer_kernels stabilizer[FL_PROJECTION + 1];
} fl_modal_kernels;

typedef void fl_kernel_installer(fl_modal_kernels *kernels, int modes);
fl_kernel_installer FL_EACH_ISA(fl_install_modal_kernels);

static inline fl_modal_kernels fl_modal_kernels_for(fl_isa isa, int modes) {
  static fl_kernel_installer *const installers[] = {FL_EACH_ISA(fl_install_modal_kernels)};
  fl_modal_kernels kernels;
  installers[isa](&kernels, modes);
  return kernels;
}

#endif
