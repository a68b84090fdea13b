/* Kernels that only read an array: the traces between tiles, and the history's figures. */
#include "core/kernels/block.h"

INLINE ends block_traces(int modes, const fl_grid *grid, const double *array, size_t block) {
  return traces_of(modes,
                   evaluate_any(modes, grid->element->scale, const_vectors(array) + block * (size_t)modes));
}

INLINE void link_tiles(int modes, const fl_grid *grid, const double *array, fl_tile *tile) {
  *vectors(tile[1].outer_left.lane) = block_traces(modes, grid, array, tile[1].first - 1).right;
  *vectors(tile[0].outer_right.lane) = block_traces(modes, grid, array, tile[1].first).left;
}

INLINE void wrap(int modes, const fl_grid *grid, const double *array, fl_tile *tiles) {
  fl_tile *last = &tiles[grid->tile_count - 1];
  vec *into_last = vectors(last->outer_left.lane);
  ends run = block_traces(modes, grid, array, 0);
  if (grid->blocks > 1) run.right = block_traces(modes, grid, array, grid->blocks - 1).right;
  mask is_long = load_mask(&grid->in_last_block);
  if (fl_has_short_runs(grid)) run.right = choose(is_long, run.right, *into_last);
  ends outer = beyond_runs(grid, run);
  if (fl_has_short_runs(grid)) {
    /* They end one block early, and the padding must see zeros. */
    vec *from_last = vectors(last[-1].outer_right.lane);
    *from_last = choose(is_long, *from_last, outer.right);
    *into_last = keep(is_long, *into_last);
    outer.right = keep(is_long, outer.right);
  }
  *vectors(tiles->outer_left.lane) = outer.left;
  *vectors(last->outer_right.lane) = outer.right;
}

INLINE fl_measures measure(int modes, bool nodal, const fl_grid *grid, const double *array, fl_span blocks) {
  const fl_element *element = grid->element;
  const vec *c = const_vectors(array) + blocks.first * (size_t)modes, lowest = splat(-INFINITY);
  vec energy = splat(0), mass = splat(0), max = lowest, minus_min = lowest;
  for (size_t block = blocks.first; block < blocks.end; block++, c += modes) {
    energy += stretched(grid, block, dot(modes, c, c));
    mass += stretched(grid, block, nodal ? evaluate_any(modes, element->mean, c).even : c[0]);
    vec high = lowest, minus_low = lowest;
    for (int q = modes / 2; q < modes; q++) {
      int n = 2 * (modes - 1 - q);
      parts u = nodal
                    ? (parts){element->peak[n] * c[n], n + 1 < modes ? element->peak[n] * c[n + 1] : splat(0)}
                    : evaluate(modes, element->nodes.value[q], c);
      high = larger(high, magnitude(u.odd) + u.even);
      minus_low = larger(minus_low, magnitude(u.odd) - u.even);
    }
    if (block + 1 == grid->blocks) {
      high = choose(load_mask(&grid->in_last_block), high, lowest);
      minus_low = choose(load_mask(&grid->in_last_block), minus_low, lowest);
    }
    max = larger(max, high);
    minus_min = larger(minus_min, minus_low);
  }
  return (fl_measures){grid->width * lane_sum(energy), grid->width * lane_sum(mass), 0 - lane_max(minus_min),
                       lane_max(max)};
}

#define DEFINE(count)                                                                                        \
  static void link_##count(const fl_grid *grid, const double *array, fl_tile *tile) {                        \
    link_tiles(MODES_OR(count, grid->modes), grid, array, tile);                                             \
  }                                                                                                          \
  static void wrap_##count(const fl_grid *grid, const double *array, fl_tile *tiles) {                       \
    wrap(MODES_OR(count, grid->modes), grid, array, tiles);                                                  \
  }                                                                                                          \
  static fl_measures measure_##count(const fl_grid *grid, const double *array, fl_span blocks) {             \
    const int modes = MODES_OR(count, grid->modes);                                                          \
    return grid->element->nodal ? measure(modes, true, grid, array, blocks)                                  \
                                : measure(modes, false, grid, array, blocks);                                \
  }
SPECIALISED(DEFINE)

#define NAMES(count) {link_##count, wrap_##count, measure_##count},
static const struct {
  void (*link)(const fl_grid *, const double *, fl_tile *);
  void (*wrap)(const fl_grid *, const double *, fl_tile *);
  fl_measures (*measure)(const fl_grid *, const double *, fl_span);
} probes[] = {SPECIALISED(NAMES)};

void ISA_NAME(fl_install_probes)(fl_kernels *kernels, int modes) {
  kernels->link = SELECT(probes, modes).link;
  kernels->wrap = SELECT(probes, modes).wrap;
  kernels->measure = SELECT(probes, modes).measure;
}
