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
 * So it gets an address that is new to it. */
INLINE const fl_matrices *reload_if(bool too_large, const fl_matrices *matrices) {
  size_t zero = 0;
  if (too_large) __asm__ volatile("" : "+r"(zero));
  return (const fl_matrices *)((const char *)matrices + zero);
}

INLINE const fl_matrices *for_line(shape s, const fl_nodal_grid *grid) {
  return reload_if(s.nodes > (FL_LANES == 8 ? 6 : 2), &grid->matrices);
}

/* From one node of a line along the axis to the next, and from one such line to the next. */
INLINE int node_step(shape s, int axis) {
  return axis == 0 ? 1 : s.nodes;
}

INLINE int line_step(shape s, int axis) {
  return axis == 0 ? s.nodes : 1;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the index is being declared
/* Unrolled in full where the count is a constant, which keeps a line in registers. A file that defines
 * WITH_LONG_LINES gets copies of its kernels up to degree 15 in one dimension, and not only up to 7. */
#ifdef WITH_LONG_LINES
#define EACH_BELOW(i, count) _Pragma("GCC unroll 16") for (int i = 0; (i) < (count); (i)++)
#else
#define EACH_BELOW(i, count) _Pragma("GCC unroll 8") for (int i = 0; (i) < (count); (i)++)
#endif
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
#if defined(__OPTIMIZE__) && defined(WITH_LONG_LINES)
#define EACH_LONG_LINE(X) X(1, 9) X(1, 10) X(1, 11) X(1, 12) X(1, 13) X(1, 14) X(1, 15) X(1, 16)
#else
#define EACH_LONG_LINE(X)
#endif
#define EACH_SHAPE(X) EACH_COUNT(X, 2) EACH_COUNT(X, 1) EACH_LONG_LINE(X)
#define SELECT_SHAPE(table, grid) (table)[shape_index(grid, FL_COUNT(table))]
#define PLUS_ONE(axes, nodes) +1 // NOLINT(bugprone-macro-parentheses): a term

INLINE size_t shape_index(const fl_nodal_grid *grid, size_t shapes) {
  const size_t in_plane = 0 EACH_COUNT(PLUS_ONE, 2), nodes = (size_t)grid->nodes;
  if (grid->axes == 2) return nodes < in_plane ? nodes : 0;
  return in_plane + nodes < shapes ? in_plane + nodes : in_plane;
}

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

/* A line's part of an element's quadrature, per volume. Mirrored nodes have the same weight. */
INLINE vec quadrature(shape s, const fl_nodal_grid *grid, int line, const vec *values) {
  vec sum = s.nodes % 2 ? grid->matrices.weight[s.nodes / 2] * values[s.nodes / 2] : splat(-0.0);
  EACH_BELOW (i, s.nodes / 2) sum += grid->matrices.weight[i] * (values[i] + values[s.nodes - 1 - i]);
  return s.axes == 1 ? sum : grid->line_weight[line] * sum;
}

/* sum weight_i u_i for weights that add up to 1, so that a constant gives itself. */
INLINE vec interpolate(shape s, const double *weight, const vec *u, int step) {
  vec change = splat(-0.0);
  EACH_BELOW (i, s.nodes - 1) change += weight[i + 1] * (u[(i + 1) * step] - u[0]);
  return u[0] + change;
}

#endif
