/* The explicit stepper's insides, for explicit.c and marches.c. */
#ifndef FL_EXPLICIT_H
#define FL_EXPLICIT_H

#include "core/space/relay.h"
#include "core/time/stepper.h"

typedef struct {
  fl_stepper base;
  int stages;
  bool relaxed, mimics_implicit, bounded;
  bool by_powers; /* early stages add to the solution */
  bool in_place;  /* the result overwrites the start */
  double *work;   /* the stage value */
  double *cut;    /* what the bounds limiter took from it */
  fl_relay *relay;
  double node[FL_MAX_STAGES];
  fl_stage stage[FL_MAX_STAGES];
  fl_term terms[FL_MAX_STAGES][FL_MAX_STAGES];
} fl_explicit;

static inline fl_stage *fl_prepare_stage(fl_explicit *self, int i, double *u, const fl_step *step) {
  fl_stage *stage = &self->stage[i];
  stage->input = i == 0 ? u : self->work;
  stage->start = u;
  stage->output = self->by_powers ? u : self->work;
  stage->t = step->t + self->node[i] * step->dt;
  stage->dt = step->dt;
  return stage;
}

/* Sets base.march if the problem has one. */
void fl_choose_march(fl_explicit *self, fl_arena *arena);

#endif
