/* From an element's values at the nodes to its traces and its Legendre coefficients, and back. */
#include "core/kernels/nodal/modes.h"

INLINE void traces_along(shape s, const fl_matrices *restrict matrices, int axis, fl_side side, size_t blocks,
                         const vec *u, vec *restrict out) {
  const int step = node_step(s, axis);
  if (matrices->has_end_nodes) {
    if (side == FL_RIGHT) u += (s.nodes - 1) * step;
    for (size_t block = 0; block < blocks; block++, u += s.size)
      EACH_BELOW (line, s.lines) *out++ = u[line * line_step(s, axis)];
    return;
  }
  for (size_t block = 0; block < blocks; block++, u += s.size)
    EACH_LINE (line) *out++ = interpolate(s, matrices->trace[side], u + line * line_step(s, axis), step);
}

INLINE void traces(shape s, const fl_nodal_grid *grid, int axis, fl_side side, int count, size_t blocks,
                   rows u, rows out) {
  for (int k = 0; k < count; k++) {
    if (s.axes == 1 || axis == 0)
      traces_along(s, &grid->matrices, 0, side, blocks, row(u, k), row(out, k));
    else
      traces_along(s, &grid->matrices, 1, side, blocks, row(u, k), row(out, k));
  }
}

INLINE void transform(shape s, bool to_modes, const fl_matrices *restrict matrices, int count, size_t blocks,
                      rows in, rows out) {
  for (int k = 0; k < count; k++) {
    EACH_AXIS (axis) {
      const vec *from = row(axis == 0 ? in : out, k);
      vec *to = row(out, k);
      for (size_t block = 0; block < blocks; block++, from += s.size, to += s.size) {
        EACH_LINE (line) {
          const int start = line * line_step(s, axis), step = node_step(s, axis);
          if (to_modes) {
            line_to_modes(s, matrices, s.axes == 2, from + start, step, to + start, step);
          } else {
            vec c[FL_MAX_MODES];
            EACH_NODE (n) c[n] = from[start + n * step];
            line_from_modes(s, matrices, c, NULL, to + start, step);
          }
        }
      }
    }
  }
}

INLINE void add_energy(shape s, int degree, vec energy, mode_energies *sums) {
  if (degree == s.nodes - 1)
    sums->last += energy;
  else if (degree == s.nodes - 2)
    sums->before_last += energy;
  else
    sums->lower += energy;
}

INLINE void find_energies(shape s, const fl_nodal_grid *restrict grid, double top, size_t blocks,
                          const vec *u, mode_energies *restrict out) {
  const fl_matrices *matrices = &grid->matrices;
  for (size_t block = 0; block < blocks; block++, u += s.size) {
    vec along_x[s.size], c[FL_MAX_MODES];
    mode_energies sums = {0};
    if (s.axes == 2)
      EACH_LINE (line) line_to_modes(s, matrices, true, u + line * s.nodes, 1, along_x + line, s.nodes);
    EACH_LINE (m) {
      line_to_modes(s, matrices, true, s.axes == 2 ? along_x + m * s.nodes : u, 1, c, 1);
      if (m == 0) {
        sums.mean = c[0];
        c[0] = splat(0);
      }
      const double across = s.axes == 2 && m == s.nodes - 1 ? top : 1;
      EACH_NODE (n)
        add_energy(s, n > m ? n : m,
                   (n == s.nodes - 1 ? top * across : across) * c[n] *
                       (grid->squared_norm[m * s.nodes + n] * c[n]),
                   &sums);
    }
    out[block] = sums;
  }
}

#define DEFINE(axes, nodes)                                                                                  \
  static void traces_##axes##_##nodes(const fl_nodal_grid *grid, int axis, fl_side side, int count,          \
                                      size_t blocks, rows u, rows out) {                                     \
    traces(shape_of(axes, nodes, grid), grid, axis, side, count, blocks, u, out);                            \
  }                                                                                                          \
  static void to_modes_##axes##_##nodes(const fl_nodal_grid *grid, int count, size_t blocks, rows in,        \
                                        rows out) {                                                          \
    transform(shape_of(axes, nodes, grid), true, &grid->matrices, count, blocks, in, out);                   \
  }                                                                                                          \
  static void from_modes_##axes##_##nodes(const fl_nodal_grid *grid, int count, size_t blocks, rows in,      \
                                          rows out) {                                                        \
    transform(shape_of(axes, nodes, grid), false, &grid->matrices, count, blocks, in, out);                  \
  }                                                                                                          \
  static void energies_##axes##_##nodes(const fl_nodal_grid *grid, double top, size_t blocks, const vec *u,  \
                                        mode_energies *out) {                                                \
    find_energies(shape_of(axes, nodes, grid), grid, top, blocks, u, out);                                   \
  }
EACH_SHAPE(DEFINE)

#define NAMES(axes, nodes)                                                                                   \
  {traces_##axes##_##nodes, to_modes_##axes##_##nodes, from_modes_##axes##_##nodes,                          \
   energies_##axes##_##nodes},

transform_kernels transform_kernels_for(const fl_nodal_grid *grid) {
  static const transform_kernels table[] = {EACH_SHAPE(NAMES)};
  return SELECT_SHAPE(table, grid);
}
