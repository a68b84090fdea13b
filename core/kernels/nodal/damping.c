/* The stabilisers' loops over the Legendre coefficients of elements; see stabilize/curves.h. */
#include "core/kernels/decay.h"
#include "core/kernels/nodal/modes.h"

/* exp(-sigma n (n + 1)) - 1 for each degree n. One exponential serves all: each is the one before times q^n,
 * with q = exp(-2 sigma). */
INLINE void decay_at_first_order(shape s, vec sigma, vec *out) {
  const vec q_minus_one = decay(sigma + sigma), q = 1 + q_minus_one;
  vec power_minus_one = q_minus_one, own = q_minus_one;
  EACH_BELOW (n, s.nodes - 1) {
    out[n + 1] = own;
    power_minus_one = power_minus_one * q + q_minus_one;
    own += own * power_minus_one + power_minus_one;
  }
}

INLINE void find_filter_factors(shape s, const tile_curve *restrict curve) {
  const fl_stabilizer_params *restrict params = curve->params;
  vec *restrict factor = curve->factor;
  for (size_t block = 0; block < curve->blocks; block++, factor += s.size) {
    factor[0] = splat(0);
    if (params->options.order == 1)
      decay_at_first_order(s, curve->sigma[block], factor);
    else
      for (int n = 1; n < s.nodes; n++) factor[n] = decay(params->eigenvalue[n] * curve->sigma[block]);
    /* In the plane, the two axes' exponentials multiply. */
    for (int m = 1; m < s.lines; m++)
      EACH_NODE (n) factor[m * s.nodes + n] = factor[m] + factor[n] * (1 + factor[m]);
  }
}

/* The means stay as they are. In one dimension, the compiler can leave them out. */
INLINE bool is_mean(shape s, int n) {
  return s.axes == 1 && n == 0;
}

INLINE void find_fall(shape s, const fl_nodal_grid *restrict grid, const tile_curve *restrict curve,
                      rows damped, rows gradient, vec *restrict out) {
  const double *restrict weight = curve->params->fall_weight;
  vec *restrict along_y = curve->spare;
  for (int v = 0; v < grid->variables; v++) {
    const vec *d = row(damped, v), *w = row(gradient, v);
    for (size_t block = 0; block < curve->blocks; block++, w += s.size) {
      vec fall = v > 0 ? out[block] : splat(0);
      if (s.axes == 2)
        EACH_LINE (line) line_to_modes(s, &grid->matrices, true, w + line, s.nodes, along_y + line, s.nodes);
      EACH_LINE (m) {
        vec c[FL_MAX_MODES], own = splat(-0.0);
        line_to_modes(s, &grid->matrices, s.axes == 2, s.axes == 2 ? along_y + m * s.nodes : w, 1, c, 1);
        EACH_NODE (n)
          if (!is_mean(s, n)) own += c[n] * (weight[m * s.nodes + n] * d[n]);
        fall += own;
        d += s.nodes;
      }
      out[block] = fall;
    }
  }
}

INLINE void move(shape s, const fl_nodal_grid *restrict grid, const tile_curve *restrict curve, rows base,
                 rows out) {
  vec *along_x = curve->spare;
  for (int v = 0; v < grid->variables; v++) {
    const vec *d = row(curve->damped, v), *factor = curve->factor, *from = surely(row(base, v));
    vec *to = row(out, v);
    for (size_t block = 0; block < curve->blocks; block++, from += s.size, to += s.size) {
      EACH_LINE (m) {
        vec change[FL_MAX_MODES];
        EACH_NODE (n) change[n] = is_mean(s, n) ? splat(-0.0) : factor[n] * d[n];
        if (s.axes == 1) line_from_modes(s, &grid->matrices, change, from, to, 1);
        if (s.axes == 2) line_from_modes(s, &grid->matrices, change, NULL, along_x + m, s.nodes);
        factor += s.nodes;
        d += s.nodes;
      }
      if (s.axes == 2)
        EACH_LINE (line)
          line_from_modes(s, &grid->matrices, along_x + line * s.nodes, from + line, to + line, s.nodes);
    }
  }
}

#define ROUND_OFF 2e-15

/* An excess of this many times the first node's round-off is clear of the element's. */
enum { CLEAR_MARGIN = 16 };

/* |U| + sum |w| |u| at `count` nodes from `first` on. */
INLINE void find_magnitudes(const fl_nodal_grid *grid, const entropy_values *at, size_t first, int count,
                            vec *out) {
  const vec *u = at->u.first + first, *w = at->gradient.first + first;
  EACH_BELOW (i, count) out[i] = magnitude(at->entropy[first + (size_t)i]);
  for (int v = 0; v < grid->variables; v++, u += at->u.stride, w += at->gradient.stride)
    EACH_BELOW (i, count) out[i] += magnitude(u[i] * w[i]);
}

INLINE void round_off(shape s, const fl_nodal_grid *restrict grid, size_t blocks, entropy_values at,
                      const vec *excess, vec *restrict out) {
  for (size_t block = 0; block < blocks; block++) {
    const size_t first = block * (size_t)s.size;
    vec size[FL_MAX_MODES], sum = splat(-0.0);
    /* With few nodes, the test costs as much as it saves. */
    if (excess && s.size > 4) {
      find_magnitudes(grid, &at, first, 1, size);
      out[block] = ROUND_OFF * size[0];
      if (!any((excess[block] > 0) & (excess[block] < (double)CLEAR_MARGIN * out[block]))) continue;
    }
    EACH_LINE (line) {
      find_magnitudes(grid, &at, first + (size_t)(line * s.nodes), s.nodes, size);
      sum += quadrature(s, grid, line, size);
    }
    out[block] = ROUND_OFF * sum;
  }
}

#define DEFINE(axes, nodes)                                                                                  \
  static void factors_##axes##_##nodes(const fl_nodal_grid *grid, const tile_curve *curve) {                 \
    find_filter_factors(shape_of(axes, nodes, grid), curve);                                                 \
  }                                                                                                          \
  static void fall_##axes##_##nodes(const fl_nodal_grid *grid, const tile_curve *curve, rows d,              \
                                    rows gradient, vec *out) {                                               \
    find_fall(shape_of(axes, nodes, grid), grid, curve, d, gradient, out);                                   \
  }                                                                                                          \
  static void move_##axes##_##nodes(const fl_nodal_grid *grid, const tile_curve *curve, rows base,           \
                                    rows out) {                                                              \
    move(shape_of(axes, nodes, grid), grid, curve, base, out);                                               \
  }                                                                                                          \
  static void round_off_##axes##_##nodes(const fl_nodal_grid *grid, size_t blocks, const entropy_values *at, \
                                         const vec *excess, vec *out) {                                      \
    round_off(shape_of(axes, nodes, grid), grid, blocks, *at, excess, out);                                  \
  }
EACH_SHAPE(DEFINE)

#define NAMES(axes, nodes)                                                                                   \
  {factors_##axes##_##nodes, fall_##axes##_##nodes, move_##axes##_##nodes, round_off_##axes##_##nodes},

damping_kernels damping_kernels_for(const fl_nodal_grid *grid) {
  static const damping_kernels table[] = {EACH_SHAPE(NAMES)};
  return SELECT_SHAPE(table, grid);
}
