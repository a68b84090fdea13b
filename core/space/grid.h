/* How the unknowns lie in memory: an array is [block][mode][lane], one element per vector lane.
 *
 * Lane l owns the l-th contiguous run of elements, so an element's neighbours are in the same lane of the
 * blocks before and after it. With 10 elements on 4 lanes:
 *
 *   block 0:   0  3  6  8
 *   block 1:   1  4  7  9
 *   block 2:   2  5  .  .      "." is padding, which stays zero
 *
 * Blocks are grouped into tiles that fit the first-level cache. Once a tile knows the values just outside
 * its two ends, it depends on no other. Tiles are grouped into shares, which threads divide among them. A
 * block with padding is a tile and a share of its own.
 *
 * A system's variables follow each other: [variable][block][mode][lane]. A kernel that treats all alike sees
 * the later ones as further blocks. */
#ifndef FL_GRID_H
#define FL_GRID_H

#include "core/base/arena.h"
#include "core/space/element.h"

enum { FL_MAX_LANES = 8, FL_MAX_TILE_BLOCKS = 256, FL_MAX_SHARES = 65 };

/* Indices from `first` up to, and without, `end`. */
typedef struct {
  size_t first, end;
} fl_span;

typedef struct {
  _Alignas(FL_ALIGNMENT) double lane[FL_MAX_LANES];
} fl_lanes;

typedef struct {
  _Alignas(FL_ALIGNMENT) int64_t lane[FL_MAX_LANES];
} fl_lane_indices;

typedef struct {
  fl_lanes outer_left, outer_right; /* the neighbours' traces */
  size_t first, count;              /* in blocks */
} fl_tile;

typedef struct {
  fl_lane_indices lane_before, lane_after; /* where a lane's run continues, around the periodic domain */
  fl_lane_indices in_last_block;           /* all ones in the lanes that the last block uses */
  const fl_element *element;
  int lanes, modes, variables;
  int long_lanes;          /* the lanes that the last block uses */
  size_t elements, blocks; /* of one variable */
  size_t length;           /* of an array, in doubles */
  double width;            /* an element's, or their mean */
  double *stretch;         /* [variable][block][lane]: each element's width over that; NULL on an even mesh */
  size_t tile_count, tile_blocks;
  fl_tile *tiles; /* [variable][tile] */
  int share_count;
  size_t share_start[FL_MAX_SHARES + 1];      /* in tiles */
  double *beyond[FL_MAX_VARIABLES][FL_SIDES]; /* the tiles' outer traces at the ends of the domain */
} fl_grid;

/* If there are several shares, each has at least `share_tiles`. */
void fl_grid_init(fl_grid *grid, const fl_problem *problem, const fl_element *element, int lanes,
                  size_t share_tiles, fl_arena *arena);

/* Index of an element in a [block][lane] array. */
size_t fl_grid_slot(const fl_grid *grid, size_t element);
/* Copy one element's coefficients, [variable][mode], out of an array, and into it. */
void fl_grid_get(const fl_grid *grid, const double *array, size_t element, double *coefficients);
void fl_grid_set(const fl_grid *grid, double *array, size_t element, const double *coefficients);
/* An element's state at one end. */
void fl_grid_trace(const fl_grid *grid, const double *array, size_t element, fl_side side, double *state);

/* The first element of a lane's run, which ends where the next lane's starts. */
static inline size_t fl_run_start(const fl_grid *grid, int lane) {
  return (size_t)lane * (grid->blocks - 1) + (size_t)(lane < grid->long_lanes ? lane : grid->long_lanes);
}

static inline int fl_lanes_used(const fl_grid *grid, size_t block) {
  return block + 1 == grid->blocks ? grid->long_lanes : grid->lanes;
}

/* Whether some lanes' runs end a block before the others. */
static inline bool fl_has_short_runs(const fl_grid *grid) {
  return grid->long_lanes < grid->lanes && grid->blocks > 1;
}

/* Whether it is one tile, apart from a block with padding. */
static inline bool fl_is_small(const fl_grid *grid) {
  return grid->tile_count - fl_has_short_runs(grid) == 1;
}

static inline fl_span fl_tile_span(const fl_tile *tile) {
  return (fl_span){tile->first, tile->first + tile->count};
}

static inline fl_span fl_share_tiles(const fl_grid *grid, int share) {
  return (fl_span){grid->share_start[share], grid->share_start[share + 1]};
}

static inline fl_span fl_share_blocks(const fl_grid *grid, int share) {
  fl_span tiles = fl_share_tiles(grid, share);
  return (fl_span){grid->tiles[tiles.first].first, fl_tile_span(&grid->tiles[tiles.end - 1]).end};
}

/* Index of a block's first coefficient. */
static inline size_t fl_block_offset(const fl_grid *grid, size_t block) {
  return block * (size_t)(grid->modes * grid->lanes);
}

static inline size_t fl_variable_offset(const fl_grid *grid, int variable) {
  return fl_block_offset(grid, (size_t)variable * grid->blocks);
}

/* Where a variable's part of these blocks is. */
static inline fl_span fl_variable_blocks(const fl_grid *grid, int variable, fl_span blocks) {
  size_t shift = (size_t)variable * grid->blocks;
  return (fl_span){blocks.first + shift, blocks.end + shift};
}

static inline fl_tile *fl_variable_tiles(const fl_grid *grid, int variable) {
  return grid->tiles + (size_t)variable * grid->tile_count;
}

/* The length of a [variable][block][lane] array. */
static inline size_t fl_grid_slots(const fl_grid *grid) {
  return grid->length / (size_t)grid->modes;
}

#endif
