/* Builds a solver, and reads its arrays. */
#include "core/solver/solver.h"
#include "core/space/crew.h"
#include "core/space/mesh.h"

static void interpolate_initial_data(fl_solver *solver) {
  const fl_problem *problem = solver->problem;
  const fl_element *element = &solver->op.element;
  size_t modes = (size_t)element->modes;
  for (size_t first = 0; first < problem->space.elements; first += FL_RUN) {
    if (fl_time_to_ask(first) && fl_arena_interrupted(&solver->arena)) return;
    double x[FL_RUN * FL_MAX_MODES], values[FL_RUN * FL_MAX_MODES], coefficients[FL_RUN][FL_MAX_COEFFICIENTS];
    size_t count = fl_run_length(problem, first);
    fl_mesh_inner_points(problem, &element->nodes.rule, first, count, x);
    for (size_t variable = 0; variable < (size_t)fl_problem_variables(problem); variable++) {
      fl_initial_values(&problem->data[variable], count * modes, x, values);
      for (size_t e = 0; e < count; e++)
        fl_element_interpolate(element, values + e * modes, coefficients[e] + variable * modes);
    }
    for (size_t e = 0; e < count; e++)
      fl_grid_set(&solver->op.scheme.grid, solver->u, first + e, coefficients[e]);
  }
}

static fl_stepper *choose_stepper(fl_solver *solver) {
  const fl_problem *problem = solver->problem;
  if (!fl_tableau_is_explicit(&problem->time.method))
    return fl_implicit_stepper(&solver->stabilizer, &solver->arena);
  if (problem->stabilization.every_stage && problem->time.method.stages > 1)
    return fl_convex_stepper(&solver->stabilizer, &solver->arena);
  return fl_explicit_stepper(&solver->stabilizer, &solver->arena);
}

static bool set_up(fl_solver *solver, const fl_solver_options *options) {
  const fl_problem *problem = solver->problem;
  fl_arena *arena = &solver->arena;
  fl_operator_init(&solver->op, problem, options, arena);
  solver->u = fl_operator_array(&solver->op, arena);
  if (problem->output.snapshot_count > 0) solver->snapshot = fl_operator_array(&solver->op, arena);
  if (arena->exhausted) return false;

  interpolate_initial_data(solver);
  fl_stabilizer_init(&solver->stabilizer, &solver->op, arena);
  if (arena->exhausted) return false;
  fl_stabilizer_set_energy(&solver->stabilizer, fl_inner_product(&solver->op, solver->u, solver->u));
  fl_limit(&solver->stabilizer, solver->u, NULL, &(fl_tally){0}); /* an interpolated jump overshoots */
  solver->clock = fl_clock_start(problem);
  fl_record_row(solver);
  solver->progress.first = solver->progress.latest;
  solver->stepper = choose_stepper(solver);
  return !arena->exhausted;
}

fl_solver *fl_solver_new(const fl_problem *problem, const fl_solver_options *options, fl_error *error) {
  fl_arena arena = {.interrupted = options->interrupted, .context = options->context};
  fl_solver *solver = fl_allocate(&arena, 1, sizeof *solver);
  if (solver) {
    solver->arena = arena;
    solver->problem = problem;
    solver->forced = fl_is_forced(problem);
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
  fl_crew_dismiss(solver->op.crew);
  fl_arena arena = solver->arena; /* it holds the solver itself */
  fl_arena_free(&arena);
}

int fl_solver_use_threads(fl_solver *solver, int threads) {
  int useful = fl_problem_useful_threads(solver->problem);
  return fl_crew_resize(&solver->op, threads < useful ? threads : useful, &solver->arena);
}

size_t fl_solver_bytes(const fl_solver *solver) {
  return solver->arena.bytes;
}

void fl_solver_values(const fl_solver *solver, fl_field field, int variable, size_t first, size_t count,
                      double *u) {
  const fl_element *element = &solver->op.element;
  for (size_t e = first; e < first + count; e++, u += element->modes) {
    double coefficients[FL_MAX_COEFFICIENTS];
    fl_grid_get(&solver->op.scheme.grid, field == FL_STATE ? solver->u : solver->snapshot, e, coefficients);
    fl_element_evaluate(element, &element->nodes, coefficients + variable * element->modes, u);
  }
}
