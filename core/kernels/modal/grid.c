#include "core/kernels/modal/grid.h"

enum { TILE_DOUBLES = 2048 };

static size_t blocks_per_tile(const fl_runs *runs, int modes) {
  size_t blocks = TILE_DOUBLES / (size_t)(modes * runs->count);
  return blocks < FL_MAX_TILE_BLOCKS ? blocks : FL_MAX_TILE_BLOCKS;
}

size_t fl_full_tiles(const fl_runs *runs, int modes) {
  size_t size = blocks_per_tile(runs, modes);
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a tile holds at least one block
  return (runs->blocks - fl_has_padding(runs) + size - 1) / size;
}

static void cut_tiles(fl_grid *grid, fl_arena *arena) {
  size_t padded = fl_has_padding(&grid->runs), full = grid->runs.blocks - padded;
  size_t size = blocks_per_tile(&grid->runs, grid->modes);
  grid->tile_count = fl_full_tiles(&grid->runs, grid->modes) + padded;
  grid->tiles = fl_allocate(arena, grid->tile_count, sizeof *grid->tiles);
  for (size_t i = 0, first = 0; grid->tiles && i < grid->tile_count; i++) {
    size_t remaining = first < full ? full - first : 1;
    grid->tiles[i].first = first;
    grid->tiles[i].count = remaining < size ? remaining : size;
    first += grid->tiles[i].count;
  }
}

/* A power of two, so that they divide evenly among the usual numbers of threads. */
static void cut_partitions(fl_grid *grid, size_t least_tiles) {
  size_t padded = fl_has_short_runs(&grid->runs), full = grid->tile_count - padded, count = 1;
  while (2 * count < FL_MAX_PARTITIONS && 2 * count * least_tiles <= full) count *= 2;
  for (size_t i = 0; i <= count; i++) grid->partition_start[i] = full * i / count;
  grid->partitions = (int)(count + padded);
  grid->partition_start[grid->partitions] = grid->tile_count;
}

void fl_grid_init(fl_grid *grid, const fl_runs *runs, const fl_element *element, double width,
                  size_t least_tiles, fl_arena *arena) {
  *grid = (fl_grid){.runs = *runs,
                    .element = element,
                    .modes = element->modes,
                    .length = runs->blocks * (size_t)(element->modes * runs->count),
                    .width = width};
  cut_tiles(grid, arena);
  cut_partitions(grid, least_tiles);
}
