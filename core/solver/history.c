/* The history's columns and rows. */
#include "core/element/matrices.h"
#include "core/equations/variables.h"
#include "core/solver/solver.h"

#include <stdio.h>

static int add_quantities(fl_column *columns, int count, fl_quantity quantity, int how_many) {
  for (int index = 0; index < how_many; index++) columns[count++] = (fl_column){quantity, index, 0};
  return count;
}

int fl_history_columns(const fl_problem *problem, fl_column columns[FL_MAX_COLUMNS]) {
  const int extremes = problem->equation.type->is_system ? fl_positive_variables(problem) : 1;
  int count = add_quantities(columns, 0, FL_STEP, 1);
  count = add_quantities(columns, count, FL_TIME, 1);
  count = add_quantities(columns, count, FL_ENERGY, 1);
  count = add_quantities(columns, count, FL_MASS, fl_problem_variables(problem));
  for (int index = 0; index < extremes; index++) {
    columns[count++] = (fl_column){FL_MIN, index, 0};
    columns[count++] = (fl_column){FL_MAX, index, 0};
  }
  count = add_quantities(columns, count, FL_STRENGTH, 1);
  count = add_quantities(columns, count, FL_BUDGET_SPACE, 1);
  count = add_quantities(columns, count, FL_BUDGET_TIME, 1);
  count = add_quantities(columns, count, FL_BUDGET_STABILIZATION, 1);
  count = add_quantities(columns, count, FL_BUDGET_SOURCE, fl_has_source(problem));
  count = add_quantities(columns, count, FL_BUDGET_LIMITER,
                         problem->limiter.bounds || problem->limiter.positivity);
  count = add_quantities(columns, count, FL_DT, fl_has_tolerance(problem));
  for (int probe = 0; probe < problem->output.probe_count; probe++)
    for (int v = 0; v < fl_problem_all_variables(problem); v++)
      columns[count++] = (fl_column){FL_PROBE, v, probe};
  return count;
}

fl_name fl_column_name(const fl_problem *problem, fl_column column) {
  static const char *const names[FL_QUANTITIES] = {[FL_STEP] = "step",
                                                   [FL_TIME] = "t",
                                                   [FL_ENERGY] = "energy",
                                                   [FL_MASS] = "mass",
                                                   [FL_MIN] = "min",
                                                   [FL_MAX] = "max",
                                                   [FL_STRENGTH] = "strength",
                                                   [FL_BUDGET_SPACE] = "budget_space",
                                                   [FL_BUDGET_TIME] = "budget_time",
                                                   [FL_BUDGET_STABILIZATION] = "budget_stabilization",
                                                   [FL_BUDGET_SOURCE] = "budget_source",
                                                   [FL_BUDGET_LIMITER] = "budget_limiter",
                                                   [FL_DT] = "dt"};
  const fl_equation *equation = problem->equation.type;
  const fl_quantity quantity = column.quantity;
  fl_name name;
  if (quantity == FL_PROBE)
    snprintf(name.text, sizeof name.text, "probe%d_%s", column.probe,
             fl_variable_name(problem, column.index));
  else if (equation->is_system && quantity == FL_MASS)
    snprintf(name.text, sizeof name.text, "total_%s", fl_variable_name(problem, column.index));
  else if (equation->is_system && (quantity == FL_MIN || quantity == FL_MAX))
    snprintf(name.text, sizeof name.text, "%s_%s", names[quantity], equation->positive[column.index]);
  else
    snprintf(name.text, sizeof name.text, "%s",
             equation->is_system && quantity == FL_ENERGY ? "entropy" : names[quantity]);
  return name;
}

static fl_probe locate_probe(const fl_solver *solver, const double *x) {
  const fl_problem *problem = solver->problem;
  fl_probe probe = {.weight[1][0] = 1};
  for (int axis = 0; axis < problem->axes; axis++) {
    const fl_axis *along = &problem->axis[axis];
    const size_t index = fl_axis_element_at(along, x[axis]);
    const double left = fl_axis_edge(along, index), right = fl_axis_edge(along, index + 1);
    fl_lagrange_values(&solver->op.element.nodes.rule, 2.0L * (x[axis] - left) / (right - left) - 1,
                       probe.weight[axis]);
    probe.element += index * (axis == 0 ? 1 : problem->axis[0].elements);
  }
  return probe;
}

