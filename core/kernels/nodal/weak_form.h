/* The flux's divergence along one line of nodes, in weak form (see fl_matrices). */
#ifndef FL_WEAK_FORM_H
#define FL_WEAK_FORM_H

#include "core/kernels/nodal/lines.h"

INLINE const vec *end_row(const fl_nodal_grid *grid, const divergence *job, int axis, fl_side side,
                          int variable) {
  const end_fluxes *ends = &job->ends[axis];
  bool own = side == FL_LEFT && variable == ends->own_left_variable;
  return row(ends->at[side], own ? grid->variables : variable);
}

/* z = base + rate (terms + lifted `left` and `right`). `base` is optional. It and z have their nodes `step`
 * apart. */
INLINE void finish_line(shape s, const fl_matrices *matrices, vec rate, vec *terms, vec left, vec right,
                        const vec *base, int step, vec *z) {
  terms[0] += matrices->lift[FL_LEFT][0] * left;
  terms[s.nodes - 1] -= matrices->lift[FL_LEFT][0] * right;
  if (!matrices->has_end_nodes) {
    EACH_BELOW (i, s.nodes - 1) {
      terms[i + 1] += matrices->lift[FL_LEFT][i + 1] * left;
      terms[i] -= matrices->lift[FL_RIGHT][i] * right;
    }
  }
  EACH_NODE (i) z[i * step] = base ? base[i * step] + rate * terms[i] : rate * terms[i];
}

/* The mean of the first and the last flux is subtracted from all. That saves a column of the matrix, and a
 * constant state gives exactly 0. `share` is optional, and z may be f. */
INLINE void weak_line(shape s, const fl_matrices *matrices, vec rate, const vec *share, const vec *f,
                      vec left, vec right, const vec *base, int step, vec *z) {
  vec terms[FL_MAX_MODES], outer = f[0] + f[(s.nodes - 1) * step];
  halves parts;
  halve(s, f, step, outer, &parts);
  multiply(s, &matrices->weak, &parts, 1, terms);
  if (share) {
    EACH_NODE (i) terms[i] *= *share;
    outer *= *share;
  }
  finish_line(s, matrices, rate, terms, left - 0.5 * outer, right - 0.5 * outer, base, step, z);
}

#endif
