/* Filter, adaptive viscosity and projection on the nodal engine; strength.h has the idea. With the Legendre
 * coefficients c of the result, and Lambda their eigenvalues, the curves are
 *
 *   filter       exp(-sigma Lambda) c
 *   viscosity    c - sigma Lambda (the coefficients at the step's start)
 *   projection   c - sigma (c without its mean)
 *
 * A scalar's energy is the sum of its squared coefficients, so it goes back to the nodes only at the end. */
#include "core/mesh/mesh.h"
#include "core/operator/nodal/workspace.h"
#include "core/stabilize/stabilizer.h"
#include "core/stabilize/strength.h"

enum { SIGMA_ROW, CHANGE_ROW, FALL_ROW, EXCESS_ROW, ROUND_OFF_ROW, FIRST_STRENGTH_ROW };
_Static_assert(FIRST_STRENGTH_ROW + sizeof(strength) / sizeof(vec) <= BLOCK_ROWS, "the strengths fit");

typedef struct {
  workspace *ws;
  const fl_damping *job;
  const fl_stabilization *options;
  bool is_system;
  tile_curve path;
  vec *excess, *round_off, *change, *fall; /* of each block; see `strength` */
  rows after;
  const vec *start; /* a scalar's coefficients at 0 */
  rows moved;       /* a system's state at sigma */
} curve;

INLINE curve curve_on(workspace *ws, const fl_post_step *post) {
  const fl_stabilization *options = &post->params->options;
  const rows per_block = ws->per_block;
  return (curve){
      ws,
      &post->damping,
      options,
      ws->op->model.equation->is_system,
      {ws->tile.count, post->params, ws->z, row(per_block, SIGMA_ROW), ws->work[1].first, ws->points},
      row(per_block, EXCESS_ROW),
      row(per_block, ROUND_OFF_ROW),
      row(per_block, CHANGE_ROW),
      row(per_block, FALL_ROW),
      array_rows(ws, post->damping.after, ws->tile.first),
      options->type == FL_VISCOSITY ? ws->work[0].first : ws->z.first,
      ws->work[0]};
}

static void start_curve(const curve *c) {
  const bool is_viscosity = c->options->type == FL_VISCOSITY;
  if (c->is_system) find_entropy(c->ws, c->job->after);
  find_coefficients(c->ws, is_viscosity ? c->job->before : c->job->after, c->path.damped);
  if (is_viscosity && !c->is_system) find_coefficients(c->ws, c->job->after, c->ws->work[0]);
}

static void find_fall_at_start(const curve *c) {
  const workspace *ws = c->ws;
  if (c->is_system) {
    ws->damping.fall(ws->grid, &c->path, c->path.damped, gradient_rows(ws->at_nodes), c->fall);
    return;
  }
  const size_t size = (size_t)ws->grid->size;
  for (size_t block = 0; block < c->path.blocks; block++) {
    const vec *start = c->start + block * size, *d = c->path.damped.first + block * size;
    vec fall = splat(0);
    for (size_t i = 1; i < size; i++) fall += start[i] * (c->path.params->fall_weight[i] * d[i]);
    c->fall[block] = 2 * fall;
  }
}

/* Sets each block's excess and its round-off. Returns whether any exceeds that. */
static bool read_excess(const curve *c) {
  const vec *given = per_element(c->ws, c->job->excess, 0);
  mask wanted = {0};
  if (c->is_system) {
    find_entropy(c->ws, c->job->after);
    find_entropy_round_off(c->ws, c->round_off);
  }
  for (size_t block = 0; block < c->path.blocks; block++) {
    if (!c->is_system) c->round_off[block] = splat(0);
    c->excess[block] = keep(is_real(c->ws, block), given[block]);
    wanted |= c->excess[block] > c->round_off[block];
  }
  return any(wanted);
}

