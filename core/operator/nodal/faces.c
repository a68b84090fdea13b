/* The numerical fluxes at a run of faces. */
#include "core/operator/nodal/phases.h"

INLINE void take_traces(const workspace *ws, const double *u, const face_run *run, size_t block, fl_side end,
                        rows out) {
  const fl_nodal_grid *grid = ws->grid;
  const rows nodes = rows_along(ws, u, run, block);
  /* A call would cost more than a single value's copy. */
  if (run->count * (size_t)grid->lines == 1 && grid->matrices.has_end_nodes)
    for (int v = 0; v < grid->variables; v++)
      row(out, v)[0] = row(nodes, v)[end == FL_LEFT ? 0 : grid->nodes - 1];
  else
    ws->transform.traces(grid, run->axis, end, grid->variables, run->count, nodes, out);
}

/* A lane's first face has on its left the end of the run before. */
static void take_run_ends(const workspace *ws, const double *u, const face_run *run, states left) {
  const fl_runs *runs = &ws->grid->layout.runs[run->axis];
  const rows earlier = fl_has_short_runs(runs) ? ws->work[0] : left.u;
  take_traces(ws, u, run, runs->blocks - 1, FL_RIGHT, left.u);
  if (fl_has_short_runs(runs)) take_traces(ws, u, run, runs->blocks - 2, FL_RIGHT, earlier);
  const mask is_long = load_mask(&runs->in_last_block), from = load_mask(&runs->lane_before);
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < left.count; i++)
      row(left.u, v)[i] = permute(choose(is_long, row(left.u, v)[i], row(earlier, v)[i]), from);
}

/* A lane's last face has on its right the start of the run after. */
static void take_run_starts(const workspace *ws, const double *u, const face_run *run, states right) {
  const fl_runs *runs = &ws->grid->layout.runs[run->axis];
  const mask goes_on = run->face < runs->blocks ? load_mask(&runs->in_last_block) : (mask){0};
  const mask from = load_mask(&runs->lane_after);
  take_traces(ws, u, run, 0, FL_LEFT, ws->work[0]);
  for (int v = 0; v < ws->grid->variables; v++)
    for (size_t i = 0; i < right.count; i++)
      row(right.u, v)[i] = choose(goes_on, row(right.u, v)[i], permute(row(ws->work[0], v)[i], from));
}

static bool is_on_boundary(const workspace *ws, const face_run *run, fl_side side) {
  return ws->op->problem->axis[run->axis].boundary[side].type != FL_PERIODIC &&
         run->face == fl_end_face(&ws->grid->layout.runs[run->axis], side);
}

static void take_states(workspace *ws, const fl_stage *stage, const face_run *run, fl_step_budget *budget) {
  const fl_runs *runs = &ws->grid->layout.runs[run->axis];
  const states left = face_states(ws, run, FL_LEFT), right = face_states(ws, run, FL_RIGHT);
  if (run->face > 0)
    take_traces(ws, stage->input, run, run->face - 1, FL_RIGHT, left.u);
  else
    take_run_ends(ws, stage->input, run, left);
  if (run->face < runs->blocks) take_traces(ws, stage->input, run, run->face, FL_LEFT, right.u);
  if (run->face >= fl_end_face(runs, FL_RIGHT)) take_run_starts(ws, stage->input, run, right);
  for (int side = 0; side < FL_SIDES; side++)
    if (is_on_boundary(ws, run, side)) set_outer_states(ws, stage, run, side, budget);
}

static void set_jump_fluxes(const workspace *ws, const face_run *run, vec *flux) {
  const fl_nodal_axis *along = &ws->nodal->axis[run->axis];
  const size_t first = face_index(ws, run), end = first + run->count * (size_t)ws->grid->lines;
  size_t low = 0, high = along->jump_count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (along->jumps[middle].face < first)
      low = middle + 1;
    else
      high = middle;
  }
  for (const fl_jump_face *at = along->jumps + low; at < along->jumps + along->jump_count && at->face < end;
       at++) {
    size_t i = at->face - first;
    if (at->jump.is_active)
      flux[i][at->lane] =
          fl_jump_flux(&ws->op->model.scalar[run->axis], &at->jump, ws->beside[FL_LEFT].first[i][at->lane],
                       ws->beside[FL_RIGHT].first[i][at->lane]);
  }
}

/* Along x, the faces at the ends of the lanes' runs differ from those between. */
INLINE face_run next_of_one_kind(const workspace *ws, const face_run *whole, size_t done) {
  const size_t face = whole->face + done, left = whole->count - done,
               end = fl_end_face(ws->grid->layout.runs, FL_RIGHT);
  size_t count = left;
  if (whole->axis == 0 && (face == 0 || face >= end))
    count = 1;
  else if (whole->axis == 0 && end - face < left)
    count = end - face;
  return (face_run){whole->axis, face, whole->across, count, done * (size_t)ws->grid->lines};
}

static void find_from_traces(workspace *ws, const fl_stage *stage, const face_run *whole, rows flux,
                             fl_step_budget *budget) {
  face_run part;
  for (size_t done = 0; done < whole->count; done += part.count) {
    part = next_of_one_kind(ws, whole, done);
    take_states(ws, stage, &part, budget);
  }
  const states left = face_states(ws, whole, FL_LEFT), right = face_states(ws, whole, FL_RIGHT);
  ws->equation.face_flux(&ws->physics, whole->axis, &left, &right, flux);
  if (ws->nodal->axis[whole->axis].jump_count > 0) set_jump_fluxes(ws, whole, flux.first);
  const fl_boundary *ends = ws->op->problem->axis[whole->axis].boundary;
  if (!ws->equation.wall_flux || (ends[FL_LEFT].type != FL_WALL && ends[FL_RIGHT].type != FL_WALL)) return;
  for (size_t done = 0; done < whole->count; done += part.count) {
    part = next_of_one_kind(ws, whole, done);
    for (int side = 0; side < FL_SIDES; side++)
      if (ends[side].type == FL_WALL && is_on_boundary(ws, &part, side))
        set_wall_fluxes(ws, &part, side, shifted(flux, part.first));
  }
}

/* Between two blocks of the same lanes, with nodes on the face, the states need not be copied. */
static void find_from_nodes(workspace *ws, const fl_stage *stage, const face_run *run, rows flux) {
  const size_t nodes = (size_t)ws->grid->nodes, last_node = (nodes - 1) * (run->axis == 0 ? 1 : nodes);
  states left = face_states(ws, run, FL_LEFT), right = face_states(ws, run, FL_RIGHT);
  left.u = shifted(rows_along(ws, stage->input, run, run->face - 1), last_node);
  right.u = rows_along(ws, stage->input, run, run->face);
  ws->equation.scattered_face_flux(&ws->physics, run->axis, &left, &right, ws->line_starts[run->axis], flux);
}

void find_fluxes(workspace *ws, const fl_stage *stage, const face_run *whole, rows flux,
                 fl_step_budget *budget) {
  if (!ws->line_starts[whole->axis]) {
    find_from_traces(ws, stage, whole, flux, budget);
    return;
  }
  const size_t end = fl_end_face(&ws->grid->layout.runs[whole->axis], FL_RIGHT);
  face_run part;
  for (size_t done = 0; done < whole->count; done += part.count) {
    part = next_of_one_kind(ws, whole, done);
    const rows own = shifted(flux, part.first);
    part.first = 0;
    if (part.face > 0 && part.face < end)
      find_from_nodes(ws, stage, &part, own);
    else
      find_from_traces(ws, stage, &part, own, budget);
  }
}