void fl_history_init(fl_solver *solver) {
  const fl_problem *problem = solver->problem;
  fl_history *history = &solver->history;
  fl_column columns[FL_MAX_COLUMNS];
  fl_error error;
  history->column_count = fl_history_columns(problem, columns);
  history->columns = fl_allocate(&solver->arena, (size_t)history->column_count, sizeof *columns);
  history->rows = fl_allocate(&solver->arena, FL_ROW_BUFFER * (size_t)history->column_count, sizeof(double));
  history->probes = fl_allocate(&solver->arena, (size_t)problem->output.probe_count, sizeof(fl_probe));
  if (solver->arena.exhausted) return;
  for (int k = 0; k < history->column_count; k++) history->columns[k] = columns[k];
  for (int k = 0; k < problem->output.probe_count; k++)
    history->probes[k] = locate_probe(solver, problem->output.probes[k]);
  for (int v = 0; problem->output.probe_count > 0 && v < fl_problem_all_variables(problem); v++)
    solver->arena.exhausted |= !(history->variables[v] = fl_variable_expression(problem, v, &error));
}

void fl_history_free(fl_history *history) {
  for (size_t v = 0; v < FL_COUNT(history->variables); v++) fl_expression_free(history->variables[v]);
}

/* Each variable is taken at the nodes and then interpolated, so that a lake's level is flat between them too.
 */
static void read_probe(const fl_solver *solver, const fl_probe *probe, double *values) {
  const fl_problem *problem = solver->problem;
  const fl_rule *rule = &solver->op.element.nodes.rule;
  const size_t nodes = (size_t)rule->count, size = fl_problem_nodes_per_element(problem);
  const fl_slot slot = fl_layout_slot(&solver->op.layout, probe->element);
  double u[(size_t)solver->op.model.variables * size], x[FL_MAX_AXES * FL_MAX_NODES], at_nodes[FL_MAX_NODES];
  for (int v = 0; v < solver->op.model.variables; v++)
    fl_get_values(&solver->op, solver->u, slot, v, u + (size_t)v * size);
  for (int axis = 0; axis < problem->axes; axis++) {
    fl_axis_points(&problem->axis[axis], rule, FL_ONE_ULP_INSIDE,
                   fl_element_along(problem, axis, probe->element), at_nodes);
    for (size_t i = 0; i < size; i++)
      x[(size_t)axis * size + i] = at_nodes[axis == 0 ? i % nodes : i / nodes];
  }
  for (int v = 0; v < fl_problem_all_variables(problem); v++) {
    fl_expression_evaluate(solver->history.variables[v], &(fl_points){size, u, x, 0}, at_nodes);
    double change = 0;
    for (size_t i = 0; i < size; i++)
      change += probe->weight[0][i % nodes] * probe->weight[1][i / nodes] * (at_nodes[i] - at_nodes[0]);
    values[v] = at_nodes[0] + change;
  }
}

void fl_record_row(fl_solver *solver) {
  fl_history *history = &solver->history;
  fl_measures measures;
  fl_operator_set_time(&solver->op, solver->clock.t.value);
  solver->op.engine->measure(&solver->op, solver->u, &measures);
  if (isnan(measures.energy)) measures.range[0] = (fl_interval){NAN, NAN};
  const fl_row *latest = &solver->progress.latest;
  solver->progress.latest = (fl_row){{
      [FL_STEP] = (double)solver->clock.steps,
      [FL_TIME] = solver->clock.t.value,
      [FL_ENERGY] = measures.energy,
      [FL_MASS] = measures.mass[0],
      [FL_MIN] = measures.range->low,
      [FL_MAX] = measures.range->high,
      [FL_STRENGTH] = solver->strength,
      [FL_BUDGET_SPACE] = solver->budget.space.value,
      [FL_BUDGET_TIME] = solver->budget.time.value,
      [FL_BUDGET_STABILIZATION] = solver->budget.stabilization.value,
      [FL_BUDGET_SOURCE] = solver->budget.source.value,
      [FL_BUDGET_LIMITER] = solver->budget.limiter.value,
      [FL_DT] = solver->dt,
  }};
  double *cell = history->rows + history->rows_waiting++ * (size_t)history->column_count;
  for (const fl_column *column = history->columns; column < history->columns + history->column_count;
       column++, cell++) {
    if (column->quantity == FL_PROBE && column->index == 0)
      read_probe(solver, &history->probes[column->probe], cell);
    if (column->index == 0 && column->quantity != FL_PROBE) *cell = latest->value[column->quantity];
    if (column->index == 0) continue;
    if (column->quantity == FL_MASS) *cell = measures.mass[column->index];
    if (column->quantity == FL_MIN) *cell = measures.range[column->index].low;
    if (column->quantity == FL_MAX) *cell = measures.range[column->index].high;
  }
  solver->rows_recorded++;
  fl_clock_sampled(&solver->clock);
}

void fl_finish_run(fl_solver *solver, fl_outcome outcome) {
  solver->progress.outcome = outcome;
  if (solver->progress.latest.value[FL_STEP] != (double)solver->clock.steps) fl_record_row(solver);
}

const double *fl_solver_take_rows(fl_solver *solver, size_t *count) {
  *count = solver->history.rows_waiting;
  solver->history.rows_waiting = 0;
  return solver->history.rows;
}
