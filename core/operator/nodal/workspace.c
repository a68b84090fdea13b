#include "core/operator/nodal/workspace.h"

/* With fewer blocks, most faces lie at the ends of runs, and are better taken in one batch. */
enum { FEWEST_SCATTERED = 12 };

static rows allocate_rows(int count, size_t length, fl_arena *arena) {
  return (rows){fl_allocate(arena, (size_t)count * length, sizeof(vec)), length};
}

static int count_work_rows(const fl_model *model) {
  int count = FIRST_GRADIENT_ROW + model->variables;
  if (fl_model_spare_rows(model) / FL_SIDES > count) count = fl_model_spare_rows(model) / FL_SIDES;
  return model->fields.count > count ? model->fields.count : count;
}

static void allocate_tables(workspace *ws, fl_arena *arena) {
  const fl_model *model = &ws->op->model;
  const fl_nodal_grid *grid = ws->grid;
  const size_t batch = fl_longest_batch(grid, ws->op->plan.volume_points),
               faces = (grid->strip_blocks + 1) * (size_t)grid->lines;
  const int variables = model->variables;
  ws->physics = (physics){model, fl_allocate(arena, fl_model_scratch(model), 1),
                          .spare = allocate_rows(fl_model_spare_rows(model), batch, arena)};
  ws->at_nodes = allocate_rows(FIRST_GRADIENT_ROW + (1 + grid->axes) * variables, batch, arena);
  ws->z = rows_from(ws->at_nodes, first_flux_row(model));
  ws->source = allocate_rows(variables, batch, arena);
  ws->x_fluxes = allocate_rows(variables + 1, faces, arena);
  ws->row_end_fluxes = allocate_rows(variables + 1, 2 * (size_t)grid->lines, arena);
  for (int side = 0; side < FL_SIDES; side++) {
    ws->beside[side] = allocate_rows(variables, faces, arena);
    if (grid->axes == 2) ws->y_fluxes[side] = allocate_rows(variables + 1, fl_face_row_length(grid), arena);
  }
  for (int k = 0; k < WORK_TABLES; k++) ws->work[k] = allocate_rows(count_work_rows(model), batch, arena);
  ws->points = fl_allocate(arena, POINT_VECTORS * (size_t)grid->size, sizeof(vec));
}

static size_t *list_line_starts(const fl_nodal_grid *grid, int axis, fl_arena *arena) {
  const size_t lines = (size_t)grid->lines, count = (grid->strip_blocks + 1) * lines;
  size_t *starts = fl_allocate(arena, count, sizeof *starts);
  for (size_t i = 0; starts && i < count; i++)
    starts[i] = i / lines * (size_t)grid->size + i % lines * (axis == 0 ? lines : 1);
  return starts;
}

void *make_workspace(fl_operator *op, fl_arena *arena) {
  workspace *ws = fl_allocate(arena, 1, sizeof *ws);
  if (!ws) return NULL;
  const fl_nodal_grid *grid = &op->nodal->grid;
  *ws = (workspace){.op = op,
                    .nodal = op->nodal,
                    .grid = grid,
                    .equation = *kernels_of(&op->model),
                    .divergence = divergence_kernels_for(grid),
                    .update = update_kernels_for(grid),
                    .transform = transform_kernels_for(grid),
                    .damping = damping_kernels_for(grid)};
  allocate_tables(ws, arena);
  if (grid->matrices.has_end_nodes && ws->equation.scattered_face_flux &&
      grid->layout.blocks >= FEWEST_SCATTERED)
    for (int axis = 0; axis < grid->axes; axis++) ws->line_starts[axis] = list_line_starts(grid, axis, arena);
  rows per_block = allocate_rows(4 + BLOCK_ROWS, grid->tile_blocks, arena);
  if (arena->exhausted) return NULL;
  ws->volume = row(per_block, 0);
  ws->share = row(per_block, 1);
  for (int axis = 0; axis < FL_MAX_AXES; axis++) ws->rate[axis] = row(per_block, 2 + axis);
  ws->per_block = rows_from(per_block, 4);
  for (size_t block = 0; block < grid->tile_blocks; block++) ws->share[block] = splat(1);
  return ws;
}

static void enter_tile(workspace *ws, size_t index) {
  const fl_runs *runs = ws->grid->layout.runs;
  const fl_nodal_tile tile = fl_nodal_tile_at(ws->grid, index);
  const vec *width = const_vectors(ws->grid->width[0]) + tile.column,
            height = const_vectors(ws->grid->width[1])[tile.row];
  ws->tile = tile;
  ws->nodes = tile.count * (size_t)ws->grid->size;
  ws->entropy_of = NULL;
  ws->has_padding = (fl_has_padding(&runs[0]) && tile.column + tile.count == runs[0].blocks) ||
                    (fl_has_padding(&runs[1]) && tile.row + 1 == runs[1].blocks);
  vec *volume = ws->volume;
  for (size_t block = 0; block < tile.count; block++) volume[block] = width[block] * height;
}

typedef struct {
  tile_pass *pass;
  void *context;
} tile_job;

static void run_partition(const fl_operator *op, void *context, fl_partition partition,
                          fl_step_budget *budget) {
  const tile_job *job = context;
  workspace *ws = fl_workspace(op, partition.worker);
  const fl_span tiles = fl_nodal_partition(ws->grid, partition.index);
  ws->partition = partition.index;
  for (size_t tile = tiles.first; tile < tiles.end; tile++) {
    ws->tiles_before = tile - tiles.first;
    ws->tiles_left = tiles.end - tile;
    enter_tile(ws, tile);
    job->pass(ws, job->context, budget);
  }
}

void each_tile(fl_operator *op, tile_pass *pass, void *context, fl_step_budget *budget) {
  fl_parallel_for(op, run_partition, &(tile_job){pass, context}, budget);
}

void each_tile_unless_interrupted(fl_operator *op, tile_pass *pass, void *context, fl_step_budget *budget) {
  fl_parallel_for_unless_interrupted(op, run_partition, &(tile_job){pass, context}, budget);
}

void find_entropy(workspace *ws, const double *array) {
  if (ws->entropy_of == array) return;
  states at = tile_states(ws, array);
  ws->equation.entropy(&ws->physics, &at, ws->at_nodes);
  ws->entropy_of = array;
}

void find_entropy_round_off(const workspace *ws, const vec *excess, vec *out) {
  const entropy_values at = {array_rows(ws, ws->entropy_of, ws->tile.first), row(ws->at_nodes, ENTROPY_ROW),
                             gradient_rows(ws->at_nodes)};
  ws->damping.round_off(ws->grid, ws->tile.count, &at, excess, out);
}

void find_coefficients(workspace *ws, const double *array, rows out) {
  const states at = tile_states(ws, array);
  const int first = ws->op->problem->equation.bottom ? 1 : 0;
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a bottom is a field
  for (size_t i = 0; first && i < at.count; i++) out.first[i] = at.u.first[i] + at.fields.first[i];
  if (first) ws->transform.to_modes(ws->grid, first, ws->tile.count, out, out);
  ws->transform.to_modes(ws->grid, ws->grid->variables - first, ws->tile.count, rows_from(at.u, first),
                         rows_from(out, first));
}
