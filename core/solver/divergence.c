/* Ends a run that cannot go on, and finds the cause. */
#include "core/operator/diagnosis.h"
#include "core/solver/solver.h"

#include <inttypes.h>

void fl_end_early(fl_solver *solver, fl_outcome outcome, fl_cause cause, int64_t step, const char *what) {
  solver->progress.cause = cause;
  fl_fail(&solver->progress.report, "%s in step %" PRId64 ", at t = %.6g.", what, step,
          solver->clock.t.value);
  fl_finish_run(solver, outcome);
}

/* Once a solution has exploded, every share of the budget is huge. So the blame goes to the largest share in
 * the latest step that made the energy grow gently. */
void fl_note_growth(fl_solver *solver, const fl_step_budget *step) {
  const double growth = step->space + step->time + step->stabilization + step->source + step->limiter,
               size = fabs(fl_present_energy(solver));
  if (!(growth > 1e-12 * size && growth < size)) return;
  const double by_steps = step->time + step->stabilization;
  if (by_steps >= step->space && by_steps >= step->source)
    solver->cause_of_growth = FL_UNSTABLE_STEP;
  else
    solver->cause_of_growth = step->source > step->space ? FL_GROWING_SOLUTION : FL_UNSTABLE_SPACE;
}

/* A boundary, and a flux that squeezes the solution together, bring energy through the share of space too. */
static bool space_may_bring_energy(const fl_solver *solver) {
  const fl_problem *problem = solver->problem;
  if (fl_scalar_flux_uses(&solver->op.model) & FL_USES_POSITION) return true;
  double inflow =
      fl_largest_magnitude(fl_with_boundary_values(problem, fl_empty_interval(), solver->clock.t.value));
  return 100 * inflow * inflow * fl_domain_volume(problem) > fl_present_energy(solver);
}

static fl_cause cause_of_growth(const fl_solver *solver) {
  const fl_budget *totals = &solver->budget;
  if (solver->stepper->take_many)
    return totals->space.value > 1e-3 * fabs(totals->time.value) ? FL_UNSTABLE_SPACE : FL_UNSTABLE_STEP;
  if (solver->cause_of_growth == FL_UNSTABLE_SPACE && space_may_bring_energy(solver))
    return FL_GROWING_SOLUTION;
  return solver->cause_of_growth == FL_NO_CAUSE ? FL_UNSTABLE_STEP : (fl_cause)solver->cause_of_growth;
}

static const char *overflow_of(const fl_solver *solver) {
  return solver->op.model.equation->is_system ? "The entropy overflowed" : "The energy overflowed";
}

void fl_check_for_divergence(fl_solver *solver, const fl_step *step) {
  const double energy = fl_present_energy(solver);
  const char *what = NULL;
  if (!isfinite(energy))
    what = overflow_of(solver);
  else if (energy > solver->problem->time.energy_limit)
    what = solver->op.model.equation->is_system ? "The entropy rose above time.energy_limit"
                                                : "The energy rose above time.energy_limit";
  if (what)
    fl_end_early(solver, FL_DIVERGED, cause_of_growth(solver), solver->clock.steps, what);
  else if (!solver->clock.planned && step->t + step->dt == step->t)
    fl_end_early(solver, FL_DIVERGED,
                 fl_has_tolerance(solver->problem) ? FL_STEP_COLLAPSED : cause_of_growth(solver),
                 solver->clock.steps, "The step size fell to round-off");
  else if (step->gamma < FL_SMALLEST_GAMMA)
    fl_end_early(solver, FL_DIVERGED, FL_UNSTABLE_STEP, solver->clock.steps,
                 "Relaxation shrank the step to almost nothing");
}

void fl_end_on_failed_step(fl_solver *solver, const fl_step *step) {
  fl_operator *op = &solver->op;
  const int64_t number = solver->clock.steps + 1;
  fl_error finding;
  const fl_cause cause =
      op->halt.undefined && !op->halt.interrupted ? fl_diagnose(op, &finding) : FL_NO_CAUSE;
  const bool overflowed = op->halt.undefined != NULL;
  if (op->halt.interrupted) return;
  op->halt.undefined = NULL;
  if (cause != FL_NO_CAUSE) {
    /* The finding has its own time, that of the stage. */
    solver->progress.cause = cause;
    fl_fail(&solver->progress.report, "%s, in step %" PRId64 ".", finding.message, number);
    fl_finish_run(solver, cause == FL_LOST_POSITIVITY ? FL_DIVERGED : FL_FAILED);
  } else if (step->failure) {
    fl_end_early(solver, FL_FAILED, FL_NEWTON_FAILED, number, step->failure);
  } else if (overflowed) {
    fl_end_early(solver, FL_DIVERGED, cause_of_growth(solver), number, overflow_of(solver));
  } else {
    fl_end_early(solver, FL_DIVERGED, FL_STEP_COLLAPSED, number, "The step size collapsed");
  }
}
