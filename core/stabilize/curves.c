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

enum { STRENGTH_ROWS = sizeof(strength) / sizeof(vec) };
_Static_assert(sizeof(strength) + 2 * sizeof(vec) <= BLOCK_ROWS * sizeof(vec),
               "the strengths and two more rows fit");

typedef struct {
  workspace *ws;
  const fl_post_step *post;
  bool is_system, is_filter;
  strength *blocks;
  rows coefficients;
  rows direction; /* minus the curve's derivative by sigma */
  rows moved;     /* the change of the coefficients; for a system, then the moved state */
  rows entropy;   /* of that state */
  rows gradient;  /* its coefficients */
} curve;

static curve curve_on(workspace *ws, const fl_post_step *post) {
  return (curve){ws,
                 post,
                 ws->op->model.equation->is_system,
                 post->params->options.type == FL_FILTER,
                 (strength *)ws->per_block.first,
                 ws->work[0],
                 ws->work[1],
                 ws->work[2],
                 ws->work[3],
                 ws->z};
}

/* Room for a number per block. */
static vec *spare_row(const curve *c, int index) {
  return row(c->ws->per_block, STRENGTH_ROWS + index);
}

static void find_gradient(const curve *c, rows entropy) {
  c->ws->transform.to_modes(c->ws->grid, c->ws->grid->variables, c->ws->tile.count, gradient_rows(entropy),
                            c->gradient);
}

/* Sets each block's `fall` to <w, direction>, for the gradient w of this entropy. */
static void find_system_fall(const curve *c, rows entropy) {
  const size_t size = (size_t)c->ws->grid->size;
  find_gradient(c, entropy);
  for (size_t block = 0; block < c->ws->tile.count; block++) {
    vec sum = splat(0);
    for (int v = 0; v < c->ws->grid->variables; v++) {
      const vec *w = row(c->gradient, v) + block * size, *d = row(c->direction, v) + block * size;
      vec own = splat(0);
      for (size_t i = 1; i < size; i++) own += w[i] * d[i];
      sum += own;
    }
    c->blocks[block].fall = sum;
  }
}

/* Finds the coefficients and the direction's size, and if asked, `fall` at 0. The filter's direction changes
 * along the curve, and is found later. */
static void start_curve(const curve *c, bool with_fall) {
  workspace *ws = c->ws;
  const bool is_viscosity = c->post->params->options.type == FL_VISCOSITY,
             uses_gradient = c->is_system && with_fall;
  find_coefficients(ws, c->post->damping.after, c->coefficients);
  if (is_viscosity) find_coefficients(ws, c->post->damping.before, c->direction);
  if (uses_gradient) find_gradient(c, ws->at_nodes);
  const mode_weighing job = {ws->tile.count,
                             c->post->params->of_each_mode,
                             is_viscosity ? c->direction : c->coefficients,
                             uses_gradient ? c->gradient : c->coefficients,
                             c->is_filter ? (rows){0} : c->direction,
                             spare_row(c, 0),
                             spare_row(c, 1)};
  ws->damping.weigh(ws->grid, &job);
  for (size_t block = 0; block < job.blocks; block++) {
    c->blocks[block].direction_size = job.size[block];
    c->blocks[block].fall = (c->is_system ? 1 : 2) * job.fall[block];
  }
}

/* Sets each block's excess and its round-off. Returns whether any exceeds that. */
static bool read_excess(const curve *c) {
  const vec *excess = per_element(c->ws, c->post->damping.excess, 0);
  mask wanted = {0};
  vec *round_off = spare_row(c, 0);
  if (c->is_system) {
    find_entropy(c->ws, c->post->damping.after);
    find_entropy_round_off(c->ws, round_off);
  }
  for (size_t block = 0; block < c->ws->tile.count; block++) {
    strength *s = &c->blocks[block];
    s->excess = keep(is_real(c->ws, block), excess[block]);
    s->round_off = c->is_system ? round_off[block] : splat(0);
    wanted |= s->excess > s->round_off;
  }
  return any(wanted);
}

