/* From an element's values at the nodes to its traces and its Legendre coefficients, and back. */
#include "core/kernels/nodal/lines.h"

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

/* Polynomials of even degree see the sums of mirrored values, and the others their differences. */
INLINE void line_to_modes(shape s, const fl_matrices *matrices, const vec *in, int step, vec *out,
                          int out_step) {
  const vec offset = in[s.nodes / 2 * step];
  halves parts;
  halve(s, in, step, offset + offset, &parts);
  EACH_NODE (n) {
    vec sum = splat(-0.0);
    EACH_BELOW (j, s.nodes / 2)
      sum += matrices->to_modes[n][j] * (n % 2 ? parts.difference[j] : parts.sum[j]);
    out[n * out_step] = n == 0 ? offset + sum : sum;
  }
}

INLINE void line_from_modes(shape s, const fl_matrices *matrices, const vec *in, int step, const vec *base,
                            vec *out) {
  vec values[FL_MAX_MODES], c[FL_MAX_MODES];
  EACH_NODE (n) c[n] = in[n * step];
  EACH_BELOW (i, (s.nodes + 1) / 2) {
    vec even = c[0], odd = splat(-0.0);
    EACH_BELOW (k, (s.nodes - 1) / 2) even += matrices->from_modes[i][2 * k + 2] * c[2 * k + 2];
    EACH_BELOW (k, s.nodes / 2) odd += matrices->from_modes[i][2 * k + 1] * c[2 * k + 1];
    values[s.nodes - 1 - i] = even - odd;
    values[i] = 2 * i + 1 == s.nodes ? even : even + odd;
  }
  if (base)
    EACH_NODE (i) values[i] += base[i * step];
  EACH_NODE (i) out[i * step] = values[i];
}

INLINE void transform(shape s, bool to_modes, const fl_matrices *restrict matrices, int count, size_t blocks,
                      rows in, rows base, rows out) {
  for (int k = 0; k < count; k++) {
    EACH_AXIS (axis) {
      const rows between = to_modes ? out : in;
      const vec *from = row(axis == 0 ? in : between, k);
      vec *to = row(axis + 1 == s.axes ? out : between, k);
      for (size_t block = 0; block < blocks; block++, from += s.size, to += s.size) {
        EACH_LINE (line) {
          const int start = line * line_step(s, axis), step = node_step(s, axis);
          if (to_modes)
            line_to_modes(s, matrices, from + start, step, to + start, step);
          else
            line_from_modes(s, matrices, from + start, step,
                            base.first && axis + 1 == s.axes ? row(base, k) + block * (size_t)s.size + start
                                                             : NULL,
                            to + start);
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

INLINE void find_energies(shape s, const fl_matrices *restrict matrices, double top, size_t blocks,
                          const vec *u, mode_energies *restrict out) {
  for (size_t block = 0; block < blocks; block++, u += s.size) {
    vec along_x[s.size], c[FL_MAX_MODES];
    mode_energies sums = {0};
    if (s.axes == 2)
      EACH_LINE (line) line_to_modes(s, matrices, u + line * s.nodes, 1, along_x + line, s.nodes);
    EACH_LINE (m) {
      line_to_modes(s, matrices, s.axes == 2 ? along_x + m * s.nodes : u, 1, c, 1);
      if (m == 0) {
        sums.mean = c[0];
        c[0] = splat(0);
      }
      const double across = s.axes == 2 && m == s.nodes - 1 ? top : 1;
      EACH_NODE (n)
        add_energy(s, n > m ? n : m, (n == s.nodes - 1 ? top * across : across) * c[n] * c[n], &sums);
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
    transform(shape_of(axes, nodes, grid), true, &grid->matrices, count, blocks, in, (rows){0}, out);        \
  }                                                                                                          \
  static void from_modes_##axes##_##nodes(const fl_nodal_grid *grid, int count, size_t blocks, rows in,      \
                                          rows base, rows out) {                                             \
    transform(shape_of(axes, nodes, grid), false, &grid->matrices, count, blocks, in, base, out);            \
  }                                                                                                          \
  static void energies_##axes##_##nodes(const fl_nodal_grid *grid, double top, size_t blocks, const vec *u,  \
                                        mode_energies *out) {                                                \
    find_energies(shape_of(axes, nodes, grid), &grid->matrices, top, blocks, u, out);                        \
  }
EACH_SHAPE(DEFINE)

#define NAMES(axes, nodes)                                                                                   \
  {traces_##axes##_##nodes, to_modes_##axes##_##nodes, from_modes_##axes##_##nodes,                          \
   energies_##axes##_##nodes},

transform_kernels transform_kernels_for(const fl_nodal_grid *grid) {
  static const transform_kernels table[] = {EACH_SHAPE(NAMES)};
  return SELECT_SHAPE(table, grid);
}
