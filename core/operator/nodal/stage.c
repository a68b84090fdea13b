/* A stage of the nodal engine. Each tile goes through all phases while it is in the cache. */
#include "core/operator/nodal/phases.h"

enum { CACHED_DOUBLES = 131072 };

typedef struct {
  const fl_stage *stage;
  const fl_post_step *post;
} stage_job;

INLINE bool is_system(const workspace *ws) {
  return ws->op->model.equation->is_system;
}

/* dt over the widths, and 0 in padding. */
static void set_rates(workspace *ws, double dt) {
  const fl_nodal_grid *grid = ws->grid;
  const vec *across_x = const_vectors(grid->inverse_width[0]) + ws->tile.column;
  vec *along_x = ws->rate[0], *along_y = ws->rate[1];
  for (size_t block = 0, count = ws->tile.count; block < count; block++)
    along_x[block] = dt * across_x[block];
  for (size_t block = 0; grid->axes == 2 && block < ws->tile.count; block++) {
    along_x[block] = keep(is_real(ws, block), along_x[block]);
    along_y[block] = keep(is_real(ws, block), dt * const_vectors(grid->inverse_width[1])[ws->tile.row]);
  }
}

/* For a system, each branch also leaves the input's entropy in `at_nodes`. */
static void set_volume_terms(workspace *ws, const double *u, const divergence *job, bool only_fluxes) {
  const fl_model *model = &ws->op->model;
  const states at = tile_states(ws, u);
  switch (ws->op->plan.kernel) {
  case FL_QUADRATIC_SPLIT: ws->divergence.quadratic_split(ws->grid, job, model->quadratic, at.u.first); break;
  case FL_OVERINTEGRATED: overintegrate_flux(ws, u, job); break;
  case FL_FLUX_DIFFERENCING:
    ws->divergence.lift(ws->grid, job);
    add_flux_differences(ws, u);
    break;
  default:
    ws->equation.volume(&ws->physics, &at, is_system(ws) ? ws->at_nodes : ws->z);
    if (!only_fluxes) ws->divergence.weak_form(ws->grid, job);
  }
}

static void clear_padding(const workspace *ws, rows values) {
  const size_t size = (size_t)ws->grid->size;
  for (int v = 0; ws->has_padding && v < ws->grid->variables; v++)
    for (size_t block = 0; block < ws->tile.count; block++)
      for (vec *at = row(values, v) + block * size, *end = at + size; !all(is_real(ws, block)) && at < end;
           at++)
        *at = keep(is_real(ws, block), *at);
}

static void add_upcoming(workspace *ws, const double *array, size_t block) {
  if (array && ws->physics.upcoming_count < MOST_UPCOMING &&
      block + ws->tile.count <= ws->grid->layout.blocks)
    ws->physics.upcoming[ws->physics.upcoming_count++] = array_rows(ws, array, block);
}

/* On a grid beyond the cache: the input that the next strip is the first to read, and what this tile's update
 * needs. */
static void announce_arrays(workspace *ws, const fl_stage *stage) {
  const size_t first = ws->tile.first, row_length = ws->grid->axes == 2 ? ws->grid->layout.runs[0].blocks : 0;
  if (ws->op->length < CACHED_DOUBLES) return;
  add_upcoming(ws, stage->input, first + ws->grid->strip_blocks + row_length);
  if (stage->output != stage->input) add_upcoming(ws, stage->output, first);
  add_upcoming(ws, stage->increment, first);
  if (stage->start != stage->input) add_upcoming(ws, stage->start, first);
}

/* Whether the update is the only one to read z, and may as well find it while it waits for its arrays. In
 * padding, a typed flux may have no value, which a rate of 0 would not clear. */
static bool update_may_take_weak_form(const workspace *ws) {
  return is_system(ws) && ws->op->plan.kernel == FL_WEAK_FORM && !ws->nodal->source.program &&
         !ws->op->has_viscosity && !(ws->has_padding && ws->op->model.equation->is_typed);
}

