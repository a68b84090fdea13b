#include "core/space/grid.h"

#include "core/space/mesh.h"

enum { TILE_DOUBLES = 2048, FEWEST_TILES_PER_SHARE = 4 };

static void link_lanes(fl_grid *grid) {
  int used = grid->blocks == 1 ? grid->long_lanes : grid->lanes;
  for (int lane = 0; lane < grid->lanes; lane++) {
    grid->lane_before.lane[lane] = lane < used ? (lane + used - 1) % used : lane;
    grid->lane_after.lane[lane] = lane < used ? (lane + 1) % used : lane;
    grid->in_last_block.lane[lane] = lane < grid->long_lanes ? -1 : 0;
  }
}

static void cut_tiles(fl_grid *grid, fl_arena *arena) {
  size_t padded = grid->long_lanes < grid->lanes, full = grid->blocks - padded;
  size_t size = TILE_DOUBLES / fl_block_offset(grid, 1);
  if (size > FL_MAX_TILE_BLOCKS) size = FL_MAX_TILE_BLOCKS;
  grid->tile_blocks = size < grid->blocks ? size : grid->blocks;
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a tile holds at least 7 blocks
  grid->tile_count = (full + size - 1) / size + padded;
  grid->tiles = fl_allocate(arena, grid->tile_count, sizeof *grid->tiles);
  for (size_t i = 0, first = 0; grid->tiles && i < grid->tile_count; i++) {
    size_t remaining = first < full ? full - first : 1;
    grid->tiles[i].first = first;
    grid->tiles[i].count = remaining < size ? remaining : size;
    first += grid->tiles[i].count;
  }
}

/* A power of two, so that they divide evenly among the usual numbers of threads. */
static void cut_shares(fl_grid *grid) {
  size_t padded = fl_has_short_runs(grid), full = grid->tile_count - padded, count = 1;
  while (2 * count < FL_MAX_SHARES && 2 * count * FEWEST_TILES_PER_SHARE <= full) count *= 2;
  for (size_t i = 0; i <= count; i++) grid->share_start[i] = full * i / count;
  grid->share_count = (int)(count + padded);
  grid->share_start[grid->share_count] = grid->tile_count;
}

static void find_domain_ends(fl_grid *grid) {
  size_t slot = fl_grid_slot(grid, grid->elements - 1), lanes = (size_t)grid->lanes;
  fl_tile *last = &grid->tiles[grid->tile_count - 1];
  if (last->first > slot / lanes) last--; /* the last run is a short one */
  grid->beyond[FL_LEFT] = &grid->tiles[0].outer_left.lane[0];
  grid->beyond[FL_RIGHT] = &last->outer_right.lane[slot % lanes];
}

static void measure_stretch(fl_grid *grid, const fl_problem *problem, fl_arena *arena) {
  size_t slots = grid->blocks * (size_t)grid->lanes;
  grid->stretch = fl_allocate(arena, slots, sizeof(double));
  if (!grid->stretch) return;
  for (size_t slot = 0; slot < slots; slot++) grid->stretch[slot] = 1;
  for (size_t e = 0; e < grid->elements; e++)
    grid->stretch[fl_grid_slot(grid, e)] = fl_mesh_width(problem, e) / grid->width;
}

void fl_grid_init(fl_grid *grid, const fl_problem *problem, const fl_element *element, int lanes,
                  fl_arena *arena) {
  grid->element = element;
  grid->lanes = lanes;
  grid->modes = element->modes;
  grid->elements = problem->space.elements;
  grid->blocks = (grid->elements - 1) / (size_t)lanes + 1;
  grid->long_lanes = (int)((grid->elements - 1) % (size_t)lanes) + 1;
  grid->length = fl_block_offset(grid, grid->blocks);
  grid->width = (problem->right - problem->left) / (double)grid->elements;
  link_lanes(grid);
  cut_tiles(grid, arena);
  cut_shares(grid);
  if (grid->tiles) find_domain_ends(grid);
  if (problem->space.edges) measure_stretch(grid, problem, arena);
}

size_t fl_grid_slot(const fl_grid *grid, size_t element) {
  size_t run = grid->blocks, lane = 0, in_long_lanes = (size_t)grid->long_lanes * run;
  if (element >= in_long_lanes) {
    element -= in_long_lanes;
    lane = (size_t)grid->long_lanes;
    run--;
  }
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): with one block, every element is in a long lane
  return element % run * (size_t)grid->lanes + lane + element / run;
}

static size_t element_offset(const fl_grid *grid, size_t element) {
  size_t slot = fl_grid_slot(grid, element), lanes = (size_t)grid->lanes;
  return fl_block_offset(grid, slot / lanes) + slot % lanes;
}

void fl_grid_get(const fl_grid *grid, const double *array, size_t element, double *coefficients) {
  array += element_offset(grid, element);
  for (int n = 0; n < grid->modes; n++, array += grid->lanes) coefficients[n] = *array;
}

void fl_grid_set(const fl_grid *grid, double *array, size_t element, const double *coefficients) {
  array += element_offset(grid, element);
  for (int n = 0; n < grid->modes; n++, array += grid->lanes) *array = coefficients[n];
}

double fl_grid_trace(const fl_grid *grid, const double *array, size_t element, fl_side side) {
  double part[2] = {0, 0};
  array += element_offset(grid, element);
  for (int n = 0; n < grid->modes; n++, array += grid->lanes) part[n % 2] += grid->element->scale[n] * *array;
  return side == FL_LEFT ? part[0] - part[1] : part[0] + part[1];
}
