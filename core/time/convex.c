/* An SSP method as convex combinations of Euler steps (the Shu-Osher form), each of them stabilised. */
#include "core/time/stepper.h"
#include "core/time/tableau.h"

#include <math.h>

typedef struct {
  fl_stepper base;
  double coefficient; /* r: the Euler steps are dt / r */
  double *value;      /* the stage value */
  double *euler[FL_MAX_STAGES];
  int term_count[FL_MAX_STAGES];
  fl_term terms[FL_MAX_STAGES][FL_MAX_STAGES]; /* of the combination after Euler step i */
} convex_stepper;

static fl_step_status take(fl_stepper *stepper, double **u, fl_step *step) {
  convex_stepper *self = (convex_stepper *)stepper;
  const fl_operator *op = stepper->op;
  const fl_tableau *tableau = &op->problem->time.method;
  fl_tally *tally = &step->tally;
  double energy_before = fl_inner_product(op, *u, *u);

  for (int i = 0; i < tableau->stages; i++) {
    if (fl_sweep_interrupted(op)) return FL_STEP_INTERRUPTED;
    const double *input = i == 0 ? *u : self->value;
    fl_stage stage = {.input = input,
                      .start = input,
                      .output = self->euler[i],
                      .excess = stepper->stabilizer->excess,
                      .t = step->t + fl_tableau_node(tableau, i) * step->dt,
                      .dt = step->dt / self->coefficient,
                      .weight = 1,
                      .factor = 1,
                      .cross = 1};
    fl_tally substep = {.shortfall = tally->shortfall};
    fl_stabilized_sweep(stepper->stabilizer, &stage, &substep);
    if (fl_operator_halted(op)) return FL_STEP_FAILED;
    fl_limit(stepper->stabilizer, stage.output, NULL, &substep);
    double share = tableau->b[i] * self->coefficient; /* of this Euler step in the result */
    tally->space += share * substep.space;
    tally->stabilization += share * substep.stabilization;
    tally->source += share * substep.source;
    tally->limiter += share * substep.limiter;
    tally->sigma = fmax(tally->sigma, self->coefficient * substep.sigma);
    tally->shortfall = substep.shortfall;
    double *combined = i + 1 == tableau->stages ? *u : self->value;
    fl_combine(op, (fl_combination){combined, *u, self->term_count[i], self->terms[i], true});
  }
  fl_limit(stepper->stabilizer, *u, NULL, tally); /* the combination's round-off */
  double accounted = tally->space + tally->stabilization + tally->source + tally->limiter;
  tally->time = fl_inner_product(op, *u, *u) - energy_before - accounted;
  step->rhs_evaluations = tableau->stages;
  return FL_STEP_DONE;
}

fl_stepper *fl_convex_stepper(const fl_stabilizer *stabilizer, fl_arena *arena) {
  const fl_operator *op = stabilizer->op;
  const fl_tableau *tableau = &op->problem->time.method;
  convex_stepper *self = fl_allocate(arena, 1, sizeof *self);
  if (!self) return NULL;
  self->base = (fl_stepper){.take = take, .op = op, .stabilizer = stabilizer};
  self->coefficient = fl_tableau_ssp_coefficient(tableau);
  self->value = fl_operator_array(op, arena);
  double *passing = fl_operator_array(op, arena); /* for the Euler steps that only the next stage uses */

  fl_shares share;
  fl_tableau_shares(tableau, self->coefficient, share);
  for (int j = 0; j < tableau->stages; j++) {
    bool used_later = false;
    for (int i = j + 2; i <= tableau->stages; i++) used_later |= share[i][j] != 0;
    self->euler[j] = used_later ? fl_operator_array(op, arena) : passing;
    for (int i = j; i < tableau->stages; i++)
      if (share[i + 1][j] != 0)
        self->terms[i][self->term_count[i]++] = (fl_term){.array = self->euler[j], .factor = share[i + 1][j]};
  }
  return &self->base;
}
