/* A whole stage on a tile, for the equation whose file includes this one. That file defines
 *
 *   constants        what it keeps at hand for a step size, and set_constants
 *   interface_flux   f* from two traces, in any scaling that surface_terms expects
 *   surface          what a block needs to know of its two ends, and surface_terms
 *   increments       z = dt k for a block; returns <c, z>
 *   LINEAR           if it is 1, also jump_of and constants.dissipation, for update_power
 *
 * A first pass over the tile finds the surface terms and a second the rest: in one loop, a block's chain of
 * dependent operations is too long to overlap the next. */
#include "core/kernels/update.h"

INLINE ends block_traces(int modes, const constants *known, const vec *array, size_t block) {
  return traces(modes, known->scale, array + block * (size_t)modes);
}

/* For a tile, or with NULL for all `blocks` of a periodic grid. */
INLINE void find_surfaces(int modes, size_t blocks, const constants *restrict known, const vec *array,
                          const fl_tile *tile, surface *restrict out) {
  const fl_grid *grid = &known->scheme->grid;
  const fl_span span = tile ? fl_tile_span(tile) : (fl_span){0, blocks};
  const bool padded = !tile && blocks > 1 && fl_has_short_runs(grid);
  const mask used = load_mask(&grid->in_last_block);
  ends trace = block_traces(modes, known, array, span.first), outer;
  if (tile) {
    outer = (ends){*const_vectors(tile->outer_left.lane), *const_vectors(tile->outer_right.lane)};
  } else {
    vec run_end = block_traces(modes, known, array, blocks - 1).right;
    if (padded) run_end = choose(used, run_end, block_traces(modes, known, array, blocks - 2).right);
    outer = beyond_runs(grid, (ends){trace.left, run_end});
  }

  ends flux = {.left = interface_flux(known, outer.left, trace.left)};
  for (size_t block = span.first + 1; block < span.end; block++) {
    ends next = block_traces(modes, known, array, block);
    bool runs_end = __builtin_expect(padded && block + 1 == span.end, 0);
    flux.right =
        interface_flux(known, trace.right, runs_end ? choose(used, next.left, outer.right) : next.left);
    *out++ = surface_terms(known, trace, flux);
    flux.left = flux.right;
    trace = next;
  }
  flux.right = interface_flux(known, trace.right, outer.right);
  if (padded) flux = (ends){keep(used, flux.left), keep(used, flux.right)};
  *out = surface_terms(known, trace, flux);
}

/* In vectors. Fetching the next tile early pays on a grid beyond the second-level cache, and for an Euler
 * step, whose one array leaves room for it, already beyond the first. */
INLINE size_t prefetch_distance(const fl_grid *grid, stage_kind kind, fl_span blocks) {
  size_t count = blocks.end - blocks.first + 1; /* linking that tile reads the block after it */
  size_t cached_bytes = kind == EULER_STEP ? 48 << 10 : 512 << 10;
  bool pays = count > 3 && grid->length * sizeof(double) > cached_bytes && blocks.end + count <= grid->blocks;
  return pays ? count * (size_t)grid->modes : 0;
}

INLINE stage_sums update_blocks(int modes, stage_kind kind, const constants *restrict known,
                                const fl_stage *restrict stage, fl_span blocks, const surface *surfaces) {
  stage_sums sums = {0};
  const size_t ahead = prefetch_distance(&known->scheme->grid, kind, blocks);
  for (size_t block = blocks.first; block < blocks.end; block++, surfaces++) {
    const vec *c = const_vectors(stage->input) + block * (size_t)modes;
    if (ahead)
      EACH_MODE (n, 0) __builtin_prefetch(c + ahead + n);
    vec z[FL_MAX_MODES];
    vec space = increments(modes, known, c, surfaces, z);
    if (kind != POWER) sums.space += space;
    if (kind == EULER_STEP) update_euler(modes, stage, block, c, z, &sums);
    if (kind == ANY_STAGE) update(modes, stage, known->scheme->damping, block, c, z, &sums);
#if LINEAR
    if (kind == POWER)
      update_power(modes, stage, block, z, jump_of(modes, known, c, surfaces), known->dissipation, &sums);
#endif
  }
  return sums;
}

/* The passes for one degree. */
typedef struct {
  void (*find_surfaces)(const constants *known, const vec *array, const fl_tile *tile, surface *out);
  stage_sums (*update[STAGE_KINDS])(const constants *known, const fl_stage *stage, fl_span blocks,
                                    const surface *surfaces);
} passes;

#define DEFINE_UPDATE(name, count, kind)                                                                     \
  static stage_sums name(const constants *restrict known, const fl_stage *restrict stage, fl_span blocks,    \
                         const surface *surfaces) {                                                          \
    return update_blocks(MODES_OR(count, known->scheme->grid.modes), kind, known, stage, blocks, surfaces);  \
  }
#define DEFINE_PASSES(count)                                                                                 \
  static void surfaces_##count(const constants *restrict known, const vec *array, const fl_tile *tile,       \
                               surface *restrict out) {                                                      \
    const fl_grid *grid = &known->scheme->grid;                                                              \
    find_surfaces(MODES_OR(count, grid->modes), grid->blocks, known, array, tile, out);                      \
  }                                                                                                          \
  DEFINE_UPDATE(update_##count, count, ANY_STAGE)                                                            \
  DEFINE_UPDATE(euler_##count, count, EULER_STEP)                                                            \
  DEFINE_UPDATE(power_##count, count, POWER)
SPECIALISED(DEFINE_PASSES)

#define NAME_PASSES(count) {surfaces_##count, {update_##count, euler_##count, power_##count}},
static const passes passes_by_modes[] = {SPECIALISED(NAME_PASSES)};

/* Without a tile, over a whole small periodic grid. */
INLINE stage_sums sweep(stage_kind kind, const constants *known, const fl_stage *stage, const fl_tile *tile) {
  const passes *own = &SELECT(passes_by_modes, known->scheme->grid.modes);
  surface surfaces[FL_MAX_TILE_BLOCKS + 1];
  own->find_surfaces(known, const_vectors(stage->input), tile, surfaces);
  return own->update[kind](known, stage, tile ? fl_tile_span(tile) : (fl_span){0, known->scheme->grid.blocks},
                           surfaces);
}

static void sweep_tile(const fl_scheme *scheme, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  constants known;
  set_constants(&known, scheme, stage->dt / scheme->grid.width);
  stage_kind kind = kind_of(scheme, stage, stage->input == stage->start && stage->output);
  stage_sums sums = sweep(kind, &known, stage, tile);
  add_to_tally(scheme, stage->weight, &sums, tally);
}
