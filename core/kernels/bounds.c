/* The limiter of Zhang and Shu (2010): c_n <- theta c_n for n >= 1, with the largest theta <= 1 that keeps an
 * element within the bounds at its nodes, at its ends and wherever the flux is evaluated. */
#include "core/kernels/block.h"

#include <float.h>

/* How far an element reaches below and above its mean. */
typedef struct {
  vec down, up;
} spread;

INLINE void widen(spread *so_far, parts deviation) {
  so_far->down = larger(so_far->down, magnitude(deviation.odd) - deviation.even);
  so_far->up = larger(so_far->up, magnitude(deviation.odd) + deviation.even);
}

INLINE spread find_spread(int modes, const fl_scheme *scheme, const vec *c) {
  const fl_element *element = scheme->grid.element;
  const int points = scheme->volume.rule.count;
  vec deviation[FL_MAX_MODES];
  deviation[0] = splat(0);
  EACH_MODE (n, 1) deviation[n] = c[n];
  spread found = {splat(0), splat(0)};
  widen(&found, evaluate(modes, element->scale, deviation));
  for (int q = modes / 2; q < modes; q++) widen(&found, evaluate(modes, element->nodes.value[q], deviation));
  for (int q = points / 2; points > modes && q < points; q++)
    widen(&found, evaluate(modes, scheme->volume.value[q], deviation));
  return found;
}

/* Leaves room for the round-off of evaluating the element: a flux such as u^1.5 has no value at -1e-17. */
INLINE vec find_theta(int modes, const fl_bounds *bounds, vec mean, spread reach) {
  vec of_mean = modes * DBL_EPSILON * magnitude(mean);
  vec of_rest = 4 * modes * DBL_EPSILON * (reach.down + reach.up);
  vec below = (mean - bounds->min - of_mean) / (reach.down + of_rest);
  vec above = (bounds->max - mean - of_mean) / (reach.up + of_rest);
  return smaller(larger(smaller(below, above), splat(0)), splat(1));
}

static void limit(const fl_scheme *scheme, const fl_bounds *bounds, double *array, double *cut,
                  fl_span blocks, fl_tally *tally) {
  const fl_grid *grid = &scheme->grid;
  const int modes = at_least_one(grid->modes);
  vec *c = vectors(array) + blocks.first * (size_t)modes, change = splat(0), outside = splat(0);
  for (size_t block = blocks.first; block < blocks.end; block++, c += modes) {
    vec inside = smaller(splat(bounds->max), larger(splat(bounds->min), c[0]));
    vec round_off = 8 * DBL_EPSILON * (bounds->size + magnitude(inside));
    mask used = used_lanes(grid, block), beyond = used & (magnitude(inside - c[0]) > round_off);
    vec mean = choose(used & ~beyond, inside, c[0]), gain = splat(0);
    vec theta = find_theta(modes, bounds, mean, find_spread(modes, scheme, c));
    EACH_MODE (n, 0) {
      vec limited = n == 0 ? mean : theta * c[n], removed = c[n] - limited;
      gain -= removed * (c[n] + limited);
      c[n] = limited;
      if (cut) vectors(cut)[block * (size_t)modes + n] = removed;
    }
    change += stretched(grid, block, gain);
    outside += keep(beyond, splat(1));
  }
  tally->limiter += grid->width * lane_sum(change);
  tally->shortfall.out_of_bounds += lane_sum(outside);
}

void ISA_NAME(fl_install_bounds)(fl_kernels *kernels) {
  kernels->limit = limit;
}
