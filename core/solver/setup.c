/* Builds a solver, and reads its arrays. */
#include "core/operator/nodal/engine.h"
#include "core/operator/parallel_for.h"
#include "core/solver/plan.h"
#include "core/solver/solver.h"

#include <stdlib.h>

enum { BATCHES_BETWEEN_QUESTIONS = 256 };

static void start_walk_over_nodes(fl_point_walk *walk, const fl_problem *problem, const fl_rule *rule) {
  fl_start_walk(walk, problem, rule, FL_ONE_ULP_INSIDE, 0, fl_problem_elements(problem));
}

/* Only forcing and a scalar beyond the paper's two need them. Otherwise they stay empty. */
static void find_initial_ranges(const fl_problem *problem, fl_interval *ranges, fl_arena *arena) {
  const fl_equation *equation = problem->equation.type;
  const fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  for (int v = 0; v < FL_MAX_VARIABLES; v++) ranges[v] = fl_empty_interval();
  if (!fl_is_forced(problem) && (equation->is_system || equation == &fl_advection || equation == &fl_burgers))
    return;
  fl_point_walk walk;
  start_walk_over_nodes(&walk, problem, &rule);
  for (size_t batch = 1; fl_next_points(&walk); batch++) {
    if (batch % BATCHES_BETWEEN_QUESTIONS == 0 && fl_arena_interrupted(arena)) return;
    double u[FL_MAX_VARIABLES * FL_POINT_BATCH];
    fl_initial_state(problem, &walk, u);
    for (size_t v = 0, variables = (size_t)fl_problem_variables(problem); v < variables; v++)
      for (size_t i = 0; i < walk.count; i++) ranges[v] = fl_including(ranges[v], u[v * walk.count + i]);
  }
}

static void interpolate_variable(fl_solver *solver, int variable) {
  const fl_problem *problem = solver->problem;
  const size_t size = fl_problem_nodes_per_element(problem);
  double batch[FL_POINT_BATCH], values[FL_MAX_NODES];
  size_t element = 0, filled = 0;
  fl_point_walk walk;
  start_walk_over_nodes(&walk, problem, &solver->op.element.nodes.rule);
  for (size_t count = 1; fl_next_points(&walk); count++) {
    if (count % BATCHES_BETWEEN_QUESTIONS == 0 && fl_arena_interrupted(&solver->arena)) return;
    fl_expression_evaluate(problem->initial[variable],
                           &(fl_points){.count = walk.count, .x = walk.x, .t = problem->time.start}, batch);
    for (size_t i = 0; i < walk.count; i++) {
      values[filled++] = batch[i];
      if (filled < size) continue;
      fl_set_values(&solver->op, solver->u, fl_layout_slot(&solver->op.layout, element++), variable, values);
      filled = 0;
    }
  }
}

/* The nodal engine's padding needs a state that the physics accepts. */
static void fill_padding(fl_solver *solver) {
  const fl_operator *op = &solver->op;
  const fl_layout *layout = &op->layout;
  const size_t row = layout->runs[0].blocks;
  for (size_t block = 0; op->nodal && block < layout->blocks; block++) {
    for (int lane = 0; (block % row + 1 == row || block + row >= layout->blocks) && lane < layout->lanes;
         lane++) {
      const fl_slot slot = {block, lane};
      double values[FL_MAX_NODES];
      for (int v = 0; fl_is_padding(layout, slot) && v < op->model.variables; v++) {
        fl_get_stored(op, solver->u, fl_layout_slot(layout, fl_layout_element(layout, slot)), v, values);
        fl_set_stored(op, solver->u, slot, v, values);
      }
    }
  }
}

static void set_initial_state(fl_solver *solver) {
  fl_operator *op = &solver->op;
  for (int v = 0; v < op->model.variables && !solver->arena.exhausted; v++) interpolate_variable(solver, v);
  if (solver->arena.exhausted) return;
  fill_padding(solver);
  fl_measures initial;
  op->engine->measure(op, solver->u, &initial);
  fl_stabilizer_init(&solver->stabilizer, op, &initial, &solver->arena);
  fl_limit(&solver->stabilizer, solver->u, NULL, &(fl_step_budget){0}); /* an interpolated jump overshoots */
}

