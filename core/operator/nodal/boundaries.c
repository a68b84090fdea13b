/* The states beyond the ends of the domain. Each is found for all lanes, and kept in those that lie at the
 * end. */
#include "core/mesh/mesh.h"
#include "core/operator/nodal/phases.h"

static states inner_states(const workspace *ws, const face_run *run, fl_side side) {
  return face_states(ws, run, fl_other_side(side));
}

static size_t inner_block(const face_run *run, fl_side side) {
  return side == FL_LEFT ? run->face : run->face - 1;
}

static mask lanes_at_end(const workspace *ws, const face_run *run, fl_side side) {
  return load_mask(&ws->grid->layout.runs[run->axis].at_end[side]);
}

static void keep_at_end(const workspace *ws, const face_run *run, fl_side side, rows from, rows to) {
  const mask at_end = lanes_at_end(ws, run, side);
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < run->count * (size_t)ws->grid->lines; i++)
      row(to, v)[i] = choose(at_end, row(from, v)[i], row(to, v)[i]);
}

static void give_values(const workspace *ws, const face_run *run, fl_side side, rows outer) {
  const fl_term_program *value = &ws->nodal->axis[run->axis].boundary[side];
  states at = inner_states(ws, run, side);
  at.fields = field_rows(&value->values, run->across * (size_t)ws->grid->lines);
  run_program(value->program, &at, (rows){0}, outer, ws->physics.scratch);
}

static void mirror(const workspace *ws, const face_run *run, fl_side side, rows outer) {
  const states inner = inner_states(ws, run, side);
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < inner.count; i++)
      row(outer, v)[i] = v == MOMENTUM + run->axis ? -row(inner.u, v)[i] : row(inner.u, v)[i];
}

/* Of each line of nodes that ends in the run's faces. */
static void find_line_means(const workspace *ws, const face_run *run, const vec *u, vec *mean) {
  const fl_nodal_grid *grid = ws->grid;
  const int node_step = run->axis == 0 ? 1 : grid->nodes, line_step = run->axis == 0 ? grid->nodes : 1;
  for (size_t block = 0; block < run->count; block++, u += grid->size) {
    for (int line = 0; line < grid->lines; line++) {
      const vec *values = u + line * line_step;
      vec change = splat(0);
      for (int i = 1; i < grid->nodes; i++)
        change += grid->matrices.weight[i] * (values[i * node_step] - values[0]);
      *mean++ = values[0] + change;
    }
  }
}

/* Over a bottom, the mean is that of the level, taken over the bottom at the face. */
static void add_mean_step(const workspace *ws, const face_run *run, fl_side side, vec *depth) {
  const states inner = inner_states(ws, run, side);
  vec *bottom = ws->work[1].first;
  find_line_means(ws, run, rows_along(ws, ws->nodal->at_nodes.values, run, inner_block(run, side)).first,
                  bottom);
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a bottom is a field
  for (size_t i = 0; i < inner.count; i++) depth[i] += bottom[i] - inner.fields.first[i];
}

/* How far waves come in during the stage, in elements, as a mean over the boundary. */
static double distance_entered(const workspace *ws, const fl_stage *stage, const face_run *run, fl_side side,
                               const vec *speed) {
  const fl_nodal_grid *grid = ws->grid;
  const int across = 1 - run->axis;
  vec sum = splat(0);
  for (size_t block = 0; block < run->count; block++)
    for (int line = 0; line < grid->lines; line++)
      sum += grid->line_weight[line] * const_vectors(grid->width[across])[run->across + block] *
             larger(-*speed++, splat(0));
  sum *= const_vectors(grid->inverse_width[run->axis])[inner_block(run, side)];
  double length = grid->axes == 2 ? fl_axis_length(&ws->op->problem->axis[across]) : 1;
  return stage->weight * stage->dt * lane_sum(keep(lanes_at_end(ws, run, side), sum)) / length;
}

/* The trace, where every wave leaves both there and at the mean of the line. Otherwise that mean: a wave that
 * enters would feed on the polynomial's own extrapolation, and grow. */
