/* A stepper takes one stabilised step. It chooses no step size and keeps no history. */
#ifndef FL_STEPPER_H
#define FL_STEPPER_H

#include "core/stabilize/stabilizer.h"

typedef struct {
  double t, dt;
  const double *slope; /* at the start, if that is known */
  fl_step_budget budget;
  double gamma; /* the share of dt that the step covered: 1 unless it was relaxed */
  int rhs_evaluations;
  const char *failure; /* of Newton's method */
} fl_step;

static inline fl_step fl_step_from(double t, double dt) {
  return (fl_step){t, dt, NULL, fl_empty_step_budget(), 1, 0, NULL};
}

/* Steps of one size in a row. */
typedef struct {
  int64_t steps;
  double dt;
  double first_energy, most_gain; /* they end once the totals are not within the second of 0 */
  fl_budget *totals;
  fl_step_budget *budget; /* gets the last step's sigma, and all shortfalls */
} fl_step_series;

typedef struct fl_stepper {
  /* May exchange *u for another array of the same grid. It returns false, and leaves the state as it was, if
   * the operator has halted or the step has a `failure`. */
  bool (*take)(struct fl_stepper *stepper, double **u, fl_step *step);
  /* Optional. Takes steps that cannot fail, adds them to the totals, and returns how many: 0 if it is
   * interrupted. */
  int64_t (*take_many)(struct fl_stepper *stepper, double **u, fl_step_series *series);
  fl_operator *op;
  const fl_stabilizer *stabilizer;
  /* Of an explicit stepper on the nodal engine. After a step, `spare` holds the state before it. With a
   * tolerance, the increments are those of its stages, times `increment_scale`. */
  double *spare;
  double *increments[FL_MAX_STAGES];
  double increment_scale;
} fl_stepper;

static inline void fl_swap_arrays(double **a, double **b) {
  double *first = *a;
  *a = *b;
  *b = first;
}

/* Each gives NULL if the arena is exhausted. */
fl_stepper *fl_explicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);
fl_stepper *fl_shu_osher_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);
fl_stepper *fl_implicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena);

/* How many arrays each allocates, at most. */
int fl_explicit_arrays(const fl_problem *problem);
int fl_shu_osher_arrays(const fl_problem *problem);

#endif
