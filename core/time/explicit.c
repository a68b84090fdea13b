/* Any explicit tableau, in one pass over the grid per stage. Stage i evaluates its slope and, in the same
 * pass, forms the next stage's value, or the result. */
#include "core/time/explicit.h"

#include "core/time/powers.h"
#include "core/time/tableau.h"

/* A slope is taken at the limited stage value, but the step builds on the value before: the limiter's share
 * of the energy is 2 b <cut, z>. */
static void book_cut(const fl_explicit *self, int i, fl_tally *tally) {
  const fl_stage *stage = &self->stage[i];
  if (self->cut && i > 0)
    tally->limiter += 2 * stage->weight * fl_inner_product(self->base.op, self->cut, stage->increment);
}

static void finish_relaxed(fl_explicit *self, double *u, fl_step *step) {
  fl_stage *last = fl_prepare_stage(self, self->stages - 1, u, step);
  last->start = NULL; /* leaves the bare update in `work` */
  fl_sweep(self->base.op, last, NULL, &step->tally);
  if (fl_operator_halted(self->base.op)) return;
  book_cut(self, self->stages - 1, &step->tally);
  step->gamma = fl_relax(self->base.stabilizer, u, self->work, &step->tally);
}

static void finish_stabilized(fl_explicit *self, double **u, fl_step *step) {
  const fl_stabilizer *stabilizer = self->base.stabilizer;
  fl_stage *last = fl_prepare_stage(self, self->stages - 1, *u, step);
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
  fl_explicit *self = (fl_explicit *)stepper;
  for (int i = 0; i < self->stages - 1; i++) {
    fl_sweep(stepper->op, fl_prepare_stage(self, i, *u, step), NULL, &step->tally);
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

static void plan_stage(fl_explicit *self, const fl_tableau *tableau, int i, fl_arena *arena) {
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
  fl_explicit *self = fl_allocate(arena, 1, sizeof *self);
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
  fl_choose_march(self, arena);
  return &self->base;
}
