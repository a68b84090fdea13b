/* The time loop: steps, the budget, samples and snapshots. */
#include "core/base/subnormals.h"
#include "core/solver/solver.h"

#include <string.h>

static bool try_step(fl_solver *solver, double **u, fl_step *step) {
  if (solver->control.rule.is_forced) /* its energy may start from nothing */
    fl_stabilizer_set_energy(&solver->stabilizer,
                             fmax(solver->progress.first.value[FL_ENERGY], fl_present_energy(solver)));
  step->slope = solver->control.slope;
  return solver->stepper->take(solver->stepper, u, step);
}

static double next_snapshot(const fl_solver *solver) {
  const fl_problem *problem = solver->problem;
  bool any = (size_t)solver->snapshots_taken < problem->output.snapshot_count;
  return any ? problem->output.snapshot_times[solver->snapshots_taken] : INFINITY;
}

/* Whether the next snapshot lies before the end of a step of dt. One on the end itself waits for the step. */
static bool snapshot_due(const fl_solver *solver, double dt) {
  const fl_clock *clock = &solver->clock;
  double ahead = next_snapshot(solver) - clock->t.value;
  return ahead <= clock->slack || ahead < dt - clock->slack;
}

/* A side step from a copy, which leaves the run itself untouched. */
static void take_snapshot(fl_solver *solver) {
  double t = solver->clock.t.value;
  fl_step step = fl_step_from(t, next_snapshot(solver) - t);
  memcpy(solver->snapshot, solver->u, solver->op.length * sizeof(double));
  if (fabs(step.dt) > solver->clock.slack && !try_step(solver, &solver->snapshot, &step)) {
    fl_end_on_failed_step(solver, &step);
    return;
  }
  solver->snapshots_taken++;
  solver->snapshot_waits = true;
}

static double time_covered(const fl_step *step) {
  return step->gamma > 0 ? step->gamma * step->dt : step->dt;
}

/* Both return how many steps they have added to the budget. A step that is rejected counts as -1. */
static int64_t take_one(fl_solver *solver, fl_step *step, bool last) {
  const bool taken = try_step(solver, &solver->u, step);
  fl_clock after = solver->clock;
  fl_clock_tick(&after, 1, time_covered(step), last);
  fl_controller next;
  const fl_verdict verdict = fl_judge_step(solver, step, taken, after.t.value, &next);
  if (verdict == FL_STEP_REJECTED) return -1;
  if (verdict == FL_STEP_HOPELESS) {
    fl_end_on_failed_step(solver, step);
    return 0;
  }
  /* Only now is the step known to be short enough for a side step within it. It is taken again afterwards. */
  if (solver->control.may_reject && snapshot_due(solver, step->dt)) {
    fl_undo_step(solver);
    take_snapshot(solver);
    return 0;
  }
  fl_accept_step(solver, &next);
  fl_note_growth(solver, &step->budget);
  fl_budget_add(&solver->budget, &step->budget);
  fl_shortfall_add(&solver->progress.shortfall, &step->budget.shortfall);
  solver->progress.rhs_evaluations += step->rhs_evaluations;
  return 1;
}

static int64_t take_many(fl_solver *solver, fl_step *step, int64_t most) {
  const fl_problem *problem = solver->problem;
  int64_t quiet = fl_clock_quiet_steps(&solver->clock, next_snapshot(solver));
  /* Stopping too early does no harm: the check for divergence decides. */
  double limit = problem->time.energy_limit < 1e300 ? problem->time.energy_limit : 1e300;
  fl_step_series series = {.steps = quiet < most ? quiet : most,
                           .dt = step->dt,
                           .first_energy = solver->progress.first.value[FL_ENERGY],
                           .most_gain = limit * (1 - 1e-15) - solver->progress.first.value[FL_ENERGY],
                           .totals = &solver->budget,
                           .budget = &step->budget};
  step->budget.shortfall = solver->progress.shortfall;
  int64_t taken = solver->stepper->take_many(solver->stepper, &solver->u, &series);
  solver->progress.shortfall = step->budget.shortfall;
  solver->progress.rhs_evaluations += taken * problem->time.method.stages;
  solver->control.knows_waves = false;
  return taken;
}

