#include "tests/core/support.h"

#include <string.h>

fl_solver_options fastest(void) {
  return (fl_solver_options){.isa = fl_best_isa(FL_AVX512)};
}

fl_solver *new_solver(const fl_problem *problem, fl_solver_options options) {
  fl_error error;
  fl_solver *solver = fl_solver_new(problem, &options, &error);
  expect(solver, "%s: %s", describe(problem), error.message);
  return solver;
}

fl_forecast forecast_of(const fl_problem *problem) {
  fl_survey survey;
  fl_forecast forecast;
  fl_error error;
  expect(fl_problem_survey(problem, &survey, &error), "%s: %s", describe(problem), error.message);
  fl_problem_forecast(problem, &survey, &forecast);
  return forecast;
}

static fl_solver *restart(fl_solver *solver, const fl_problem *problem, fl_solver_options options) {
  fl_error error;
  size_t length = fl_solver_checkpoint_length(solver);
  double *checkpoint = scratch(length, sizeof *checkpoint);
  fl_solver_save(solver, checkpoint);
  fl_solver_free(solver);
  solver = new_solver(problem, options);
  expect(fl_solver_restore(solver, checkpoint, length, &error), "%s: %s", describe(problem), error.message);
  return solver;
}

static void read_field(const fl_solver *solver, const fl_problem *problem, fl_field field, double *u) {
  for (int variable = 0; variable < fl_problem_variables(problem); variable++, u += fl_problem_nodes(problem))
    fl_solver_values(solver, field, variable, 0, fl_problem_elements(problem), u);
}

static void collect(fl_solver *solver, const fl_problem *problem, result *outcome) {
  size_t count = 0, columns = (size_t)outcome->column_count;
  const double *rows = fl_solver_take_rows(solver, &count);
  if (count > 0) {
    double *all = scratch((outcome->row_count + count) * columns, sizeof *all);
    if (outcome->history) memcpy(all, outcome->history, outcome->row_count * columns * sizeof *all);
    memcpy(all + outcome->row_count * columns, rows, count * columns * sizeof *all);
    outcome->history = all;
    outcome->row_count += count;
  }
  double t = 0;
  if (fl_solver_take_snapshot(solver, &t))
    read_field(solver, problem, FL_SNAPSHOT,
               outcome->snapshots + outcome->snapshot_count++ * outcome->unknowns);
}

static void sort_by_quantity(result *outcome) {
  outcome->rows = scratch(outcome->row_count, sizeof *outcome->rows);
  for (size_t row = 0; row < outcome->row_count; row++)
    for (int column = outcome->column_count - 1; column >= 0; column--)
      outcome->rows[row].value[outcome->columns[column].quantity] =
          outcome->history[row * (size_t)outcome->column_count + (size_t)column];
  outcome->first = outcome->rows[0].value;
  outcome->last = outcome->rows[outcome->row_count - 1].value;
}

result run_as(const fl_problem *problem, manner how) {
  result outcome = {.nodes = fl_problem_nodes(problem), .unknowns = fl_problem_unknowns(problem)};
  outcome.u = scratch(outcome.unknowns, sizeof(double));
  outcome.snapshots = scratch(outcome.unknowns * problem->output.snapshot_count, sizeof(double));
  outcome.columns = scratch(FL_MAX_COLUMNS, sizeof(fl_column));
  outcome.column_count = fl_history_columns(problem, outcome.columns);
  fl_solver *solver = new_solver(problem, how.options);
  for (int call = 0;; call++) {
    int threads = fl_solver_use_threads(solver, how.threads ? how.threads - call % how.threads : 1);
    if (threads > outcome.most_threads) outcome.most_threads = threads;
    if (fl_solver_advance(solver, how.slice ? how.slice : INT64_MAX) != FL_RUNNING) break;
    collect(solver, problem, &outcome);
    if (how.restarts) solver = restart(solver, problem, how.options);
  }
  collect(solver, problem, &outcome);
  read_field(solver, problem, FL_STATE, outcome.u);
  outcome.progress = *fl_solver_progress(solver);
  outcome.plan = fl_solver_plan(solver);
  outcome.has_errors = fl_solver_errors(solver, outcome.errors);
  outcome.bytes = fl_solver_bytes(solver);
  fl_solver_free(solver);
  expect(outcome.row_count > 0, "%s: there is no history", describe(problem));
  sort_by_quantity(&outcome);
  return outcome;
}

result attempt(const fl_problem *problem) {
  return run_as(problem, (manner){.options = fastest()});
}

result run(const fl_problem *problem) {
  result outcome = attempt(problem);
  expect(outcome.progress.outcome == FL_FINISHED, "%s: %s", describe(problem),
         outcome.progress.report.message);
  return outcome;
}

double history_at(const result *outcome, size_t row, fl_column column) {
  int index = 0;
  while (index < outcome->column_count && memcmp(&outcome->columns[index], &column, sizeof column) != 0)
    index++;
  expect(index < outcome->column_count, "the history has no column of quantity %d, index %d and probe %d",
         column.quantity, column.index, column.probe);
  return outcome->history[row * (size_t)outcome->column_count + (size_t)index];
}

bool same_run(const result *a, const result *b) {
  const fl_progress *p = &a->progress, *q = &b->progress;
  return a->row_count == b->row_count && a->column_count == b->column_count &&
         a->snapshot_count == b->snapshot_count && p->rhs_evaluations == q->rhs_evaluations &&
         p->rejected_steps == q->rejected_steps && p->outcome == q->outcome &&
         p->shortfall.no_root == q->shortfall.no_root &&
         same_bits(&p->shortfall.energy, &q->shortfall.energy, 1) && same_bits(a->u, b->u, a->unknowns) &&
         same_bits(a->snapshots, b->snapshots, a->snapshot_count * a->unknowns) &&
         same_bits(a->history, b->history, a->row_count * (size_t)a->column_count);
}

double budget_gap(const result *outcome) {
  double gap = 0, energy = 0;
  for (size_t i = 0; i < outcome->row_count; i++) {
    const double *row = outcome->rows[i].value;
    double accounted = outcome->first[FL_ENERGY] + row[FL_BUDGET_SPACE] + row[FL_BUDGET_TIME] +
                       row[FL_BUDGET_STABILIZATION] + row[FL_BUDGET_SOURCE] + row[FL_BUDGET_LIMITER];
    gap = fmax(gap, distance(&row[FL_ENERGY], &accounted, 1));
    energy = fmax(energy, fabs(row[FL_ENERGY]));
  }
  return gap / energy;
}

double drift(const result *outcome, fl_quantity quantity) {
  size_t columns = (size_t)outcome->column_count;
  double largest = -1;
  for (size_t i = 0; i < outcome->row_count * columns; i++)
    if (outcome->columns[i % columns].quantity == quantity)
      largest = fmax(largest, distance(&outcome->history[i], &outcome->history[i % columns], 1));
  expect(largest >= 0, "the history has no column of quantity %d", quantity);
  return largest;
}

double order_in_space(fl_problem problem) {
  result coarse = run(&problem);
  for (int axis = 0; axis < problem.axes; axis++) problem.axis[axis].elements *= 2;
  if (problem.axis[0].edges) use_graded_mesh(&problem);
  result fine = run(&problem);
  expect(coarse.has_errors && fine.has_errors, "the exact solution is not known");
  return log2(coarse.errors[0].l2 / fine.errors[0].l2);
}
