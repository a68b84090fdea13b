/* The x that fluxes and sources see, in the grid's layout. */
#include "core/space/general.h"
#include "core/space/mesh.h"

double fl_interface_position(const fl_problem *problem, size_t edge) {
  return fl_mesh_edge(problem, edge == problem->space.elements && fl_is_periodic(problem) ? 0 : edge);
}

static void find_places(const fl_rule *rule, double (*places)[FL_SIDES]) {
  for (int q = 0; q < rule->count; q++) {
    places[q][FL_LEFT] = (1 - rule->node[q]) / 2;
    places[q][FL_RIGHT] = (1 + rule->node[q]) / 2;
  }
}

void fl_positions_init(fl_general *general, const fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  const fl_grid *grid = &op->scheme.grid;
  size_t lanes = (size_t)grid->lanes;
  bool needed = op->physics.uses_x;
  for (int variable = 0; fl_has_source(problem) && variable < grid->variables; variable++)
    needed |= (fl_expression_variables(problem->data[variable].source) & FL_USES_X) != 0;
  if (!needed) return;
  general->ends = fl_allocate(arena, FL_SIDES * grid->blocks * lanes, sizeof(double));
  general->edges = fl_allocate(arena, (grid->blocks + 1) * lanes, sizeof(double));
  if (arena->exhausted) return;

  find_places(&op->scheme.volume.rule, general->volume_places);
  find_places(&op->element.nodes.rule, general->node_places);
  for (size_t e = 0; e < grid->elements; e++) {
    if (fl_time_to_ask(e) && fl_arena_interrupted(arena)) return;
    size_t slot = fl_grid_slot(grid, e);
    double *ends = general->ends + slot / lanes * FL_SIDES * lanes + slot % lanes;
    ends[0] = fl_just_beside(fl_mesh_edge(problem, e), FL_RIGHT);
    ends[lanes] = fl_just_beside(fl_mesh_edge(problem, e + 1), FL_LEFT);
    general->edges[slot] = fl_interface_position(problem, e);
    general->edges[slot + lanes] = fl_interface_position(problem, e + 1);
  }
}

const double *fl_tile_positions(const fl_operator *op, const double *places, int count, const fl_tile *tile) {
  const fl_general *work = op->general;
  if (!work->ends) return NULL;
  const double *ends = work->ends + tile->first * FL_SIDES * (size_t)op->scheme.grid.lanes;
  op->kernels.multiply(&(fl_matrix){places, count, FL_SIDES, FL_SIDES, 1}, tile->count, ends, work->positions,
                       false);
  return work->positions;
}
