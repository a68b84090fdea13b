/* A whole stage on a tile, for the equation whose file includes this one. That file defines
 *
 *   constants           what it keeps at hand for a step size, and set_constants
 *   at_end              a block's even and odd parts at x = 1
 *   interface_flux      f* from two traces, in any scaling that surface_terms expects
 *   surface             what a block needs to know of its two ends, and surface_terms
 *   increments          z = dt k for a block
 *   LINEAR              if it is 1, also constants.dissipation and findings.jump, for update_power
 *   MOST_LIGHT_MODES    up to there, a block is little work and fits 32 registers */
#include "core/kernels/surfaces.h"
#include "core/kernels/update.h"

/* A nonlinear block takes too long for the processor to look past it, so on a grid beyond the cache it
 * fetches what later blocks will write. */
enum { CACHED_DOUBLES = 65536, VECTORS_AHEAD = 256 / FL_LANES };

INLINE bool streams(const fl_grid *grid, const fl_tile *tile) {
  return !LINEAR && tile && grid->length >= CACHED_DOUBLES &&
         fl_tile_span(tile).end + VECTORS_AHEAD <= grid->blocks;
}

INLINE void prefetch(int modes, const double *array, size_t block) {
  if (!array) return;
  const vec *ahead = const_vectors(array) + block * (size_t)modes + VECTORS_AHEAD;
#pragma GCC unroll 16
  for (int n = 0; n < modes; n += 8 / FL_LANES) __builtin_prefetch(ahead + n);
}

INLINE void prefetch_targets(int modes, stage_kind kind, const fl_stage *stage, size_t block) {
  if (kind != EULER_STEP) prefetch(modes, stage->increment, block);
  prefetch(modes, stage->output, block);
}

INLINE void update_block(int modes, stage_kind kind, const constants *restrict known,
                         const fl_stage *restrict stage, size_t block, const surface *terms,
                         stage_sums *sums) {
  const vec *c = const_vectors(stage->input) + block * (size_t)modes;
  vec z[FL_MAX_MODES];
  findings found = increments(modes, known, c, terms, z);
  if (kind != POWER) sums->space += found.space;
  if (kind == EULER_STEP) update_euler(modes, stage, block, c, z, sums);
  if (kind == ANY_STAGE) update(modes, stage, known->scheme->damping, block, c, z, sums);
#if LINEAR
  if (kind == POWER) update_power(modes, stage, block, c, z, found.jump, known->dissipation, sums);
#endif
}

/* The surface terms are one block ahead: else a block's chain of dependent operations is too long to overlap
 * the next. */
INLINE stage_sums sweep_in_one_pass(int modes, stage_kind kind, const constants *restrict known,
                                    const fl_stage *restrict stage, fl_span blocks, const fl_tile *tile) {
  const bool far = streams(&known->scheme->grid, tile);
  stage_sums sums = {0};
  walk at = start_walk(modes, known, const_vectors(stage->input), blocks, tile);
  surface terms = next_surface(modes, known, &at, blocks.first, true), next = terms;
  for (size_t block = blocks.first; block < blocks.end; block++, terms = next) {
    if (__builtin_expect(block + 3 < blocks.end, 1))
      next = next_surface(modes, known, &at, block + 1, false);
    else if (block + 1 < blocks.end)
      next = next_surface(modes, known, &at, block + 1, true);
    if (far) prefetch_targets(modes, kind, stage, block);
    update_block(modes, kind, known, stage, block, &terms, &sums);
  }
  return sums;
}

typedef void surface_finder(const constants *known, const vec *array, fl_span blocks, const fl_tile *tile,
                            surface *out);

/* `count` is the number of modes, or 0 if that is a variable. */
#define TAKES_ONE_PASS(count) ((count) > 0 && (count) <= (FL_LANES == 8 ? MOST_LIGHT_MODES : 1))
enum { MOST_SURFACES = FL_MAX_TILE_BLOCKS + 1 };

INLINE stage_sums sweep_blocks(int count, stage_kind kind, surface_finder *find,
                               const constants *restrict known, const fl_stage *restrict stage,
                               const fl_tile *tile) {
  const fl_grid *grid = &known->scheme->grid;
  const int modes = MODES_OR(count, grid->modes);
  const fl_span blocks = tile ? fl_tile_span(tile) : (fl_span){0, grid->blocks};
  if (TAKES_ONE_PASS(count)) return sweep_in_one_pass(modes, kind, known, stage, blocks, tile);
  const bool far = streams(&known->scheme->grid, tile);
  stage_sums sums = {0};
  surface surfaces[MOST_SURFACES], *terms = surfaces;
  find(known, const_vectors(stage->input), blocks, tile, surfaces);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    if (far) prefetch_targets(modes, kind, stage, block);
    update_block(modes, kind, known, stage, block, terms++, &sums);
  }
  return sums;
}

#define DEFINE_SWEEPER(name, count, kind)                                                                    \
  static stage_sums name##_##count(const constants *restrict known, const fl_stage *restrict stage,          \
                                   const fl_tile *tile) {                                                    \
    return sweep_blocks(count, kind, surfaces_##count, known, stage, tile);                                  \
  }
#define DEFINE_SWEEPERS(count)                                                                               \
  static __attribute__((noinline)) void surfaces_##count(const constants *restrict known, const vec *array,  \
                                                         fl_span blocks, const fl_tile *tile,                \
                                                         surface *restrict out) {                            \
    find_surfaces(MODES_OR(count, known->scheme->grid.modes), known, array, blocks, tile, out);              \
  }                                                                                                          \
  DEFINE_SWEEPER(update, count, ANY_STAGE)                                                                   \
  DEFINE_SWEEPER(euler, count, EULER_STEP)                                                                   \
  DEFINE_SWEEPER(power, count, POWER)
SPECIALISED(DEFINE_SWEEPERS)

typedef stage_sums sweeper(const constants *known, const fl_stage *stage, const fl_tile *tile);
#define NAME_SWEEPERS(count) {update_##count, euler_##count, LINEAR ? power_##count : NULL},
static sweeper *const sweepers[][STAGE_KINDS] = {SPECIALISED(NAME_SWEEPERS)};

/* Without a tile, over a whole small periodic grid. */
INLINE stage_sums sweep(stage_kind kind, const constants *known, const fl_stage *stage, const fl_tile *tile) {
  return SELECT(sweepers, known->scheme->grid.modes)[kind](known, stage, tile);
}

static void sweep_tile(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  constants known;
  set_constants(at_least_one(scheme->grid.modes), &known, scheme, stage->dt / scheme->grid.width);
  stage_kind kind = kind_of(scheme, stage, stage->input == stage->start && stage->output);
  stage_sums sums = sweep(kind, &known, stage, tile);
  add_to_tally(scheme, stage->weight, &sums, tally);
}