static void find_factors(const curve *c) {
  const size_t size = (size_t)c->ws->grid->size;
  if (c->options->type == FL_FILTER) {
    c->ws->damping.filter_factors(c->ws->grid, &c->path);
    return;
  }
  for (size_t block = 0; block < c->path.blocks; block++)
    for (size_t i = 0; i < size; i++)
      c->path.factor[block * size + i] = -c->path.sigma[block] * c->path.params->of_each_mode[i];
}

static void evaluate_energy(const curve *c, bool with_fall) {
  const size_t size = (size_t)c->ws->grid->size;
  const double *squared_norm = c->ws->grid->squared_norm, *weight = c->path.params->fall_weight;
  const bool is_filter = c->options->type == FL_FILTER;
  for (size_t block = 0; block < c->path.blocks; block++) {
    const vec *start = c->start + block * size, *d = c->path.damped.first + block * size,
              *factor = c->path.factor + block * size;
    vec change = splat(0), fall = splat(0);
    for (size_t i = 1; i < size; i++) {
      const vec step = factor[i] * d[i], moved = start[i] + step;
      change += squared_norm[i] * step * (start[i] + moved);
      if (with_fall) fall += weight[i] * moved * (is_filter ? moved : d[i]);
    }
    c->change[block] = change;
    c->fall[block] = 2 * fall;
  }
}

/* The filter's direction is Lambda times the coefficients at sigma. That of the others stays as it is. */
static rows damped_at_sigma(const curve *c) {
  const rows at_sigma = c->ws->work[3];
  if (c->options->type != FL_FILTER) return c->path.damped;
  for (int v = 0; v < c->ws->grid->variables; v++) {
    const vec *d = row(c->path.damped, v), *factor = c->path.factor;
    vec *out = row(at_sigma, v);
    for (size_t i = 0, count = c->ws->nodes; i < count; i++) out[i] = d[i] + factor[i] * d[i];
  }
  return at_sigma;
}

static void integrate_gain(const curve *c, vec *gain) {
  c->ws->update.integrate(c->ws->grid, 1, c->path.blocks, (rows){gain, 0}, (rows){0}, c->change);
}

static void evaluate_entropy(const curve *c, bool with_fall) {
  const workspace *ws = c->ws;
  states moved = tile_states(ws, c->job->after);
  const rows entropy = ws->work[2];
  const vec *before = row(ws->at_nodes, ENTROPY_ROW);
  vec *gain = row(entropy, ENTROPY_ROW);
  ws->damping.move(ws->grid, &c->path, c->after, moved.u = c->moved);
  ws->equation.entropy(&ws->physics, &moved, entropy);
  for (size_t i = 0; i < moved.count; i++) gain[i] -= before[i];
  integrate_gain(c, gain);
  if (with_fall) ws->damping.fall(ws->grid, &c->path, damped_at_sigma(c), gradient_rows(entropy), c->fall);
}

/* Sets each block's `change` at its sigma, and if asked its `fall`. */
static void evaluate(const curve *c, bool with_fall) {
  find_factors(c);
  (c->is_system ? evaluate_entropy : evaluate_energy)(c, with_fall);
}

static vec direction_size(const curve *c, size_t block) {
  const size_t size = (size_t)c->ws->grid->size;
  vec sum = splat(0);
  for (int v = 0; v < c->ws->grid->variables; v++) {
    const vec *d = row(c->path.damped, v) + block * size;
    for (size_t i = 1; i < size; i++) sum += c->path.params->fall_weight[i] * d[i] * d[i];
  }
  return sum;
}

/* Returns whether the curve falls wherever it has an excess to remove. */
static bool take_first_step(const curve *c) {
  mask no_root = {0};
  for (size_t block = 0; block < c->path.blocks; block++) {
    const vec excess = c->excess[block], round_off = c->round_off[block], fall = c->fall[block];
    c->path.sigma[block] = first_step(excess, round_off, fall);
    no_root |= (excess > round_off) & ~(fall > 0);
  }
  return !any(no_root);
}

