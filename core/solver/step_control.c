/* Chooses the steps of a run with cfl or a tolerance. Such a step is a try: it is judged by its result, and
 * may be undone. With cfl that happens only where forcing can change the state more than the waves at the
 * start suggest. */
#include "core/solver/solver.h"

enum { MOST_CFL_TRIES = 30 };

#define FIRST_CFL 0.1      /* of a run with a tolerance */
#define FIRST_SHARE 0.0093 /* of such a run; uneven, for the reason in controller.c */
#define LEAST_SHARE 1e-12  /* of the run, below which a step has collapsed */

void fl_step_control_init(fl_solver *solver, const fl_interval *ranges) {
  const fl_problem *problem = solver->problem;
  fl_step_control *control = &solver->control;
  control->rule = fl_cfl_rule_of(&solver->op.model);
  control->may_reject = fl_has_tolerance(problem) || (problem->time.cfl > 0 && control->rule.is_forced);
  if (control->may_reject || problem->time.steady > 0)
    solver->arena.exhausted |= !fl_forcing_new(&control->forcing, problem, ranges);
  if (fl_has_tolerance(problem))
    control->order = 1 + (int)fmax(1, fmin(fl_tableau_order(&problem->time.method),
                                           fl_tableau_embedded_order(&problem->time.method)));
  if (!solver->op.plan.keeps_slope) return;
  control->slope = fl_operator_array(&solver->op, &solver->arena);
  control->next_slope = fl_operator_array(&solver->op, &solver->arena);
}

static void find_slope(fl_operator *op, const double *u, double t, double *slope) {
  fl_run_stage(op, &(fl_stage){.input = u, .increment = slope, .t = t, .dt = 1, .weight = 1}, NULL,
               &(fl_step_budget){0});
}

/* A system's boundary values count if their waves are more than twice as fast as those inside. */
static fl_waves find_waves(fl_operator *op, const double *u, double t) {
  fl_operator_set_time(op, t);
  fl_waves waves = op->engine->waves(op, u);
  double beyond = op->model.equation->is_system ? op->engine->boundary_rate(op, u) : 0;
  if (beyond > 2 * waves.crossing_rate) waves.crossing_rate = beyond;
  return waves;
}

bool fl_study_state(fl_solver *solver) {
  fl_step_control *control = &solver->control;
  fl_operator *op = &solver->op;
  const double t = solver->clock.t.value;
  if (control->slope && !control->knows_slope) {
    find_slope(op, solver->u, t, control->slope);
    control->knows_slope = !fl_operator_halted(op);
    /* After a restart the slope has been counted already. */
    if (control->knows_slope && solver->progress.rhs_evaluations == 0) solver->progress.rhs_evaluations = 1;
  }
  if (solver->problem->time.cfl > 0 && !control->knows_waves && !fl_operator_halted(op)) {
    control->waves = find_waves(op, solver->u, t);
    control->knows_waves = !op->halt.interrupted;
  }
  if (control->knows_waves && control->waves.undefined) op->halt = (fl_halt){.undefined = solver->u, .t = t};
  return !fl_operator_halted(op);
}

/* Data that is yet to change would make a state at rest look steady. */
bool fl_is_steady(fl_solver *solver) {
  const fl_step_control *control = &solver->control;
  const double limit = solver->problem->time.steady;
  return limit > 0 && solver->op.engine->largest_magnitude(&solver->op, control->slope) < limit &&
         (!control->forcing || fl_forcing_has_settled(control->forcing, solver->clock.t.value, limit));
}

static double first_step(fl_solver *solver) {
  const fl_waves waves = find_waves(&solver->op, solver->u, solver->clock.t.value);
  return fmin(FIRST_CFL / ((solver->problem->space.degree + 1) * waves.crossing_rate),
              FIRST_SHARE * (solver->clock.end - solver->clock.start));
}

