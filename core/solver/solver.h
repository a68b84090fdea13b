/* The solver's insides. */
#ifndef FL_SOLVER_H
#define FL_SOLVER_H

#include "core/time/clock.h"
#include "core/time/stepper.h"

enum { FL_ROW_BUFFER = 256 };

struct fl_solver {
  fl_operator op;
  fl_arena arena;
  const fl_problem *problem;
  bool forced;
  fl_stabilizer stabilizer;
  fl_stepper *stepper;
  double *u;
  double *snapshot; /* where side steps happen */

  fl_clock clock;
  fl_progress progress;
  fl_budget budget;
  double strength; /* in the latest step */
  int64_t rows_recorded, snapshots_taken;

  bool snapshot_waits;
  size_t rows_waiting;
  fl_row rows[FL_ROW_BUFFER];
};

/* Appends the present state to the history. */
void fl_record_row(fl_solver *solver);

#endif
