/* A whole stage on a tile, for the equation whose file includes this one. That file defines
 *
 *   constants           what it keeps at hand for a step size, and set_constants
 *   at_end              a block's even and odd parts at x = 1
 *   interface_flux      f* from two traces, in any scaling that surface_terms expects
 *   surface             what a block needs to know of its two ends, and surface_terms
 *   increments          z = dt k for a block
 *   LINEAR              if it is 1, also constants.dissipation and findings.jump, for update_polynomial
 *   MOST_LIGHT_MODES    up to there, a block is little work and fits 32 registers */
#include "core/kernels/modal/surfaces.h"
#include "core/kernels/modal/update.h"

/* A nonlinear block takes too long for the processor to look past it, so on a grid beyond the cache it
 * fetches what later blocks will write. */
enum { CACHED_DOUBLES = 65536, VECTORS_AHEAD = 256 / FL_LANES };

INLINE bool exceeds_cache(const fl_grid *grid, const fl_tile *tile) {
  return !LINEAR && tile && grid->length >= CACHED_DOUBLES &&
         fl_tile_span(tile).end + VECTORS_AHEAD <= grid->runs.blocks;
}

INLINE void prefetch(int modes, const double *array, size_t block) {
  if (!array) return;
  const vec *ahead = const_vectors(array) + block * (size_t)modes + VECTORS_AHEAD;
#pragma GCC unroll 16
  for (int n = 0; n < modes; n += 8 / FL_LANES) __builtin_prefetch(ahead + n);
}

INLINE void prefetch_targets(int modes, stage_kind kind, const fl_stage *stage, size_t block) {
  if (kind != FORWARD_EULER) prefetch(modes, stage->increment, block);
  prefetch(modes, stage->output, block);
}

INLINE void update_block(int modes, stage_kind kind, const constants *restrict known,
                         const fl_stage *restrict stage, size_t block, const surface *terms,
                         stage_sums *sums) {
  const vec *c = const_vectors(stage->input) + block * (size_t)modes;
  vec z[FL_MAX_MODES];
  findings found = increments(modes, known, c, terms, z);
  if (kind != POLYNOMIAL_STAGE) sums->space += found.space;
  if (kind == FORWARD_EULER) update_euler(modes, stage, block, c, z, sums);
  if (kind == ANY_STAGE) update(modes, stage, known->scheme->viscosity, block, c, z, sums);
#if LINEAR
  if (kind == POLYNOMIAL_STAGE)
    update_polynomial(modes, stage, block, c, z, found.jump, known->dissipation, sums);
#endif
}

/* The surface terms are one block ahead: else a block's chain of dependent operations is too long to overlap
 * the next. */
INLINE stage_sums run_in_one_pass(int modes, stage_kind kind, const constants *restrict known,
                                  const fl_stage *restrict stage, fl_span blocks, const fl_tile *tile) {
  const bool far = exceeds_cache(&known->scheme->grid, tile);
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

INLINE stage_sums run_blocks(int count, stage_kind kind, surface_finder *find,
                             const constants *restrict known, const fl_stage *restrict stage,
                             const fl_tile *tile) {
  const fl_grid *grid = &known->scheme->grid;
  const int modes = MODES_OR(count, grid->modes);
  const fl_span blocks = tile ? fl_tile_span(tile) : (fl_span){0, grid->runs.blocks};
  if (TAKES_ONE_PASS(count)) return run_in_one_pass(modes, kind, known, stage, blocks, tile);
  const bool far = exceeds_cache(&known->scheme->grid, tile);
  stage_sums sums = {0};
  surface surfaces[MOST_SURFACES], *terms = surfaces;
  find(known, const_vectors(stage->input), blocks, tile, surfaces);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    if (far) prefetch_targets(modes, kind, stage, block);
    update_block(modes, kind, known, stage, block, terms++, &sums);
  }
  return sums;
}

#define DEFINE_RUNNER(name, count, kind)                                                                     \
  static stage_sums name##_##count(const constants *restrict known, const fl_stage *restrict stage,          \
                                   const fl_tile *tile) {                                                    \
    return run_blocks(count, kind, surfaces_##count, known, stage, tile);                                    \
  }
#define DEFINE_RUNNERS(count)                                                                                \
  static __attribute__((noinline)) void surfaces_##count(const constants *restrict known, const vec *array,  \
                                                         fl_span blocks, const fl_tile *tile,                \
                                                         surface *restrict out) {                            \
    find_surfaces(MODES_OR(count, known->scheme->grid.modes), known, array, blocks, tile, out);              \
  }                                                                                                          \
  DEFINE_RUNNER(update, count, ANY_STAGE)                                                                    \
  DEFINE_RUNNER(euler, count, FORWARD_EULER)                                                                 \
  DEFINE_RUNNER(polynomial, count, POLYNOMIAL_STAGE)
SPECIALISED(DEFINE_RUNNERS)

typedef stage_sums stage_runner(const constants *known, const fl_stage *stage, const fl_tile *tile);
#define NAME_RUNNERS(count) {update_##count, euler_##count, LINEAR ? polynomial_##count : NULL},
static stage_runner *const stage_runners[][STAGE_KINDS] = {SPECIALISED(NAME_RUNNERS)};

/* Without a tile, over a whole small periodic grid. */
INLINE stage_sums run_stage(stage_kind kind, const constants *known, const fl_stage *stage,
                            const fl_tile *tile) {
  return SELECT(stage_runners, known->scheme->grid.modes)[kind](known, stage, tile);
}

static void run_stage_on_tile(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile,
                              fl_step_budget *budget) {
  constants known;
  set_constants(at_least_one(scheme->grid.modes), &known, scheme, stage->dt / scheme->grid.width);
  stage_kind kind = kind_of(scheme, stage, stage->input == stage->start && stage->output);
  stage_sums sums = run_stage(kind, &known, stage, tile);
  add_to_budget(scheme, stage->weight, &sums, budget);
}
