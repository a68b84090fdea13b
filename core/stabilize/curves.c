/* A scalar's energy is a sum of its squared coefficients, so it goes back to the nodes only at the end. A
 * system's entropy is evaluated at the nodes for each sigma. */
#include "core/stabilize/curves.h"

/* The workspace's tables. The coefficients d are in its z, which the stage has left in the cache. */
enum { STATE_TABLE, FACTOR_TABLE, ENTROPY_TABLE, DIRECTION_TABLE };

static rows result_rows(const curve *c) {
  return array_rows(c->ws, c->job->after, c->ws->tile.first);
}

/* Those of a scalar's result. */
static const vec *coefficients(const curve *c) {
  return (c->type == FL_VISCOSITY ? c->ws->work[STATE_TABLE] : c->path.damped).first;
}

void start_curve(curve *c, workspace *ws, const fl_post_step *post) {
  *c = (curve){.ws = ws,
               .job = &post->damping,
               .type = post->params->options.type,
               .is_system = ws->op->model.equation->is_system,
               .path = {ws->tile.count, post->params, ws->z, row(ws->per_block, SIGMA_ROW),
                        ws->work[FACTOR_TABLE].first, ws->points},
               .change = row(ws->per_block, CHANGE_ROW),
               .fall = row(ws->per_block, FALL_ROW)};
  if (c->is_system) find_entropy(ws, c->job->after);
  find_coefficients(ws, c->type == FL_VISCOSITY ? c->job->before : c->job->after, c->path.damped);
  if (c->type == FL_VISCOSITY && !c->is_system) find_coefficients(ws, c->job->after, ws->work[STATE_TABLE]);
}

void find_fall_at_start(const curve *c) {
  const workspace *ws = c->ws;
  if (c->is_system) {
    ws->damping.fall(ws->grid, &c->path, c->path.damped, gradient_rows(ws->at_nodes), c->fall);
    return;
  }
  const size_t size = (size_t)ws->grid->size;
  const vec *start = coefficients(c), *d = c->path.damped.first;
  for (size_t block = 0; block < c->path.blocks; block++, start += size, d += size) {
    vec fall = splat(0);
    for (size_t i = 1; i < size; i++) fall += start[i] * (c->path.params->fall_weight[i] * d[i]);
    c->fall[block] = 2 * fall;
  }
}

static void find_factors(const curve *c) {
  if (c->type == FL_FILTER) {
    c->ws->damping.filter_factors(c->ws->grid, &c->path);
    return;
  }
  const size_t size = (size_t)c->ws->grid->size;
  vec *factor = c->path.factor;
  for (size_t block = 0; block < c->path.blocks; block++, factor += size) {
    const vec sigma = c->path.sigma[block];
    for (size_t i = 0; i < size; i++) factor[i] = -sigma * c->path.params->of_each_mode[i];
  }
}

INLINE void evaluate_energy(const curve *c, bool with_fall) {
  const size_t size = (size_t)c->ws->grid->size;
  const double *squared_norm = c->ws->grid->squared_norm, *weight = c->path.params->fall_weight;
  const vec *start = coefficients(c), *d = c->path.damped.first, *factor = c->path.factor;
  for (size_t block = 0; block < c->path.blocks; block++, start += size, d += size, factor += size) {
    vec change = splat(0), fall = splat(0);
    for (size_t i = 1; i < size; i++) {
      const vec step = factor[i] * d[i], moved = start[i] + step;
      change += squared_norm[i] * step * (start[i] + moved);
      fall += weight[i] * moved * (c->type == FL_FILTER ? moved : d[i]);
    }
    c->change[block] = change;
    if (with_fall) c->fall[block] = 2 * fall;
  }
}

static void integrate_gain(const curve *c, rows entropy) {
  c->ws->update.integrate(c->ws->grid, 1, c->path.blocks, rows_from(entropy, ENTROPY_ROW), (rows){0},
                          c->change);
}

/* Leaves the gradient at these states in its table. */
static void evaluate_entropy(const curve *c, rows u) {
  const workspace *ws = c->ws;
  const states at = {ws->nodes, u, tile_fields(ws, &ws->nodal->at_nodes)};
  const vec *before = row(ws->at_nodes, ENTROPY_ROW);
  vec *gain = row(ws->work[ENTROPY_TABLE], ENTROPY_ROW);
  ws->equation.entropy(&ws->physics, &at, ws->work[ENTROPY_TABLE]);
  for (size_t i = 0; i < at.count; i++) gain[i] -= before[i];
  integrate_gain(c, ws->work[ENTROPY_TABLE]);
}

