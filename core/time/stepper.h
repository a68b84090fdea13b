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

/* Unless a step is done, the state is as it was. The cause of a failure is the operator's fault, if it has
 * one, and else in `error`. */
typedef enum { FL_STEP_DONE, FL_STEP_INTERRUPTED, FL_STEP_FAILED } fl_step_status;

typedef struct fl_stepper {
  /* May exchange *u for another array of the same grid. */
  fl_step_status (*take)(struct fl_stepper *stepper, double **u, fl_step *step);
  const fl_operator *op;
  const fl_stabilizer *stabilizer;
} fl_stepper;

/* Each gives NULL if the arena is exhausted. */
fl_stepper *fl_explicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);
fl_stepper *fl_convex_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);
fl_stepper *fl_implicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);

#endif
