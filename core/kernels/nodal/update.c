/* The Runge-Kutta part of a stage (see fl_stage), and the quadratures of the budget. */
#include "core/kernels/nodal/weak_form.h"

/* The usual kinds of stage have copies of their own, without the questions that the others must ask. */
typedef enum { OF_SCALAR, OF_SYSTEM, IN_TWO_REGISTERS } stage_kind;

/* A copy of the stage's fields, which the compiler need not read again after each store. */
typedef struct {
  const vec *input, *start;
  vec *output, *increment;
  double factor, input_factor, kept_share, cross;
  const fl_term *terms, *terms_end;
} stage_values;

/* `at` is the line's place in the arrays. Returns its part of the sums, per volume. */
INLINE update_sums update_line(shape s, stage_kind kind, const double *weight, const stage_values *stage,
                               size_t at, const vec *increment, const vec *gradient) {
  vec z[FL_MAX_MODES], weighted[FL_MAX_MODES], others[FL_MAX_MODES], result[FL_MAX_MODES],
      start[FL_MAX_MODES];
  update_sums sums = {splat(-0.0), splat(-0.0)};
  /* Mirrored nodes have the same weight. */
  const int pairs = kind == OF_SCALAR ? 0 : (s.nodes + 1) / 2;
  EACH_BELOW (i, pairs) {
    const int mirrored = s.nodes - 1 - i;
    const vec own = gradient[i] * increment[i];
    sums.space += weight[i] * (i == mirrored ? own : own + gradient[mirrored] * increment[mirrored]);
  }
  EACH_NODE (i) {
    z[i] = increment[i];
    weighted[i] = weight[i] * z[i];
    if (kind == OF_SCALAR) sums.space += stage->input[at + i] * weighted[i];
    if (kind == IN_TWO_REGISTERS) z[i] += stage->kept_share * stage->increment[at + i];
    others[i] = stage->cross * z[i];
    result[i] = stage->factor * z[i];
    start[i] = kind == IN_TWO_REGISTERS || stage->start ? stage->start[at + i] : splat(0);
  }
  for (const fl_term *term = stage->terms; kind != IN_TWO_REGISTERS && term < stage->terms_end; term++) {
    EACH_NODE (i) {
      others[i] += term->cross * const_vectors(term->array)[at + i];
      result[i] += term->factor * const_vectors(term->array)[at + i];
    }
  }
  EACH_NODE (i) sums.excess += others[i] * weighted[i];
  if (kind == OF_SYSTEM && stage->input_factor != 0)
    EACH_NODE (i) result[i] += stage->input_factor * (stage->input[at + i] - start[i]);
  /* Stores come last, since a load at the same offset in another array would wait for them. */
  if (kind == IN_TWO_REGISTERS || stage->increment)
    EACH_NODE (i) stage->increment[at + i] = z[i];
  if (kind == IN_TWO_REGISTERS || stage->output)
    EACH_NODE (i) stage->output[at + i] = start[i] + result[i];
  return sums;
}

/* The weak form along y of one variable in one block, in the place of its fluxes. */
INLINE void transport_along_y(shape s, const fl_nodal_grid *grid, const divergence *job, int variable,
                              size_t block) {
  const vec *at_left = end_row(grid, job, 1, FL_LEFT, variable) + block * (size_t)s.lines,
            *at_right = end_row(grid, job, 1, FL_RIGHT, variable) + block * (size_t)s.lines,
            rate = job->rate[1][block];
  vec *f = row(job->z, grid->variables + variable) + block * (size_t)s.size;
  EACH_LINE (line)
    weak_line(s, for_line(s, grid), rate, NULL, f + line, at_left[line], at_right[line], NULL, s.nodes,
              f + line);
}

INLINE update_sums update_variables(shape s, stage_kind kind, bool with_weak_form,
                                    const fl_nodal_grid *restrict grid, const tile_update *restrict job,
                                    fl_span some) {
  const fl_stage *given = job->stage;
  const stage_values stage = {const_vectors(given->input),
                              const_vectors(given->start),
                              vectors(given->output),
                              vectors(given->increment),
                              given->factor,
                              given->input_factor,
                              given->kept_share,
                              given->cross,
                              given->terms,
                              given->terms + given->term_count};
  const size_t variables = kind == OF_SCALAR ? 1 : (size_t)grid->variables, stride = grid->stride,
               first = job->tile->first * (size_t)s.size;
  const rows z = job->z, gradient = kind == OF_SCALAR ? job->z : job->gradient;
  /* Only a system's later stages are in two registers, so their loop need not ask about the excess. */
  const bool has_excess = kind == IN_TWO_REGISTERS || given->excess;
  vec *excess = has_excess ? vectors(given->excess) + job->tile->first : NULL;
  const double to_excess = -given->weight;
  const bool adds = kind == IN_TWO_REGISTERS || given->index > 0 || some.first > 0;
  update_sums total = {splat(0), splat(0)};
  for (size_t block = 0, count = job->tile->count; block < count; block++) {
    const vec rate = with_weak_form ? job->weak_form->rate[0][block] : splat(0);
    update_sums own = {splat(-0.0), splat(-0.0)};
    for (size_t v = some.first; v < some.end; v++) {
      const vec *at_left = NULL, *at_right = NULL;
      if (with_weak_form) {
        at_left = end_row(grid, job->weak_form, 0, FL_LEFT, (int)v) + block * (size_t)s.lines;
        at_right = end_row(grid, job->weak_form, 0, FL_RIGHT, (int)v) + block * (size_t)s.lines;
        if (s.axes == 2) transport_along_y(s, grid, job->weak_form, (int)v, block);
      }
      EACH_LINE (line) {
        const size_t at = block * (size_t)s.size + (size_t)(line * s.nodes);
        vec *given_z = z.first + v * z.stride + at, own_z[FL_MAX_MODES];
        if (with_weak_form)
          weak_line(s, for_line(s, grid), rate, NULL, given_z, at_left[line], at_right[line],
                    s.axes == 2 ? surely(given_z + variables * z.stride) : NULL, 1, own_z);
        update_sums sums =
            update_line(s, kind, grid->matrices.weight, &stage, v * stride + first + at,
                        with_weak_form ? own_z : given_z, gradient.first + v * gradient.stride + at);
        const double weight = s.axes == 1 ? 1 : grid->line_weight[line];
        own.space += weight * sums.space;
        own.excess += weight * sums.excess;
      }
    }
    total.space += job->volume[block] * own.space;
    if (kind == OF_SCALAR) total.excess += job->volume[block] * own.excess;
    /* A system's excess gets its change of entropy when the step ends. */
    const vec part = kind == OF_SCALAR ? own.excess : to_excess * own.space;
    if (has_excess) excess[block] = adds ? excess[block] + part : part;
  }
  if (kind == OF_SCALAR) total.space += total.space;
  return total;
}

