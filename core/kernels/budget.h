/* The budget of energy, or of a system's entropy: what one step did, and the sums over a run. */
#ifndef FL_BUDGET_H
#define FL_BUDGET_H

#include "core/base/sum.h"
#include "core/fluxlab.h"

/* What a step did to the energy, in the budget's columns. Kernels add to it. */
typedef struct {
  double space, time, stabilization, source, limiter;
  double sigma; /* the largest stabiliser strength */
  fl_shortfall shortfall;
} fl_step_budget;

typedef struct {
  fl_sum space, time, stabilization, source, limiter;
} fl_budget;

/* Field by field: an initialiser this large becomes a slow string instruction. */
static inline fl_step_budget fl_empty_step_budget(void) {
  return (fl_step_budget){0, 0, 0, 0, 0, 0, {0, 0, 0, 0, 0}};
}

static inline void fl_shortfall_add(fl_shortfall *sum, const fl_shortfall *part) {
  sum->no_root += part->no_root;
  sum->constant += part->constant;
  sum->energy += part->energy;
  sum->out_of_bounds += part->out_of_bounds;
  sum->entered += part->entered;
}

static inline void fl_step_budget_add(fl_step_budget *sum, const fl_step_budget *part) {
  sum->space += part->space;
  sum->time += part->time;
  sum->stabilization += part->stabilization;
  sum->source += part->source;
  sum->limiter += part->limiter;
  sum->sigma = part->sigma > sum->sigma ? part->sigma : sum->sigma;
  fl_shortfall_add(&sum->shortfall, &part->shortfall);
}

static inline void fl_budget_add(fl_budget *budget, const fl_step_budget *step) {
  fl_sum_add(&budget->space, step->space);
  fl_sum_add(&budget->time, step->time);
  fl_sum_add(&budget->stabilization, step->stabilization);
  fl_sum_add(&budget->source, step->source);
  fl_sum_add(&budget->limiter, step->limiter);
}

#endif
