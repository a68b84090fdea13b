#include "core/space/general.h"

#include "core/space/fault.h"

#include <math.h>
#include <string.h>

static void allocate_work(fl_general *work, const fl_operator *op, fl_arena *arena) {
  const fl_grid *grid = &op->scheme.grid;
  size_t lanes = (size_t)grid->lanes, elements = grid->tile_blocks * lanes;
  double **by_point[] = {&work->values, &work->positions, &work->fluxes, &work->scratch[0],
                         &work->scratch[1]};
  double **by_interface[] = {&work->left_states, &work->right_states, &work->faces};
  double **by_mode[] = {&work->residual, &work->low_order, &work->source};
  for (size_t i = 0; i < FL_COUNT(by_point); i++)
    *by_point[i] = fl_allocate(arena, elements * (size_t)op->scheme.volume.rule.count, sizeof(double));
  for (size_t i = 0; i < FL_COUNT(by_interface); i++)
    *by_interface[i] = fl_allocate(arena, elements + lanes, sizeof(double));
  for (size_t i = 0; i < FL_COUNT(by_mode); i++)
    *by_mode[i] = fl_allocate(arena, elements * (size_t)grid->modes, sizeof(double));
}

fl_general *fl_general_new(const fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  const fl_grid *grid = &op->scheme.grid;
  const fl_table *volume = &op->scheme.volume;
  fl_general *work = fl_allocate(arena, 1, sizeof *work);
  if (!work) return NULL;
  allocate_work(work, op, arena);
  fl_positions_init(work, op, arena);
  for (int n = 0; n < grid->modes; n++) {
    work->left_basis[n] = fl_left_value(&op->element, n);
    work->minus_right_basis[n] = -op->element.scale[n];
    for (int q = 0; q < volume->rule.count; q++)
      work->source_test[q][n] = volume->rule.weight[q] / 2 * volume->value[q][n];
  }
  if (problem->space.form == FL_SPLIT && op->physics.split_weight == 0)
    work->differencing = fl_differencing_pairs(op, arena);
  if (problem->limiter.type == FL_SUBCELL) {
    work->subcells = fl_subcell_pairs(op, arena);
    work->indicator = fl_allocate(arena, (grid->blocks + 2) * (size_t)grid->lanes, sizeof(double));
  }
  return work;
}

fl_general *fl_general_copy(const fl_operator *op, fl_arena *arena) {
  fl_general *work = fl_allocate(arena, 1, sizeof *work);
  if (!work) return NULL;
  *work = *op->general;
  allocate_work(work, op, arena);
  return work;
}

static void set_volume_terms(const fl_operator *op, const double *input, const fl_points *points,
                             const fl_tile *tile) {
  const fl_scheme *scheme = &op->scheme;
  const fl_general *work = op->general;
  int count = scheme->volume.rule.count;
  fl_flux_at(&op->physics, FL_FLUX_VALUE, points, work->fluxes);
  fl_tile_test(op, scheme->flux_test[0], count, tile, work->fluxes, work->residual, false);
  if (scheme->split_weight == 1) return;

  double *slopes = work->scratch[0];
  fl_tile_evaluate(op, scheme->volume.slope[0], count, tile, input, slopes);
  fl_flux_at(&op->physics, FL_FLUX_SLOPE, points, work->fluxes);
  for (size_t i = 0; i < points->count; i++) work->fluxes[i] *= slopes[i];
  fl_tile_test(op, scheme->split_test[0], count, tile, work->fluxes, work->residual, true);
}

static void find_interface_fluxes(const fl_operator *op, const double *input, double t, const fl_tile *tile) {
  const fl_general *work = op->general;
  size_t lanes = (size_t)op->scheme.grid.lanes, elements = tile->count * lanes;
  fl_tile_evaluate(op, work->left_basis, 1, tile, input, work->right_states);
  fl_tile_evaluate(op, op->element.scale, 1, tile, input, work->left_states + lanes);
  memcpy(work->left_states, tile->outer_left.lane, lanes * sizeof(double));
  memcpy(work->right_states + elements, tile->outer_right.lane, lanes * sizeof(double));
  const double *x = work->edges ? work->edges + tile->first * lanes : NULL;
  fl_faces faces = {elements + lanes, work->left_states, work->right_states, x, t};
  fl_flux_between(&op->physics, op->scheme.flux, &faces, work->faces);
}

