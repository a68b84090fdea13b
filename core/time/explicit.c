/* Any explicit tableau, in one pass over the grid per stage. Stage i evaluates its slope and, in the same
 * pass, forms the next stage's value, or the result. */
#include "core/time/explicit.h"

#include "core/time/stability_polynomial.h"
#include "core/time/tableau.h"

/* A slope is taken at the limited stage value, but the step builds on the value before: the limiter's share
 * of the energy is 2 b <cut, z>. */
static void account_for_cut(const fl_explicit *self, int i, fl_step_budget *budget) {
  const fl_stage *stage = &self->stage[i];
  if (self->cut && i > 0)
    budget->limiter += 2 * stage->weight * fl_inner_product(self->base.op, self->cut, stage->increment);
}

/* Returns the array that holds the result. */
static double *finish_relaxed(fl_explicit *self, double *u, fl_step *step) {
  fl_stage *last = fl_prepare_stage(self, self->stages - 1, u, step);
  last->start = NULL; /* leaves the bare update */
  fl_run_stage(self->base.op, last, NULL, &step->budget);
  if (fl_operator_halted(self->base.op)) return NULL;
  account_for_cut(self, self->stages - 1, &step->budget);
  step->gamma = fl_relax(self->base.stabilizer, u, last->output, last->end_time, &step->budget);
  return last->output;
}

static double *finish_stabilized(fl_explicit *self, double *u, fl_step *step) {
  const fl_stabilizer *stabilizer = self->base.stabilizer;
  fl_stage *last = fl_prepare_stage(self, self->stages - 1, u, step);
  if (self->in_place) last->output = u;
  fl_run_stabilized_stage(stabilizer, last, u, &step->budget);
  account_for_cut(self, self->stages - 1, &step->budget);
  if (stabilizer->params.options.mimic_implicit) {
    fl_limit(stabilizer, last->output, NULL, &step->budget);
    fl_mimic_implicit_euler(stabilizer, last->output, self->work, last->end_time, step->dt, &step->budget);
  }
  return last->output;
}

/* Leaves the input of stage `count` in `work`. */
static bool run_stages_before(fl_explicit *self, int count, double *u, fl_step *step) {
  fl_operator *op = self->base.op;
  for (int i = 0; i < count; i++) {
    self->at_hand = i;
    fl_run_stage(op, fl_prepare_stage(self, i, u, step), NULL, &step->budget);
    if (fl_operator_halted(op) || (!op->plan.by_stability_polynomial && fl_stage_interrupted(op)))
      return false;
    if (self->other) fl_swap_arrays(&self->work, &self->other);
    if (self->other) self->base.spare = self->other;
    account_for_cut(self, i, &step->budget);
    if (self->cut) fl_limit(self->base.stabilizer, self->work, self->cut, &(fl_step_budget){0});
  }
  self->at_hand = count;
  return true;
}

/* The state that has halted a step will be looked at. If its stage has overwritten it, it is found again. */
static bool give_up(fl_explicit *self, double *u, fl_step step) {
  fl_operator *op = self->base.op;
  const fl_halt halt = op->halt;
  if (!halt.undefined || !halt.overwritten || halt.interrupted) return false;
  op->halt = (fl_halt){0};
  if (run_stages_before(self, self->at_hand, u, &step)) op->halt = halt;
  return false;
}

static bool take(fl_stepper *stepper, double **u, fl_step *step) {
  fl_explicit *self = (fl_explicit *)stepper;
  fl_operator *op = stepper->op;
  const fl_stabilization *stabilization = &op->problem->stabilization;
  self->lift.dt = step->dt;
  if (self->other) self->other = stepper->spare;
  if (op->plan.stages_in_place) self->work = stepper->spare;
  if (!run_stages_before(self, self->stages - 1, *u, step)) return give_up(self, *u, *step);
  double *result =
      (stabilization->type == FL_RELAXATION ? finish_relaxed : finish_stabilized)(self, *u, step);
  fl_limit(stepper->stabilizer, result, NULL, &step->budget);
  if (op->nodal ? fl_operator_halted(op) : !result) return give_up(self, *u, *step);
  if (result != *u) fl_swap_arrays(u, op->nodal ? &stepper->spare : &self->work);
  step->rhs_evaluations = self->stages + stabilization->mimic_implicit - (step->slope != NULL);
  return true;
}

/* A system's budget needs no products of increments, so its stages may build on each other, which takes fewer
 * arrays. Error control and relaxation need the increments themselves. */
static bool may_save_arrays(const fl_problem *problem) {
  return problem->equation.type->is_system && !fl_has_tolerance(problem) &&
         problem->stabilization.type != FL_RELAXATION;
}

