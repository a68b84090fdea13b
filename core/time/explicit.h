/* The explicit stepper's insides, for explicit.c and fused_steps.c. */
#ifndef FL_EXPLICIT_H
#define FL_EXPLICIT_H

#include "core/operator/time_tiling.h"
#include "core/time/stepper.h"

typedef struct {
  fl_stepper base;
  int stages, at_hand;
  bool in_place;      /* the result overwrites the start */
  bool two_registers; /* each stage starts from its input */
  double *work;       /* the stage value */
  double *other;      /* where the next one goes, unless it may overwrite that; they then change places */
  double *cut;        /* what the bounds limiter took from the stage value */
  fl_time_tiling *tiling;
  fl_source_lift lift;
  double node[FL_MAX_STAGES];
  fl_stage stage[FL_MAX_STAGES];
  fl_term terms[FL_MAX_STAGES][FL_MAX_STAGES];
} fl_explicit;

static inline fl_stage *fl_prepare_stage(fl_explicit *self, int i, double *u, const fl_step *step) {
  fl_stage *stage = &self->stage[i];
  stage->input = i == 0 ? u : self->work;
  stage->start = self->two_registers ? stage->input : u;
  stage->output = self->other ? self->other : self->work;
  if (self->base.op->plan.by_stability_polynomial) stage->output = u;
  stage->slope = i == 0 ? step->slope : NULL;
  stage->t = step->t + self->node[i] * step->dt;
  stage->dt = step->dt;
  stage->end_time = step->t + step->dt;
  return stage;
}

/* Sets base.take_many as the plan says. */
void fl_prepare_fusion(fl_explicit *self, fl_arena *arena);

#endif
