/* The terms at the ends of a row of blocks, from the definitions that run_stage.h lists. */
#include "core/kernels/modal/block.h"

INLINE ends block_traces(int modes, const constants *known, const vec *array, size_t block) {
  return traces_of(modes, at_end(modes, known, array + block * (size_t)modes));
}

/* Goes along blocks, and finds each one's surface terms. */
typedef struct {
  ends trace; /* of the block that comes next */
  vec flux;   /* at its left end */
  vec outer_right;
  const vec *array;
  size_t end;
  bool padded;
} walk;

/* Along a tile, or with NULL along all `blocks` of a periodic grid. */
INLINE walk start_walk(int modes, const constants *known, const vec *array, fl_span blocks,
                       const fl_tile *tile) {
  const fl_grid *grid = &known->scheme->grid;
  bool padded = !tile && blocks.end > 1 && fl_has_short_runs(&grid->runs);
  ends trace = block_traces(modes, known, array, blocks.first), outer;
  if (tile) {
    outer = (ends){*const_vectors(tile->halo[FL_LEFT].lane), *const_vectors(tile->halo[FL_RIGHT].lane)};
  } else {
    vec run_end = block_traces(modes, known, array, blocks.end - 1).right;
    if (padded)
      run_end = choose(load_mask(&grid->runs.in_last_block), run_end,
                       block_traces(modes, known, array, blocks.end - 2).right);
    outer = beyond_runs(grid, (ends){trace.left, run_end});
  }
  return (walk){trace, interface_flux(known, outer.left, trace.left), outer.right, array, blocks.end, padded};
}

/* `near_end` may be false for all but the last two blocks. */
INLINE surface next_surface(int modes, const constants *known, walk *at, size_t block, bool near_end) {
  const mask used = load_mask(&known->scheme->grid.runs.in_last_block);
  const bool last = near_end && block + 1 == at->end, padded = near_end && __builtin_expect(at->padded, 0);
  ends trace = at->trace;
  vec beyond = at->outer_right;
  if (!last) {
    at->trace = block_traces(modes, known, at->array, block + 1);
    beyond = padded && block + 2 == at->end ? choose(used, at->trace.left, beyond) : at->trace.left;
  }
  ends flux = {at->flux, interface_flux(known, trace.right, beyond)};
  at->flux = flux.right;
  if (padded && last) flux = (ends){keep(used, flux.left), keep(used, flux.right)};
  return surface_terms(known, trace, flux);
}

INLINE void find_surfaces(int modes, const constants *restrict known, const vec *array, fl_span blocks,
                          const fl_tile *tile, surface *restrict out) {
  walk at = start_walk(modes, known, array, blocks, tile);
  size_t block = blocks.first;
  for (; block + 2 < blocks.end; block++) *out++ = next_surface(modes, known, &at, block, false);
  for (; block < blocks.end; block++) *out++ = next_surface(modes, known, &at, block, true);
}
