#include "core/kernels/nodal/grid.h"

#include "core/mesh/mesh.h"

enum { TILE_DOUBLES = 1024, PARTITION_UNKNOWNS = 8192, LINES_FOR_PROGRAMS = 32 };

/* A typed two-point flux is run once per pair of nodes for all of a tile's lines, so it needs many of those.
 */
static size_t most_tile_blocks(const fl_nodal_grid *grid, const fl_problem *problem, int lanes) {
  const size_t fitting = TILE_DOUBLES / (size_t)(grid->size * lanes * (grid->variables * grid->axes + 1) / 2);
  const bool runs_pairs = problem->equation.type->is_typed && problem->space.form == FL_SPLIT;
  const size_t least =
      runs_pairs && grid->lines < LINES_FOR_PROGRAMS ? (size_t)(LINES_FOR_PROGRAMS / grid->lines) : 1;
  return fitting > least ? fitting : least;
}

/* A power of two, so that they divide evenly among the usual numbers of threads. In the plane, the faces
 * between two partitions take a pass of their own, so a partition should have many rows. */
static int count_partitions(const fl_nodal_grid *grid, size_t unknowns) {
  size_t count = 1;
  while (2 * count < FL_MAX_PARTITIONS && 2 * count * PARTITION_UNKNOWNS <= unknowns &&
         2 * count <= (grid->axes == 2 ? grid->layout.runs[1].blocks : grid->tiles))
    count *= 2;
  while (grid->axes == 2 && count > 8 && 8 * count > grid->layout.runs[1].blocks) count /= 2;
  return (int)count;
}

void fl_nodal_grid_shape(fl_nodal_grid *grid, const fl_problem *problem, int lanes) {
  fl_layout_init(&grid->layout, problem, lanes);
  grid->axes = problem->axes;
  grid->variables = fl_problem_variables(problem);
  grid->nodes = problem->space.degree + 1;
  grid->lines = problem->axes == 2 ? grid->nodes : 1;
  grid->size = grid->nodes * grid->lines;
  /* The offset keeps the variables of a node in different sets of the cache. */
  grid->stride = grid->layout.blocks * (size_t)grid->size;
  if (grid->variables > 1) grid->stride += (64 + 13 - grid->stride % 64) % 64;

  size_t row = grid->layout.runs[0].blocks;
  grid->tiles_per_row = (row - 1) / most_tile_blocks(grid, problem, lanes) + 1;
  grid->tile_blocks = (row - 1) / grid->tiles_per_row + 1;
  grid->tiles_per_row = (row - 1) / grid->tile_blocks + 1;
  grid->tiles = grid->tiles_per_row * grid->layout.runs[1].blocks;
  grid->strip_blocks = grid->tile_blocks * (size_t)grid->nodes;
  grid->partitions = count_partitions(grid, fl_problem_unknowns(problem));
}

static void measure_widths(fl_nodal_grid *grid, const fl_problem *problem, int axis, fl_arena *arena) {
  const fl_runs *runs = &grid->layout.runs[axis];
  const size_t lanes = (size_t)grid->layout.lanes;
  double *width = grid->width[axis] = fl_allocate(arena, runs->blocks * lanes, sizeof(double));
  double *inverse = grid->inverse_width[axis] = fl_allocate(arena, runs->blocks * lanes, sizeof(double));
  for (size_t block = 0; inverse && block < runs->blocks; block++) {
    for (int lane = 0; lane < (int)lanes; lane++, width++, inverse++) {
      if (block + 1 == runs->blocks && !runs->in_last_block.lane[lane]) continue;
      *width = axis < problem->axes
                   ? fl_axis_width(&problem->axis[axis], fl_runs_element(runs, (fl_slot){block, lane}))
                   : 1;
      *inverse = 1 / *width;
    }
  }
}

void fl_nodal_grid_init(fl_nodal_grid *grid, const fl_problem *problem, const fl_element *element, int lanes,
                        fl_arena *arena) {
  fl_nodal_grid_shape(grid, problem, lanes);
  fl_matrices_init(&grid->matrices, element);
  for (int line = 0; line < grid->lines; line++)
    grid->line_weight[line] = problem->axes == 2 ? grid->matrices.weight[line] : 1;
  const double *along_axis = grid->matrices.squared_norm;
  grid->squared_norm = fl_allocate(arena, (size_t)grid->size, sizeof(double));
  for (int i = 0; grid->squared_norm && i < grid->size; i++)
    grid->squared_norm[i] = along_axis[i / grid->nodes] * along_axis[i % grid->nodes];
  for (int axis = 0; axis < FL_MAX_AXES; axis++) measure_widths(grid, problem, axis, arena);
}
