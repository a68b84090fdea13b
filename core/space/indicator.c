/* The shock indicator of Hennemann, Rueda-Ramírez, Hindenlang and Gassner (2021): an element's share alpha of
 * finite volumes grows with the share of its energy that the last two modes hold. */
#include "core/space/general.h"
#include "core/space/mesh.h"

#include <math.h>

#define SMALLEST_ALPHA 0.001

static double ratio(double part, double whole) {
  return whole > 0 ? part / whole : 0;
}

static double larger(double a, double b) {
  return a > b ? a : b;
}

/* `c` steps by the lane count. */
static double high_mode_share(const fl_grid *grid, const double *c) {
  int degree = grid->modes - 1;
  double before_last = 0, lower_modes = 0, scale = grid->element->scale[degree];
  for (int n = 0; n < degree; n++, c += grid->lanes) {
    before_last = *c * *c;
    lower_modes += before_last;
  }
  double last = *c * *c * scale * scale / (2 * degree + 1); /* in the exact norm, not Lobatto's */
  return larger(ratio(last, lower_modes + last), ratio(before_last, lower_modes));
}

static double alpha_of(double share, double threshold, double alpha_max) {
  if (share < threshold / 5) return 0; /* spares the exponential: alpha is 0.001 at a quarter */
  double alpha = 1 / (1 + exp(-log(9999) * (share - threshold) / threshold));
  return alpha < SMALLEST_ALPHA ? 0 : fmin(alpha > 1 - SMALLEST_ALPHA ? 1 : alpha, alpha_max);
}

/* Copies to the ends of each lane's run the alpha of the elements beyond them. */
static void link_runs(const fl_operator *op, double *alpha) {
  const fl_grid *grid = &op->scheme.grid;
  bool periodic = fl_is_periodic(op->problem);
  size_t elements = grid->elements;
  for (int lane = 0; lane < fl_lanes_used(grid, 0); lane++) {
    size_t first = fl_run_start(grid, lane), end = fl_run_start(grid, lane + 1);
    double before = alpha[fl_grid_slot(grid, (first + elements - 1) % elements)];
    double after = alpha[fl_grid_slot(grid, end % elements)];
    alpha[lane - grid->lanes] = periodic || first > 0 ? before : 0;
    alpha[(end - first) * (size_t)grid->lanes + (size_t)lane] = periodic || end < elements ? after : 0;
  }
}

double fl_indicate(const fl_operator *op, const double *u, bool only_raise) {
  const fl_grid *grid = &op->scheme.grid;
  double threshold = 0.5 * pow(10, -1.8 * pow(grid->modes, 0.25)), rise = 0;
  double *all = op->general->indicator + grid->lanes, *alpha = all;
  for (size_t block = 0; block < grid->blocks; block++, alpha += grid->lanes) {
    for (int lane = 0; lane < fl_lanes_used(grid, block); lane++) {
      double share = high_mode_share(grid, u + fl_block_offset(grid, block) + lane);
      double found = alpha_of(share, threshold, op->problem->limiter.alpha_max);
      rise = larger(rise, found - alpha[lane]);
      alpha[lane] = only_raise ? larger(alpha[lane], found) : found;
    }
  }
  link_runs(op, all);
  return rise;
}

double fl_blending(const fl_operator *op, size_t slot) {
  int lanes = op->scheme.grid.lanes;
  const double *alpha = op->general->indicator + lanes + slot;
  return larger(*alpha, larger(alpha[-lanes], alpha[lanes]) / 2);
}
