/* The time loop: steps, the energy budget, the history, snapshots and divergence. It allocates nothing. */
#include "core/base/subnormals.h"
#include "core/solver/solver.h"
#include "core/space/mesh.h"
#include "core/space/waves.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

unsigned fl_problem_columns(const fl_problem *problem) {
  return ((1U << FL_BUDGET_SOURCE) - 1) | (fl_has_source(problem) ? 1U << FL_BUDGET_SOURCE : 0) |
         (problem->limiter.type == FL_BOUNDS ? 1U << FL_BUDGET_LIMITER : 0);
}

void fl_record_row(fl_solver *solver) {
  fl_measures measures = fl_measure(&solver->op, solver->u);
  bool finite = !isnan(measures.energy);
  fl_row row = {{
      [FL_STEP] = (double)solver->clock.steps,
      [FL_TIME] = solver->clock.t.value,
      [FL_ENERGY] = measures.energy,
      [FL_MASS] = measures.mass,
      [FL_MIN] = finite ? measures.min : NAN,
      [FL_MAX] = finite ? measures.max : NAN,
      [FL_STRENGTH] = solver->strength,
      [FL_BUDGET_SPACE] = solver->budget.space.value,
      [FL_BUDGET_TIME] = solver->budget.time.value,
      [FL_BUDGET_STABILIZATION] = solver->budget.stabilization.value,
      [FL_BUDGET_SOURCE] = solver->budget.source.value,
      [FL_BUDGET_LIMITER] = solver->budget.limiter.value,
  }};
  solver->rows[solver->rows_waiting++] = solver->progress.latest = row;
  solver->rows_recorded++;
  fl_clock_sampled(&solver->clock);
}

static void finish(fl_solver *solver, fl_outcome outcome) {
  solver->progress.outcome = outcome;
  if (solver->progress.latest.value[FL_STEP] != (double)solver->clock.steps) fl_record_row(solver);
}

static void end_early(fl_solver *solver, fl_outcome outcome, int64_t step, const char *cause) {
  fl_fail(&solver->progress.cause, "%s in step %" PRId64 ", at t = %.6g.", cause, step,
          solver->clock.t.value);
  finish(solver, outcome);
}

/* The fault has its own time, that of the stage. */
static void end_on_fault(fl_solver *solver) {
  fl_fail(&solver->progress.cause, "%s, in step %" PRId64 ".", solver->op.fault->message,
          solver->clock.steps + 1);
  finish(solver, FL_FAILED);
}

/* The budget gives the energy at every step without another pass over the grid. */
static double present_energy(const fl_solver *solver) {
  return solver->progress.first.value[FL_ENERGY] + solver->budget.space.value + solver->budget.time.value +
         solver->budget.stabilization.value + (solver->budget.source.value + solver->budget.limiter.value);
}

/* False if the step was not taken. */
static bool try_step(fl_solver *solver, double **u, fl_step *step) {
  fl_error error;
  if (solver->forced) /* its energy may start from nothing */
    fl_stabilizer_set_energy(&solver->stabilizer,
                             fmax(solver->progress.first.value[FL_ENERGY], present_energy(solver)));
  step->error = &error;
  fl_step_status status = solver->stepper->take(solver->stepper, u, step);
  step->error = NULL;
  if (*solver->op.abandoned) return false;
  if (fl_operator_failed(&solver->op)) {
    end_on_fault(solver);
    return false;
  }
  if (status == FL_STEP_FAILED) end_early(solver, FL_FAILED, solver->clock.steps + 1, error.message);
  return status == FL_STEP_DONE;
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
  memcpy(solver->snapshot, solver->u, solver->op.scheme.grid.length * sizeof(double));
  if (fabs(step.dt) > solver->clock.slack && !try_step(solver, &solver->snapshot, &step)) return;
  solver->snapshots_taken++;
  solver->snapshot_waits = true;
}

/* Both return how many steps they have taken and booked. */
static int64_t step_once(fl_solver *solver, fl_step *step) {
  if (!try_step(solver, &solver->u, step)) return 0;
  fl_budget_add(&solver->budget, &step->tally);
  fl_shortfall_add(&solver->progress.shortfall, &step->tally.shortfall);
  solver->progress.rhs_evaluations += step->rhs_evaluations;
  return 1;
}

