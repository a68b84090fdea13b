#include "core/space/sweep.h"

#include "core/space/crew.h"
#include "core/space/general.h"
#include "core/space/mesh.h"

typedef struct {
  const fl_stage *stage;
  const fl_cleanup *cleanup;
} sweeping;

void fl_link_to_next_tile(const fl_operator *op, const fl_stage *stage, size_t tile) {
  const fl_grid *grid = &op->scheme.grid;
  for (int variable = 0; variable < grid->variables; variable++)
    op->kernels.link(grid, stage->input + fl_variable_offset(grid, variable),
                     fl_variable_tiles(grid, variable) + tile);
}

void fl_link_ends(const fl_operator *op, const fl_stage *stage) {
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

void fl_sweep_tile(const fl_operator *op, const fl_stage *stage, const fl_cleanup *cleanup, size_t tile,
                   fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  if (op->general)
    fl_general_stage(op, stage, &grid->tiles[tile], tally);
  else
    op->fast.stage(&op->scheme, stage, &grid->tiles[tile], tally);
  if (cleanup && cleanup->remove) clean_blocks(grid, cleanup, fl_tile_span(&grid->tiles[tile]), tally);
}

static void link_to_next_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const fl_grid *grid = &op->scheme.grid;
  const sweeping *job = context;
  (void)tally;
  if (share + 1 < grid->share_count)
    fl_link_to_next_tile(op, job->stage, fl_share_tiles(grid, share).end - 1);
}

static void sweep_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  const sweeping *job = context;
  fl_span tiles = fl_share_tiles(&op->scheme.grid, share);
  for (size_t tile = tiles.first; tile < tiles.end; tile++) {
    if (tile + 1 < tiles.end) fl_link_to_next_tile(op, job->stage, tile);
    fl_sweep_tile(op, job->stage, job->cleanup, tile, tally);
  }
}

void fl_sweep(const fl_operator *op, const fl_stage *stage, const fl_cleanup *cleanup, fl_tally *tally) {
  sweeping job = {stage, cleanup};
  if (op->scheme.grid.share_count > 1) fl_each_share(op, link_to_next_share, &job, NULL);
  fl_link_ends(op, stage);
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
