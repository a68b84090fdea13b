/* An SSP method as convex combinations of Euler steps (the Shu-Osher form). The positivity limiter, and a
 * stabiliser that is applied to stages, act after each of them. */
#include "core/time/stepper.h"
#include "core/time/tableau.h"

typedef struct {
  fl_stepper base;    /* its spare array holds the stage value */
  double coefficient; /* r: the Euler steps are dt / r */
  double *euler[FL_MAX_STAGES];
  int term_count[FL_MAX_STAGES];
  fl_term terms[FL_MAX_STAGES][FL_MAX_STAGES]; /* of the combination after Euler step i */
} shu_osher;

/* A stabiliser that is applied to stages sees each Euler step as a step of its own. Otherwise the stages'
 * excess adds up, each with its share in the result. */
static void take_euler_step(shu_osher *self, int i, const double *input, const fl_source_lift *lift,
                            fl_step *step) {
  const fl_stabilizer *stabilizer = self->base.stabilizer;
  const fl_tableau *tableau = &self->base.op->problem->time.method;
  const bool alone = stabilizer->params.options.every_stage;
  const double share = tableau->b[i] * self->coefficient, weight = alone ? share : 1;
  fl_stage stage = {.input = input,
                    .start = input,
                    .output = self->euler[i],
                    .increment = self->base.increments[i],
                    .excess = stabilizer->excess,
                    .index = alone ? 0 : i,
                    .t = step->t + fl_tableau_node(tableau, i) * step->dt,
                    .dt = step->dt / self->coefficient,
                    .weight = alone ? 1 : share,
                    .factor = 1,
                    .cross = 1,
                    .slope = i == 0 ? step->slope : NULL,
                    .ends_step = alone,
                    .result_may_be_undefined = stabilizer->limiter != NULL,
                    .lift = lift->means ? lift : NULL};
  stage.end_time = stage.t + stage.dt;
  fl_step_budget *budget = &step->budget, own = {.shortfall = budget->shortfall};
  if (alone)
    fl_run_stabilized_stage(stabilizer, &stage, input, &own);
  else
    fl_run_stage(self->base.op, &stage, NULL, &own);
  fl_limit(stabilizer, stage.output, NULL, &own);
  budget->space += weight * own.space;
  budget->stabilization += weight * own.stabilization;
  budget->source += weight * own.source;
  budget->limiter += share * own.limiter;
  budget->sigma = fmax(budget->sigma, self->coefficient * own.sigma);
  budget->shortfall = own.shortfall;
}

/* With a stabiliser in each stage, the time stepping's share of the budget is what remains. */
static void finish_by_stages(const shu_osher *self, const double *u, fl_step *step) {
  fl_operator *op = self->base.op;
  fl_step_budget *budget = &step->budget;
  fl_measures before, after;
  if (op->problem->limiter.bounds)
    fl_limit(self->base.stabilizer, self->base.spare, NULL, budget); /* for round-off */
  op->engine->measure(op, u, &before);
  op->engine->measure(op, self->base.spare, &after);
  budget->time = after.energy - before.energy -
                 (budget->space + budget->stabilization + budget->source + budget->limiter);
}

/* Only a system comes this way. */
static void finish_whole_step(const shu_osher *self, const double *u, const fl_source_lift *lift,
                              fl_step *step) {
  fl_operator *op = self->base.op;
  const fl_stabilizer *stabilizer = self->base.stabilizer;
  fl_step_budget *budget = &step->budget;
  fl_stage whole = {.output = self->base.spare,
                    .excess = stabilizer->excess,
                    .ends_step = true,
                    .end_time = step->t + step->dt,
                    .lift = lift->means ? lift : NULL};
  if (op->problem->stabilization.type == FL_RELAXATION) {
    step->gamma = fl_relax(stabilizer, u, whole.output, whole.end_time, budget);
  } else {
    budget->time = -budget->limiter;
    op->engine->end_step(op, &whole, NULL, budget);
    fl_stabilize(stabilizer, u, whole.output, step->dt, budget);
  }
  if (op->problem->stabilization.type != FL_UNSTABILIZED) fl_limit(stabilizer, whole.output, NULL, budget);
}

