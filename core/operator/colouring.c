/* Sets up an fl_jacobian. */
#include "core/mesh/mesh.h"
#include "core/operator/jacobian.h"

/* Groups of three, and of four where the periodic domain does not come out even. */
static int colour_of(size_t element, size_t count, bool periodic) {
  size_t in_fours = periodic ? 4 * (count % 3) : 0;
  if (in_fours > count) return (int)element;
  return (int)(element < in_fours ? element % 4 : (element - in_fours) % 3);
}

static bool is_linear_source(const fl_expression *source, fl_arena *arena) {
  if (!source) return true;
  fl_error error;
  fl_expression *slope = fl_differentiate(source, 0, &error);
  bool linear = slope && source->degree <= 1 && !(slope->variables & FL_USES_T);
  arena->exhausted |= !slope;
  fl_expression_free(slope);
  return linear;
}

void fl_jacobian_init(fl_jacobian *jacobian, const fl_operator *op, fl_arena *arena) {
  const fl_problem *problem = op->problem;
  const fl_scalar_flux *flux = op->model.scalar;
  const size_t count = problem->axis->elements, slots = op->layout.blocks * (size_t)op->layout.lanes;
  const bool periodic = fl_is_periodic(problem);
  *jacobian =
      (fl_jacobian){.is_constant = flux->degree <= 1 && !(flux->uses & FL_USES_T) &&
                                   !problem->limiter.subcell && is_linear_source(problem->source[0], arena),
                    .colour = fl_per_element_array(op, 1 + FL_SIDES, arena),
                    .moved = fl_operator_array(op, arena),
                    .slope = fl_operator_array(op, arena),
                    .moved_slope = fl_operator_array(op, arena)};
  if (arena->exhausted) return;
  for (size_t i = 0; i < (1 + FL_SIDES) * slots; i++) jacobian->colour[i] = -1;
  for (size_t e = 0; e < count; e++) {
    fl_slot slot = fl_layout_slot(&op->layout, e);
    double *colour = jacobian->colour + slot.block * (size_t)op->layout.lanes + (size_t)slot.lane;
    int own = colour_of(e, count, periodic);
    colour[0] = own;
    if (own >= jacobian->colours) jacobian->colours = own + 1;
    if (count > 1 && (periodic || e > 0)) colour[slots] = colour_of((e + count - 1) % count, count, periodic);
    if (count > 1 && (periodic || e + 1 < count))
      colour[2 * slots] = colour_of((e + 1) % count, count, periodic);
  }
}
