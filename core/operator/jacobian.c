#include "core/operator/jacobian.h"

#include "core/base/vector.h"
#include "core/mesh/mesh.h"
#include "core/operator/nodal/engine.h"

static void find_slope(fl_operator *op, const double *u, double t, double *slope) {
  fl_stage stage = {.input = u, .increment = slope, .t = t, .dt = 1, .weight = 1, .keeps_blending = true};
  fl_run_stage(op, &stage, NULL, &(fl_step_budget){0});
}

/* A linear problem's matrix must not depend on the state at which it happens to be factored. Otherwise the
 * step is about the root of the precision, and points into the flux's domain. */
static double choose_step(fl_operator *op, const fl_jacobian *jacobian, const double *u) {
  const fl_scalar_flux *flux = op->model.scalar;
  if (jacobian->is_constant) return ldexp(1, ilogb(flux->size));
  double size = fmax(sqrt(fl_inner_product(op, u, u) / fl_domain_volume(op->problem)), flux->size);
  const fl_interval domain = op->nodal->domain;
  return ldexp(isinf(domain.low) && isfinite(domain.high) ? -1 : 1, ilogb(size) - 27);
}

static void move_node(const fl_operator *op, const fl_jacobian *jacobian, const double *u, int colour,
                      int node, double step) {
  const size_t nodes = (size_t)op->element.modes;
  for (size_t block = 0, i = (size_t)node; block < op->layout.blocks; block++, i += nodes) {
    vec start = jacobian->is_constant ? splat(0) : const_vectors(u)[i];
    vectors(jacobian->moved)[i] =
        start + keep(const_vectors(jacobian->colour)[block] == (double)colour, splat(step));
  }
}

/* The left neighbour's last node and the right one's first stand for their traces. */
static void store_columns(const fl_operator *op, const fl_jacobian *jacobian, int colour, int node,
                          double step, vec *out, size_t block_stride) {
  const int nodes = op->element.modes;
  const size_t blocks = op->layout.blocks;
  const double per_trace = 1 / op->nodal->grid.matrices.trace[FL_LEFT][0];
  const vec *before = const_vectors(jacobian->slope), *after = const_vectors(jacobian->moved_slope),
            *colours = const_vectors(jacobian->colour);
  for (size_t block = 0; block < blocks; block++, out += block_stride) {
    const mask own = colours[block] == (double)colour, left = colours[blocks + block] == (double)colour,
               right = colours[2 * blocks + block] == (double)colour;
    vec *column = out + node * nodes, *outer = out + nodes * nodes;
    for (int i = 0; i < nodes; i++) {
      vec change = (*after++ - *before++) * (1 / step);
      column[i] = choose(own, change, column[i]);
      if (node == nodes - 1) outer[i] = choose(left, per_trace * change, outer[i]);
      if (node == 0) outer[nodes + i] = choose(right, per_trace * change, outer[nodes + i]);
    }
  }
}

/* With two periodic elements, the other one is both neighbours, and each of its end nodes moves both traces.
 */
static void separate_sides(const fl_operator *op, vec *out, size_t block_stride) {
  const int nodes = op->element.modes;
  const double *trace = op->nodal->grid.matrices.trace[FL_LEFT], far = trace[nodes - 1] / trace[0];
  for (size_t block = 0; block < op->layout.blocks; block++, out += block_stride) {
    for (vec *left = out + nodes * nodes, *right = left + nodes, *end = right; left < end; left++, right++) {
      vec mixed = *left;
      *left = nodes == 1 ? mixed : (mixed - far * *right) / (1 - far * far);
      *right = nodes == 1 ? splat(0) : *right - far * *left;
    }
  }
}

void ISA_NAME(fl_find_jacobian)(fl_operator *op, const fl_jacobian *jacobian, const double *u, double t,
                                double *out, size_t block_stride) {
  const int nodes = op->element.modes;
  const double step = choose_step(op, jacobian, u);
  for (size_t block = 0; block < op->layout.blocks; block++)
    for (int i = 0; i < nodes * (nodes + FL_SIDES); i++)
      vectors(out)[block * block_stride + (size_t)i] = splat(0);
  for (int node = 0; node < nodes; node++) move_node(op, jacobian, u, 0, node, 0);
  find_slope(op, jacobian->moved, t, jacobian->slope);
  for (int node = 0; node < nodes; node++) {
    for (int colour = 0; colour < jacobian->colours && !fl_operator_halted(op); colour++) {
      move_node(op, jacobian, u, colour, node, step);
      find_slope(op, jacobian->moved, t, jacobian->moved_slope);
      store_columns(op, jacobian, colour, node, step, vectors(out), block_stride);
    }
    if (fl_operator_halted(op)) return;
    move_node(op, jacobian, u, 0, node, 0);
  }
  if (op->problem->axis->elements == 2 && fl_is_periodic(op->problem))
    separate_sides(op, vectors(out), block_stride);
}