static bool take(fl_stepper *stepper, double **u, fl_step *step) {
  shu_osher *self = (shu_osher *)stepper;
  fl_operator *op = stepper->op;
  const fl_stabilizer *stabilizer = stepper->stabilizer;
  const fl_stabilization *options = &op->problem->stabilization;
  const fl_tableau *tableau = &op->problem->time.method;
  const fl_source_lift lift =
      options->every_stage
          ? (fl_source_lift){fl_euler_tableau(), step->dt / self->coefficient, stabilizer->means}
          : (fl_source_lift){tableau, step->dt, stabilizer->means};
  for (int i = 0; i < tableau->stages; i++) {
    if (fl_stage_interrupted(op)) return false;
    take_euler_step(self, i, i == 0 ? *u : stepper->spare, &lift, step);
    if (fl_operator_halted(op)) return false;
    fl_combine(op, (fl_combination){stepper->spare, *u, self->term_count[i], self->terms[i], true});
  }
  if (options->type == FL_RELAXATION) fl_add(op, stepper->spare, -1, *u);
  if (options->every_stage)
    finish_by_stages(self, *u, step);
  else
    finish_whole_step(self, *u, &lift, step);
  if (options->mimic_implicit) {
    fl_mimic_implicit_euler(stabilizer, stepper->spare, self->euler[0], step->t + step->dt, step->dt,
                            &step->budget);
    fl_limit(stabilizer, stepper->spare, NULL, &step->budget);
  }
  if (fl_operator_halted(op)) return false;
  fl_swap_arrays(u, &stepper->spare);
  step->rhs_evaluations = tableau->stages + options->mimic_implicit - (step->slope != NULL);
  return true;
}

static bool is_used_later(const fl_tableau *tableau, fl_shares share, int j) {
  for (int i = j + 2; i <= tableau->stages; i++)
    if (share[i][j] != 0) return true;
  return false;
}

int fl_shu_osher_arrays(const fl_problem *problem) {
  const fl_tableau *tableau = &problem->time.method;
  fl_shares share;
  fl_tableau_shares(tableau, fl_tableau_ssp_coefficient(tableau), share);
  int count = 2;
  for (int j = 0; j < tableau->stages; j++)
    count += is_used_later(tableau, share, j) + fl_has_tolerance(problem);
  return count;
}

fl_stepper *fl_shu_osher_stepper(const fl_stabilizer *stabilizer, fl_arena *arena) {
  fl_operator *op = stabilizer->op;
  const fl_tableau *tableau = &op->problem->time.method;
  shu_osher *self = fl_allocate(arena, 1, sizeof *self);
  if (!self) return NULL;
  self->coefficient = fl_tableau_ssp_coefficient(tableau);
  self->base = (fl_stepper){.take = take,
                            .op = op,
                            .stabilizer = stabilizer,
                            .spare = fl_operator_array(op, arena),
                            .increment_scale = 1 / self->coefficient};
  double *passing = fl_operator_array(op, arena); /* for the Euler steps that only the next stage uses */

  fl_shares share;
  fl_tableau_shares(tableau, self->coefficient, share);
  for (int j = 0; j < tableau->stages; j++) {
    self->euler[j] = is_used_later(tableau, share, j) ? fl_operator_array(op, arena) : passing;
    if (fl_has_tolerance(op->problem)) self->base.increments[j] = fl_operator_array(op, arena);
    for (int i = j; i < tableau->stages; i++)
      if (share[i + 1][j] != 0)
        self->terms[i][self->term_count[i]++] = (fl_term){.array = self->euler[j], .factor = share[i + 1][j]};
  }
  return &self->base;
}