/* The weights of stage i, apart from the arrays. Returns how many earlier increments it needs, in `terms`. */
static int weigh_stage(const fl_problem *problem, int i, fl_stage *stage, fl_term *terms) {
  const fl_tableau *tableau = &problem->time.method;
  const bool has_cross_terms = !problem->equation.type->is_system;
  const double *row = fl_tableau_row(tableau, i + 1);
  *stage = (fl_stage){
      .index = i, .weight = tableau->b[i], .factor = row[i], .cross = fl_tableau_cross(tableau, i, i)};
  if (may_save_arrays(problem)) stage->input_factor = fl_tableau_reuse(tableau, i);
  int count = 0;
  for (int j = 0; j < i; j++) {
    double factor = row[j] - stage->input_factor * tableau->a[i][j];
    terms[j] = (fl_term){.factor = fabs(factor) > FL_TABLEAU_ROUND_OFF * fabs(row[j]) ? factor : 0,
                         .cross = has_cross_terms ? fl_tableau_cross(tableau, i, j) : 0};
    count += terms[j].factor != 0 || terms[j].cross != 0;
  }
  return count;
}

static bool uses_two_registers(const fl_problem *problem, double *kept, double *factor) {
  int terms = 0;
  for (int i = 0; i < problem->time.method.stages; i++)
    terms += weigh_stage(problem, i, &(fl_stage){0}, (fl_term[FL_MAX_STAGES]){0});
  return may_save_arrays(problem) && terms > 0 &&
         fl_tableau_two_registers(&problem->time.method, kept, factor);
}

/* Bit j is set if the increment of stage j is kept. */
static uint64_t kept_increments(const fl_problem *problem) {
  uint64_t kept = 0;
  for (int i = 0; i < problem->time.method.stages; i++) {
    fl_term terms[FL_MAX_STAGES];
    weigh_stage(problem, i, &(fl_stage){0}, terms);
    for (int j = 0; j < i; j++) kept |= (uint64_t)(terms[j].factor != 0 || terms[j].cross != 0) << j;
    kept |= (uint64_t)(fl_has_tolerance(problem) || (problem->limiter.bounds && i > 0)) << i;
  }
  return kept;
}

int fl_explicit_arrays(const fl_problem *problem) {
  double kept[FL_MAX_STAGES], factor[FL_MAX_STAGES];
  const bool has_stages = problem->time.method.stages > 1;
  return 1 + (has_stages || problem->stabilization.mimic_implicit) + (has_stages && problem->limiter.bounds) +
         (uses_two_registers(problem, kept, factor) ? 1 : __builtin_popcountll(kept_increments(problem)));
}

static void plan_stages(fl_explicit *self, fl_arena *arena) {
  const fl_operator *op = self->base.op;
  double kept[FL_MAX_STAGES], factor[FL_MAX_STAGES];
  self->two_registers = uses_two_registers(op->problem, kept, factor);
  double *shared = self->two_registers ? fl_operator_array(op, arena) : NULL;
  const uint64_t has_array = self->two_registers ? 0 : kept_increments(op->problem);
  for (int i = 0; i < self->stages; i++) {
    fl_stage *stage = &self->stage[i];
    fl_term terms[FL_MAX_STAGES];
    weigh_stage(op->problem, i, stage, terms);
    if (shared)
      *stage = (fl_stage){.index = i, .weight = stage->weight, .factor = factor[i], .kept_share = kept[i]};
    self->base.increments[i] = stage->increment = has_array >> i & 1 ? fl_operator_array(op, arena) : shared;
    stage->terms = self->terms[i];
    for (int j = 0; !shared && j < i; j++) {
      terms[j].array = self->stage[j].increment;
      if (terms[j].factor != 0 || terms[j].cross != 0) self->terms[i][stage->term_count++] = terms[j];
    }
    stage->excess = self->base.stabilizer->excess;
    stage->lift = self->lift.means ? &self->lift : NULL;
    stage->ends_step = i + 1 == self->stages && op->problem->stabilization.type != FL_RELAXATION;
  }
}

fl_stepper *fl_explicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena) {
  fl_operator *op = stabilizer->op;
  const fl_problem *problem = op->problem;
  fl_explicit *self = fl_allocate(arena, 1, sizeof *self);
  if (!self) return NULL;
  self->base = (fl_stepper){.take = take, .op = op, .stabilizer = stabilizer, .increment_scale = 1};
  self->stages = problem->time.method.stages;
  self->lift = (fl_source_lift){.tableau = &problem->time.method, .means = stabilizer->means};
  self->in_place = op->modal && !stabilizer->reads_before && problem->stabilization.type != FL_RELAXATION;
  for (int i = 0; i < self->stages; i++) self->node[i] = fl_tableau_node(&problem->time.method, i);
  if (self->stages > 1 || (op->nodal ? problem->stabilization.mimic_implicit : !self->in_place))
    self->work = fl_operator_array(op, arena);
  if (op->nodal && !op->plan.stages_in_place) self->other = fl_operator_array(op, arena);
  if (op->nodal) self->base.spare = self->other ? self->other : self->work;
  if (self->stages > 1 && problem->limiter.bounds) self->cut = fl_operator_array(op, arena);
  if (op->plan.by_stability_polynomial)
    fl_plan_stability_polynomial(op, self->work, self->stage, self->terms, arena);
  else
    plan_stages(self, arena);
  fl_prepare_fusion(self, arena);
  return &self->base;
}
