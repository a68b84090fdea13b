#include "core/space/relay.h"

#include "core/space/crew.h"

#include <stdatomic.h>

enum { WAVE = 4 }; /* tiles; with a stage's arrays, they stay in the second-level cache */

struct fl_relay {
  fl_leg *legs;
  size_t count;
  int shares; /* without that of a block with padding, which goes with the first seam */
  fl_tally (*by_tile)[FL_MOST_LEGS], (*by_seam)[FL_MOST_LEGS];
  atomic_uint arrivals[FL_MAX_SHARES]; /* at each seam; odd while one side waits */
};

bool fl_relay_suits(const fl_operator *op) {
  const fl_grid *grid = &op->scheme.grid;
  size_t tiles = grid->tile_count - fl_has_short_runs(grid);
  /* A relay cannot be interrupted, and a nonlinear stage's cost grows with the modes. */
  bool brief = op->physics.degree <= 1 || grid->length * (size_t)grid->modes <= 400000000;
  return !op->general && !op->fault && tiles >= FL_RELAY_TILES && brief;
}

fl_relay *fl_relay_new(const fl_operator *op, fl_arena *arena) {
  const fl_grid *grid = &op->scheme.grid;
  fl_relay *relay = fl_allocate(arena, 1, sizeof *relay);
  if (!relay) return NULL;
  relay->shares = grid->share_count - fl_has_short_runs(grid);
  relay->by_tile = fl_allocate(arena, grid->tile_count, sizeof *relay->by_tile);
  relay->by_seam = fl_allocate(arena, (size_t)relay->shares, sizeof *relay->by_seam);
  return relay;
}

static void run_leg(const fl_operator *op, const fl_relay *relay, size_t leg, size_t tile) {
  fl_tally *tally = &relay->by_tile[tile][leg];
  *tally = fl_no_tally();
  fl_sweep_tile(op, &relay->legs[leg].stage, &relay->legs[leg].cleanup, tile, tally);
}

static void run_inner_tiles(const fl_operator *op, const fl_relay *relay, int share) {
  fl_span tiles = fl_share_tiles(&op->scheme.grid, share);
  for (size_t front = tiles.first; front + 1 < tiles.end; front += WAVE) {
    size_t end = front + WAVE < tiles.end - 1 ? front + WAVE : tiles.end - 1;
    for (size_t leg = 0; leg < relay->count; leg++) {
      size_t first = front < tiles.first + 2 * leg ? tiles.first + leg : front - leg;
      for (size_t tile = first; tile + leg < end; tile++) {
        fl_link_to_next_tile(op, &relay->legs[leg].stage, tile);
        if (tile > tiles.first + leg) run_leg(op, relay, leg, tile);
      }
    }
  }
}

/* Tiles count on around the end of the grid. */
static size_t wrapped(const fl_grid *grid, size_t tile) {
  return tile < grid->tile_count ? tile : tile - grid->tile_count;
}

/* At the left end of a share. It also adds up the tiles from the middle of one share to that of the next. */
static void fill_seam(const fl_operator *op, const fl_relay *relay, int share) {
  const fl_grid *grid = &op->scheme.grid;
  fl_span before = fl_share_tiles(grid, (share == 0 ? relay->shares : share) - 1),
          after = fl_share_tiles(grid, share);
  if (share == 0) after = (fl_span){grid->tile_count, grid->tile_count + after.end};
  for (size_t leg = 0; leg < relay->count; leg++) {
    const fl_stage *stage = &relay->legs[leg].stage;
    size_t first = before.end - 1 - leg, last = after.first + leg;
    for (size_t tile = first; tile < last; tile++) {
      if (tile + 1 == grid->tile_count)
        fl_link_ends(op, stage);
      else
        fl_link_to_next_tile(op, stage, wrapped(grid, tile));
    }
    for (size_t tile = first; tile <= last; tile++) run_leg(op, relay, leg, wrapped(grid, tile));
  }
  for (size_t leg = 0; leg < relay->count; leg++) {
    fl_tally sum = fl_no_tally();
    for (size_t tile = (before.first + before.end) / 2; tile < (after.first + after.end) / 2; tile++)
      fl_tally_add(&sum, &relay->by_tile[wrapped(grid, tile)][leg]);
    relay->by_seam[share][leg] = sum;
  }
}

static void run_share(const fl_operator *op, void *context, int share, fl_tally *tally) {
  fl_relay *relay = context;
  (void)tally;
  if (share == relay->shares) return;
  run_inner_tiles(op, relay, share);
  for (int side = 0; side < FL_SIDES; side++) {
    int seam = (share + side) % relay->shares;
    if (relay->arrivals[seam]++ % 2) fill_seam(op, relay, seam);
  }
}

void fl_relay_run(const fl_operator *op, fl_relay *relay, fl_leg *legs, int count) {
  relay->legs = legs;
  relay->count = (size_t)count;
  fl_each_share(op, run_share, relay, NULL);
  for (int leg = 0; leg < count; leg++) {
    legs[leg].tally = fl_no_tally();
    for (int seam = 0; seam < relay->shares; seam++)
      fl_tally_add(&legs[leg].tally, &relay->by_seam[seam][leg]);
  }
}
