#include "core/space/grid.h"

#include "core/space/mesh.h"

enum { TILE_DOUBLES = 2048 };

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
  size_t size = TILE_DOUBLES / fl_block_offset(grid, (size_t)grid->variables);
  if (size > FL_MAX_TILE_BLOCKS) size = FL_MAX_TILE_BLOCKS;
  grid->tile_blocks = size < grid->blocks ? size : grid->blocks;
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a tile holds at least one block
  grid->tile_count = (full + size - 1) / size + padded;
  grid->tiles = fl_allocate(arena, (size_t)grid->variables * grid->tile_count, sizeof *grid->tiles);
  for (size_t i = 0, first = 0; grid->tiles && i < (size_t)grid->variables * grid->tile_count; i++) {
    size_t remaining = first < full ? full - first : 1;
    grid->tiles[i].first = first;
    grid->tiles[i].count = remaining < size ? remaining : size;
    first += grid->tiles[i].count;
    if (first == grid->blocks) first = 0; /* for the next variable */
  }
}

/* A power of two, so that they divide evenly among the usual numbers of threads. */
static void cut_shares(fl_grid *grid, size_t share_tiles) {
  size_t padded = fl_has_short_runs(grid), full = grid->tile_count - padded, count = 1;
  while (2 * count < FL_MAX_SHARES && 2 * count * share_tiles <= full) count *= 2;
  for (size_t i = 0; i <= count; i++) grid->share_start[i] = full * i / count;
  grid->share_count = (int)(count + padded);
  grid->share_start[grid->share_count] = grid->tile_count;
}

static void find_domain_ends(fl_grid *grid) {
  size_t slot = fl_grid_slot(grid, grid->elements - 1), lanes = (size_t)grid->lanes;
  size_t last = grid->tile_count - 1;
  if (grid->tiles[last].first > slot / lanes) last--; /* the last run is a short one */
  for (int variable = 0; variable < grid->variables; variable++) {
    fl_tile *tiles = fl_variable_tiles(grid, variable);
    grid->beyond[variable][FL_LEFT] = &tiles[0].outer_left.lane[0];
    grid->beyond[variable][FL_RIGHT] = &tiles[last].outer_right.lane[slot % lanes];
  }
}

static void measure_stretch(fl_grid *grid, const fl_problem *problem, fl_arena *arena) {
  size_t slots = grid->blocks * (size_t)grid->lanes;
  grid->stretch = fl_allocate(arena, fl_grid_slots(grid), sizeof(double));
  if (!grid->stretch) return;
  for (size_t slot = 0; slot < slots; slot++) grid->stretch[slot] = 1;
  for (size_t e = 0; e < grid->elements; e++)
    grid->stretch[fl_grid_slot(grid, e)] = fl_mesh_width(problem, e) / grid->width;
  for (size_t slot = slots; slot < fl_grid_slots(grid); slot++)
    grid->stretch[slot] = grid->stretch[slot - slots];
}

void fl_grid_init(fl_grid *grid, const fl_problem *problem, const fl_element *element, int lanes,
                  size_t share_tiles, fl_arena *arena) {
  grid->element = element;
  grid->lanes = lanes;
  grid->modes = element->modes;
  grid->variables = fl_problem_variables(problem);
  grid->elements = problem->space.elements;
  grid->blocks = (grid->elements - 1) / (size_t)lanes + 1;
  grid->long_lanes = (int)((grid->elements - 1) % (size_t)lanes) + 1;
  grid->length = fl_variable_offset(grid, grid->variables);
  grid->width = (problem->right - problem->left) / (double)grid->elements;
  link_lanes(grid);
  cut_tiles(grid, arena);
  cut_shares(grid, share_tiles);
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
  for (size_t start = element_offset(grid, element); start < grid->length;
       start += fl_variable_offset(grid, 1))
    for (int n = 0; n < grid->modes; n++) *coefficients++ = array[start + (size_t)(n * grid->lanes)];
}

void fl_grid_set(const fl_grid *grid, double *array, size_t element, const double *coefficients) {
  for (size_t start = element_offset(grid, element); start < grid->length;
       start += fl_variable_offset(grid, 1))
    for (int n = 0; n < grid->modes; n++) array[start + (size_t)(n * grid->lanes)] = *coefficients++;
}

void fl_grid_trace(const fl_grid *grid, const double *array, size_t element, fl_side side, double *state) {
  array += element_offset(grid, element);
  for (int variable = 0; variable < grid->variables; variable++)
    state[variable] =
        fl_element_trace(grid->element, array + fl_variable_offset(grid, variable), grid->lanes, side);
}
