/* When the fluxes at faces are found, and where they are kept. Each is found once, for a strip of tiles at a
 * time, before either of its elements is updated. So in the plane a stage may overwrite its input.
 *
 * That needs two kinds of faces to be taken early. The last faces of a row of blocks read its first block,
 * and are taken with that. The seams are whole rows of faces across y, which have a pass of their own: those
 * at the ends of the lanes' runs, and with several threads those between partitions. */
#include "core/operator/nodal/phases.h"

static size_t end_face(const workspace *ws, int axis) {
  return fl_end_face(&ws->grid->layout.runs[axis], FL_RIGHT);
}

static size_t row_length(const workspace *ws) {
  return ws->grid->layout.runs[0].blocks;
}

/* ---- Across x ---- */

static void copy_face(const workspace *ws, rows to, rows from) {
  for (int v = 0; v < ws->grid->variables + (two_sided_variable(ws, 0) >= 0); v++)
    copy_vectors(row(to, v), row(from, v), (size_t)ws->grid->lines);
}

static void find_along_row(workspace *ws, const fl_stage *stage, fl_span faces, rows flux,
                           fl_step_budget *budget) {
  if (faces.first < faces.end)
    find_fluxes(ws, stage, &(face_run){0, faces.first, ws->tile.row, faces.end - faces.first, 0}, flux,
                budget);
}

/* A strip's first face is the last of the strip before, if there is one. */
static void find_across_x(workspace *ws, const fl_stage *stage, fl_span strip, fl_step_budget *budget) {
  const size_t lines = (size_t)ws->grid->lines, all_faces = row_length(ws) + 1;
  const fl_span early = {ws->grid->axes == 2 ? end_face(ws, 0) : all_faces, all_faces};
  fl_span wanted = {strip.first, strip.end + 1};
  if (strip.first == 0) {
    find_along_row(ws, stage, early, ws->row_end_fluxes, budget);
  } else if (ws->tiles_before > 0) {
    copy_face(ws, ws->x_fluxes, shifted(ws->x_fluxes, (ws->strip.end - ws->strip.first) * lines));
    wanted.first++;
  }
  for (; wanted.end > early.first && wanted.end > wanted.first; wanted.end--)
    copy_face(ws, shifted(ws->x_fluxes, (wanted.end - 1 - strip.first) * lines),
              shifted(ws->row_end_fluxes, (wanted.end - 1 - early.first) * lines));
  find_along_row(ws, stage, wanted, shifted(ws->x_fluxes, (wanted.first - strip.first) * lines), budget);
}

/* ---- Across y ---- */

static size_t first_row_of(const workspace *ws, int partition) {
  return fl_nodal_partition(ws->grid, partition).first / ws->grid->tiles_per_row;
}

/* For a row of faces in the partition at hand, or at its ends. Seam k starts partition k, and those of the
 * runs' ends follow. No rows if it is no seam. */
static rows seam_at(const workspace *ws, size_t face) {
  const fl_nodal_grid *grid = ws->grid;
  const bool is_shared = face == 0 || fl_thread_count(ws->op) > 1;
  int seam = -1;
  if (face >= end_face(ws, 1))
    seam = grid->partitions + (int)(face - end_face(ws, 1));
  else if (is_shared && face == first_row_of(ws, ws->partition))
    seam = ws->partition;
  else if (is_shared && face == first_row_of(ws, ws->partition + 1))
    seam = ws->partition + 1;
  if (seam < 0) return (rows){0};
  return rows_from((rows){vectors(ws->nodal->seams), fl_face_row_length(grid)}, seam * (grid->variables + 1));
}

static void find_across_y(workspace *ws, const fl_stage *stage, size_t face, fl_span columns, rows flux,
                          fl_step_budget *budget) {
  find_fluxes(ws, stage, &(face_run){1, face, columns.first, columns.end - columns.first, 0},
              shifted(flux, columns.first * (size_t)ws->grid->lines), budget);
}

static void find_seam(workspace *ws, const fl_stage *stage, size_t face, fl_step_budget *budget) {
  const rows flux = seam_at(ws, face);
  const size_t step = ws->grid->strip_blocks, length = row_length(ws);
  for (size_t column = 0; flux.first && column < length; column += step)
    find_across_y(ws, stage, face, (fl_span){column, column + step < length ? column + step : length}, flux,
                  budget);
}

static void find_seams_of(const fl_operator *op, void *stage, fl_partition partition,
                          fl_step_budget *budget) {
  workspace *ws = fl_workspace(op, partition.worker);
  const size_t first = first_row_of(ws, ws->partition = partition.index);
  if (first < end_face(ws, 1)) find_seam(ws, stage, first, budget);
  if (partition.index + 1 < ws->grid->partitions) return;
  for (size_t face = end_face(ws, 1); face <= ws->grid->layout.runs[1].blocks; face++)
    find_seam(ws, stage, face, budget);
}

void find_seams(fl_operator *op, const fl_stage *stage, fl_step_budget *budget) {
  if (op->nodal->seams) fl_parallel_for(op, find_seams_of, (void *)stage, budget);
}

/* ---- Strips ---- */

/* It stays within the row and the partition. */
static void start_strip(workspace *ws, const fl_stage *stage, fl_step_budget *budget) {
  const fl_nodal_grid *grid = ws->grid;
  const size_t left = ws->tiles_left * grid->tile_blocks, above = ws->tile.row + 1;
  const size_t end = ws->tile.column + (left < grid->strip_blocks ? left : grid->strip_blocks);
  const fl_span strip = {ws->tile.column, end < row_length(ws) ? end : row_length(ws)};
  find_across_x(ws, stage, strip, budget);
  ws->strip = strip;
  if (grid->axes == 1) return;
  for (int side = 0; strip.first == 0 && side < FL_SIDES; side++) {
    const rows seam = seam_at(ws, ws->tile.row + (size_t)side);
    ws->across_y[side] = seam.first ? seam : ws->y_fluxes[(ws->tile.row + (size_t)side) % 2];
  }
  if (ws->across_y[FL_RIGHT].first == ws->y_fluxes[above % 2].first)
    find_across_y(ws, stage, above, strip, ws->across_y[FL_RIGHT], budget);
}

void find_face_fluxes(workspace *ws, const fl_stage *stage, end_fluxes *ends, fl_step_budget *budget) {
  const size_t column = ws->tile.column, lines = (size_t)ws->grid->lines;
  if (ws->tiles_before == 0 || column == 0 || column == ws->strip.end) start_strip(ws, stage, budget);
  for (int side = 0; side < FL_SIDES; side++) {
    ends[0].at[side] = shifted(ws->x_fluxes, (column - ws->strip.first + (size_t)side) * lines);
    ends[1].at[side] = shifted(ws->across_y[side], column * lines);
  }
  for (int axis = 0; axis < FL_MAX_AXES; axis++) ends[axis].own_left_variable = two_sided_variable(ws, axis);
}
