/* The Runge-Kutta part of a stage (see fl_stage), done while a block's increment is in registers. */
#ifndef FL_UPDATE_H
#define FL_UPDATE_H

#include "core/kernels/modal/block.h"

/* Over a tile, per lane, not yet weighted. */
typedef struct {
  vec space, damped, excess;
} stage_sums;

typedef enum { ANY_STAGE, FORWARD_EULER, POLYNOMIAL_STAGE, STAGE_KINDS } stage_kind;

INLINE stage_kind kind_of(const fl_scheme *scheme, const fl_stage *stage, bool input_is_start) {
  if (stage->jumps) return POLYNOMIAL_STAGE;
  bool euler = input_is_start && !stage->increment && stage->factor == 1 && stage->cross == 1 &&
               stage->term_count == 0 && stage->index == 0 && !scheme->viscosity;
  return euler ? FORWARD_EULER : ANY_STAGE;
}

INLINE void update_euler(int modes, const fl_stage *stage, size_t block, const vec *c, const vec *z,
                         stage_sums *sums) {
  vec *output = vectors(stage->output) + block * (size_t)modes, excess = dot(modes, z, z);
  sums->excess += excess;
  EACH_MODE (n, 0) output[n] = c[n] + z[n];
  if (stage->excess) vectors(stage->excess)[block] = excess;
}

/* B(a, b) = width dissipation a b, for jumps a and b. */
INLINE void update_polynomial(int modes, const fl_stage *stage, size_t block, const vec *c, const vec *z,
                              vec jump, double dissipation, stage_sums *sums) {
  size_t offset = block * (size_t)modes;
  vec *output = vectors(stage->output) + offset;
  if (stage->input_factor != 0) {
    EACH_MODE (n, 0) output[n] += stage->factor * z[n] + stage->input_factor * c[n];
  } else if (stage->factor != 0) {
    EACH_MODE (n, 0) output[n] += stage->factor * z[n];
  }
  if (stage->increment)
    EACH_MODE (n, 0) vectors(stage->increment)[offset + n] = z[n];
  if (stage->cross != 0) sums->excess += stage->cross * dot(modes, z, z);

  const fl_term *own = &stage->terms[stage->term_count - 1];
  vec space = own->factor * jump, excess = own->cross * jump;
  for (const fl_term *term = stage->terms; term < own; term++) {
    space += term->factor * const_vectors(term->array)[block];
    excess += term->cross * const_vectors(term->array)[block];
  }
  vectors(stage->jumps)[block] = jump;
  sums->space += dissipation * jump * space;
  sums->excess += dissipation * jump * excess;
}

INLINE void update(int modes, const fl_stage *stage, const double *viscosity, size_t block, const vec *c,
                   vec *z, stage_sums *sums) {
  size_t offset = block * (size_t)modes;
  if (viscosity) {
    EACH_MODE (n, 1) {
      vec loss = stage->dt * viscosity[n] * c[n];
      sums->damped -= loss * c[n];
      z[n] -= loss;
    }
  }
  if (stage->increment)
    EACH_MODE (n, 0) vectors(stage->increment)[offset + n] = z[n];

  const fl_term *terms_end = stage->terms + stage->term_count;
  vec excess = stage->cross * dot(modes, z, z);
  for (const fl_term *term = stage->terms; term < terms_end; term++)
    excess += term->cross * dot(modes, const_vectors(term->array) + offset, z);
  /* From here on z is the output, so that one block's worth of registers is enough. */
  EACH_MODE (n, 0) z[n] *= stage->factor;
  for (const fl_term *term = stage->terms; term < terms_end; term++)
    if (term->factor != 0)
      EACH_MODE (n, 0) z[n] += term->factor * const_vectors(term->array)[offset + n];
  if (stage->start)
    EACH_MODE (n, 0) z[n] += const_vectors(stage->start)[offset + n];
  if (stage->output)
    EACH_MODE (n, 0) vectors(stage->output)[offset + n] = z[n];

  sums->excess += excess;
  if (stage->excess) {
    vec *kept = vectors(stage->excess) + block;
    *kept = stage->index > 0 ? *kept + excess : excess;
  }
}

INLINE void add_to_budget(const fl_scheme *scheme, double weight, const stage_sums *sums,
                          fl_step_budget *budget) {
  double width = scheme->grid.width;
  budget->space += 2 * weight * width * lane_sum(sums->space);
  budget->time += width * lane_sum(sums->excess);
  if (scheme->viscosity) budget->stabilization += 2 * weight * width * lane_sum(sums->damped);
}

#endif
