/* Volume terms from fluxes between pairs of nodes: see fl_pairs. */
#include "core/space/general.h"

#include <string.h>

static fl_pairs *new_pairs(const fl_operator *op, fl_flux flux, int reach, fl_arena *arena) {
  size_t count = (size_t)(reach * op->element.modes - reach * (reach + 1) / 2);
  fl_pairs found = {flux, reach, fl_allocate(arena, count, sizeof *found.test),
                    fl_allocate(arena, count, sizeof *found.place)};
  fl_pairs *pairs = fl_allocate(arena, 1, sizeof *pairs);
  if (pairs) *pairs = found;
  return pairs;
}

static void set_pair(const fl_element *element, fl_pairs *pairs, int pair, int i, int j, double strength,
                     double xi) {
  for (int n = 0; n < element->modes; n++)
    pairs->test[pair][n] = strength * (element->nodes.value[j][n] - element->nodes.value[i][n]);
  pairs->place[pair][FL_LEFT] = (1 - xi) / 2;
  pairs->place[pair][FL_RIGHT] = (1 + xi) / 2;
}

/* (M D - D^T M)_ij in the nodal basis. */
static double skew_entry(const fl_element *element, int i, int j) {
  const fl_table *nodes = &element->nodes;
  double sum = 0;
  for (int n = 0; n < element->modes; n++)
    sum += nodes->slope[i][n] * nodes->value[j][n] - nodes->slope[j][n] * nodes->value[i][n];
  return nodes->rule.weight[i] * nodes->rule.weight[j] / 2 * sum;
}

fl_pairs *fl_differencing_pairs(const fl_operator *op, fl_arena *arena) {
  const fl_element *element = &op->element;
  const double *node = element->nodes.rule.node;
  fl_pairs *pairs = new_pairs(op, FL_EC, element->modes - 1, arena);
  for (int d = 1, pair = 0; pairs && d <= pairs->reach; d++)
    for (int i = 0, j = d; j < element->modes; i++, j++)
      set_pair(element, pairs, pair++, i, j, skew_entry(element, i, j), (node[i] + node[j]) / 2);
  return pairs;
}

/* Node i's cell is as wide as its weight. */
fl_pairs *fl_subcell_pairs(const fl_operator *op, fl_arena *arena) {
  const fl_element *element = &op->element;
  fl_pairs *pairs = new_pairs(op, op->scheme.flux, 1, arena);
  double xi = -1;
  for (int i = 0; pairs && i + 1 < element->modes; i++) {
    xi += element->nodes.rule.weight[i];
    set_pair(element, pairs, i, i, i + 1, 1, xi);
  }
  return pairs;
}

void fl_pair_terms(const fl_operator *op, const fl_pairs *pairs, const fl_tile *tile, double t,
                   double *residual) {
  const fl_general *work = op->general;
  const fl_grid *grid = &op->scheme.grid;
  double *left = work->scratch[FL_LEFT], *right = work->scratch[FL_RIGHT];
  size_t blocks = (size_t)grid->variables * tile->count;
  memset(residual, 0, fl_block_offset(grid, blocks) * sizeof(double));
  for (int d = 1, first = 0; d <= pairs->reach; first += grid->modes - d, d++) {
    int count = grid->modes - d;
    size_t length = (size_t)count * (size_t)grid->lanes;
    for (size_t block = 0; block < blocks; block++) {
      const double *values = work->values + fl_block_offset(grid, block);
      memcpy(left + block * length, values, length * sizeof(double));
      memcpy(right + block * length, values + d * grid->lanes, length * sizeof(double));
    }
    fl_faces faces = {tile->count * length, left, right,
                      fl_tile_positions(op, pairs->place[first], count, tile), t};
    fl_flux_between(&op->physics, pairs->flux, &faces, work->fluxes);
    fl_tile_test(op, pairs->test[first], count, tile, work->fluxes, residual, true);
  }
}
