/* Volume terms from fluxes between pairs of nodes on a line: flux differencing, and the subcell limiter's
 * finite volumes. The nodes are first put in the order [node of the line][block][line], so that the states of
 * one pair form two batches. */
#include "core/operator/nodal/phases.h"

typedef struct {
  const workspace *ws;
  int axis;
  fl_span blocks; /* of the tile */
  size_t lines;   /* in those */
  rows states, flux, sums;
} pair_job;

static pair_job start_job(const workspace *ws, int axis, fl_span blocks) {
  pair_job job = {ws,          axis,        blocks,     (blocks.end - blocks.first) * (size_t)ws->grid->lines,
                  ws->work[0], ws->work[1], ws->work[2]};
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < job.lines * (size_t)ws->grid->nodes; i++) row(job.sums, v)[i] = splat(0);
  return job;
}

static void sort_by_node(const pair_job *job, int count, rows from, rows to) {
  const fl_nodal_grid *grid = job->ws->grid;
  const size_t size = (size_t)grid->size, nodes = (size_t)grid->nodes, lines = (size_t)grid->lines;
  const size_t node_step = job->axis == 0 ? 1 : nodes, line_step = job->axis == 0 ? nodes : 1;
  for (int k = 0; k < count; k++) {
    vec *out = row(to, k);
    for (size_t i = 0; i < nodes; i++) {
      const vec *in = row(from, k) + job->blocks.first * size + i * node_step;
      for (size_t block = job->blocks.first; block < job->blocks.end; block++, in += size)
        for (size_t line = 0; line < lines; line++) *out++ = in[line * line_step];
    }
  }
}

/* z += factor sums, with a factor per block. */
static void add_sums(const pair_job *job, const vec *factor) {
  const fl_nodal_grid *grid = job->ws->grid;
  const size_t size = (size_t)grid->size, nodes = (size_t)grid->nodes, lines = (size_t)grid->lines;
  const size_t node_step = job->axis == 0 ? 1 : nodes, line_step = job->axis == 0 ? nodes : 1;
  for (int v = 0; v < grid->variables; v++) {
    const vec *sum = row(job->sums, v);
    for (size_t i = 0; i < nodes; i++) {
      vec *z = row(job->ws->z, v) + job->blocks.first * size + i * node_step;
      for (size_t block = job->blocks.first; block < job->blocks.end; block++, z += size)
        for (size_t line = 0; line < lines; line++) z[line * line_step] += factor[block] * *sum++;
    }
  }
}

static void add_pair(const pair_job *job, int i, double to_i, int j, double to_j) {
  const size_t count = job->lines;
  for (int v = 0; v < job->ws->grid->variables; v++) {
    const vec *for_left = row(job->flux, v);
    const vec *for_right =
        v == two_sided_variable(job->ws, job->axis) ? row(job->flux, job->ws->grid->variables) : for_left;
    vec *restrict left = row(job->sums, v) + (size_t)i * count, *restrict right =
                                                                    row(job->sums, v) + (size_t)j * count;
    for (size_t k = 0; k < count; k++) {
      left[k] += to_i * for_left[k];
      right[k] += to_j * for_right[k];
    }
  }
}

static rows pair_fields(const pair_job *job, const fl_field_values *values, size_t pair) {
  const fl_nodal_grid *grid = job->ws->grid;
  return field_rows(values, (pair * grid->layout.blocks + job->ws->tile.first + job->blocks.first) *
                                (size_t)grid->lines);
}

static states node_states(const pair_job *job, int node, rows fields) {
  return (states){job->lines, shifted(job->states, (size_t)node * job->lines), fields};
}

static void difference_along(workspace *ws, const states *at, int axis, const vec *rate) {
  const fl_nodal_grid *grid = ws->grid;
  const fl_program *node_values = ws->op->model.along[axis].node_values;
  pair_job job = start_job(ws, axis, (fl_span){0, ws->tile.count});
  sort_by_node(&job, grid->variables, at->u, node_values ? ws->work[3] : job.states);
  if (node_values)
    run_program(node_values, &(states){.count = at->count, .u = ws->work[3]}, (rows){0}, job.states,
                ws->physics.scratch);
  size_t pair = 0;
  for (int i = 0; i < grid->nodes; i++) {
    for (int j = i + 1; j < grid->nodes; j++) {
      const rows fields = pair_fields(&job, &ws->nodal->axis[axis].at_pairs, pair++);
      const states left = node_states(&job, i, fields), right = node_states(&job, j, fields);
      ws->equation.two_point_flux(&ws->physics, axis, &left, &right, job.flux);
      add_pair(&job, i, grid->matrices.pair[i][j], j, grid->matrices.pair[j][i]);
    }
  }
  add_sums(&job, rate);
}

void add_flux_differences(workspace *ws, const double *u) {
  const states at = tile_states(ws, u);
  differencing job = {&ws->grid->matrices, {ws->rate[0], ws->rate[1]}, ws->z, ws->at_nodes, ws->points};
  for (int axis = 0; ws->nodal->alpha && axis < ws->grid->axes; axis++) {
    vec *blended = row(ws->per_block, axis);
    for (size_t block = 0; block < ws->tile.count; block++)
      blended[block] = ws->share[block] * ws->rate[axis][block];
    job.rate[axis] = blended;
  }
  if (ws->equation.flux_differences) {
    ws->equation.flux_differences(&ws->physics, &at, &job);
    return;
  }
  for (int axis = 0; axis < ws->grid->axes; axis++) difference_along(ws, &at, axis, job.rate[axis]);
  if (ws->op->model.equation->is_system) find_entropy(ws, u);
}

/* Each node's subcell is as wide as its weight. The fluxes at the element's ends are those of the high-order
 * scheme, which has them in full. */
void add_subcell_fluxes(workspace *ws, const double *u, fl_span blocks) {
  const fl_nodal_grid *grid = ws->grid;
  const states at = tile_states(ws, u);
  const bool has_bottom = ws->op->problem->equation.bottom;
  for (int axis = 0; axis < grid->axes; axis++) {
    pair_job job = start_job(ws, axis, blocks);
    sort_by_node(&job, grid->variables, at.u, job.states);
    sort_by_node(&job, has_bottom, at.fields, ws->work[3]);
    for (int i = 0; i + 1 < grid->nodes; i++) {
      const rows fields = has_bottom ? shifted(ws->work[3], (size_t)i * job.lines)
                                     : pair_fields(&job, &ws->nodal->axis[axis].at_subcell_faces, (size_t)i);
      const states left = node_states(&job, i, fields),
                   right = node_states(&job, i + 1, shifted(fields, has_bottom ? job.lines : 0));
      ws->equation.face_flux(&ws->physics, axis, &left, &right, job.flux);
      add_pair(&job, i, -1 / grid->matrices.weight[i], i + 1, 1 / grid->matrices.weight[i + 1]);
    }
    vec *rate = ws->per_block.first;
    for (size_t block = blocks.first; block < blocks.end; block++)
      rate[block] = (1 - ws->share[block]) * ws->rate[axis][block];
    add_sums(&job, rate);
  }
}
