/* The flux's divergence in weak form (see fl_matrices). Each line's first flux is subtracted from all, so
 * that a constant state gives exactly 0. */
#include "core/equations/quadratic.h"
#include "core/kernels/nodal/lines.h"

INLINE const vec *end_row(const fl_nodal_grid *grid, const divergence *job, int axis, fl_side side,
                          int variable) {
  const end_fluxes *ends = &job->ends[axis];
  bool own = side == FL_LEFT && variable == ends->own_left_variable;
  return row(ends->at[side], own ? grid->variables : variable);
}

/* One line's z = volume_rate * volume + lifted `left` and `right`, which include their rate. The y axis adds.
 */
INLINE void finish_line(shape s, const fl_matrices *matrices, int axis, vec volume_rate, const vec *volume,
                        vec left, vec right, vec *z) {
  const int step = node_step(s, axis), last = s.nodes - 1;
  if (matrices->has_end_nodes) {
    EACH_NODE (i) {
      vec sum = axis == 0 ? splat(-0.0) : z[i * step];
      if (i == 0) sum += matrices->lift[FL_LEFT][0] * left;
      if (i == last) sum -= matrices->lift[FL_LEFT][0] * right;
      z[i * step] = volume ? sum + volume_rate * volume[i] : sum;
    }
  } else if (volume) {
    EACH_NODE (i) {
      vec sum = axis == 0 ? splat(-0.0) : z[i * step];
      z[i * step] = sum + matrices->lift[FL_LEFT][i] * left - matrices->lift[FL_RIGHT][i] * right +
                    volume_rate * volume[i];
    }
  }
}

/* Without `flux`, only the lifts. */
INLINE void weak_form(shape s, const fl_nodal_grid *restrict grid, const divergence *restrict job,
                      const rows *flux) {
  for (int variable = 0; variable < grid->variables; variable++) {
    EACH_AXIS (axis) {
      const vec *at_left = end_row(grid, job, axis, FL_LEFT, variable),
                *at_right = end_row(grid, job, axis, FL_RIGHT, variable);
      const vec *f = flux ? row(*flux, axis * grid->variables + variable) : NULL;
      vec *restrict z = row(job->z, variable);
      for (size_t block = 0; block < job->blocks; block++) {
        const vec rate = job->rate[axis][block], share = job->share[block];
        EACH_LINE (line) {
          size_t start = block * (size_t)s.size + (size_t)(line * line_step(s, axis));
          vec left = *at_left++, right = *at_right++, volume[FL_MAX_MODES];
          if (flux) {
            halves parts;
            halve(s, f + start, node_step(s, axis), f[start], &parts);
            multiply(s, &grid->matrices.weak, &parts, volume);
            left -= share * f[start];
            right -= share * f[start];
          }
          finish_line(s, &grid->matrices, axis, rate * share, flux ? volume : NULL, rate * left, rate * right,
                      z + start);
        }
      }
    }
  }
}

/* With d = u - u_0 and g = f(u) - f(u_0) = d (f'(u_0) + c2 d):
 *
 *   width k = 2/3 weak g - 1/3 f'(u) D d + lifts of (f* - f(u_0) - g(trace) / 3) */
INLINE void split_line(shape s, const fl_matrices *matrices, int axis, fl_quadratic f, const vec *u, vec rate,
                       vec share, vec left, vec right, vec *z) {
  const int step = node_step(s, axis);
  const vec base = quadratic_value(f, u[0]), slope = quadratic_slope(f, u[0]);
  vec d[FL_MAX_MODES], g[FL_MAX_MODES], weak[FL_MAX_MODES], derivative[FL_MAX_MODES];
  EACH_NODE (i) {
    d[i] = i == 0 ? splat(0) : u[i * step] - u[0];
    g[i] = i == 0 ? splat(0) : d[i] * (slope + f.c2 * d[i]);
  }
  halves parts;
  halve(s, g, 1, splat(0), &parts);
  multiply(s, &matrices->weak, &parts, weak);
  halve(s, d, 1, splat(0), &parts);
  multiply(s, &matrices->derivative, &parts, derivative);
  EACH_NODE (i) weak[i] -= (0.5 * slope + f.c2 * d[i]) * derivative[i];
  vec at_left = g[0], at_right = g[s.nodes - 1];
  if (!matrices->has_end_nodes) {
    vec left_trace = splat(0), right_trace = splat(0);
    EACH_BELOW (i, s.nodes - 1) {
      left_trace += matrices->trace[FL_LEFT][i + 1] * d[i + 1];
      right_trace += matrices->trace[FL_RIGHT][i + 1] * d[i + 1];
    }
    at_left = left_trace * (slope + f.c2 * left_trace);
    at_right = right_trace * (slope + f.c2 * right_trace);
  }
  finish_line(s, matrices, axis, 2.0 / 3 * rate * share, weak,
              rate * (left - share * (base + 1.0 / 3 * at_left)),
              rate * (right - share * (base + 1.0 / 3 * at_right)), z);
}

INLINE void quadratic_split(shape s, const fl_nodal_grid *restrict grid, const divergence *restrict job,
                            const fl_quadratic *fluxes, const vec *restrict u) {
  vec *restrict z = job->z.first;
  EACH_AXIS (axis) {
    const fl_quadratic f = fluxes[axis];
    const vec *at_left = job->ends[axis].at[FL_LEFT].first, *at_right = job->ends[axis].at[FL_RIGHT].first;
    for (size_t block = 0; block < job->blocks; block++) {
      EACH_LINE (line) {
        size_t start = block * (size_t)s.size + (size_t)(line * line_step(s, axis));
        split_line(s, &grid->matrices, axis, f, u + start, job->rate[axis][block], job->share[block],
                   *at_left++, *at_right++, z + start);
      }
    }
  }
}

#define DEFINE(axes, nodes)                                                                                  \
  static void weak_form_##axes##_##nodes(const fl_nodal_grid *grid, const divergence *job, rows flux) {      \
    weak_form(shape_of(axes, nodes, grid), grid, job, &flux);                                                \
  }                                                                                                          \
  static void lift_##axes##_##nodes(const fl_nodal_grid *grid, const divergence *job) {                      \
    weak_form(shape_of(axes, nodes, grid), grid, job, NULL);                                                 \
  }                                                                                                          \
  static void split_##axes##_##nodes(const fl_nodal_grid *grid, const divergence *job,                       \
                                     const fl_quadratic *f, const vec *u) {                                  \
    quadratic_split(shape_of(axes, nodes, grid), grid, job, f, u);                                           \
  }
EACH_SHAPE(DEFINE)

#define NAMES(axes, nodes) {weak_form_##axes##_##nodes, lift_##axes##_##nodes, split_##axes##_##nodes},

divergence_kernels divergence_kernels_for(const fl_nodal_grid *grid) {
  static const divergence_kernels table[] = {EACH_SHAPE(NAMES)};
  return SELECT_SHAPE(table, grid);
}
