#include "core/space/passes.h"

#include "core/space/crew.h"
#include "core/space/general.h"
#include "core/space/mesh.h"

typedef struct {
  const fl_stage *stage;
  const fl_cleanup *cleanup;
} sweeping;

static void link_to_next_tile(const fl_operator *op, const double *array, size_t tile) {
  const fl_grid *grid = &op->scheme.grid;
  for (int variable = 0; variable < grid->variables; variable++)
    op->kernels.link(grid, array + fl_variable_offset(grid, variable),
                     fl_variable_tiles(grid, variable) + tile);
}

static void link_ends(const fl_operator *op, const fl_stage *stage) {
  const fl_grid *grid = &op->scheme.grid;
  for (int variable = 0; variable < grid->variables; variable++)
    op->kernels.wrap(grid, stage->input + fl_variable_offset(grid, variable),
                     fl_variable_tiles(grid, variable));
  for (int side = 0; !fl_is_periodic(op->problem) && side < FL_SIDES; side++) {
    double state[FL_MAX_VARIABLES];
    fl_outer_state(op, stage->input, side, stage->t, state);
    for (int variable = 0; variable < grid->variables; variable++)
      *grid->beyond[variable][side] = state[variable];
  }
}

static void clean_blocks(const fl_grid *grid, const fl_cleanup *cleanup, fl_span blocks, fl_tally *tally) {
  for (int variable = 0; variable < grid->variables; variable++)
    cleanup->remove(grid, cleanup->damper, &cleanup->removal, fl_variable_blocks(grid, variable, blocks),
                    tally);
}

static void link_to_next_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const sweeping *job = context;
  (void)tally;
  if (share + 1 < grid->share_count)
    link_to_next_tile(op, job->stage->input, fl_share_tiles(grid, share).end - 1);
}

static void sweep_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const fl_stage *stage = ((const sweeping *)context)->stage;
  const fl_cleanup *cleanup = ((const sweeping *)context)->cleanup;
  fl_span tiles = fl_share_tiles(grid, share);
  for (size_t i = tiles.first; i < tiles.end; i++) {
    fl_tile *tile = &grid->tiles[i];
    if (i + 1 < tiles.end) link_to_next_tile(op, stage->input, i);
    if (op->general)
      fl_general_stage(op, stage, tile, tally);
    else
      op->fast.stage(&op->scheme, stage, tile, tally);
    if (cleanup) clean_blocks(grid, cleanup, fl_tile_span(tile), tally);
  }
}

void fl_sweep(const fl_operator *op, const fl_stage *stage, const fl_cleanup *cleanup, fl_tally *tally) {
  sweeping job = {stage, cleanup};
  if (op->scheme.grid.share_count > 1) fl_each_share(op, link_to_next_share, &job, NULL);
  link_ends(op, stage);
  if (op->problem->limiter.type == FL_SUBCELL && !stage->keeps_blending) fl_indicate(op, stage->input, false);
  /* Typed expressions are what makes a sweep long, and a step with them never overwrites its start. */
  (op->fault ? fl_each_share_unless_interrupted : fl_each_share)(op, sweep_share, &job, tally);
}

static void clean_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  clean_blocks(grid, ((const sweeping *)context)->cleanup, fl_share_blocks(grid, share), tally);
}

void fl_clean_up(const fl_operator *op, const fl_cleanup *cleanup, fl_tally *tally) {
  fl_each_share(op, clean_share, &(sweeping){.cleanup = cleanup}, tally);
}

typedef struct {
  fl_bounds bounds;
  double *array, *cut;
} limiting;

static void limit_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const limiting *job = context;
  op->kernels.limit(&op->scheme, &job->bounds, job->array, job->cut, fl_share_blocks(&op->scheme.grid, share),
                    tally);
}

void fl_keep_within(const fl_operator *op, fl_bounds bounds, double *array, double *cut, fl_tally *tally) {
  fl_each_share(op, limit_share, &(limiting){bounds, array, cut}, tally);
}

typedef struct {
  const double *a, *b;
  fl_measures *measures; /* per share, both */
  double *products;
} reading;

static void measure_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const reading *job = context;
  (void)tally;
  job->measures[share] = op->kernels.measure(grid, job->a, fl_share_blocks(grid, share));
}

static fl_measures measure_first_variable(const fl_operator *op, const double *array) {
  const fl_grid *grid = &op->scheme.grid;
  if (fl_is_small(grid)) return op->kernels.measure(grid, array, (fl_span){0, grid->blocks});
  fl_measures parts[FL_MAX_SHARES];
  fl_each_share(op, measure_share, &(reading){.a = array, .measures = parts}, NULL);
  fl_measures all = parts[0];
  for (const fl_measures *part = parts + 1; part < parts + grid->share_count; part++) {
    all.energy += part->energy;
    all.mass += part->mass;
    if (part->min < all.min) all.min = part->min;
    if (part->max > all.max) all.max = part->max;
  }
  return all;
}

fl_measures fl_measure(const fl_operator *op, const double *array) {
  fl_measures measures = measure_first_variable(op, array);
  if (op->scheme.grid.variables > 1) measures.energy = fl_inner_product(op, array, array);
  return measures;
}

static void multiply_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const reading *job = context;
  (void)tally;
  double sum = 0;
  for (int variable = 0; variable < grid->variables; variable++)
    sum += op->kernels.inner_product(grid, job->a, job->b,
                                     fl_variable_blocks(grid, variable, fl_share_blocks(grid, share)));
  job->products[share] = sum;
}

double fl_inner_product(const fl_operator *op, const double *a, const double *b) {
  double parts[FL_MAX_SHARES], sum = 0;
  fl_each_share(op, multiply_share, &(reading){.a = a, .b = b, .products = parts}, NULL);
  for (int share = 0; share < op->scheme.grid.share_count; share++) sum += parts[share];
  return sum;
}

static void combine_share(const fl_operator *op, void *sum, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  (void)tally;
  for (int variable = 0; variable < grid->variables; variable++)
    op->kernels.combine(grid, sum, fl_variable_blocks(grid, variable, fl_share_blocks(grid, share)));
}

void fl_combine(const fl_operator *op, fl_combination sum) {
  fl_each_share(op, combine_share, &sum, NULL);
}

void fl_add(const fl_operator *op, double *array, double factor, const double *other) {
  fl_combine(op, (fl_combination){array, array, 1, &(fl_term){.array = other, .factor = factor}, false});
}
