/* What the nodal kernels share: loops along a line of nodes, and one copy of a kernel per degree. */
#ifndef FL_LINES_H
#define FL_LINES_H

#include "core/kernels/nodal/kernels.h"

/* Constants wherever a kernel is specialised. */
typedef struct {
  int axes, nodes, lines, size;
} shape;

INLINE shape shape_of(int axes, int nodes, const fl_nodal_grid *grid) {
  if (nodes == 0) nodes = grid->nodes;
  if (nodes < 1) __builtin_unreachable();
  return (shape){axes, nodes, axes == 2 ? nodes : 1, axes == 2 ? nodes * nodes : nodes};
}

/* Tells the compiler that a pointer is not NULL. */
INLINE vec *surely(vec *pointer) {
  if (!pointer) __builtin_unreachable();
  return pointer;
}

/* Before a loop over lines, the compiler would copy to the stack a matrix that does not fit into registers.
 * So it gets a pointer that is new to it. */
INLINE const fl_matrices *for_line(shape s, const fl_nodal_grid *grid) {
  const fl_matrices *matrices = &grid->matrices;
  if (s.nodes > (FL_LANES == 8 ? 6 : 2)) __asm__ volatile("" : "+r"(matrices));
  return matrices;
}

/* From one node of a line along the axis to the next, and from one such line to the next. */
INLINE int node_step(shape s, int axis) {
  return axis == 0 ? 1 : s.nodes;
}

INLINE int line_step(shape s, int axis) {
  return axis == 0 ? s.nodes : 1;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the index is being declared
/* Unrolled in full where the count is a constant, which keeps a line in registers. */
#define EACH_BELOW(i, count) _Pragma("GCC unroll 8") for (int i = 0; (i) < (count); (i)++)
#define EACH_NODE(i) EACH_BELOW (i, s.nodes)
#define EACH_AXIS(axis) _Pragma("GCC unroll 2") for (int axis = 0; (axis) < s.axes; (axis)++)
#define EACH_LINE(line) _Pragma("GCC unroll 1") for (int line = 0; (line) < s.lines; (line)++)
// NOLINTEND(bugprone-macro-parentheses)

/* Calls X(axes, nodes) for each shape with kernels of its own. 0 nodes stand for all other counts. Without
 * optimisation the copies would gain nothing. */
#ifdef __OPTIMIZE__
#define EACH_COUNT(X, axes)                                                                                  \
  X(axes, 0) X(axes, 1) X(axes, 2) X(axes, 3) X(axes, 4) X(axes, 5) X(axes, 6) X(axes, 7) X(axes, 8)
#else
#define EACH_COUNT(X, axes) X(axes, 0)
#endif
#define EACH_SHAPE(X) EACH_COUNT(X, 1) EACH_COUNT(X, 2)
#define SELECT_SHAPE(table, grid)                                                                            \
  (table)[(size_t)((grid)->axes - 1) * (FL_COUNT(table) / 2) +                                               \
          ((size_t)(grid)->nodes < FL_COUNT(table) / 2 ? (size_t)(grid)->nodes : 0)]

/* The sums and differences of a line's mirrored values; the sums less an offset. A middle node is its own
 * mirror image. */
typedef struct {
  vec sum[FL_MAX_PAIRS], difference[FL_MAX_PAIRS];
} halves;

INLINE void halve(shape s, const vec *values, int step, vec offset, halves *out) {
  EACH_BELOW (j, (s.nodes + 1) / 2) {
    vec near = values[j * step], far = values[(s.nodes - 1 - j) * step];
    out->sum[j] = (near + far) - offset;
    out->difference[j] = near - far;
  }
}

/* The sums before `first_sum` are known to be 0. */
INLINE void multiply(shape s, const fl_halved_matrix *matrix, const halves *in, int first_sum, vec *out) {
  EACH_BELOW (i, (s.nodes + 1) / 2) {
    vec even = splat(-0.0), odd = splat(-0.0); /* unlike 0, -0 folds into the first product */
    EACH_BELOW (j, s.nodes / 2) even += matrix->to_even[i][j] * in->difference[j];
    EACH_BELOW (j, (s.nodes + 1) / 2 - first_sum)
      odd += matrix->to_odd[i][first_sum + j] * in->sum[first_sum + j];
    out[s.nodes - 1 - i] = even - odd;
    out[i] = 2 * i + 1 == s.nodes ? even : even + odd;
  }
}

/* sum weight_i u_i for weights that add up to 1, so that a constant gives itself. */
INLINE vec interpolate(shape s, const double *weight, const vec *u, int step) {
  vec change = splat(-0.0);
  EACH_BELOW (i, s.nodes - 1) change += weight[i + 1] * (u[(i + 1) * step] - u[0]);
  return u[0] + change;
}

#endif
