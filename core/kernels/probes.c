/* Kernels that only read an array: the traces between tiles, and the history's figures. */
#include "core/kernels/block.h"

INLINE ends block_traces(int modes, const fl_grid *grid, const double *array, size_t block) {
  return traces(modes, grid->element->scale, const_vectors(array) + block * (size_t)modes);
}

INLINE void connect(int modes, const fl_grid *grid, const double *array) {
  fl_tile *first = grid->tiles, *last = first + grid->tile_count - 1;
  for (fl_tile *tile = first; tile < last; tile++) {
    *vectors(tile[1].outer_left.lane) = block_traces(modes, grid, array, tile[1].first - 1).right;
    *vectors(tile[0].outer_right.lane) = block_traces(modes, grid, array, tile[1].first).left;
  }

  /* The end of each lane's run meets the start of the next lane's. */
  ends run = block_traces(modes, grid, array, 0);
  vec next_start = permute(run.left, load_mask(&grid->lane_after));
  if (grid->blocks > 1) run.right = block_traces(modes, grid, array, grid->blocks - 1).right;
  *vectors(last->outer_right.lane) = next_start;
  if (grid->long_lanes < FL_LANES && grid->blocks > 1) {
    /* The short runs end one block early, and the padding must see zeros. */
    mask is_long = load_mask(&grid->in_last_block);
    vec *into_last = vectors(last->outer_left.lane), *from_last = vectors(last[-1].outer_right.lane);
    run.right = choose(is_long, run.right, *into_last);
    *from_last = choose(is_long, *from_last, next_start);
    *into_last = keep(is_long, *into_last);
    *vectors(last->outer_right.lane) = keep(is_long, next_start);
  }
  *vectors(first->outer_left.lane) = permute(run.right, load_mask(&grid->lane_before));
}

INLINE fl_measures measure(int modes, const fl_grid *grid, const double *array) {
  const vec *c = const_vectors(array), lowest = splat(-INFINITY);
  vec energy = splat(0), mass = splat(0), max = lowest, minus_min = lowest;
  for (size_t block = 0; block < grid->blocks; block++, c += modes) {
    energy += stretched(grid, block, dot(modes, c, c));
    mass += stretched(grid, block, c[0]);
    vec high = lowest, minus_low = lowest;
    for (int q = modes / 2; q < modes; q++) {
      parts u = evaluate(modes, grid->element->nodes.value[q], c);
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
  static void connect_##count(const fl_grid *grid, const double *array) {                                    \
    connect(MODES_OR(count, grid->modes), grid, array);                                                      \
  }                                                                                                          \
  static fl_measures measure_##count(const fl_grid *grid, const double *array) {                             \
    return measure(MODES_OR(count, grid->modes), grid, array);                                               \
  }
SPECIALISED(DEFINE)

#define NAMES(count) {connect_##count, measure_##count},
static const struct {
  void (*connect)(const fl_grid *, const double *);
  fl_measures (*measure)(const fl_grid *, const double *);
} probes[] = {SPECIALISED(NAMES)};

void ISA_NAME(fl_install_probes)(fl_kernels *kernels, int modes) {
  kernels->connect = SELECT(probes, modes).connect;
  kernels->measure = SELECT(probes, modes).measure;
}
