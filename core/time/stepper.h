/* A stepper takes one stabilised step. It chooses no step size and keeps no history. */
#ifndef FL_STEPPER_H
#define FL_STEPPER_H

#include "core/stabilization/stabilizer.h"

typedef struct {
  double t, dt;
  fl_tally tally;
  double gamma; /* the share of dt that the step covered: 1 unless it was relaxed */
  int rhs_evaluations;
  fl_error *error;
} fl_step;

static inline fl_step fl_step_from(double t, double dt) {
  return (fl_step){t, dt, fl_no_tally(), 1, 0, NULL};
}

/* Unless a step is done, the state is as it was. If the operator has halted, that is the cause of a failure;
 * else it is in `error`. */
typedef enum { FL_STEP_DONE, FL_STEP_INTERRUPTED, FL_STEP_FAILED } fl_step_status;

/* Steps of one size in a row: see fl_march. */
typedef struct {
  int64_t steps;
  double dt, most_gain;
  double first_energy;
  fl_budget *budget;
  fl_tally *tally;
} fl_stride;

typedef struct fl_stepper {
  /* May exchange *u for another array of the same grid. */
  fl_step_status (*take)(struct fl_stepper *stepper, double **u, fl_step *step);
  /* Optional. Takes and books steps that cannot fail, and returns how many: 0 if it is interrupted. */
  int64_t (*march)(struct fl_stepper *stepper, double **u, fl_stride *stride);
  const fl_operator *op;
  const fl_stabilizer *stabilizer;
} fl_stepper;

/* Each gives NULL if the arena is exhausted. */
fl_stepper *fl_explicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);
fl_stepper *fl_convex_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);
fl_stepper *fl_implicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);

#endif
