/* Several explicit steps at once on the modal engine: in one call of a kernel on a small grid, and tiled in
 * time on a large one. */
#include "core/operator/modal.h"
#include "core/time/explicit.h"
#include "core/time/tableau.h"

static int64_t take_in_one_call(fl_stepper *stepper, double **u, fl_step_series *series) {
  fl_explicit *self = (fl_explicit *)stepper;
  const fl_stabilizer *stabilizer = stepper->stabilizer;
  const fl_modal *modal = stepper->op->modal;
  fl_fused_steps job = {
      .stages = self->stage,
      .stage_count = self->stages,
      .in_place = self->in_place,
      .u = *u,
      .work = self->work,
      .damp = stabilizer->method ? modal->kernels.stabilizer[stabilizer->params.options.type].damp : NULL,
      .params = &stabilizer->params,
      .dt = series->dt,
      .totals = series->totals,
      .most_gain = series->most_gain};
  int64_t taken = modal->equation.fused_steps(&modal->scheme, &job, series->steps, series->budget);
  *u = job.u;
  self->work = job.work;
  return taken;
}

/* Tiled steps cannot stop halfway, so all but the last must be sure to keep the energy within its limit. */
static int count_safe_steps(const fl_explicit *self, const fl_step_series *series) {
  const fl_operator *op = self->base.op;
  const fl_budget *totals = series->totals;
  double growth = fl_tableau_growth(&op->problem->time.method, series->dt * fl_modal_norm(op));
  double energy =
      series->first_energy + totals->space.value + totals->time.value + totals->stabilization.value;
  energy = 1.001 * energy + 1e-6 * series->first_energy; /* the budget's round-off */
  int steps = 1;
  for (; steps < series->steps && (steps + 1) * self->stages <= FL_MOST_TILED_STAGES; steps++) {
    energy *= growth * growth;
    if (!(energy <= series->first_energy + series->most_gain)) break;
  }
  return steps;
}

static int64_t take_tiled(fl_stepper *stepper, double **u, fl_step_series *series) {
  fl_explicit *self = (fl_explicit *)stepper;
  int steps = count_safe_steps(self, series), count = steps * self->stages;
  double *start = *u, *work = self->work;
  fl_tiled_stage stages[FL_MAX_STAGES];
  for (int i = 0; i < count; i++) {
    fl_tiled_stage *next = &stages[i];
    next->stage = *fl_prepare_stage(self, i % self->stages, *u, &(fl_step){.dt = series->dt});
    next->post.apply = NULL;
    if ((i + 1) % self->stages != 0) continue;
    if (self->in_place) next->stage.output = *u;
    next->post = fl_post_step_of(stepper->stabilizer, *u, next->stage.output, series->dt);
    if (!self->in_place) fl_swap_arrays(u, &self->work);
  }
  for (int first = 0; first < count; first += FL_MOST_TILED_STAGES) {
    /* Several trips through the grid are a single step, which has not touched its start yet. */
    if (first > 0 && fl_stage_interrupted(stepper->op)) {
      *u = start;
      self->work = work;
      return 0;
    }
    fl_time_tiling_run(stepper->op, self->tiling, stages + first,
                       count - first < FL_MOST_TILED_STAGES ? count - first : FL_MOST_TILED_STAGES);
  }
  for (const fl_tiled_stage *done = stages; done < stages + count;) {
    fl_step_budget step = fl_empty_step_budget();
    for (int i = 0; i < self->stages; i++) fl_step_budget_add(&step, &done++->budget);
    fl_budget_add(series->totals, &step);
    fl_shortfall_add(&series->budget->shortfall, &step.shortfall);
    series->budget->sigma = step.sigma;
  }
  return steps;
}

void fl_prepare_fusion(fl_explicit *self, fl_arena *arena) {
  if (self->base.op->plan.fusion == FL_IN_ONE_CALL) self->base.take_many = take_in_one_call;
  if (self->base.op->plan.fusion != FL_TILED_IN_TIME) return;
  self->tiling = fl_time_tiling_new(self->base.op, arena);
  self->base.take_many = take_tiled;
}
