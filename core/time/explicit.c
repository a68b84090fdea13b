/* Any explicit tableau, in one pass over the grid per stage. Stage i evaluates its slope and, in the same
 * pass, forms the next stage's value, or the result. */
#include "core/space/mesh.h"
#include "core/time/powers.h"
#include "core/time/stepper.h"
#include "core/time/tableau.h"

typedef struct {
  fl_stepper base;
  int stages;
  bool relaxed, mimics_implicit, bounded;
  bool by_powers; /* every stage adds to the solution */
  bool in_place;  /* the result overwrites the start */
  double *work;   /* the stage value */
  double *cut;    /* what the bounds limiter took from it */
  double node[FL_MAX_STAGES];
  fl_stage stage[FL_MAX_STAGES];
  fl_term terms[FL_MAX_STAGES][FL_MAX_STAGES];
} explicit_stepper;

static fl_stage *prepare(explicit_stepper *self, int i, double *u, const fl_step *step) {
  fl_stage *stage = &self->stage[i];
  stage->input = i == 0 ? u : self->work;
  stage->start = u;
  stage->output = self->by_powers ? u : self->work;
  stage->t = step->t + self->node[i] * step->dt;
  stage->dt = step->dt;
  return stage;
}

/* A slope is taken at the limited stage value, but the step builds on the value before: the limiter's share
 * of the energy is 2 b <cut, z>. */
static void book_cut(const explicit_stepper *self, int i, fl_tally *tally) {
  const fl_stage *stage = &self->stage[i];
  if (self->cut && i > 0)
    tally->limiter += 2 * stage->weight * fl_inner_product(self->base.op, self->cut, stage->increment);
}

static void finish_relaxed(explicit_stepper *self, double *u, fl_step *step) {
  fl_stage *last = prepare(self, self->stages - 1, u, step);
  last->start = NULL; /* leaves the bare update in `work` */
  fl_sweep(self->base.op, last, NULL, &step->tally);
  if (fl_operator_halted(self->base.op)) return;
  book_cut(self, self->stages - 1, &step->tally);
  step->gamma = fl_relax(self->base.stabilizer, u, self->work, &step->tally);
}

static void finish_stabilized(explicit_stepper *self, double **u, fl_step *step) {
  const fl_stabilizer *stabilizer = self->base.stabilizer;
  fl_stage *last = prepare(self, self->stages - 1, *u, step);
  if (self->in_place) last->output = *u;
  fl_stabilized_sweep(stabilizer, last, &step->tally);
  book_cut(self, self->stages - 1, &step->tally);
  if (self->mimics_implicit) {
    fl_limit(stabilizer, last->output, NULL, &step->tally);
    fl_mimic_implicit_euler(stabilizer, last->output, step->t + step->dt, step->dt, &step->tally);
  }
  if (self->in_place || fl_operator_halted(self->base.op)) return;
  self->work = *u;
  *u = last->output;
}

static fl_step_status take(fl_stepper *stepper, double **u, fl_step *step) {
  explicit_stepper *self = (explicit_stepper *)stepper;
  for (int i = 0; i < self->stages - 1; i++) {
    fl_sweep(stepper->op, prepare(self, i, *u, step), NULL, &step->tally);
    if (!self->by_powers && fl_sweep_interrupted(stepper->op)) return FL_STEP_INTERRUPTED;
    book_cut(self, i, &step->tally);
    if (self->cut) fl_limit(stepper->stabilizer, self->work, self->cut, &(fl_tally){0});
  }
  if (self->relaxed)
    finish_relaxed(self, *u, step);
  else
    finish_stabilized(self, u, step);
  if (fl_operator_halted(stepper->op)) return FL_STEP_FAILED;
  if (self->bounded) fl_limit(stepper->stabilizer, *u, NULL, &step->tally);
  step->rhs_evaluations = self->stages + self->mimics_implicit;
  return FL_STEP_DONE;
}

static int64_t march(fl_stepper *stepper, double **u, fl_stride *stride) {
  explicit_stepper *self = (explicit_stepper *)stepper;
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

static bool can_march(const explicit_stepper *self) {
  const fl_operator *op = self->base.op;
  return op->fast.march && fl_is_small(&op->scheme.grid) && fl_is_periodic(op->problem) &&
         fl_acts_locally(self->base.stabilizer) && !self->relaxed && !self->mimics_implicit && !self->bounded;
}

static void plan_stage(explicit_stepper *self, const fl_tableau *tableau, int i, fl_arena *arena) {
  const double *row = fl_tableau_row(tableau, i + 1);
  fl_stage *stage = &self->stage[i];
  self->node[i] = fl_tableau_node(tableau, i);
  *stage = (fl_stage){.excess = self->base.stabilizer->excess,
                      .adds_to_excess = i > 0,
                      .weight = tableau->b[i],
                      .factor = row[i],
                      .cross = fl_tableau_cross(tableau, i, i),
                      .terms = self->terms[i]};
  if (self->cut && i > 0) stage->increment = fl_operator_array(self->base.op, arena);
  for (int j = 0; j < i; j++) {
    fl_term term = {.factor = row[j], .cross = fl_tableau_cross(tableau, i, j)};
    if (term.factor == 0 && term.cross == 0) continue;
    if (!self->stage[j].increment) self->stage[j].increment = fl_operator_array(self->base.op, arena);
    term.array = self->stage[j].increment;
    self->terms[i][stage->term_count++] = term;
  }
}

fl_stepper *fl_explicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena) {
  const fl_problem *problem = stabilizer->op->problem;
  explicit_stepper *self = fl_allocate(arena, 1, sizeof *self);
  if (!self) return NULL;
  self->base = (fl_stepper){.take = take, .op = stabilizer->op, .stabilizer = stabilizer};
  self->stages = problem->time.method.stages;
  self->relaxed = problem->stabilization.type == FL_RELAXATION;
  self->mimics_implicit = problem->stabilization.mimic_implicit;
  self->bounded = problem->limiter.type == FL_BOUNDS;
  self->in_place = !stabilizer->reads_before && !stabilizer->op->fault;
  if (self->stages > 1 || !self->in_place) self->work = fl_operator_array(stabilizer->op, arena);
  if (self->stages > 1 && self->bounded) self->cut = fl_operator_array(stabilizer->op, arena);
  self->by_powers = fl_can_take_powers(stabilizer->op);
  if (self->by_powers)
    fl_plan_powers(stabilizer->op, self->work, self->stage, self->terms, arena);
  else
    for (int i = 0; i < self->stages; i++) plan_stage(self, &problem->time.method, i, arena);
  if (can_march(self)) self->base.march = march;
  return &self->base;
}