/* z = -dt div f. Returns true if it has stopped at the fluxes, and left the rest of the job to the update. */
static bool set_transport(workspace *ws, const fl_stage *stage, divergence *job, fl_step_budget *budget) {
  job->blocks = ws->tile.count;
  job->share = ws->share;
  job->z = ws->z;
  for (int axis = 0; axis < FL_MAX_AXES; axis++) job->rate[axis] = ws->rate[axis];
  set_rates(ws, stage->dt);
  find_face_fluxes(ws, stage, job->ends, budget);
  const fl_span blended = ws->nodal->alpha ? find_blending(ws) : (fl_span){0};
  const bool blends = blended.first < blended.end, only_fluxes = !blends && update_may_take_weak_form(ws);
  announce_arrays(ws, stage);
  set_volume_terms(ws, stage->input, job, only_fluxes);
  ws->physics.upcoming_count = 0;
  if (blends) add_subcell_fluxes(ws, stage->input, blended);
  if (!only_fluxes) clear_padding(ws, ws->z);
  return only_fluxes;
}

static void scale_known_slope(workspace *ws, const fl_stage *stage) {
  const rows slope = array_rows(ws, stage->slope, ws->tile.first);
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < ws->nodes; i++) row(ws->z, v)[i] = stage->dt * row(slope, v)[i];
  if (is_system(ws)) find_entropy(ws, stage->input);
}

/* Adds dt `term` to z, unless a known slope includes it. Returns its share of <w, z>. */
static double add_term(const workspace *ws, const fl_stage *stage, rows term) {
  const rows w = is_system(ws) ? gradient_rows(ws->at_nodes) : array_rows(ws, stage->input, ws->tile.first);
  vec sum = splat(0);
  clear_padding(ws, term);
  for (int v = 0; v < ws->grid->variables; v++)
    sum += ws->update.add_term(ws->grid, ws->tile.count, ws->volume, stage->dt, row(term, v), row(w, v),
                               stage->slope ? NULL : row(ws->z, v));
  return (is_system(ws) ? 1 : 2) * lane_sum(sum);
}

static double add_source(workspace *ws, const fl_stage *stage) {
  const fl_term_program *source = &ws->nodal->source;
  states at = {ws->nodes, array_rows(ws, stage->input, ws->tile.first), tile_fields(ws, &source->values)};
  if (ws->nodal->finer)
    overintegrate_source(ws, stage->input);
  else
    run_program(source->program, &at, (rows){0}, ws->source, ws->physics.scratch);
  return add_term(ws, stage, ws->source);
}

/* -epsilon A^s u, where A is diagonal in the Legendre basis. */
static double add_viscosity(workspace *ws, const fl_stage *stage) {
  const fl_nodal_grid *grid = ws->grid;
  const double *rate = ws->op->viscosity;
  const rows loss = ws->work[0];
  find_coefficients(ws, stage->input, loss);
  for (int v = 0; v < grid->variables; v++) {
    vec *c = row(loss, v);
    for (size_t block = 0; block < ws->tile.count; block++)
      for (int m = 0; m < grid->lines; m++)
        for (int n = 0; n < grid->nodes; n++) *c++ *= -(rate[m] + rate[n]);
  }
  ws->transform.from_modes(grid, grid->variables, ws->tile.count, loss, loss);
  return add_term(ws, stage, loss);
}

static void integrate_entropy(const workspace *ws, vec *out) {
  ws->update.integrate(ws->grid, 1, ws->tile.count, rows_from(ws->at_nodes, ENTROPY_ROW), (rows){0}, out);
}

/* The stages have left -space in a system's excess. */
static void add_entropy_change(workspace *ws, const fl_stage *stage, fl_step_budget *budget) {
  const vec *before = per_element(ws, ws->nodal->start_entropy, 0);
  vec *after = ws->per_block.first, *excess = per_element(ws, stage->excess, 0), sum = splat(0);
  find_entropy(ws, stage->output);
  integrate_entropy(ws, after);
  for (size_t block = 0; block < ws->tile.count; block++) {
    excess[block] += after[block] - before[block];
    sum += keep(is_real(ws, block), ws->volume[block] * excess[block]);
  }
  budget->time += lane_sum(sum);
}

