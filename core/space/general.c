/* The general path: fl_scheme's weak form for any equation, from matrix products and one call of the equation
 * per tile. It is the reference for the specialised kernels. */
#include "core/space/operator.h"

#include <string.h>

void fl_general_init(fl_operator *op, fl_arena *arena) {
  const fl_grid *grid = &op->scheme.grid;
  fl_general_work *work = &op->general;
  size_t lanes = (size_t)grid->lanes, elements = grid->tile_blocks * lanes;
  size_t points = elements * (size_t)op->scheme.volume.rule.count;
  work->values = fl_allocate(arena, points, sizeof(double));
  work->slopes = fl_allocate(arena, points, sizeof(double));
  work->fluxes = fl_allocate(arena, points, sizeof(double));
  work->left_states = fl_allocate(arena, elements + lanes, sizeof(double));
  work->right_states = fl_allocate(arena, elements + lanes, sizeof(double));
  work->faces = fl_allocate(arena, elements + lanes, sizeof(double));
  work->end_terms = fl_allocate(arena, elements, sizeof(double));
  work->residual = fl_allocate(arena, fl_block_offset(grid, grid->tile_blocks), sizeof(double));
  for (int n = 0; n < grid->modes; n++) {
    work->left_basis[n] = fl_left_value(&op->element, n);
    work->minus_right_basis[n] = -op->element.scale[n];
  }
}

/* Coefficients to values at `points` points, for a table [point][mode]. */
static void evaluate(const fl_operator *op, const double *table, int points, const fl_tile *tile,
                     const double *coefficients, double *values) {
  fl_matrix matrix = {table, points, op->element.modes, FL_MAX_MODES, 1};
  op->kernels.multiply(&matrix, tile->count, coefficients, values, false);
}

/* The transpose: values at points to the residual. */
static void test(const fl_operator *op, const double *table, int points, const fl_tile *tile,
                 const double *values, bool add) {
  fl_matrix matrix = {table, op->element.modes, points, 1, FL_MAX_MODES};
  op->kernels.multiply(&matrix, tile->count, values, op->general.residual, add);
}

static void set_volume_terms(const fl_operator *op, const double *input, double t, const fl_tile *tile) {
  const fl_scheme *scheme = &op->scheme;
  const fl_general_work *work = &op->general;
  int count = scheme->volume.rule.count;
  fl_points points = {.count = tile->count * (size_t)(count * scheme->grid.lanes), .u = work->values, .t = t};
  evaluate(op, scheme->volume.value[0], count, tile, input, work->values);
  op->equation->flux(op->problem, FL_FLUX_VALUE, &points, work->fluxes);
  test(op, scheme->flux_test[0], count, tile, work->fluxes, false);
  if (scheme->split_weight == 1) return;

  evaluate(op, scheme->volume.slope[0], count, tile, input, work->slopes);
  op->equation->flux(op->problem, FL_FLUX_SLOPE, &points, work->fluxes);
  for (size_t i = 0; i < points.count; i++) work->fluxes[i] *= work->slopes[i];
  test(op, scheme->split_test[0], count, tile, work->fluxes, true);
}

/* Adds basis_n (f* - (1 - w) f(trace)) for one end of the elements. */
static void add_end_terms(const fl_operator *op, const double *basis, const fl_points *traces,
                          const double *faces, const fl_tile *tile) {
  double *terms = op->general.end_terms, share = 1 - op->scheme.split_weight;
  if (share != 0) {
    op->equation->flux(op->problem, FL_FLUX_VALUE, traces, terms);
    for (size_t i = 0; i < traces->count; i++) terms[i] = faces[i] - share * terms[i];
    faces = terms;
  }
  test(op, basis, 1, tile, faces, true);
}

static void add_surface_terms(const fl_operator *op, const double *input, double t, const fl_tile *tile) {
  const fl_general_work *work = &op->general;
  size_t lanes = (size_t)op->scheme.grid.lanes, elements = tile->count * lanes;
  /* Interface i lies to the left of block i. */
  double *left_traces = work->right_states, *right_traces = work->left_states + lanes;
  evaluate(op, work->left_basis, 1, tile, input, left_traces);
  evaluate(op, op->element.scale, 1, tile, input, right_traces);
  memcpy(work->left_states, tile->outer_left.lane, lanes * sizeof(double));
  memcpy(work->right_states + elements, tile->outer_right.lane, lanes * sizeof(double));

  fl_faces faces = {
      .count = elements + lanes, .left = work->left_states, .right = work->right_states, .t = t};
  op->equation->numerical_flux(op->problem, &faces, work->faces);
  add_end_terms(op, work->left_basis, &(fl_points){.count = elements, .u = left_traces, .t = t}, work->faces,
                tile);
  add_end_terms(op, work->minus_right_basis, &(fl_points){.count = elements, .u = right_traces, .t = t},
                work->faces + lanes, tile);
}

void fl_general_stage(const fl_operator *op, const fl_stage *stage, const fl_tile *tile, fl_tally *tally) {
  const double *input = stage->input + fl_block_offset(&op->scheme.grid, tile->first);
  set_volume_terms(op, input, stage->t, tile);
  add_surface_terms(op, input, stage->t, tile);
  op->kernels.finish_stage(&op->scheme, stage, tile, op->general.residual, tally);
}
