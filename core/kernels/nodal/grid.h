/* The nodal engine's arrays are [variable][block][node][lane], with the blocks of mesh/layout.h. Padding
 * holds a constant state that the physics accepts, has no volume, and never changes.
 *
 * A tile is a few blocks of one row, whose intermediate values fit the first-level cache. Tiles are grouped
 * into partitions, which threads divide among them. In one dimension the mesh is a single row, and an element
 * has a single line of nodes. */
#ifndef FL_NODAL_GRID_H
#define FL_NODAL_GRID_H

#include "core/element/matrices.h"
#include "core/kernels/stage.h"
#include "core/mesh/layout.h"

typedef struct {
  fl_layout layout;
  fl_matrices matrices;
  int axes, variables;
  int nodes, lines, size; /* of an element: along an axis, across it, and in all */
  size_t stride;          /* from one variable to the next, in vectors */
  size_t tile_blocks, tiles_per_row, tiles;
  size_t strip_blocks; /* some whole tiles, whose faces are a batch no longer than one tile's nodes */
  int partitions;
  double *width[FL_MAX_AXES];         /* [block along the axis][lane]; 0 in padding */
  double *inverse_width[FL_MAX_AXES]; /* likewise */
  double line_weight[FL_MAX_MODES];
  double *squared_norm; /* of each of an element's modes */
} fl_nodal_grid;

typedef struct {
  size_t row, column; /* of its first block */
  size_t first, count;
} fl_nodal_tile;

/* Sets all but the matrices, the norms and the widths, so that it also serves an estimate. */
void fl_nodal_grid_shape(fl_nodal_grid *grid, const fl_problem *problem, int lanes);
void fl_nodal_grid_init(fl_nodal_grid *grid, const fl_problem *problem, const fl_element *element, int lanes,
                        fl_arena *arena);

/* Its tiles. In the plane, they are whole rows. */
static inline fl_span fl_nodal_partition(const fl_nodal_grid *grid, int partition) {
  const size_t count = (size_t)grid->partitions, index = (size_t)partition;
  const size_t unit = grid->axes == 2 ? grid->tiles_per_row : 1,
               units = grid->axes == 2 ? grid->layout.runs[1].blocks : grid->tiles;
  return (fl_span){units * index / count * unit, units * (index + 1) / count * unit};
}

static inline fl_nodal_tile fl_nodal_tile_at(const fl_nodal_grid *grid, size_t index) {
  size_t row = grid->axes == 1 ? 0 : index / grid->tiles_per_row, length = grid->layout.runs[0].blocks;
  size_t column = (index - row * grid->tiles_per_row) * grid->tile_blocks;
  return (fl_nodal_tile){row, column, row * length + column,
                         length - column < grid->tile_blocks ? length - column : grid->tile_blocks};
}

#endif
