/* The limiter `positivity`. For each positive variable q in turn: where an element's least q is below the
 * floor, u <- mean + theta (u - mean), with theta = max(0, (q(mean) - floor) / (q(mean) - least)). */
#include "core/stabilize/scaling.h"

typedef struct {
  workspace *ws;
  rows u;
  rows values;   /* of the positive variables */
  rows means;    /* of the state, per block */
  rows original; /* the state before it was first changed */
  bool changed;
} limiting;

static void evaluate(const limiting *at, size_t count, rows u) {
  run_program(at->ws->nodal->positive.program, &(states){.count = count, .u = u}, (rows){0}, at->values,
              at->ws->physics.scratch);
}

/* On Gauss nodes the traces count too. */
static extent *find_extents(const limiting *at, int k) {
  const workspace *ws = at->ws;
  const fl_nodal_grid *grid = ws->grid;
  extent *extents = empty_extents(ws);
  if (k == 0 || at->changed || !grid->matrices.has_end_nodes) evaluate(at, ws->nodes, at->u);
  widen(ws, row(at->values, k), grid->size, extents);
  for (int axis = 0; !grid->matrices.has_end_nodes && axis < grid->axes; axis++) {
    for (int side = 0; side < FL_SIDES; side++) {
      ws->transform.traces(grid, axis, side, grid->variables, ws->tile.count, at->u, ws->beside[side]);
      evaluate(at, ws->tile.count * (size_t)grid->lines, ws->beside[side]);
      widen(ws, row(at->values, k), grid->lines, extents);
    }
  }
  return extents;
}

static void limit_variable(limiting *at, int k, double floor) {
  const workspace *ws = at->ws;
  const size_t size = (size_t)ws->grid->size;
  const extent *extents = find_extents(at, k);
  mask needed = {0};
  for (size_t block = 0; block < ws->tile.count; block++)
    needed |= is_real(ws, block) & (extents[block].low < floor);
  if (!any(needed)) return;
  if (!at->changed) {
    find_means(ws, ws->grid->variables, at->u, at->means);
    for (int v = 0; v < ws->grid->variables; v++)
      copy_vectors(row(at->original, v), row(at->u, v), ws->nodes);
  }
  at->changed = true;
  evaluate(at, ws->tile.count, at->means);
  for (size_t block = 0; block < ws->tile.count; block++) {
    vec of_mean = row(at->values, k)[block], least = extents[block].low;
    mask limited = is_real(ws, block) & (least < floor);
    vec theta = keep(of_mean > floor, (of_mean - floor) / (of_mean - least));
    for (int v = 0; v < ws->grid->variables; v++) {
      vec mean = row(at->means, v)[block], *u = row(at->u, v) + block * size;
      for (size_t i = 0; i < size; i++) u[i] = choose(limited, mean + theta * (u[i] - mean), u[i]);
    }
  }
}

/* A node whose state had no entropy counts with the change along the tangent at its limited state. */
static double entropy_gained(const limiting *at, const double *array) {
  workspace *ws = at->ws;
  states before = tile_states(ws, array);
  before.u = at->original;
  ws->equation.entropy(&ws->physics, &before, at->values);
  find_entropy(ws, array);
  vec *gain = row(at->values, ENTROPY_ROW), sum = splat(0);
  for (size_t i = 0; i < ws->nodes; i++) {
    vec linear = splat(0), exact = row(ws->at_nodes, ENTROPY_ROW)[i] - gain[i];
    for (int v = 0; v < ws->grid->variables; v++)
      linear += row(gradient_rows(ws->at_nodes), v)[i] * (row(at->u, v)[i] - row(at->original, v)[i]);
    gain[i] = choose(is_finite(exact), exact, linear);
  }
  find_means(ws, 1, (rows){gain, 0}, ws->per_block);
  for (size_t block = 0; block < ws->tile.count; block++)
    sum += keep(is_real(ws, block), ws->volume[block] * ws->per_block.first[block]);
  return lane_sum(sum);
}

static void limit_tile(workspace *ws, void *context, fl_step_budget *budget) {
  const fl_limiting *job = context;
  limiting at = {ws, array_rows(ws, job->u, ws->tile.first), ws->work[0], ws->work[1], ws->work[2], false};
  for (int k = 0; k < ws->nodal->positive.program->outputs; k++) limit_variable(&at, k, job->floor[k]);
  if (at.changed) budget->limiter += entropy_gained(&at, job->u);
}

/* A mean that is not positive cannot be mended. */
void ISA_NAME(fl_keep_positive)(fl_operator *op, const fl_limiting *job, fl_step_budget *budget) {
  each_tile(op, limit_tile, (void *)job, budget);
  if (!isfinite(budget->limiter)) op->halt = (fl_halt){.undefined = job->u, .t = op->model.t};
}
