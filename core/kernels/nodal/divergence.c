/* The flux's divergence on a tile, in each of its forms. The x axis sets z, and the y axis adds to it. */
#include "core/equations/quadratic.h"
#include "core/kernels/nodal/weak_form.h"

INLINE void weak_form(shape s, const fl_nodal_grid *restrict grid, const divergence *restrict job) {
  for (int variable = 0; variable < grid->variables; variable++) {
    EACH_AXIS (axis) {
      const vec *at_left = end_row(grid, job, axis, FL_LEFT, variable),
                *at_right = end_row(grid, job, axis, FL_RIGHT, variable);
      const vec *f = row(job->z, axis * grid->variables + variable);
      vec *const first = row(job->z, variable);
      for (size_t block = 0; block < job->blocks; block++) {
        const vec rate = job->rate[axis][block], share = job->share[block];
        EACH_LINE (line) {
          const size_t start = block * (size_t)s.size + (size_t)(line * line_step(s, axis));
          vec *z = surely(first + start);
          weak_line(s, for_line(s, grid), rate, &share, f + start, *at_left++, *at_right++, axis ? z : NULL,
                    node_step(s, axis), z);
        }
      }
    }
  }
}

/* For nodes on the elements' ends. */
INLINE void lift(shape s, const fl_nodal_grid *restrict grid, const divergence *restrict job) {
  const double inverse_weight = grid->matrices.lift[FL_LEFT][0];
  for (int variable = 0; variable < grid->variables; variable++) {
    EACH_AXIS (axis) {
      const vec *at_left = end_row(grid, job, axis, FL_LEFT, variable),
                *at_right = end_row(grid, job, axis, FL_RIGHT, variable);
      vec *restrict z = row(job->z, variable);
      for (size_t block = 0; block < job->blocks; block++, z += s.size) {
        const vec rate = inverse_weight * job->rate[axis][block];
        EACH_LINE (line) {
          vec *own = z + line * line_step(s, axis);
          if (axis == 0)
            EACH_NODE (i) own[i] = splat(-0.0);
          own[0] += rate * *at_left++;
          own[(s.nodes - 1) * node_step(s, axis)] -= rate * *at_right++;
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
  multiply(s, &matrices->weak, &parts, 0, weak);
  halve(s, d, 1, splat(0), &parts);
  multiply(s, &matrices->derivative, &parts, 0, derivative);
  EACH_NODE (i) weak[i] = 2.0 / 3 * share * (weak[i] - (0.5 * slope + f.c2 * d[i]) * derivative[i]);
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
  finish_line(s, matrices, rate, weak, left - share * (base + 1.0 / 3 * at_left),
              right - share * (base + 1.0 / 3 * at_right), axis ? surely(z) : NULL, step, z);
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
  static void weak_form_##axes##_##nodes(const fl_nodal_grid *grid, const divergence *job) {                 \
    weak_form(shape_of(axes, nodes, grid), grid, job);                                                       \
  }                                                                                                          \
  static void lift_##axes##_##nodes(const fl_nodal_grid *grid, const divergence *job) {                      \
    lift(shape_of(axes, nodes, grid), grid, job);                                                            \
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
