/* The solver's insides. */
#ifndef FL_SOLVER_H
#define FL_SOLVER_H

#include "core/time/cfl.h"
#include "core/time/clock.h"
#include "core/time/controller.h"

enum { FL_ROW_BUFFER = 256 };

typedef struct {
  size_t element;
  double weight[FL_MAX_AXES][FL_MAX_MODES]; /* the Lagrange polynomials at the probe */
} fl_probe;

typedef struct {
  int column_count;
  fl_column *columns;
  size_t rows_waiting;
  double *rows; /* FL_ROW_BUFFER of them */
  fl_probe *probes;
  fl_expression *variables[FL_MAX_VARIABLES + FL_MAX_FURTHER_VARIABLES]; /* if there are probes */
} fl_history;

/* What the choice of steps needs. Only the controller and `tries` are part of a run's state; the rest follows
 * from the solution. */
typedef struct {
  fl_cfl_rule rule;
  fl_forcing *forcing; /* or NULL */
  bool may_reject;
  int order;                /* of the error estimate */
  fl_controller controller; /* with cfl, its dt is that of a second try, and else 0 */
  int64_t tries;            /* of the step at hand, that have been rejected */
  bool knows_waves, knows_slope;
  fl_waves waves, next_waves; /* of the state, and of a step's result */
  double *slope, *next_slope; /* likewise, if the plan keeps it */
} fl_step_control;

struct fl_solver {
  fl_operator op;
  fl_arena arena;
  const fl_problem *problem;
  fl_stabilizer stabilizer;
  fl_stepper *stepper;
  double *u;
  double *snapshot; /* where side steps happen */

  fl_clock clock;
  fl_step_control control;
  fl_progress progress;
  fl_budget budget;
  double strength, dt; /* in the latest step */
  int64_t rows_recorded, snapshots_taken;
  int64_t cause_of_growth; /* an fl_cause; see divergence.c */
  bool snapshot_waits;
  const double *indicated; /* the array whose subcell alpha the operator holds, between steps */
  fl_history history;
};

/* The budget gives the energy at every step without another pass over the grid. */
static inline double fl_present_energy(const fl_solver *solver) {
  const fl_budget *budget = &solver->budget;
  return solver->progress.first.value[FL_ENERGY] + budget->space.value + budget->time.value +
         budget->stabilization.value + (budget->source.value + budget->limiter.value);
}

/* history.c */
void fl_history_init(fl_solver *solver);
void fl_history_free(fl_history *history);
/* Appends the present state to the history. */
void fl_record_row(fl_solver *solver);
/* Ends the run with a last row. */
void fl_finish_run(fl_solver *solver, fl_outcome outcome);

/* step_control.c. `ranges` are those of the initial data's variables. */
void fl_step_control_init(fl_solver *solver, const fl_interval *ranges);
/* Finds the slope or the waves of the state, where they are needed and not known. False if the operator has
 * halted. */
bool fl_study_state(fl_solver *solver);
bool fl_is_steady(fl_solver *solver);
/* For cfl and a tolerance. */
double fl_propose_step(fl_solver *solver);
/* After a try, which has been `taken` or has halted the operator. A step that does not stand is undone. */
typedef enum { FL_STEP_STANDS, FL_STEP_REJECTED, FL_STEP_HOPELESS } fl_verdict;
fl_verdict fl_judge_step(fl_solver *solver, fl_step *step, bool taken, double end_time, fl_controller *next);
void fl_undo_step(fl_solver *solver);
void fl_accept_step(fl_solver *solver, const fl_controller *next);

/* divergence.c. The first is for each step that is booked, before that. */
void fl_note_growth(fl_solver *solver, const fl_step_budget *step);
/* After a step has been booked and the clock has moved. Ends the run if it cannot go on. */
void fl_check_for_divergence(fl_solver *solver, const fl_step *step);
/* Ends the run after a step that could not be taken. */
void fl_end_on_failed_step(fl_solver *solver, const fl_step *step);
void fl_end_early(fl_solver *solver, fl_outcome outcome, fl_cause cause, int64_t step, const char *what);

#endif
