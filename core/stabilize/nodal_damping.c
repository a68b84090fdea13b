/* Chooses the strengths on the nodal engine, for each element or for the whole domain, and applies them.
 * curves.h has the stabilisers, and strength.h the search. */
#include "core/mesh/mesh.h"
#include "core/stabilize/curves.h"
#include "core/stabilize/stabilizer.h"
#include "core/stabilize/strength.h"

enum { EXCESS_ROW = CURVE_ROWS, ROUND_OFF_ROW, FIRST_STRENGTH_ROW };
_Static_assert(FIRST_STRENGTH_ROW + sizeof(strength) / sizeof(vec) <= BLOCK_ROWS, "the strengths fit");

/* Fills the rows of the excess and its round-off. Returns whether any exceeds that. */
static bool read_excess(workspace *ws, const fl_post_step *post) {
  const fl_damping *job = &post->damping;
  const fl_stabilization *options = &post->params->options;
  const bool is_system = ws->op->model.equation->is_system;
  const vec *given = per_element(ws, job->excess, 0);
  vec *excess = row(ws->per_block, EXCESS_ROW), *round_off = row(ws->per_block, ROUND_OFF_ROW);
  mask wanted = {0};
  if (is_system) {
    find_entropy(ws, job->after);
    /* A search for a root also takes its tolerance from the round-off, and a global one its sum. */
    find_entropy_round_off(ws, seeks_root(options) || options->global ? NULL : given, round_off);
  }
  for (size_t block = 0, count = ws->tile.count; block < count; block++) {
    if (!is_system) round_off[block] = splat(0);
    excess[block] = keep(is_real(ws, block), given[block]);
    wanted |= excess[block] > round_off[block];
  }
  return any(wanted);
}

/* Returns whether the curve falls wherever it has an excess to remove. */
static bool take_first_step(const curve *c) {
  const vec *excess = row(c->ws->per_block, EXCESS_ROW), *round_off = row(c->ws->per_block, ROUND_OFF_ROW);
  mask no_root = {0};
  for (size_t block = 0; block < c->path.blocks; block++) {
    no_root |= (excess[block] > round_off[block]) & ~(c->fall[block] > 0);
    c->path.sigma[block] = first_step(excess[block], round_off[block], c->fall[block]);
  }
  return !any(no_root);
}

/* Goes on from the first step to the root, if the stabiliser seeks one, and counts where there is none. */
static void search(curve *c, fl_shortfall *shortfall) {
  const fl_stabilizer_params *params = c->path.params;
  const rows per_block = c->ws->per_block;
  const size_t count = c->path.blocks;
  strength *blocks = (strength *)row(per_block, FIRST_STRENGTH_ROW);
  bool moves = false;
  for (size_t block = 0; block < count; block++) {
    strength *s = &blocks[block];
    s->excess = row(per_block, EXCESS_ROW)[block];
    s->round_off = row(per_block, ROUND_OFF_ROW)[block];
    s->fall = c->fall[block];
    start_search(&params->options, s);
    moves |= any(s->searching);
  }
  if (moves) evaluate_curve(c);
  for (int iteration = 0; moves && iteration < MOST_ITERATIONS; iteration++) {
    moves = false;
    for (size_t block = 0; block < count; block++) {
      blocks[block].change = c->change[block];
      blocks[block].fall = c->fall[block];
      moves |= improve(&params->options, &blocks[block]);
      c->path.sigma[block] = blocks[block].sigma;
    }
    if (moves) evaluate_curve(c);
  }
  for (size_t block = 0; block < count; block++)
    if (any(blocks[block].no_root))
      count_shortfall(&blocks[block], direction_size(c, block), splat(c->is_system ? 0 : params->negligible),
                      c->ws->volume[block], shortfall);
}

static void set_sigma(const curve *c, double sigma) {
  for (size_t block = 0; block < c->path.blocks; block++)
    c->path.sigma[block] = keep(is_real(c->ws, block), splat(sigma));
}

static void damp_tile(const fl_operator *op, const fl_post_step *post, fl_span blocks, void *thread,
                      fl_step_budget *budget) {
  workspace *ws = thread;
  const fl_damping *job = &post->damping;
  (void)op, (void)blocks;
  if (job->excess ? !read_excess(ws, post) : job->sigma == 0) return;
  curve c;
  start_curve(&c, ws, post);
  if (job->excess) {
    find_fall_at_start(&c);
    const bool falls_everywhere = take_first_step(&c);
    if (!falls_everywhere || seeks_root(&post->params->options)) search(&c, &budget->shortfall);
  } else {
    set_sigma(&c, job->sigma);
  }
  move_along_curve(&c, budget);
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
  curve c;
  curve_sums *sum = &job->sums[ws->partition];
  (void)budget;
  if (ws->tiles_before == 0) *sum = (curve_sums){0};
  start_curve(&c, ws, job->post);
  if (job->sigma == 0) {
    read_excess(ws, job->post);
    find_fall_at_start(&c);
  } else {
    set_sigma(&c, job->sigma);
    evaluate_curve(&c);
  }
  for (size_t block = 0; block < ws->tile.count; block++) {
    const vec volume = ws->volume[block];
    const mask real = is_real(ws, block);
    sum->fall += keep(real, volume * c.fall[block]);
    if (job->sigma == 0) {
      sum->excess += volume * row(ws->per_block, EXCESS_ROW)[block];
      sum->round_off += keep(real, volume * row(ws->per_block, ROUND_OFF_ROW)[block]);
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
