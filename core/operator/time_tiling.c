#include "core/operator/time_tiling.h"

#include "core/operator/modal.h"
#include "core/operator/parallel_for.h"

#include <stdatomic.h>

enum { TILES_AT_A_TIME = 4 }; /* tiles; with a stage's arrays, they stay in the second-level cache */

struct fl_time_tiling {
  fl_tiled_stage *stages;
  size_t count;
  int partitions; /* without that of a block with padding, which goes with the first border */
  fl_step_budget (*by_tile)[FL_MOST_TILED_STAGES], (*by_border)[FL_MOST_TILED_STAGES];
  atomic_uint arrivals[FL_MAX_PARTITIONS]; /* at each border; odd while one side waits */
};

fl_time_tiling *fl_time_tiling_new(const fl_operator *op, fl_arena *arena) {
  const fl_grid *grid = &op->modal->scheme.grid;
  fl_time_tiling *tiling = fl_allocate(arena, 1, sizeof *tiling);
  if (!tiling) return NULL;
  tiling->partitions = grid->partitions - fl_has_short_runs(&grid->runs);
  tiling->by_tile = fl_allocate(arena, grid->tile_count, sizeof *tiling->by_tile);
  tiling->by_border = fl_allocate(arena, (size_t)tiling->partitions, sizeof *tiling->by_border);
  return tiling;
}

static void run_stage(const fl_operator *op, const fl_time_tiling *tiling, size_t index, size_t tile) {
  fl_step_budget *budget = &tiling->by_tile[tile][index];
  *budget = fl_empty_step_budget();
  fl_run_stage_on_tile(op, &tiling->stages[index].stage, &tiling->stages[index].post, tile, budget);
}

static void run_inner_tiles(const fl_operator *op, const fl_time_tiling *tiling, int partition) {
  fl_span tiles = fl_partition_tiles(&op->modal->scheme.grid, partition);
  for (size_t front = tiles.first; front + 1 < tiles.end; front += TILES_AT_A_TIME) {
    size_t end = front + TILES_AT_A_TIME < tiles.end - 1 ? front + TILES_AT_A_TIME : tiles.end - 1;
    for (size_t index = 0; index < tiling->count; index++) {
      size_t first = front < tiles.first + 2 * index ? tiles.first + index : front - index;
      for (size_t tile = first; tile + index < end; tile++) {
        fl_exchange_halos(op->modal, &tiling->stages[index].stage, tile);
        if (tile > tiles.first + index) run_stage(op, tiling, index, tile);
      }
    }
  }
}

/* Tiles count on around the end of the grid. */
static size_t wrapped(const fl_grid *grid, size_t tile) {
  return tile < grid->tile_count ? tile : tile - grid->tile_count;
}

/* At the left end of a partition. It also adds up the tiles from the middle of one partition to that of the
 * next. */
static void fill_border(const fl_operator *op, const fl_time_tiling *tiling, int partition) {
  const fl_grid *grid = &op->modal->scheme.grid;
  fl_span before = fl_partition_tiles(grid, (partition == 0 ? tiling->partitions : partition) - 1),
          after = fl_partition_tiles(grid, partition);
  if (partition == 0) after = (fl_span){grid->tile_count, grid->tile_count + after.end};
  for (size_t index = 0; index < tiling->count; index++) {
    const fl_stage *stage = &tiling->stages[index].stage;
    size_t first = before.end - 1 - index, last = after.first + index;
    for (size_t tile = first; tile < last; tile++) {
      if (tile + 1 == grid->tile_count)
        fl_exchange_end_halos(op->modal, stage);
      else
        fl_exchange_halos(op->modal, stage, wrapped(grid, tile));
    }
    for (size_t tile = first; tile <= last; tile++) run_stage(op, tiling, index, wrapped(grid, tile));
  }
  for (size_t index = 0; index < tiling->count; index++) {
    fl_step_budget sum = fl_empty_step_budget();
    for (size_t tile = (before.first + before.end) / 2; tile < (after.first + after.end) / 2; tile++)
      fl_step_budget_add(&sum, &tiling->by_tile[wrapped(grid, tile)][index]);
    tiling->by_border[partition][index] = sum;
  }
}

static void run_partition(const fl_operator *op, void *context, fl_partition at, fl_step_budget *budget) {
  const int partition = at.index;
  fl_time_tiling *tiling = context;
  (void)budget;
  if (partition == tiling->partitions) return;
  run_inner_tiles(op, tiling, partition);
  for (int side = 0; side < FL_SIDES; side++) {
    int border = (partition + side) % tiling->partitions;
    if (tiling->arrivals[border]++ % 2) fill_border(op, tiling, border);
  }
}

void fl_time_tiling_run(fl_operator *op, fl_time_tiling *tiling, fl_tiled_stage *stages, int count) {
  tiling->stages = stages;
  tiling->count = (size_t)count;
  fl_parallel_for(op, run_partition, tiling, NULL);
  for (int index = 0; index < count; index++) {
    stages[index].budget = fl_empty_step_budget();
    for (int border = 0; border < tiling->partitions; border++)
      fl_step_budget_add(&stages[index].budget, &tiling->by_border[border][index]);
  }
}