/* In an element of few nodes, finding each variable's rows would cost as much as the arithmetic. So those
 * take one variable at a time. */
INLINE update_sums update_tile(shape s, stage_kind kind, bool with_weak_form, const fl_nodal_grid *grid,
                               const tile_update *job) {
  const size_t variables = kind == OF_SCALAR ? 1 : (size_t)grid->variables;
  const bool has_few_nodes = __builtin_constant_p(s.size) && s.size <= 4;
  if (kind == OF_SCALAR || !has_few_nodes)
    return update_variables(s, kind, with_weak_form, grid, job, (fl_span){0, variables});
  vec space = splat(0);
  for (size_t v = 0; v < variables; v++)
    space += update_variables(s, kind, with_weak_form, grid, job, (fl_span){v, v + 1}).space;
  return (update_sums){space, splat(0)};
}

INLINE update_sums update(shape s, const fl_nodal_grid *grid, const tile_update *job) {
  if (!job->gradient.first) return update_tile(s, OF_SCALAR, false, grid, job);
  if (job->stage->kept_share != 0)
    return job->weak_form ? update_tile(s, IN_TWO_REGISTERS, true, grid, job)
                          : update_tile(s, IN_TWO_REGISTERS, false, grid, job);
  return job->weak_form ? update_tile(s, OF_SYSTEM, true, grid, job)
                        : update_tile(s, OF_SYSTEM, false, grid, job);
}

INLINE vec line_integral(shape s, const fl_nodal_grid *grid, int line, const vec *a, const vec *b) {
  if (!b) return quadrature(s, grid, line, a);
  vec sum = splat(-0.0);
  EACH_NODE (i) sum += grid->matrices.weight[i] * (a[i] * b[i]);
  return s.axes == 1 ? sum : grid->line_weight[line] * sum;
}

INLINE void integrate(shape s, const fl_nodal_grid *restrict grid, int count, size_t blocks, rows a, rows b,
                      vec *restrict out) {
  for (size_t block = 0; block < blocks; block++) {
    vec sum = splat(0);
    for (int k = 0; k < count; k++) {
      EACH_LINE (line) {
        size_t start = block * (size_t)s.size + (size_t)(line * s.nodes);
        sum += b.first ? line_integral(s, grid, line, row(a, k) + start, row(b, k) + start)
                       : line_integral(s, grid, line, row(a, k) + start, NULL);
      }
    }
    out[block] = sum;
  }
}

INLINE vec add_term(shape s, const fl_nodal_grid *restrict grid, size_t blocks, const vec *volume,
                    double factor, const vec *term, const vec *w, vec *restrict z) {
  vec total = splat(0);
  for (size_t block = 0; block < blocks; block++) {
    EACH_LINE (line) {
      size_t start = block * (size_t)s.size + (size_t)(line * s.nodes);
      total += volume[block] * line_integral(s, grid, line, term + start, w + start);
      if (z)
        EACH_NODE (i) z[start + i] += factor * term[start + i];
    }
  }
  return factor * total;
}

#define DEFINE(axes, nodes)                                                                                  \
  static update_sums update_##axes##_##nodes(const fl_nodal_grid *grid, const tile_update *job) {            \
    return update(shape_of(axes, nodes, grid), grid, job);                                                   \
  }                                                                                                          \
  static void integrate_##axes##_##nodes(const fl_nodal_grid *grid, int count, size_t blocks, rows a,        \
                                         rows b, vec *out) {                                                 \
    integrate(shape_of(axes, nodes, grid), grid, count, blocks, a, b, out);                                  \
  }                                                                                                          \
  static vec add_term_##axes##_##nodes(const fl_nodal_grid *grid, size_t blocks, const vec *volume,          \
                                       double factor, const vec *term, const vec *w, vec *z) {               \
    return add_term(shape_of(axes, nodes, grid), grid, blocks, volume, factor, term, w, z);                  \
  }
EACH_SHAPE(DEFINE)

#define NAMES(axes, nodes) {update_##axes##_##nodes, integrate_##axes##_##nodes, add_term_##axes##_##nodes},

update_kernels update_kernels_for(const fl_nodal_grid *grid) {
  static const update_kernels table[] = {EACH_SHAPE(NAMES)};
  return SELECT_SHAPE(table, grid);
}