static void apply_to_tile(workspace *ws, void *context, fl_step_budget *budget) {
  const fl_post_step *post = ((const stage_job *)context)->post;
  if (post && post->apply)
    post->apply(ws->op, post, (fl_span){ws->tile.first, ws->tile.first + ws->tile.count}, ws, budget);
}

static void end_step_on_tile(workspace *ws, void *context, fl_step_budget *budget) {
  const fl_stage *stage = ((const stage_job *)context)->stage;
  if (stage->ends_step && is_system(ws)) add_entropy_change(ws, stage, budget);
  if (stage->ends_step && stage->lift) discount_source_lift(ws, stage);
  apply_to_tile(ws, context, budget);
}

static void run_on_tile(workspace *ws, void *context, fl_step_budget *budget) {
  const fl_stage *stage = ((const stage_job *)context)->stage;
  divergence transport;
  if (stage->slope) scale_known_slope(ws, stage);
  const bool only_fluxes = !stage->slope && set_transport(ws, stage, &transport, budget);
  double from_source = ws->nodal->source.program ? add_source(ws, stage) : 0;
  double from_viscosity = ws->op->has_viscosity ? add_viscosity(ws, stage) : 0;
  if (stage->lift) record_means(ws, stage);
  if (is_system(ws) && stage->excess && stage->index == 0)
    integrate_entropy(ws, per_element(ws, ws->nodal->start_entropy, 0));

  tile_update job = {stage,
                     &ws->tile,
                     ws->volume,
                     ws->z,
                     is_system(ws) ? gradient_rows(ws->at_nodes) : (rows){0},
                     only_fluxes ? &transport : NULL};
  update_sums sums = ws->update.update(ws->grid, &job);
  ws->entropy_of = NULL; /* the output may have replaced the input */
  budget->space += stage->weight * (lane_sum(sums.space) - from_source - from_viscosity);
  budget->source += stage->weight * from_source;
  budget->stabilization += stage->weight * from_viscosity;
  budget->time += lane_sum(sums.excess);
  end_step_on_tile(ws, context, budget);
}

/* Any value that is not finite reaches the sums, so only they need watching. */
static void run_pass(fl_operator *op, tile_pass *pass, stage_job job, fl_step_budget *budget) {
  const fl_stage *stage = job.stage;
  fl_step_budget own = fl_empty_step_budget();
  each_tile_unless_interrupted(op, pass, &job, &own);
  fl_step_budget_add(budget, &own);
  bool checks_result = stage->ends_step && !stage->result_may_be_undefined;
  if (isfinite(own.space + own.source + (checks_result ? own.time : 0))) return;
  op->halt.undefined = isfinite(own.space + own.source) ? stage->output : stage->input;
  op->halt.t = isfinite(own.space + own.source) ? stage->end_time : stage->t;
  op->halt.overwritten = !isfinite(own.space + own.source) && stage->input == stage->output;
}

static void run_stage(fl_operator *op, const fl_stage *stage, const fl_post_step *post,
                      fl_step_budget *budget) {
  if (op->nodal->alpha && !stage->keeps_blending && !stage->slope) find_alpha(op, stage->input, false);
  if (!stage->slope) find_seams(op, stage, budget);
  run_pass(op, run_on_tile, (stage_job){stage, post}, budget);
}

static void end_step(fl_operator *op, const fl_stage *stage, const fl_post_step *post,
                     fl_step_budget *budget) {
  run_pass(op, end_step_on_tile, (stage_job){stage, post}, budget);
}

static void apply(fl_operator *op, const fl_post_step *post, fl_step_budget *budget) {
  each_tile(op, apply_to_tile, &(stage_job){.post = post}, budget);
}

const fl_engine ISA_NAME(fl_nodal_engine) = {.run_stage = run_stage,
                                             .apply = apply,
                                             .measure = measure_state,
                                             .waves = find_waves,
                                             .inner_product = multiply_arrays,
                                             .new_workspace = make_workspace,
                                             .end_step = end_step,
                                             .indicate = find_alpha,
                                             .boundary_rate = find_boundary_rate,
                                             .entropy_change = find_entropy_change,
                                             .error_norm = find_error_norm,
                                             .largest_magnitude = find_largest};