/* Returns whether it has left the curve evaluated at the strengths that it has found. */
static bool search(const curve *c, fl_shortfall *shortfall) {
  strength *blocks = (strength *)row(c->ws->per_block, FIRST_STRENGTH_ROW);
  const size_t count = c->path.blocks;
  bool moves = false;
  for (size_t block = 0; block < count; block++) {
    strength *s = &blocks[block];
    s->excess = c->excess[block];
    s->round_off = c->round_off[block];
    s->fall = c->fall[block];
    start_search(c->options, s);
    moves |= any(s->searching);
  }
  const bool evaluates = moves;
  if (moves) evaluate(c, true);
  for (int iteration = 0; moves && iteration < MOST_ITERATIONS; iteration++) {
    moves = false;
    for (size_t block = 0; block < count; block++) {
      blocks[block].change = c->change[block];
      blocks[block].fall = c->fall[block];
      moves |= improve(c->options, &blocks[block]);
      c->path.sigma[block] = blocks[block].sigma;
    }
    if (moves) evaluate(c, true);
  }
  for (size_t block = 0; block < count; block++)
    if (any(blocks[block].no_root))
      count_shortfall(&blocks[block], direction_size(c, block),
                      splat(c->is_system ? 0 : c->path.params->negligible), c->ws->volume[block], shortfall);
  return evaluates;
}

static void set_sigma(const curve *c, double sigma) {
  for (size_t block = 0; block < c->path.blocks; block++)
    c->path.sigma[block] = keep(is_real(c->ws, block), splat(sigma));
}

/* An element that damping has left without an entropy, as by a negative pressure, gets its state back. */
static void restore_undefined(const curve *c, rows original, fl_shortfall *shortfall) {
  const size_t size = (size_t)c->ws->grid->size;
  for (size_t block = 0; block < c->path.blocks; block++) {
    const mask undefined = (c->path.sigma[block] > 0) & ~is_finite(c->change[block]);
    c->path.sigma[block] = keep(~undefined, c->path.sigma[block]);
    shortfall->no_root += lane_sum(keep(undefined, splat(1)));
    for (int v = 0; v < c->ws->grid->variables; v++)
      for (size_t i = block * size; i < (block + 1) * size; i++)
        row(c->after, v)[i] = choose(undefined, row(original, v)[i], row(c->after, v)[i]);
  }
}

static double total_change(const curve *c) {
  vec change = splat(0);
  for (size_t block = 0; block < c->path.blocks; block++)
    change += keep(c->path.sigma[block] > 0, c->ws->volume[block] * c->change[block]);
  return lane_sum(change);
}

/* Moves the result to sigma, and returns the change of its entropy. */
static double damp_system(const curve *c, bool is_evaluated, fl_shortfall *shortfall) {
  const workspace *ws = c->ws;
  rows other = c->moved;
  if (!is_evaluated && ws->equation.exchange) {
    /* The coefficients and their factors are used up here, and their rows are in the cache. */
    const states at = tile_states(ws, c->job->after);
    other = c->path.damped;
    find_factors(c);
    ws->damping.move(ws->grid, &c->path, c->after, other);
    ws->equation.exchange(&ws->physics, &at, ws->at_nodes, other, c->path.factor);
    integrate_gain(c, c->path.factor);
  } else {
    if (!is_evaluated) evaluate(c, false);
    for (int v = 0; v < ws->grid->variables; v++)
      exchange_vectors(row(c->after, v), row(other, v), ws->nodes);
  }
  const double change = total_change(c);
  if (isfinite(change)) return change;
  restore_undefined(c, other, shortfall);
  return total_change(c);
}

static double damp_scalar(const curve *c, bool is_evaluated) {
  if (!is_evaluated) evaluate(c, false);
  c->ws->damping.move(c->ws->grid, &c->path, c->after, c->after);
  return total_change(c);
}