/* The curve's derivative is -Lambda times these coefficients. Only the filter's change along it. */
static rows find_direction(const curve *c) {
  if (c->type != FL_FILTER) return c->path.damped;
  const rows direction = c->ws->work[DIRECTION_TABLE];
  for (int v = 0; v < c->ws->grid->variables; v++) {
    const vec *d = row(c->path.damped, v), *factor = c->path.factor;
    vec *out = row(direction, v);
    for (size_t i = 0, count = c->ws->nodes; i < count; i++) out[i] = d[i] + factor[i] * d[i];
  }
  return direction;
}

void evaluate_curve(curve *c) {
  const workspace *ws = c->ws;
  find_factors(c);
  if (c->is_system) {
    ws->damping.move(ws->grid, &c->path, result_rows(c), ws->work[STATE_TABLE]);
    evaluate_entropy(c, ws->work[STATE_TABLE]);
    ws->damping.fall(ws->grid, &c->path, find_direction(c), gradient_rows(ws->work[ENTROPY_TABLE]), c->fall);
  } else {
    evaluate_energy(c, true);
  }
  c->is_evaluated = true;
}

vec direction_size(const curve *c, size_t block) {
  const size_t size = (size_t)c->ws->grid->size;
  vec sum = splat(0);
  for (int v = 0; v < c->ws->grid->variables; v++) {
    const vec *d = row(c->path.damped, v) + block * size;
    for (size_t i = 1; i < size; i++) sum += c->path.params->fall_weight[i] * d[i] * d[i];
  }
  return sum;
}

/* Sets `change` for a result that has been moved to sigma. The kernel `entropy_gain` may give round-off for a
 * state that has not changed, and a steady element would book that in every step. So it serves only where
 * each element has its own strength, which is 0 in a steady one. */
static void measure_change(const curve *c) {
  const workspace *ws = c->ws;
  if (!c->is_system) {
    evaluate_energy(c, false);
  } else if (ws->equation.entropy_gain && c->job->excess) {
    const states result = tile_states(ws, c->job->after);
    ws->equation.entropy_gain(&ws->physics, &result, ws->at_nodes);
    integrate_gain(c, ws->at_nodes);
  } else {
    evaluate_entropy(c, result_rows(c));
  }
}

/* An element that is left without an entropy, as by a negative pressure, is moved back. */
static void take_back_undefined(const curve *c, fl_shortfall *shortfall) {
  const size_t size = (size_t)c->ws->grid->size;
  vec *factor = c->path.factor;
  for (size_t block = 0; block < c->path.blocks; block++, factor += size) {
    const mask undefined = (c->path.sigma[block] > 0) & ~is_finite(c->change[block]);
    c->path.sigma[block] = keep(~undefined, c->path.sigma[block]);
    shortfall->no_root += lane_sum(keep(undefined, splat(1)));
    for (size_t i = 0; i < size; i++) factor[i] = keep(undefined, -factor[i]);
  }
  c->ws->damping.move(c->ws->grid, &c->path, result_rows(c), result_rows(c));
}

typedef struct {
  double change, largest_sigma;
} tile_totals;

INLINE tile_totals add_up(const curve *c) {
  vec change = splat(0), largest = splat(0);
  for (size_t block = 0; block < c->path.blocks; block++) {
    change += keep(c->path.sigma[block] > 0, c->ws->volume[block] * c->change[block]);
    largest = larger(largest, c->path.sigma[block]);
  }
  return (tile_totals){lane_sum(change), lane_max(largest)};
}

void move_along_curve(const curve *c, fl_step_budget *budget) {
  if (!c->is_evaluated) find_factors(c);
  c->ws->damping.move(c->ws->grid, &c->path, result_rows(c), result_rows(c));
  if (!c->is_evaluated) measure_change(c);
  c->ws->entropy_of = NULL;
  tile_totals totals = add_up(c);
  if (c->is_system && !isfinite(totals.change)) {
    take_back_undefined(c, &budget->shortfall);
    totals = add_up(c);
  }
  budget->stabilization += totals.change;
  if (totals.largest_sigma > budget->sigma) budget->sigma = totals.largest_sigma;
}