static void move_coefficients(const curve *c, bool with_direction) {
  const workspace *ws = c->ws;
  const size_t size = (size_t)ws->grid->size;
  vec *sigma = spare_row(c, 0);
  for (size_t block = 0; block < ws->tile.count; block++) sigma[block] = c->blocks[block].sigma;
  if (c->is_filter) {
    ws->damping.filter(ws->grid,
                       &(mode_filtering){ws->tile.count, c->post->params->eigenvalue, sigma, c->coefficients,
                                         c->moved, with_direction ? c->direction : (rows){0}});
    return;
  }
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t block = 0; block < ws->tile.count; block++)
      for (size_t i = block * size; i < (block + 1) * size; i++)
        row(c->moved, v)[i] = -sigma[block] * row(c->direction, v)[i];
}

/* Turns the change of the coefficients into the moved state. */
static void add_to_result(const curve *c, rows out) {
  const workspace *ws = c->ws;
  const rows after = array_rows(ws, c->post->damping.after, ws->tile.first);
  ws->transform.from_modes(ws->grid, ws->grid->variables, ws->tile.count, c->moved, after, out);
}

static void evaluate_energy(const curve *c, bool with_fall) {
  const size_t size = (size_t)c->ws->grid->size;
  for (size_t block = 0; block < c->ws->tile.count; block++) {
    vec change = splat(0), fall = splat(0);
    for (size_t i = block * size + 1; i < (block + 1) * size; i++) {
      vec old = c->coefficients.first[i], step = c->moved.first[i];
      change += step * (old + (old + step));
      if (with_fall) fall += (old + step) * c->direction.first[i];
    }
    c->blocks[block].change = change;
    c->blocks[block].fall = 2 * fall;
  }
}

static void evaluate_entropy(const curve *c, bool with_fall) {
  workspace *ws = c->ws;
  states moved = tile_states(ws, c->post->damping.after);
  vec *change = spare_row(c, 0), *entropy = row(c->entropy, ENTROPY_ROW);
  add_to_result(c, moved.u = c->moved);
  ws->equation.entropy(&ws->physics, &moved, c->entropy);
  find_entropy(ws, c->post->damping.after);
  const vec *before = row(ws->at_nodes, ENTROPY_ROW);
  for (size_t i = 0, count = ws->nodes; i < count; i++) entropy[i] -= before[i];
  ws->update.integrate(ws->grid, 1, ws->tile.count, (rows){entropy, 0}, (rows){0}, change);
  for (size_t block = 0; block < ws->tile.count; block++) c->blocks[block].change = change[block];
  if (with_fall) find_system_fall(c, c->entropy);
}

/* Sets each block's `change` at its sigma, and if asked its `fall`. */
static void evaluate(const curve *c, bool with_fall) {
  move_coefficients(c, with_fall);
  (c->is_system ? evaluate_entropy : evaluate_energy)(c, with_fall);
}

/* Leaves the curve evaluated at the strengths that it has found. */
static void search(const curve *c, fl_shortfall *shortfall) {
  const fl_stabilization *options = &c->post->params->options;
  const size_t count = c->ws->tile.count;
  bool moves = false;
  for (size_t block = 0; block < count; block++) {
    start_search(options, &c->blocks[block]);
    moves |= any(c->blocks[block].searching);
  }
  evaluate(c, moves);
  for (int iteration = 0; moves && iteration < MOST_ITERATIONS; iteration++) {
    moves = false;
    for (size_t block = 0; block < count; block++) moves |= improve(options, &c->blocks[block]);
    if (moves) evaluate(c, true);
  }
  for (size_t block = 0; block < count; block++)
    count_shortfall(&c->blocks[block], splat(c->is_system ? 0 : c->post->params->negligible),
                    c->ws->volume[block], shortfall);
}

static void set_sigma(const curve *c, double sigma) {
  for (size_t block = 0; block < c->ws->tile.count; block++)
    c->blocks[block].sigma = keep(is_real(c->ws, block), splat(sigma));
}

