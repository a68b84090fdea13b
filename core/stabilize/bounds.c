/* The limiter `bounds`: u <- mean + theta (u - mean), with the largest theta <= 1 that keeps an element
 * within the bounds at its nodes, at its ends and wherever the flux is evaluated. */
#include "core/stabilize/scaling.h"

#include <float.h>

static void widen_between_nodes(const workspace *ws, rows u, extent *extents) {
  const fl_nodal_grid *grid = ws->grid;
  for (int axis = 0; !grid->matrices.has_end_nodes && axis < grid->axes; axis++) {
    for (int side = 0; side < FL_SIDES; side++) {
      ws->transform.traces(grid, axis, side, 1, ws->tile.count, u, ws->work[0]);
      widen(ws, ws->work[0].first, grid->lines, extents);
    }
  }
  if (!ws->nodal->finer) return;
  interpolate_to_volume_points(ws, u.first, ws->work[0].first);
  widen(ws, ws->work[0].first, ws->nodal->finer->rule.count, extents);
}

/* Leaves room for the round-off of interpolating: a flux such as u^1.5 has no value at -1e-17. */
INLINE vec find_theta(int nodes, const fl_limiters *limiter, vec mean, vec down, vec up) {
  vec of_mean = nodes * DBL_EPSILON * magnitude(mean), of_rest = 4 * nodes * DBL_EPSILON * (down + up);
  vec below = (mean - limiter->min - of_mean) / (down + of_rest);
  vec above = (limiter->max - mean - of_mean) / (up + of_rest);
  return smaller(larger(smaller(below, above), splat(0)), splat(1));
}

/* Returns the change of the energy, per volume. */
static vec scale_block(const fl_nodal_grid *grid, const fl_limiters *limiter, mask inside, vec old_mean,
                       vec mean, vec theta, vec *u, vec *cut) {
  const mask changes = (theta < 1) | (mean != old_mean);
  vec gain = splat(0);
  for (int line = 0; line < grid->lines; line++) {
    for (int i = 0; i < grid->nodes; i++, u++) {
      vec limited = choose(changes, mean + theta * (*u - old_mean), *u);
      limited = choose(inside, clamp(limited, splat(limiter->min), splat(limiter->max)), limited);
      gain += grid->line_weight[line] * grid->matrices.weight[i] * (limited - *u) * (limited + *u);
      if (cut) *cut++ = *u - limited;
      *u = limited;
    }
  }
  return gain;
}

/* A mean that has left the bounds by round-off is put back. Any other stays, so that mass is conserved. */
static void limit_tile(workspace *ws, void *context, fl_step_budget *budget) {
  const fl_limiting *job = context;
  const fl_nodal_grid *grid = ws->grid;
  const fl_limiters *limiter = &ws->op->problem->limiter;
  const rows u = array_rows(ws, job->u, ws->tile.first), means = rows_from(ws->per_block, EXTENT_ROWS);
  extent *extents = empty_extents(ws);
  widen(ws, u.first, grid->size, extents);
  widen_between_nodes(ws, u, extents);
  find_means(ws, 1, u, means);
  vec change = splat(0), outside = splat(0);
  for (size_t block = 0, first = 0; block < ws->tile.count; block++, first += (size_t)grid->size) {
    const extent at = extents[block];
    const mask real = is_real(ws, block);
    vec *cut = job->cut ? array_rows(ws, job->cut, ws->tile.first).first + first : NULL;
    vec margin = 16 * grid->nodes * DBL_EPSILON * (magnitude(at.low) + magnitude(at.high));
    if (!any(real & ((at.low - margin < limiter->min) | (at.high + margin > limiter->max)))) {
      for (int i = 0; cut && i < grid->size; i++) cut[i] = splat(0);
      continue;
    }
    vec old_mean = clamp(means.first[block], at.low, at.high),
        nearest = clamp(old_mean, splat(limiter->min), splat(limiter->max));
    mask beyond = real & (magnitude(nearest - old_mean) > 8 * DBL_EPSILON * (job->size + magnitude(nearest)));
    vec mean = choose(real & ~beyond, nearest, old_mean);
    vec theta =
        choose(real, find_theta(grid->nodes, limiter, mean, old_mean - at.low, at.high - old_mean), splat(1));
    change += ws->volume[block] *
              scale_block(grid, limiter, real & ~beyond, old_mean, mean, theta, u.first + first, cut);
    outside += keep(beyond, splat(1));
  }
  budget->limiter += lane_sum(change);
  budget->shortfall.out_of_bounds += lane_sum(outside);
}

void ISA_NAME(fl_keep_within_bounds)(fl_operator *op, const fl_limiting *job, fl_step_budget *budget) {
  each_tile(op, limit_tile, (void *)job, budget);
}