static bool set_up(fl_solver *solver, const fl_solver_options *options) {
  static fl_stepper *(*const steppers[])(const fl_stabilizer *,
                                         fl_arena *) = {[FL_EXPLICIT_STEPPER] = fl_explicit_stepper,
                                                        [FL_SHU_OSHER_STEPPER] = fl_shu_osher_stepper,
                                                        [FL_IMPLICIT_STEPPER] = fl_implicit_stepper};
  const fl_problem *problem = solver->problem;
  const fl_plan plan = fl_make_plan(problem, options);
  fl_arena *arena = &solver->arena;
  fl_interval ranges[FL_MAX_VARIABLES];
  find_initial_ranges(problem, ranges, arena);
  if (!problem->equation.type->is_system) ranges[0] = fl_data_range(problem, ranges[0]);
  fl_operator_init(&solver->op, problem, &plan,
                   problem->equation.type->is_system ? fl_empty_interval() : ranges[0], options, arena);
  solver->u = fl_operator_array(&solver->op, arena);
  if (problem->output.snapshot_count > 0) solver->snapshot = fl_operator_array(&solver->op, arena);
  if (!arena->exhausted) set_initial_state(solver);
  if (!arena->exhausted) fl_history_init(solver);
  if (!arena->exhausted) fl_step_control_init(solver, ranges);
  if (arena->exhausted) return false;
  solver->clock = fl_clock_start(problem);
  fl_record_row(solver);
  solver->progress.first = solver->progress.latest;
  solver->progress.t = problem->time.start;
  solver->stepper = steppers[plan.stepper](&solver->stabilizer, arena);
  return !arena->exhausted;
}

fl_solver *fl_solver_new(const fl_problem *problem, const fl_solver_options *options, fl_error *error) {
  fl_arena arena = {.interrupted = options->interrupted, .context = options->context};
  fl_solver *solver = fl_allocate(&arena, 1, sizeof *solver);
  if (solver) {
    solver->arena = arena;
    solver->problem = problem;
    if (set_up(solver, options)) return solver;
  }
  if (solver && solver->arena.gave_up)
    fl_fail(error, "The run was interrupted while it was being set up.");
  else
    fl_fail(
        error,
        "There is not enough memory for %zu unknowns with this method. Use fewer elements or a lower degree.",
        fl_problem_unknowns(problem));
  fl_solver_free(solver);
  return NULL;
}

void fl_solver_free(fl_solver *solver) {
  if (!solver) return;
  fl_operator_free(&solver->op);
  fl_history_free(&solver->history);
  fl_forcing_free(solver->control.forcing);
  fl_arena arena = solver->arena; /* it holds the solver itself */
  fl_arena_free(&arena);
}

fl_name fl_solver_plan(const fl_solver *solver) {
  return fl_plan_name(&solver->op.plan);
}

int fl_solver_use_threads(fl_solver *solver, int threads) {
  int useful = threads > 1 ? fl_problem_useful_threads(solver->problem) : 1;
  return fl_use_threads(&solver->op, threads < useful ? threads : useful, &solver->arena);
}

size_t fl_solver_bytes(const fl_solver *solver) {
  return solver->arena.bytes;
}

static const double *array_of(const fl_solver *solver, fl_field field) {
  return field == FL_STATE ? solver->u : solver->snapshot;
}

void fl_solver_values(const fl_solver *solver, fl_field field, int variable, size_t first, size_t count,
                      double *u) {
  const size_t size = fl_problem_nodes_per_element(solver->problem);
  for (size_t e = first; e < first + count; e++, u += size)
    fl_get_values(&solver->op, array_of(solver, field), fl_layout_slot(&solver->op.layout, e), variable, u);
}

void fl_solver_blending(fl_solver *solver, fl_field field, size_t first, size_t count, double *alpha) {
  const bool blends = solver->problem->limiter.subcell;
  if (blends && solver->indicated != array_of(solver, field)) {
    solver->indicated = array_of(solver, field);
    solver->op.engine->indicate(&solver->op, solver->indicated, false);
  }
  for (size_t e = first; e < first + count; e++) *alpha++ = blends ? fl_element_blending(&solver->op, e) : 0;
}
