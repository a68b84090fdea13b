/* The stabilisers' loops over the Legendre coefficients of elements; see stabilize/curves.c. */
#include "core/kernels/decay.h"
#include "core/kernels/nodal/lines.h"

INLINE void weigh_modes(shape s, const fl_nodal_grid *restrict grid, const mode_weighing *restrict job) {
  const rows from = job->coefficients, gradient = job->gradient, to = job->direction;
  for (size_t block = 0; block < job->blocks; block++) {
    vec size = splat(0), fall = splat(0);
    for (int v = 0; v < grid->variables; v++) {
      EACH_LINE (m) {
        const size_t at = block * (size_t)s.size + (size_t)(m * s.nodes);
        vec d[FL_MAX_MODES], own_size = splat(-0.0), own_fall = splat(-0.0);
        EACH_NODE (n) {
          d[n] = job->eigenvalue[m * s.nodes + n] * row(from, v)[at + n];
          own_size += d[n] * d[n];
          own_fall += d[n] * row(gradient, v)[at + n];
        }
        if (to.first)
          EACH_NODE (n) row(to, v)[at + n] = d[n];
        size += own_size;
        fall += own_fall;
      }
    }
    job->size[block] = size;
    job->fall[block] = fall;
  }
}

/* In the plane, the two axes' factors multiply. Each is kept as its difference from 1. */
INLINE void filter_modes(shape s, const fl_nodal_grid *restrict grid, const mode_filtering *restrict job) {
  const rows from = job->coefficients, to = job->change, direction = job->direction;
  for (size_t block = 0; block < job->blocks; block++) {
    vec loss[FL_MAX_MODES];
    EACH_NODE (n) loss[n] = n == 0 ? splat(0) : decay(job->eigenvalue[n] * job->sigma[block]);
    EACH_LINE (m) {
      const size_t at = block * (size_t)s.size + (size_t)(m * s.nodes);
      vec both[FL_MAX_MODES];
      EACH_NODE (n) both[n] = s.axes == 1 ? loss[n] : loss[m] + loss[n] * (1 + loss[m]);
      for (int v = 0; v < grid->variables; v++) {
        const vec *restrict c = row(from, v) + at;
        vec *restrict change = row(to, v) + at;
        EACH_NODE (n) change[n] = both[n] * c[n];
        if (direction.first)
          EACH_NODE (n)
            row(direction, v)[at + n] = (job->eigenvalue[m] + job->eigenvalue[n]) * (c[n] + change[n]);
      }
    }
  }
}

INLINE void round_off(shape s, const fl_nodal_grid *restrict grid, size_t blocks, rows u, const vec *entropy,
                      rows gradient, vec *restrict out) {
  for (size_t block = 0; block < blocks; block++) {
    vec sum = splat(0);
    EACH_LINE (line) {
      const size_t at = block * (size_t)s.size + (size_t)(line * s.nodes);
      vec size[FL_MAX_MODES], own = splat(-0.0);
      EACH_NODE (i) size[i] = magnitude(entropy[at + i]);
      for (int v = 0; v < grid->variables; v++)
        EACH_NODE (i) size[i] += magnitude(row(u, v)[at + i] * row(gradient, v)[at + i]);
      EACH_NODE (i) own += grid->matrices.weight[i] * size[i];
      sum += grid->line_weight[line] * own;
    }
    out[block] = 2e-15 * sum;
  }
}

#define DEFINE(axes, nodes)                                                                                  \
  static void weigh_##axes##_##nodes(const fl_nodal_grid *grid, const mode_weighing *job) {                  \
    weigh_modes(shape_of(axes, nodes, grid), grid, job);                                                     \
  }                                                                                                          \
  static void filter_##axes##_##nodes(const fl_nodal_grid *grid, const mode_filtering *job) {                \
    filter_modes(shape_of(axes, nodes, grid), grid, job);                                                    \
  }                                                                                                          \
  static void round_off_##axes##_##nodes(const fl_nodal_grid *grid, size_t blocks, rows u,                   \
                                         const vec *entropy, rows gradient, vec *out) {                      \
    round_off(shape_of(axes, nodes, grid), grid, blocks, u, entropy, gradient, out);                         \
  }
EACH_SHAPE(DEFINE)

#define NAMES(axes, nodes) {weigh_##axes##_##nodes, filter_##axes##_##nodes, round_off_##axes##_##nodes},

damping_kernels damping_kernels_for(const fl_nodal_grid *grid) {
  static const damping_kernels table[] = {EACH_SHAPE(NAMES)};
  return SELECT_SHAPE(table, grid);
}
