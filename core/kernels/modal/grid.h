/* The modal engine's arrays are [block][mode][lane], with the blocks of mesh/layout.h. Padding stays zero.
 *
 * Blocks are grouped into tiles that fit the first-level cache. Once a tile knows its halo, the values just
 * outside its two ends, it depends on no other. Tiles are grouped into partitions, which threads divide among
 * them. A block with padding is a tile and a partition of its own. */
#ifndef FL_MODAL_GRID_H
#define FL_MODAL_GRID_H

#include "core/element/element.h"
#include "core/kernels/stage.h"
#include "core/mesh/layout.h"

enum { FL_MAX_TILE_BLOCKS = 256 };

typedef struct {
  fl_lanes halo[FL_SIDES]; /* the neighbours' traces */
  size_t first, count;     /* in blocks */
} fl_tile;

typedef struct {
  fl_runs runs;
  const fl_element *element;
  int modes;
  size_t length; /* of an array, in doubles */
  double width;  /* of an element */
  size_t tile_count;
  fl_tile *tiles;
  int partitions;
  size_t partition_start[FL_MAX_PARTITIONS + 1]; /* in tiles */
} fl_grid;

/* The tiles without padding. */
size_t fl_full_tiles(const fl_runs *runs, int modes);
/* If there are several partitions, each has at least `least_tiles`. */
void fl_grid_init(fl_grid *grid, const fl_runs *runs, const fl_element *element, double width,
                  size_t least_tiles, fl_arena *arena);

static inline fl_span fl_tile_span(const fl_tile *tile) {
  return (fl_span){tile->first, tile->first + tile->count};
}

static inline fl_span fl_partition_tiles(const fl_grid *grid, int partition) {
  return (fl_span){grid->partition_start[partition], grid->partition_start[partition + 1]};
}

static inline fl_span fl_partition_blocks(const fl_grid *grid, int partition) {
  fl_span tiles = fl_partition_tiles(grid, partition);
  return (fl_span){grid->tiles[tiles.first].first, fl_tile_span(&grid->tiles[tiles.end - 1]).end};
}

#endif
