/* The nodal engine's loops over the nodes of elements. They know no physics. The sources beside this header
 * are compiled once per instruction set. Each kernel exists for every small degree and, with the degree as a
 * variable, for the rest.
 *
 * Rows hold a vector for each node of consecutive blocks, or for each line of them, or for each block. */
#ifndef FL_NODAL_KERNELS_H
#define FL_NODAL_KERNELS_H

#include "core/base/vector.h"
#include "core/equations/model.h"
#include "core/kernels/nodal/grid.h"

/* The numerical fluxes at the two ends of a tile's lines along one axis. */
typedef struct {
  rows at[FL_SIDES];
  int own_left_variable; /* this one's flux at the left end is in the row after the last variable's; or -1 */
} end_fluxes;

/* z = the sum over the axes of rate (share * volume term + lifted end fluxes) */
typedef struct {
  size_t blocks;
  const vec *rate[FL_MAX_AXES]; /* dt / width */
  const vec *share;             /* of the high-order scheme: 1 - alpha */
  end_fluxes ends[FL_MAX_AXES];
  rows z;
} divergence;

/* The Runge-Kutta part of a stage for a tile. */
typedef struct {
  const fl_stage *stage;
  const fl_nodal_tile *tile;
  const vec *volume;
  rows z;
  rows gradient; /* of the entropy; a scalar needs none */
  /* Optional, for a system: z still holds the fluxes, and their weak form is taken on the way. It must have
   * no blending. */
  const divergence *weak_form;
} tile_update;

/* Over a tile, times the volumes. `space` is not yet weighted. */
typedef struct {
  vec space, excess;
} update_sums;

/* The squared coefficients of an element, in orthonormal Legendre polynomials, by their highest degree. */
typedef struct {
  vec mean;              /* not squared */
  vec lower;             /* from degree 1 to p - 2 */
  vec before_last, last; /* without the mean */
} mode_energies;

typedef struct {
  /* On entry, z and the rows after it hold the fluxes, as [axis][variable]. */
  void (*weak_form)(const fl_nodal_grid *grid, const divergence *job);
  /* Only the end fluxes, to which flux differencing then adds. */
  void (*lift)(const fl_nodal_grid *grid, const divergence *job);
  /* 2/3 f_x + 1/3 f' u_x for a scalar, which conserves its energy. */
  void (*quadratic_split)(const fl_nodal_grid *grid, const divergence *job, const fl_quadratic *f,
                          const vec *u);
} divergence_kernels;

typedef struct {
  update_sums (*update)(const fl_nodal_grid *grid, const tile_update *job);
  /* Each block's quadrature of sum a_v b_v over `count` rows, per volume. Without `b`, that of sum a_v. */
  void (*integrate)(const fl_nodal_grid *grid, int count, size_t blocks, rows a, rows b, vec *out);
  /* Returns the sum of volume <w, factor s>, and adds factor s to z unless that is NULL. */
  vec (*add_term)(const fl_nodal_grid *grid, size_t blocks, const vec *volume, double factor, const vec *s,
                  const vec *w, vec *z);
} update_kernels;

/* Each works on `count` rows. */
typedef struct {
  /* The values at one end of each line along an axis. */
  void (*traces)(const fl_nodal_grid *grid, int axis, fl_side side, int count, size_t blocks, rows u,
                 rows out);
  /* To the coefficients of fl_matrices and back. A constant gives exact zeros, and the mean, which no
   * caller needs, may be given as 0. `out` may be `in`. */
  void (*to_modes)(const fl_nodal_grid *grid, int count, size_t blocks, rows in, rows out);
  void (*from_modes)(const fl_nodal_grid *grid, int count, size_t blocks, rows in, rows out);
  /* `top` turns the squared norm of degree p by the quadrature into the exact one. */
  void (*mode_energies)(const fl_nodal_grid *grid, double top, size_t blocks, const vec *u,
                        mode_energies *out);
} transform_kernels;

/* A stabiliser's curve through the blocks of a tile; see stabilize/curves.h. */
typedef struct {
  size_t blocks;
  const fl_stabilizer_params *params;
  rows damped; /* the coefficients d */
  vec *sigma;  /* of each block */
  vec *factor; /* at sigma, each coefficient has changed by this times d */
  vec *spare;  /* room for one block */
} tile_curve;

/* States with their entropy and its gradient, at the nodes. */
typedef struct {
  rows u;
  const vec *entropy;
  rows gradient;
} entropy_values;

typedef struct {
  /* Sets `factor` to exp(-sigma Lambda) - 1. */
  void (*filter_factors)(const fl_nodal_grid *grid, const tile_curve *curve);
  /* Each block's <gradient, Lambda d>. The gradient is given at the nodes. */
  void (*fall)(const fl_nodal_grid *grid, const tile_curve *curve, rows d, rows gradient, vec *out);
  /* out = base + factor d, at the nodes. `out` may be `base`. */
  void (*move)(const fl_nodal_grid *grid, const tile_curve *curve, rows base, rows out);
  /* What each block's entropy per volume is uncertain by: 2e-15 (<|w|, |u|> + <1, |U|>). If it is only to be
   * compared with an `excess`, the first node may stand for its element where the outcome is clear. */
  void (*round_off)(const fl_nodal_grid *grid, size_t blocks, const entropy_values *at, const vec *excess,
                    vec *out);
} damping_kernels;

#define damping_kernels_for ISA_NAME(fl_damping_kernels_for)
#define divergence_kernels_for ISA_NAME(fl_divergence_kernels_for)
#define update_kernels_for ISA_NAME(fl_update_kernels_for)
#define transform_kernels_for ISA_NAME(fl_transform_kernels_for)

damping_kernels damping_kernels_for(const fl_nodal_grid *grid);
divergence_kernels divergence_kernels_for(const fl_nodal_grid *grid);
update_kernels update_kernels_for(const fl_nodal_grid *grid);
transform_kernels transform_kernels_for(const fl_nodal_grid *grid);

#endif
