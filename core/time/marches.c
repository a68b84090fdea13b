/* Several explicit steps at once: in one call of a kernel on a small grid, and in relays on a large one. */
#include "core/space/mesh.h"
#include "core/time/explicit.h"
#include "core/time/tableau.h"

static int64_t march_in_kernel(fl_stepper *stepper, double **u, fl_stride *stride) {
  fl_explicit *self = (fl_explicit *)stepper;
  const fl_stabilizer *stabilizer = stepper->stabilizer;
  fl_march plan = {.stages = self->stage,
                   .stage_count = self->stages,
                   .in_place = self->in_place,
                   .u = *u,
                   .work = self->work,
                   .remove = stabilizer->kernels ? stabilizer->kernels->remove : NULL,
                   .damper = &stabilizer->damper,
                   .dt = stride->dt,
                   .budget = stride->budget,
                   .most_gain = stride->most_gain};
  int64_t taken = stepper->op->fast.march(&stepper->op->scheme, &plan, stride->steps, stride->tally);
  *u = plan.u;
  self->work = plan.work;
  return taken;
}

/* A relay cannot stop within its steps, so all but the last must be sure to keep the energy in its limit. */
static int count_safe_steps(const fl_explicit *self, const fl_stride *stride) {
  const fl_operator *op = self->base.op;
  const fl_budget *budget = stride->budget;
  double growth = fl_tableau_growth(&op->problem->time.method, stride->dt * fl_operator_norm(op));
  double energy =
      stride->first_energy + budget->space.value + budget->time.value + budget->stabilization.value;
  energy = 1.001 * energy + 1e-6 * stride->first_energy; /* the budget's round-off */
  int steps = 1;
  for (; steps < stride->steps && (steps + 1) * self->stages <= FL_MOST_LEGS; steps++) {
    energy *= growth * growth;
    if (!(energy <= stride->first_energy + stride->most_gain)) break;
  }
  return steps;
}

static int64_t march_in_relays(fl_stepper *stepper, double **u, fl_stride *stride) {
  fl_explicit *self = (fl_explicit *)stepper;
  int steps = count_safe_steps(self, stride), count = steps * self->stages;
  double *start = *u, *work = self->work;
  fl_leg legs[FL_MAX_STAGES];
  for (int i = 0; i < count; i++) {
    fl_leg *leg = &legs[i];
    leg->stage = *fl_prepare_stage(self, i % self->stages, *u, &(fl_step){.dt = stride->dt});
    leg->cleanup.remove = NULL;
    if ((i + 1) % self->stages != 0) continue;
    if (self->in_place) leg->stage.output = *u;
    leg->cleanup = fl_cleanup_of(stepper->stabilizer, *u, leg->stage.output, stride->dt);
    if (!self->in_place) self->work = *u, *u = leg->stage.output;
  }
  for (int first = 0; first < count; first += FL_MOST_LEGS) {
    /* Several relays are one step, which has not touched its start yet. */
    if (first > 0 && fl_sweep_interrupted(stepper->op)) {
      *u = start, self->work = work;
      return 0;
    }
    fl_relay_run(stepper->op, self->relay, legs + first,
                 count - first < FL_MOST_LEGS ? count - first : FL_MOST_LEGS);
  }
  for (const fl_leg *leg = legs; leg < legs + count;) {
    fl_tally step = fl_no_tally();
    for (int i = 0; i < self->stages; i++) fl_tally_add(&step, &leg++->tally);
    fl_budget_add(stride->budget, &step);
    fl_shortfall_add(&stride->tally->shortfall, &step.shortfall);
    stride->tally->sigma = step.sigma;
  }
  return steps;
}

void fl_choose_march(fl_explicit *self, fl_arena *arena) {
  const fl_operator *op = self->base.op;
  if (!fl_acts_locally(self->base.stabilizer) || self->relaxed || self->mimics_implicit || self->bounded)
    return;
  const fl_grid *grid = &op->scheme.grid;
  /* Tiles pay only once the arrays outgrow the second-level cache, or there is work for two threads. */
  bool small = grid->length < (self->stages > 1 ? 65536 : 131072);
  if (small && grid->blocks <= op->fast.most_blocks && fl_is_periodic(op->problem)) {
    self->base.march = march_in_kernel;
  } else if (fl_relay_suits(op)) {
    self->relay = fl_relay_new(op, arena);
    self->base.march = march_in_relays;
  }
}