static void damp_tile(const fl_operator *op, const fl_post_step *post, fl_span blocks, void *thread,
                      fl_step_budget *budget) {
  workspace *ws = thread;
  const curve c = curve_on(ws, post);
  bool is_evaluated = false;
  (void)op, (void)blocks;
  if (c.job->excess ? !read_excess(&c) : c.job->sigma == 0) return;
  start_curve(&c);
  if (c.job->excess) {
    find_fall_at_start(&c);
    if (!take_first_step(&c) || seeks_root(c.options)) is_evaluated = search(&c, &budget->shortfall);
  } else {
    set_sigma(&c, c.job->sigma);
  }
  budget->stabilization +=
      c.is_system ? damp_system(&c, is_evaluated, &budget->shortfall) : damp_scalar(&c, is_evaluated);
  ws->entropy_of = NULL;

  vec strongest = splat(0);
  for (size_t block = 0; block < c.path.blocks; block++) strongest = larger(strongest, c.path.sigma[block]);
  budget->sigma = fmax(budget->sigma, lane_max(strongest));
}

/* ---- One strength for the whole domain ---- */

typedef struct {
  vec excess, round_off, direction_size; /* found at sigma = 0 */
  vec change, fall;
} curve_sums;

typedef struct {
  const fl_post_step *post;
  double sigma; /* 0 in the first pass */
  curve_sums sums[FL_MAX_PARTITIONS];
} global_search;

static void sum_over_tile(workspace *ws, void *context, fl_step_budget *budget) {
  global_search *job = context;
  const curve c = curve_on(ws, job->post);
  curve_sums *sum = &job->sums[ws->partition];
  (void)budget;
  if (ws->tiles_before == 0) *sum = (curve_sums){0};
  start_curve(&c);
  if (job->sigma == 0) {
    read_excess(&c);
    find_fall_at_start(&c);
  } else {
    set_sigma(&c, job->sigma);
    evaluate(&c, true);
  }
  for (size_t block = 0; block < ws->tile.count; block++) {
    const vec volume = ws->volume[block];
    const mask real = is_real(ws, block);
    sum->fall += keep(real, volume * c.fall[block]);
    if (job->sigma == 0) {
      sum->excess += volume * c.excess[block];
      sum->round_off += keep(real, volume * c.round_off[block]);
      sum->direction_size += keep(real, volume * direction_size(&c, block));
    } else {
      sum->change += keep(real, volume * c.change[block]);
    }
  }
}

/* The domain as one element, in lane 0. */
static curve_sums sum_over_domain(fl_operator *op, global_search *job) {
  each_tile(op, sum_over_tile, job, NULL);
  curve_sums all_parts = {0};
  for (const curve_sums *part = job->sums; part < job->sums + op->nodal->grid.partitions; part++) {
    all_parts.fall[0] += lane_sum(part->fall);
    all_parts.change[0] += lane_sum(part->change);
    all_parts.excess[0] += lane_sum(part->excess);
    all_parts.round_off[0] += lane_sum(part->round_off);
    all_parts.direction_size[0] += lane_sum(part->direction_size);
  }
  return all_parts;
}

static double global_strength(fl_operator *op, const fl_post_step *post, fl_step_budget *budget) {
  const fl_stabilization *options = &post->params->options;
  global_search job;
  job.post = post;
  job.sigma = 0;
  const curve_sums at_start = sum_over_domain(op, &job);
  strength s = {.excess = at_start.excess, .round_off = at_start.round_off, .fall = at_start.fall};
  start_search(options, &s);
  for (int iteration = 0; any(s.searching) && iteration < MOST_ITERATIONS && !fl_stage_interrupted(op);
       iteration++) {
    job.sigma = s.sigma[0];
    const curve_sums at_sigma = sum_over_domain(op, &job);
    s.change = at_sigma.change;
    s.fall = at_sigma.fall;
    improve(options, &s);
  }
  double negligible =
      post->params->negligible * fl_domain_volume(op->problem) / (double)fl_problem_elements(op->problem);
  count_shortfall(&s, at_start.direction_size, splat(op->model.equation->is_system ? 0 : negligible),
                  splat(1), &budget->shortfall);
  return s.sigma[0];
}

const fl_damping_method ISA_NAME(fl_nodal_damping) = {damp_tile, global_strength};