/* An element that damping would leave without an entropy, as by a negative pressure, is left alone. */
static void spare_undefined(const curve *c, fl_shortfall *shortfall) {
  bool spared = false;
  for (size_t block = 0; block < c->ws->tile.count; block++) {
    strength *s = &c->blocks[block];
    mask undefined = (s->sigma > 0) & ~is_finite(s->change);
    if (!any(undefined)) continue;
    s->sigma = keep(~undefined, s->sigma);
    shortfall->no_root += lane_sum(keep(undefined, splat(1)));
    spared = true;
  }
  if (spared) evaluate(c, false);
}

static void damp_tile(const fl_operator *op, const fl_post_step *post, fl_span blocks, void *thread,
                      fl_step_budget *budget) {
  workspace *ws = thread;
  const curve c = curve_on(ws, post);
  const rows after = array_rows(ws, post->damping.after, blocks.first);
  if (post->damping.excess ? !read_excess(&c) : post->damping.sigma == 0) return;
  if (post->damping.excess) {
    start_curve(&c, true);
    search(&c, &budget->shortfall);
  } else {
    start_curve(&c, false);
    set_sigma(&c, post->damping.sigma);
    evaluate(&c, false);
  }
  if (c.is_system) spare_undefined(&c, &budget->shortfall);
  for (int v = 0; c.is_system && v < op->model.variables; v++)
    copy_vectors(row(after, v), row(c.moved, v), ws->nodes);
  if (!c.is_system) add_to_result(&c, after);
  ws->entropy_of = NULL;

  vec change = splat(0), strongest = splat(0);
  for (size_t block = 0; block < ws->tile.count; block++) {
    change += keep(c.blocks[block].sigma > 0, ws->volume[block] * c.blocks[block].change);
    strongest = larger(strongest, c.blocks[block].sigma);
  }
  budget->stabilization += lane_sum(change);
  budget->sigma = fmax(budget->sigma, lane_max(strongest));
}

/* ---- One strength for the whole domain ---- */

typedef struct {
  const fl_post_step *post;
  double sigma; /* 0 in the first pass */
  strength sums[FL_MAX_PARTITIONS];
} global_search;

static void sum_over_tile(workspace *ws, void *context, fl_step_budget *budget) {
  global_search *job = context;
  const curve c = curve_on(ws, job->post);
  strength *sum = &job->sums[ws->partition];
  (void)budget;
  if (ws->tiles_before == 0) *sum = (strength){0};
  if (job->sigma == 0) {
    read_excess(&c);
    start_curve(&c, true);
  } else {
    start_curve(&c, false);
    set_sigma(&c, job->sigma);
    evaluate(&c, true);
  }
  for (size_t block = 0; block < ws->tile.count; block++) {
    const strength *s = &c.blocks[block];
    const vec volume = ws->volume[block];
    const mask real = is_real(ws, block);
    sum->fall += keep(real, volume * s->fall);
    sum->change += job->sigma == 0 ? splat(0) : keep(real, volume * s->change);
    sum->excess += job->sigma == 0 ? volume * s->excess : splat(0);
    sum->round_off += job->sigma == 0 ? keep(real, volume * s->round_off) : splat(0);
    sum->direction_size += keep(real, volume * s->direction_size);
  }
}

/* The domain as one element, in lane 0. */
static strength sum_over_domain(fl_operator *op, global_search *job) {
  each_tile(op, sum_over_tile, job, NULL);
  strength all_parts = {0};
  for (const strength *part = job->sums; part < job->sums + op->nodal->grid.partitions; part++) {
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
  strength s = sum_over_domain(op, &job);
  start_search(options, &s);
  for (int iteration = 0; any(s.searching) && iteration < MOST_ITERATIONS && !fl_stage_interrupted(op);
       iteration++) {
    job.sigma = s.sigma[0];
    strength at_sigma = sum_over_domain(op, &job);
    s.change = at_sigma.change;
    s.fall = at_sigma.fall;
    improve(options, &s);
  }
  double negligible =
      post->params->negligible * fl_domain_volume(op->problem) / (double)fl_problem_elements(op->problem);
  count_shortfall(&s, splat(op->model.equation->is_system ? 0 : negligible), splat(1), &budget->shortfall);
  return s.sigma[0];
}

const fl_damping_method ISA_NAME(fl_nodal_damping) = {damp_tile, global_strength};
