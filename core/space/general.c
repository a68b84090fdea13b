#include "core/space/general.h"

#include "core/space/fault.h"
#include "core/space/mesh.h"

#include <math.h>
#include <string.h>

static void allocate_work(fl_general *work, const fl_operator *op, fl_arena *arena) {
  const fl_grid *grid = &op->scheme.grid;
  size_t row = (size_t)grid->variables * (size_t)grid->lanes, slots = grid->tile_blocks * row;
  double **by_point[] = {&work->values, &work->positions, &work->fluxes, &work->scratch[0],
                         &work->scratch[1]};
  double **by_interface[] = {&work->left_states, &work->right_states, &work->faces};
  double **by_mode[] = {&work->residual, &work->low_order, &work->source};
  for (size_t i = 0; i < FL_COUNT(by_point); i++)
    *by_point[i] = fl_allocate(arena, slots * (size_t)op->scheme.volume.rule.count, sizeof(double));
  for (size_t i = 0; i < FL_COUNT(by_interface); i++)
    *by_interface[i] = fl_allocate(arena, slots + row, sizeof(double));
  for (size_t i = 0; i < FL_COUNT(by_mode); i++)
    *by_mode[i] = fl_allocate(arena, slots * (size_t)grid->modes, sizeof(double));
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

/* Of one variable. */
static size_t count_faces(const fl_grid *grid, const fl_tile *tile) {
  return (tile->count + 1) * (size_t)grid->lanes;
}

static void find_interface_fluxes(const fl_operator *op, const double *input, double t, const fl_tile *tile) {
  const fl_general *work = op->general;
  const fl_grid *grid = &op->scheme.grid;
  const fl_matrix at_left = {work->left_basis, 1, grid->modes, 0, 1},
                  at_right = {op->element.scale, 1, grid->modes, 0, 1};
  size_t lanes = (size_t)grid->lanes, count = count_faces(grid, tile);
  for (int variable = 0; variable < grid->variables; variable++) {
    const fl_tile *own = fl_variable_tiles(grid, variable) + (tile - grid->tiles);
    const double *c = input + fl_variable_offset(grid, variable) + fl_block_offset(grid, tile->first);
    double *left = work->left_states + (size_t)variable * count,
           *right = work->right_states + (size_t)variable * count;
    op->kernels.multiply(&at_left, tile->count, c, right, false);
    op->kernels.multiply(&at_right, tile->count, c, left + lanes, false);
    memcpy(left, own->outer_left.lane, lanes * sizeof(double));
    memcpy(right + count - lanes, own->outer_right.lane, lanes * sizeof(double));
  }
  const double *x = work->edges ? work->edges + tile->first * lanes : NULL;
  fl_flux_between(&op->physics, op->scheme.flux,
                  &(fl_faces){count, work->left_states, work->right_states, x, t}, work->faces);
}

/* Adds -[phi_n (f* - share f(trace))]. Only a scalar flux without x has such a share. */
static void add_surface_terms(const fl_operator *op, double share, double t, const fl_tile *tile,
                              double *residual) {
  const fl_general *work = op->general;
  const fl_grid *grid = &op->scheme.grid;
  size_t lanes = (size_t)grid->lanes, elements = tile->count * lanes;
  for (int side = 0; side < FL_SIDES; side++) {
    const double *terms = side == FL_LEFT ? work->faces : work->faces + lanes;
    if (share != 0) {
      const double *traces = side == FL_LEFT ? work->right_states : work->left_states + lanes;
      fl_flux_at(&op->physics, FL_FLUX_VALUE, &(fl_points){.count = elements, .u = traces, .t = t},
                 work->fluxes);
      for (size_t i = 0; i < elements; i++) work->fluxes[i] = terms[i] - share * work->fluxes[i];
      terms = work->fluxes;
    }
    fl_matrix test = {side == FL_LEFT ? work->left_basis : work->minus_right_basis, grid->modes, 1, 1, 0};
    for (size_t variable = 0; variable < (size_t)grid->variables; variable++)
      op->kernels.multiply(&test, tile->count, terms + variable * count_faces(grid, tile),
                           residual + fl_block_offset(grid, variable * tile->count), true);
  }
}

/* residual = (1 - alpha) residual + alpha (finite volumes). Most tiles need none. */
static void blend(const fl_operator *op, double t, const fl_tile *tile) {
  const fl_general *work = op->general;
  size_t lanes = (size_t)op->scheme.grid.lanes, length = fl_block_offset(&op->scheme.grid, 1);
  size_t blocks = (size_t)op->scheme.grid.variables * tile->count;
  bool have_low_order = false;
  for (size_t slot = 0; slot < tile->count * lanes; slot++) {
    double alpha = fl_blending(op, tile->first * lanes + slot);
    if (alpha == 0) continue;
    if (!have_low_order) {
      fl_pair_terms(op, work->subcells, tile, t, work->low_order);
      add_surface_terms(op, 0, t, tile, work->low_order);
      have_low_order = true;
    }
    for (size_t block = slot / lanes; block < blocks; block += tile->count)
      for (size_t i = block * length + slot % lanes; i < (block + 1) * length; i += lanes)
        work->residual[i] = (1 - alpha) * work->residual[i] + alpha * work->low_order[i];
  }
}

static void blame(const fl_operator *op, const fl_stage *stage, const fl_tile *tile, size_t block, int lane) {
  const fl_general *work = op->general;
  const fl_grid *grid = &op->scheme.grid;
  size_t lanes = (size_t)grid->lanes, face = block * lanes + (size_t)lane;
  double outer[FL_SIDES * FL_MAX_VARIABLES];
  for (int variable = 0; variable < grid->variables; variable++, face += count_faces(grid, tile)) {
    outer[variable] = work->left_states[face];
    outer[grid->variables + variable] = work->right_states[face + lanes];
  }
  fl_blame_element(op, stage->input, fl_run_start(grid, lane) + tile->first + block, outer, stage->t);
}

/* Any term that is not finite spoils its element's mean, so looking there is enough. */
static void look_for_faults(const fl_operator *op, const fl_stage *stage, const fl_tile *tile) {
  const fl_grid *grid = &op->scheme.grid;
  const double *residual = op->general->residual, *source = op->general->source;
  for (size_t variable = 0; variable < (size_t)grid->variables; variable++) {
    for (size_t block = 0; block < tile->count; block++) {
      size_t mean = fl_block_offset(grid, variable * tile->count + block);
      for (int lane = 0; lane < fl_lanes_used(grid, tile->first + block); lane++, mean++)
        if (!isfinite(residual[mean] + source[mean])) blame(op, stage, tile, block, lane);
    }
  }
}

static void set_source_terms(const fl_operator *op, const fl_points *points, const fl_tile *tile) {
  const fl_general *work = op->general;
  for (int variable = 0; variable < op->scheme.grid.variables; variable++) {
    fl_points own = fl_points_of(points, variable);
    fl_expression_evaluate(op->problem->data[variable].source, &own,
                           work->fluxes + (size_t)variable * own.count);
  }
  fl_tile_test(op, work->source_test[0], op->scheme.volume.rule.count, tile, work->fluxes, work->source,
               false);
}

void fl_general_stage(const fl_operator *op, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  const fl_general *work = op->general;
  const fl_scheme *scheme = &op->scheme;
  bool sourced = fl_has_source(op->problem);
  int count = scheme->volume.rule.count;
  fl_points points = {tile->count * (size_t)(count * scheme->grid.lanes), work->values,
                      fl_tile_positions(op, work->volume_places[0], count, tile), stage->t};
  fl_tile_evaluate(op, scheme->volume.value[0], count, tile, stage->input, work->values);
  if (sourced) set_source_terms(op, &points, tile);
  if (work->differencing)
    fl_pair_terms(op, work->differencing, tile, stage->t, work->residual);
  else
    set_volume_terms(op, stage->input, &points, tile);
  find_interface_fluxes(op, stage->input, stage->t, tile);
  add_surface_terms(op, 1 - scheme->split_weight, stage->t, tile, work->residual);
  if (work->subcells) blend(op, stage->t, tile);
  if (op->fault) look_for_faults(op, stage, tile);
  for (int variable = 0; variable < scheme->grid.variables; variable++) {
    size_t offset = fl_block_offset(&scheme->grid, (size_t)variable * tile->count);
    op->kernels.finish_stage(scheme, stage, fl_variable_blocks(&scheme->grid, variable, fl_tile_span(tile)),
                             work->residual + offset, sourced ? work->source + offset : NULL, tally);
  }
}