double fl_propose_step(fl_solver *solver) {
  const fl_problem *problem = solver->problem;
  fl_step_control *control = &solver->control;
  const double t = solver->clock.t.value, remaining = solver->clock.end - t;
  double dt = problem->time.max_dt > 0 ? problem->time.max_dt : INFINITY;
  if (control->controller.dt > 0)
    dt = fmin(dt, control->controller.dt);
  else if (fl_has_tolerance(problem))
    dt = fmin(dt, first_step(solver));
  if (problem->time.cfl > 0 && control->forcing) {
    /* The look ahead must not reach over a switch, beyond which other waves come. */
    const double by_nodes = fl_step_by_nodes(&control->rule, &control->waves),
                 reach = fmin(fmin(dt, by_nodes), remaining);
    const double following = fl_forcing_step(control->forcing, t, reach);
    if (following < reach) dt = following;
  }
  if (problem->time.cfl > 0)
    dt = fmin(dt, fl_cfl_step(&control->rule, &control->waves, t, fmin(dt, remaining)));
  if (!control->forcing) return dt;
  const double following = fl_forcing_step(control->forcing, t, fmin(dt, remaining));
  return following < fmin(dt, remaining) ? following : dt;
}

void fl_undo_step(fl_solver *solver) {
  fl_swap_arrays(&solver->u, &solver->stepper->spare);
}

/* A step that met a state without a value may just have been too long. The waves of that state tell. */
static bool stands_by_cfl(fl_solver *solver, const fl_step *step, bool taken, double end_time,
                          fl_controller *next) {
  fl_step_control *control = &solver->control;
  fl_operator *op = &solver->op;
  const double t = taken ? end_time : op->halt.t;
  control->next_waves = find_waves(op, taken ? solver->u : op->halt.undefined, t);
  next->dt = control->tries < MOST_CFL_TRIES
                 ? fl_cfl_verdict(&control->rule, &control->waves, &control->next_waves, t, step->dt)
                 : step->dt;
  if (next->dt < step->dt) return false;
  next->dt = 0;
  return true;
}

static bool has_collapsed(const fl_solver *solver, double dt) {
  const fl_clock *clock = &solver->clock;
  return dt < LEAST_SHARE * (clock->end - clock->start) / 16 || dt < clock->slack / 16;
}

/* The scheme's eigenvalues reach about (p + 1)(p + 2) times the crossing rate, or half that on Lobatto nodes,
 * and the pairs are stable up to about 0.85 per stage. */
static bool is_near_stability_limit(fl_solver *solver, const fl_step *step) {
  const fl_problem *problem = solver->problem;
  const double modes = problem->space.degree + 1,
               rate = find_waves(&solver->op, solver->u, step->t).crossing_rate;
  const double radius = modes * (modes + 1) * rate * (problem->space.basis == FL_LOBATTO ? 0.5 : 1);
  return step->dt * radius > 0.5 * 0.85 * problem->time.method.stages;
}

fl_verdict fl_judge_step(fl_solver *solver, fl_step *step, bool taken, double end_time, fl_controller *next) {
  fl_step_control *control = &solver->control;
  fl_operator *op = &solver->op;
  *next = control->controller;
  if (taken && control->slope) find_slope(op, solver->u, end_time, control->next_slope);
  step->rhs_evaluations += taken && control->slope;
  bool stands = true;
  const bool can_be_judged = control->may_reject && !op->halt.interrupted && (taken || op->halt.undefined);
  if (can_be_judged && solver->problem->time.cfl > 0) {
    stands = stands_by_cfl(solver, step, taken, end_time, next);
  } else if (can_be_judged) {
    double error =
        op->halt.undefined ? NAN : fl_step_error(solver->stepper, step, solver->u, control->next_slope);
    stands = fl_control(next, &solver->problem->time.method, control->order, step->dt, error);
  }
  if (taken && stands && !fl_operator_halted(op)) return FL_STEP_STANDS;
  if (taken) fl_undo_step(solver);
  if (stands || op->halt.interrupted || has_collapsed(solver, next->dt)) return FL_STEP_HOPELESS;
  op->halt.undefined = NULL;
  if (fl_has_tolerance(solver->problem) && is_near_stability_limit(solver, step))
    fl_lower_ceiling(next, step->dt);
  control->controller = *next;
  control->tries++;
  solver->progress.rejected_steps++;
  solver->progress.rhs_evaluations += taken ? step->rhs_evaluations : solver->problem->time.method.stages;
  return FL_STEP_REJECTED;
}

void fl_accept_step(fl_solver *solver, const fl_controller *next) {
  fl_step_control *control = &solver->control;
  control->controller = *next;
  control->tries = 0;
  control->waves = control->next_waves;
  control->knows_waves = control->may_reject && solver->problem->time.cfl > 0;
  fl_swap_arrays(&control->slope, &control->next_slope);
}
