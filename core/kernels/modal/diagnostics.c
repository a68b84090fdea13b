/* Kernels that only read an array: the halos between tiles, and the history's figures. */
#include "core/kernels/modal/block.h"

INLINE ends block_traces(int modes, const fl_grid *grid, const double *array, size_t block) {
  return traces_of(modes,
                   evaluate_any(modes, grid->element->scale, const_vectors(array) + block * (size_t)modes));
}

INLINE void exchange_halos(int modes, const fl_grid *grid, const double *array, fl_tile *tile) {
  *vectors(tile[1].halo[FL_LEFT].lane) = block_traces(modes, grid, array, tile[1].first - 1).right;
  *vectors(tile[0].halo[FL_RIGHT].lane) = block_traces(modes, grid, array, tile[1].first).left;
}

INLINE void exchange_end_halos(int modes, const fl_grid *grid, const double *array, fl_tile *tiles) {
  fl_tile *last = &tiles[grid->tile_count - 1];
  vec *into_last = vectors(last->halo[FL_LEFT].lane);
  ends run = block_traces(modes, grid, array, 0);
  if (grid->runs.blocks > 1) run.right = block_traces(modes, grid, array, grid->runs.blocks - 1).right;
  mask is_long = load_mask(&grid->runs.in_last_block);
  if (fl_has_short_runs(&grid->runs)) run.right = choose(is_long, run.right, *into_last);
  ends outer = beyond_runs(grid, run);
  if (fl_has_short_runs(&grid->runs)) {
    /* They end one block early, and the padding must see zeros. */
    vec *from_last = vectors(last[-1].halo[FL_RIGHT].lane);
    *from_last = choose(is_long, *from_last, outer.right);
    *into_last = keep(is_long, *into_last);
    outer.right = keep(is_long, outer.right);
  }
  *vectors(tiles->halo[FL_LEFT].lane) = outer.left;
  *vectors(last->halo[FL_RIGHT].lane) = outer.right;
}

INLINE fl_modal_measures measure(int modes, bool even_odd, const fl_grid *grid, const double *array,
                                 fl_span blocks) {
  const fl_element *element = grid->element;
  const vec *c = const_vectors(array) + blocks.first * (size_t)modes, lowest = splat(-INFINITY);
  vec energy = splat(0), mass = splat(0), max = lowest, minus_min = lowest;
  for (size_t block = blocks.first; block < blocks.end; block++, c += modes) {
    energy += dot(modes, c, c);
    mass += even_odd ? evaluate_any(modes, element->mean, c).even : c[0];
    vec high = lowest, minus_low = lowest;
    for (int q = modes / 2; q < modes; q++) {
      int n = 2 * (modes - 1 - q);
      parts u = even_odd
                    ? (parts){element->peak[n] * c[n], n + 1 < modes ? element->peak[n] * c[n + 1] : splat(0)}
                    : evaluate(modes, element->nodes.value[q], c);
      high = larger(high, magnitude(u.odd) + u.even);
      minus_low = larger(minus_low, magnitude(u.odd) - u.even);
    }
    if (block + 1 == grid->runs.blocks) {
      high = choose(load_mask(&grid->runs.in_last_block), high, lowest);
      minus_low = choose(load_mask(&grid->runs.in_last_block), minus_low, lowest);
    }
    max = larger(max, high);
    minus_min = larger(minus_min, minus_low);
  }
  return (fl_modal_measures){grid->width * lane_sum(energy), grid->width * lane_sum(mass),
                             0 - lane_max(minus_min), lane_max(max)};
}

static double inner_product(const fl_grid *grid, const double *a, const double *b, fl_span blocks) {
  vec sum = splat(0);
  for (size_t block = blocks.first; block < blocks.end; block++) {
    size_t offset = block * (size_t)grid->modes;
    sum += dot(grid->modes, const_vectors(a) + offset, const_vectors(b) + offset);
  }
  return grid->width * lane_sum(sum);
}

#define DEFINE(count)                                                                                        \
  static void exchange_##count(const fl_grid *grid, const double *array, fl_tile *tile) {                    \
    exchange_halos(MODES_OR(count, grid->modes), grid, array, tile);                                         \
  }                                                                                                          \
  static void exchange_ends_##count(const fl_grid *grid, const double *array, fl_tile *tiles) {              \
    exchange_end_halos(MODES_OR(count, grid->modes), grid, array, tiles);                                    \
  }                                                                                                          \
  static fl_modal_measures measure_##count(const fl_grid *grid, const double *array, fl_span blocks) {       \
    const int modes = MODES_OR(count, grid->modes);                                                          \
    return grid->element->even_odd ? measure(modes, true, grid, array, blocks)                               \
                                   : measure(modes, false, grid, array, blocks);                             \
  }
SPECIALISED(DEFINE)

#define NAMES(count) {exchange_##count, exchange_ends_##count, measure_##count},
static const struct {
  void (*exchange_halos)(const fl_grid *, const double *, fl_tile *);
  void (*exchange_end_halos)(const fl_grid *, const double *, fl_tile *);
  fl_modal_measures (*measure)(const fl_grid *, const double *, fl_span);
} diagnostics[] = {SPECIALISED(NAMES)};

void ISA_NAME(fl_install_diagnostics)(fl_modal_kernels *kernels, int modes) {
  kernels->inner_product = inner_product;
  kernels->exchange_halos = SELECT(diagnostics, modes).exchange_halos;
  kernels->exchange_end_halos = SELECT(diagnostics, modes).exchange_end_halos;
  kernels->measure = SELECT(diagnostics, modes).measure;
}
