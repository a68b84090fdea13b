/* The general path, which serves every problem and is the reference for the specialised kernels. It works
 * through a tile with matrix products and a few calls of the equation. */
#ifndef FL_GENERAL_H
#define FL_GENERAL_H

#include "core/space/operator.h"

/* Volume terms from a numerical flux F between Lobatto nodes i and j = i + d, listed by d and then by i:
 *
 *   width k_n = sum over the pairs of strength (phi_n(x_j) - phi_n(x_i)) F(u_i, u_j) - [phi_n f*] */
typedef struct {
  fl_flux flux;
  int reach;                    /* the largest d */
  double (*test)[FL_MAX_MODES]; /* [pair][mode]: what multiplies F */
  double (*place)[FL_SIDES];    /* [pair]: where F is taken */
} fl_pairs;

struct fl_general {
  /* Where things are; NULL if no expression uses x. A place is the weights of an element's two ends. */
  double *ends;  /* [block][side][lane], just inside the elements */
  double *edges; /* [interface][lane] */
  double volume_places[FL_MAX_POINTS][FL_SIDES], node_places[FL_MAX_MODES][FL_SIDES];

  double left_basis[FL_MAX_MODES], minus_right_basis[FL_MAX_MODES];
  double source_test[FL_MAX_POINTS][FL_MAX_MODES]; /* weight_q phi_n / 2 */
  fl_pairs *differencing, *subcells;               /* optional */
  double *indicator; /* alpha before smoothing: [block][lane], with a row of neighbours before and after */

  /* For the tile at hand, variable after variable without gaps. Interface i lies to the left of block i. */
  double *values, *positions, *fluxes, *scratch[2]; /* [block][point][lane] */
  double *left_states, *right_states, *faces;       /* [interface][lane] */
  double *residual, *low_order, *source;            /* [block][mode][lane] */
};

fl_general *fl_general_new(const fl_operator *op, fl_arena *arena);
/* The operator's, with work space of its own, for another thread. */
fl_general *fl_general_copy(const fl_operator *op, fl_arena *arena);
void fl_general_stage(const fl_operator *op, const fl_stage *stage, const fl_tile *tile, fl_tally *tally);

/* A tile's part of `array` to values at `points` points, for a table [point][mode]. */
static inline void fl_tile_evaluate(const fl_operator *op, const double *table, int points,
                                    const fl_tile *tile, const double *array, double *values) {
  const fl_grid *grid = &op->scheme.grid;
  fl_matrix matrix = {table, points, grid->modes, FL_MAX_MODES, 1};
  for (size_t block = tile->first; block < (size_t)grid->variables * grid->blocks; block += grid->blocks) {
    op->kernels.multiply(&matrix, tile->count, array + fl_block_offset(grid, block), values, false);
    values += tile->count * (size_t)(points * grid->lanes);
  }
}

/* The transpose: values at points to coefficients, both in the work space. */
static inline void fl_tile_test(const fl_operator *op, const double *table, int points, const fl_tile *tile,
                                const double *values, double *coefficients, bool add) {
  fl_matrix matrix = {table, op->element.modes, points, 1, FL_MAX_MODES};
  op->kernels.multiply(&matrix, (size_t)op->scheme.grid.variables * tile->count, values, coefficients, add);
}

/* ---- positions.c ---- */

void fl_positions_init(fl_general *general, const fl_operator *op, fl_arena *arena);
/* Fills `positions` from `count` places and returns it; NULL if no expression uses x. */
const double *fl_tile_positions(const fl_operator *op, const double *places, int count, const fl_tile *tile);
/* Where f* is taken. The two ends of a periodic domain are one interface, at the left. */
double fl_interface_position(const fl_problem *problem, size_t edge);

/* ---- pairs.c ---- */

/* Flux differencing with the ec flux, and finite volumes between the nodes. */
fl_pairs *fl_differencing_pairs(const fl_operator *op, fl_arena *arena);
fl_pairs *fl_subcell_pairs(const fl_operator *op, fl_arena *arena);
/* Sets the volume terms, from `values`. */
void fl_pair_terms(const fl_operator *op, const fl_pairs *pairs, const fl_tile *tile, double t,
                   double *residual);

/* ---- indicator.c ---- */

/* Finds each element's share of finite volumes. With `only_raise` none falls. Returns the largest rise. */
double fl_indicate(const fl_operator *op, const double *u, bool only_raise);
/* That share, by index in a [block][lane] array. */
double fl_blending(const fl_operator *op, size_t slot);

#endif