static double strength_of(const fl_stabilization *stabilization, const fl_step *step) {
  if (stabilization->type == FL_RELAXATION) return 1 - step->gamma;
  return stabilization->strength == FL_FIXED ? stabilization->fixed_strength : step->budget.sigma / step->dt;
}

static void sample(fl_solver *solver) {
  const fl_clock *clock = &solver->clock;
  if (solver->progress.outcome != FL_RUNNING || !fl_clock_sample_due(clock)) return;
  if (solver->rows_recorded == FL_MAX_HISTORY_ROWS && clock->t.value < clock->end)
    fl_end_early(solver, FL_FAILED, FL_HISTORY_FULL, clock->steps,
                 "The history reached its limit of 10 million rows");
  else
    fl_record_row(solver);
}

/* False if the run ends here, or has been interrupted. */
static bool prepare_step(fl_solver *solver, fl_step *step) {
  if (step->dt > 0 && !solver->control.slope) return true;
  if (!fl_study_state(solver)) {
    fl_end_on_failed_step(solver, step);
    return false;
  }
  if (!snapshot_due(solver, 0) && fl_is_steady(solver)) {
    solver->progress.steady = true;
    fl_finish_run(solver, FL_FINISHED);
    return false;
  }
  if (step->dt == 0) step->dt = fl_propose_step(solver);
  return !solver->op.halt.interrupted;
}

/* Takes one snapshot, or steps up to the next sample, which it deducts from `steps`. False if the caller must
 * be returned to. */
static bool move_on(fl_solver *solver, int64_t *steps) {
  fl_clock *clock = &solver->clock;
  fl_step step = fl_step_from(clock->t.value, clock->dt);
  if (!prepare_step(solver, &step)) return false;
  bool last = fl_clock_plan(clock, &step.dt);
  if (snapshot_due(solver, solver->control.may_reject ? 0 : step.dt)) {
    take_snapshot(solver);
    return false;
  }
  int64_t taken =
      solver->stepper->take_many ? take_many(solver, &step, *steps) : take_one(solver, &step, last);
  if (taken <= 0) return taken < 0;
  *steps -= taken;
  solver->strength = strength_of(&solver->problem->stabilization, &step);
  solver->dt = step.dt;
  fl_clock_tick(clock, taken, time_covered(&step), last);
  fl_check_for_divergence(solver, &step);
  sample(solver);
  return solver->progress.outcome == FL_RUNNING && clock->t.value < clock->end;
}

fl_outcome fl_solver_advance(fl_solver *solver, int64_t steps) {
  fl_progress *progress = &solver->progress;
  const fl_clock *clock = &solver->clock;
  if (progress->outcome != FL_RUNNING) return progress->outcome;
  unsigned mode = fl_flush_subnormals();
  solver->snapshot_waits = false;
  solver->op.halt = (fl_halt){0};
  solver->indicated = NULL;
  bool goes_on = clock->t.value < clock->end;
  /* One row stays free for fl_solver_stop. */
  while (goes_on && steps > 0 && solver->history.rows_waiting < FL_ROW_BUFFER - 1)
    goes_on = move_on(solver, &steps);

  if (progress->outcome == FL_RUNNING && clock->t.value == clock->end) {
    if (snapshot_due(solver, 0))
      take_snapshot(solver);
    else
      fl_finish_run(solver, FL_FINISHED);
  }
  fl_restore_subnormals(mode);
  progress->steps = clock->steps;
  progress->t = clock->t.value;
  return progress->outcome;
}

void fl_solver_stop(fl_solver *solver) {
  if (solver->progress.outcome == FL_RUNNING) fl_finish_run(solver, FL_STOPPED);
}

const fl_progress *fl_solver_progress(const fl_solver *solver) {
  return &solver->progress;
}

bool fl_solver_take_snapshot(fl_solver *solver, double *t) {
  if (!solver->snapshot_waits) return false;
  solver->snapshot_waits = false;
  *t = solver->problem->output.snapshot_times[solver->snapshots_taken - 1];
  return true;
}