static void let_flow_out(workspace *ws, const fl_stage *stage, const face_run *run, fl_side side, rows outer,
                         fl_step_budget *budget) {
  const states inner = inner_states(ws, run, side), mean = {inner.count, outer, inner.fields};
  const rows u = rows_along(ws, stage->input, run, inner_block(run, side));
  for (int v = 0; v < ws->grid->variables; v++) find_line_means(ws, run, row(u, v), row(outer, v));
  if (ws->op->problem->equation.bottom) add_mean_step(ws, run, side, outer.first);
  const rows at_trace = ws->work[1], at_mean = ws->work[2];
  ws->equation.outward_speed(&ws->physics, run->axis, side, &inner, at_trace);
  ws->equation.outward_speed(&ws->physics, run->axis, side, &mean, at_mean);
  for (size_t i = 0; i < inner.count; i++) {
    mask leaves = (at_trace.first[i] >= 0) & (at_mean.first[i] >= 0);
    for (int v = 0; v < ws->grid->variables; v++)
      row(outer, v)[i] = choose(leaves, row(inner.u, v)[i], row(outer, v)[i]);
  }
  if (!ws->op->model.equation->is_system)
    budget->shortfall.entered += distance_entered(ws, stage, run, side, at_mean.first);
}

void set_outer_states(workspace *ws, const fl_stage *stage, const face_run *run, fl_side side,
                      fl_step_budget *budget) {
  const rows outer = ws->work[0];
  switch (ws->op->problem->axis[run->axis].boundary[side].type) {
  case FL_DIRICHLET: give_values(ws, run, side, outer); break;
  case FL_WALL: mirror(ws, run, side, outer); break;
  default: let_flow_out(ws, stage, run, side, outer, budget);
  }
  keep_at_end(ws, run, side, outer, face_states(ws, run, side).u);
}

void set_wall_fluxes(workspace *ws, const face_run *run, fl_side side, rows flux) {
  const states inner = inner_states(ws, run, side);
  ws->equation.wall_flux(&ws->physics, run->axis, side, &inner, ws->work[0]);
  keep_at_end(ws, run, side, ws->work[0], flux);
}

/* For one block's faces. */
static double rate_beyond(const workspace *ws, const double *u, const face_run *run, fl_side side) {
  const fl_nodal_grid *grid = ws->grid;
  const size_t block[] = {inner_block(run, side), run->across};
  states at = inner_states(ws, run, side);
  ws->transform.traces(grid, run->axis, side, grid->variables, 1, rows_along(ws, u, run, block[0]), at.u);
  give_values(ws, run, side, ws->work[0]);
  at.u = ws->work[0];
  ws->equation.speeds(&ws->physics, &at, ws->work[1]);
  vec largest = splat(0);
  for (size_t i = 0; i < at.count; i++) {
    vec rate = splat(0);
    for (int axis = 0; axis < grid->axes; axis++)
      rate += magnitude(row(ws->work[1], axis)[i]) *
              const_vectors(grid->inverse_width[axis])[block[axis != run->axis]];
    largest = larger(rate, largest);
  }
  mask is_real_across = const_vectors(grid->width[1 - run->axis])[run->across] > 0;
  return lane_max(keep(lanes_at_end(ws, run, side) & is_real_across, largest));
}

double find_boundary_rate(fl_operator *op, const double *u) {
  const workspace *ws = fl_workspace(op, 0);
  const fl_runs *runs = op->layout.runs;
  double rate = 0;
  for (int axis = 0; axis < op->problem->axes; axis++)
    for (int side = 0; side < FL_SIDES; side++)
      for (size_t across = 0; ws->nodal->axis[axis].boundary[side].program && across < runs[1 - axis].blocks;
           across++)
        rate = fmax(
            rate, rate_beyond(ws, u, &(face_run){axis, fl_end_face(&runs[axis], side), across, 1, 0}, side));
  return rate;
}
