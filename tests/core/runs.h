/* Runs problems, and measures their results. */
#ifndef TESTS_CORE_RUNS_H
#define TESTS_CORE_RUNS_H

#include "core/fluxlab.h"

typedef struct {
  fl_progress progress;
  fl_name plan;
  size_t nodes, unknowns, row_count, snapshot_count, bytes;
  double *u, *snapshots; /* variable after variable */
  int column_count;
  fl_column *columns;
  double *history;            /* [row][column] */
  fl_row *rows;               /* the same by quantity: the first column of each, or 0 if there is none */
  const double *first, *last; /* of `rows` */
  int most_threads;
  bool has_errors;
  fl_norms errors[FL_MAX_VARIABLES];
} result;

typedef struct {
  fl_solver_options options;
  int64_t slice; /* steps per call; 0 for as many as possible */
  int threads;   /* the calls use 1 to this many in turn */
  bool restarts; /* move to a new solver through a checkpoint after every call */
} manner;

enum { ALL_FAST_PATHS = (1U << FL_FAST_PATHS) - 1 };

fl_solver_options fastest(void);
/* These fail the test if the core refuses. The caller frees the solver. */
fl_solver *new_solver(const fl_problem *problem, fl_solver_options options);
fl_forecast forecast_of(const fl_problem *problem);

result run_as(const fl_problem *problem, manner how);
/* With the fastest kernels, however it ends. */
result attempt(const fl_problem *problem);
/* The same, but fails the test unless the run finishes. */
result run(const fl_problem *problem);

/* Fails the test if the history has no such column. */
double history_at(const result *outcome, size_t row, fl_column column);
/* Whether the state, the snapshots, the history and the counts are the same to the bit. */
bool same_run(const result *a, const result *b);
/* The most by which the budget's columns miss the change in energy, relative to the largest |energy|. */
double budget_gap(const result *outcome);
/* The largest change from its first value of any column of a quantity. */
double drift(const result *outcome, fl_quantity quantity);
/* log2 of how much the first variable's l2 error shrinks when the elements are doubled along every axis. */
double order_in_space(fl_problem problem);

#endif