static int64_t march(fl_solver *solver, fl_step *step, int64_t most) {
  const fl_problem *problem = solver->problem;
  int64_t quiet = fl_clock_quiet_steps(&solver->clock, next_snapshot(solver));
  /* Stopping too early does no harm: divergence() decides. */
  double limit = problem->time.energy_limit < 1e300 ? problem->time.energy_limit : 1e300;
  fl_stride stride = {.steps = quiet < most ? quiet : most,
                      .dt = step->dt,
                      .most_gain = limit * (1 - 1e-15) - solver->progress.first.value[FL_ENERGY],
                      .first_energy = solver->progress.first.value[FL_ENERGY],
                      .budget = &solver->budget,
                      .tally = &step->tally};
  step->tally.shortfall = solver->progress.shortfall;
  int64_t taken = solver->stepper->march(solver->stepper, &solver->u, &stride);
  solver->progress.shortfall = step->tally.shortfall;
  solver->progress.rhs_evaluations += taken * problem->time.method.stages;
  return taken;
}

static double strength_of(const fl_stabilization *stabilization, const fl_step *step) {
  if (stabilization->type == FL_RELAXATION) return 1 - step->gamma;
  return stabilization->strength == FL_FIXED ? stabilization->fixed_strength : step->tally.sigma / step->dt;
}

static const char *divergence(const fl_solver *solver, const fl_step *step) {
  double energy = present_energy(solver);
  if (!isfinite(energy)) return "The energy overflowed";
  if (energy > solver->problem->time.energy_limit) return "The energy rose above time.energy_limit";
  if (step->gamma < FL_SMALLEST_GAMMA) return "Relaxation shrank the step to almost nothing";
  if (!solver->clock.planned && step->t + step->dt == step->t) return "The step size fell to round-off";
  return NULL;
}

/* Takes one snapshot, or steps up to the next sample, which it deducts from `steps`. False if the caller must
 * be returned to. */
static bool move_on(fl_solver *solver, int64_t *steps) {
  fl_clock *clock = &solver->clock;
  fl_step step = fl_step_from(clock->t.value, clock->dt);
  if (step.dt == 0) {
    fl_waves waves = fl_find_waves(&solver->op, solver->u, step.t);
    if (*solver->op.abandoned) return false;
    step.dt = fl_cfl_step(&solver->op.physics, &waves, step.t);
  }
  bool last = fl_clock_plan(clock, &step.dt);
  if (snapshot_due(solver, step.dt)) {
    take_snapshot(solver);
    return false;
  }
  int64_t taken = solver->stepper->march ? march(solver, &step, *steps) : step_once(solver, &step);
  if (taken == 0) return false;
  *steps -= taken;
  solver->strength = strength_of(&solver->problem->stabilization, &step);
  const char *cause = divergence(solver, &step);
  fl_clock_tick(clock, taken, cause && !(step.gamma > 0) ? step.dt : step.gamma * step.dt, last);

  if (cause)
    end_early(solver, FL_DIVERGED, clock->steps, cause);
  else if (solver->rows_recorded == FL_MAX_HISTORY_ROWS && clock->t.value < clock->end &&
           fl_clock_sample_due(clock))
    end_early(solver, FL_FAILED, clock->steps, "The history reached its limit of 10 million rows");
  else if (fl_clock_sample_due(clock))
    fl_record_row(solver);
  return solver->progress.outcome == FL_RUNNING && clock->t.value < clock->end;
}

fl_outcome fl_solver_advance(fl_solver *solver, int64_t steps) {
  fl_progress *progress = &solver->progress;
  const fl_clock *clock = &solver->clock;
  if (progress->outcome != FL_RUNNING) return progress->outcome;
  unsigned mode = fl_flush_subnormals();
  solver->snapshot_waits = *solver->op.abandoned = false;
  bool goes_on = clock->t.value < clock->end;
  /* One row stays free for fl_solver_stop. */
  while (goes_on && steps > 0 && solver->rows_waiting < FL_ROW_BUFFER - 1) goes_on = move_on(solver, &steps);

  if (progress->outcome == FL_RUNNING && clock->t.value == clock->end) {
    if (snapshot_due(solver, 0))
      take_snapshot(solver);
    else
      finish(solver, FL_FINISHED);
  }
  fl_restore_subnormals(mode);
  progress->steps = clock->steps;
  progress->t = clock->t.value;
  return progress->outcome;
}

void fl_solver_stop(fl_solver *solver) {
  if (solver->progress.outcome == FL_RUNNING) finish(solver, FL_STOPPED);
}

const fl_progress *fl_solver_progress(const fl_solver *solver) {
  return &solver->progress;
}

const fl_row *fl_solver_take_rows(fl_solver *solver, size_t *count) {
  *count = solver->rows_waiting;
  solver->rows_waiting = 0;
  return solver->rows;
}

bool fl_solver_take_snapshot(fl_solver *solver, double *t) {
  if (!solver->snapshot_waits) return false;
  solver->snapshot_waits = false;
  *t = solver->problem->output.snapshot_times[solver->snapshots_taken - 1];
  return true;
}