/* Adds -[phi_n (f* - share f(trace))]. A flux that uses x has no such share. */
static void add_surface_terms(const fl_operator *op, double share, double t, const fl_tile *tile,
                              double *residual) {
  const fl_general *work = op->general;
  size_t lanes = (size_t)op->scheme.grid.lanes, elements = tile->count * lanes;
  for (int side = 0; side < FL_SIDES; side++) {
    const double *terms = side == FL_LEFT ? work->faces : work->faces + lanes;
    if (share != 0) {
      const double *traces = side == FL_LEFT ? work->right_states : work->left_states + lanes;
      fl_flux_at(&op->physics, FL_FLUX_VALUE, &(fl_points){.count = elements, .u = traces, .t = t},
                 work->fluxes);
      for (size_t i = 0; i < elements; i++) work->fluxes[i] = terms[i] - share * work->fluxes[i];
      terms = work->fluxes;
    }
    fl_tile_test(op, side == FL_LEFT ? work->left_basis : work->minus_right_basis, 1, tile, terms, residual,
                 true);
  }
}

/* residual = (1 - alpha) residual + alpha (finite volumes). Most tiles need none. */
static void blend(const fl_operator *op, double t, const fl_tile *tile) {
  const fl_general *work = op->general;
  size_t lanes = (size_t)op->scheme.grid.lanes, length = fl_block_offset(&op->scheme.grid, 1);
  bool have_low_order = false;
  for (size_t slot = 0; slot < tile->count * lanes; slot++) {
    double alpha = fl_blending(op, tile->first * lanes + slot);
    if (alpha == 0) continue;
    if (!have_low_order) {
      fl_pair_terms(op, work->subcells, tile, t, work->low_order);
      add_surface_terms(op, 0, t, tile, work->low_order);
      have_low_order = true;
    }
    size_t start = slot / lanes * length;
    for (size_t i = start + slot % lanes; i < start + length; i += lanes)
      work->residual[i] = (1 - alpha) * work->residual[i] + alpha * work->low_order[i];
  }
}

/* Any term that is not finite spoils its element's mean, so looking there is enough. */
static void look_for_faults(const fl_operator *op, const fl_stage *stage, const fl_tile *tile) {
  const fl_general *work = op->general;
  const fl_grid *grid = &op->scheme.grid;
  for (size_t block = 0; block < tile->count; block++) {
    size_t offset = fl_block_offset(grid, block), slot = block * (size_t)grid->lanes;
    for (int lane = 0; lane < fl_lanes_used(grid, tile->first + block); lane++, offset++, slot++) {
      if (isfinite(work->residual[offset] + work->source[offset])) continue;
      double outer[FL_SIDES] = {work->left_states[slot], work->right_states[slot + (size_t)grid->lanes]};
      fl_blame_element(op, stage->input, fl_run_start(grid, lane) + tile->first + block, outer, stage->t);
    }
  }
}

void fl_general_stage(const fl_operator *op, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  const fl_general *work = op->general;
  const fl_scheme *scheme = &op->scheme;
  const fl_expression *source = op->problem->source;
  const double *input = stage->input + fl_block_offset(&scheme->grid, tile->first);
  int count = scheme->volume.rule.count;
  fl_points points = {tile->count * (size_t)(count * scheme->grid.lanes), work->values,
                      fl_tile_positions(op, work->volume_places[0], count, tile), stage->t};
  fl_tile_evaluate(op, scheme->volume.value[0], count, tile, input, work->values);
  if (source) {
    fl_expression_evaluate(source, &points, work->fluxes);
    fl_tile_test(op, work->source_test[0], count, tile, work->fluxes, work->source, false);
  }
  if (work->differencing)
    fl_pair_terms(op, work->differencing, tile, stage->t, work->residual);
  else
    set_volume_terms(op, input, &points, tile);
  find_interface_fluxes(op, input, stage->t, tile);
  add_surface_terms(op, 1 - scheme->split_weight, stage->t, tile, work->residual);
  if (work->subcells) blend(op, stage->t, tile);
  if (op->fault) look_for_faults(op, stage, tile);
  op->kernels.finish_stage(scheme, stage, tile, work->residual, source ? work->source : NULL, tally);
}
