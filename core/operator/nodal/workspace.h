/* What one thread of the nodal engine has at hand for a tile. This is vector code, compiled per instruction
 * set. */
#ifndef FL_WORKSPACE_H
#define FL_WORKSPACE_H

#include "core/equations/physics.h"
#include "core/kernels/nodal/kernels.h"
#include "core/operator/nodal/engine.h"
#include "core/operator/parallel_for.h"

enum { WORK_TABLES = 4, BLOCK_ROWS = 16 };

typedef struct {
  const fl_operator *op;
  const fl_nodal *nodal;
  const fl_nodal_grid *grid;
  physics physics;
  physics_kernels equation;
  divergence_kernels divergence;
  update_kernels update;
  transform_kernels transform;
  damping_kernels damping;

  /* The tile at hand. */
  int partition;
  size_t tiles_before, tiles_left; /* in this partition; the second counts this one */
  fl_nodal_tile tile;
  size_t nodes; /* its vectors of nodes */
  bool has_padding;
  const double *entropy_of; /* the array whose entropy `at_nodes` holds, or NULL */

  /* A vector for each block. */
  vec *volume, *rate[FL_MAX_AXES], *share;
  rows per_block; /* BLOCK_ROWS for any use */

  /* Rows as long as a batch. */
  rows at_nodes; /* what the equation's `volume` and `entropy` give */
  rows z;        /* takes the place of the fluxes along x in `at_nodes` */
  rows source;
  rows beside[FL_SIDES];  /* the states at faces */
  rows work[WORK_TABLES]; /* for any use; each has room for what `entropy` gives, and for all fields */

  /* The fluxes at faces; see strips.c. */
  fl_span strip; /* the columns for which they are known */
  rows x_fluxes, row_end_fluxes;
  rows y_fluxes[2];        /* below an even and an odd row of blocks */
  rows across_y[FL_SIDES]; /* below and above the row at hand: one of those, or a seam */

  void *points;
  size_t *line_starts[FL_MAX_AXES]; /* of a tile's lines of nodes; NULL unless faces can read those nodes */
} workspace;

typedef void tile_pass(workspace *ws, void *context, fl_step_budget *budget);

#define make_workspace ISA_NAME(fl_new_workspace)
#define each_tile ISA_NAME(fl_each_tile)
#define each_tile_unless_interrupted ISA_NAME(fl_each_tile_unless_interrupted)
#define find_entropy ISA_NAME(fl_find_entropy)
#define find_coefficients ISA_NAME(fl_find_coefficients)
#define interpolate_to_volume_points ISA_NAME(fl_interpolate_to_volume_points)
#define find_entropy_round_off ISA_NAME(fl_find_entropy_round_off)

void *make_workspace(fl_operator *op, fl_arena *arena);
void each_tile(fl_operator *op, tile_pass *pass, void *context, fl_step_budget *budget);
void each_tile_unless_interrupted(fl_operator *op, tile_pass *pass, void *context, fl_step_budget *budget);

/* Makes `at_nodes` hold the entropy of an array and its gradient. */
void find_entropy(workspace *ws, const double *array);
/* After that, what each block's entropy per volume is uncertain by; see the kernel `round_off`. */
void find_entropy_round_off(const workspace *ws, const vec *excess, vec *out);
/* The Legendre coefficients of an array. Over a bottom, the first variable's are those of the level. */
void find_coefficients(workspace *ws, const double *array, rows out);

/* For the Legendre basis, in overintegration.c. */
void interpolate_to_volume_points(const workspace *ws, const vec *u, vec *out);

INLINE rows array_rows(const workspace *ws, const double *array, size_t block) {
  return (rows){(vec *)array + block * (size_t)ws->grid->size, ws->grid->stride};
}

INLINE rows field_rows(const fl_field_values *values, size_t first) {
  return shifted((rows){vectors(values->values), values->stride}, first);
}

/* The fields of the model, or of another program, at the tile's nodes. */
INLINE rows tile_fields(const workspace *ws, const fl_field_values *values) {
  return field_rows(values, ws->tile.first * (size_t)ws->grid->size);
}

INLINE states tile_states(const workspace *ws, const double *array) {
  return (states){ws->nodes, array_rows(ws, array, ws->tile.first), tile_fields(ws, &ws->nodal->at_nodes)};
}

INLINE rows gradient_rows(rows entropy) {
  return rows_from(entropy, FIRST_GRADIENT_ROW);
}

/* The tile's part of a row of an array with a number per element. */
INLINE vec *per_element(const workspace *ws, const double *array, size_t row_index) {
  return (vec *)array + row_index * ws->grid->layout.blocks + ws->tile.first;
}

INLINE mask is_real(const workspace *ws, size_t block) {
  return ws->volume[block] > 0;
}

/* Each variable's mean in each of the tile's blocks. */
INLINE void find_means(const workspace *ws, int count, rows values, rows out) {
  for (int k = 0; k < count; k++)
    ws->update.integrate(ws->grid, 1, ws->tile.count, rows_from(values, k), (rows){0}, row(out, k));
}

#endif
