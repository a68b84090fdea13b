/* Any implicit tableau: Newton's method on the increments z_i = dt k(u + sum a_ij z_j), from z = 0. Nothing
 * that affects the result is carried from step to step, so a restored run repeats the same bits. */
#include "core/space/general.h"
#include "core/space/jacobian.h"
#include "core/time/newton_matrix.h"
#include "core/time/stepper.h"
#include "core/time/tableau.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 60, MOST_HALVINGS = 6, MOST_BLENDINGS = 8 };

#define SLOW_CONTRACTION 0.1  /* slower than this, a new Jacobian pays */
#define ROUND_OFF_FLOOR 1e-11 /* stiff systems stall above machine precision, but below this */
#define FAR_FROM_ROOT 1e-6    /* larger corrections may overshoot */
#define NOTABLE_RISE 0.05     /* of the subcell limiter's alpha */

typedef struct {
  fl_stepper base;
  const fl_tableau *tableau;
  fl_newton_matrix *matrix;
  bool linear;
  double factored_dt; /* 0: the matrix is not valid */
  double *value[FL_MAX_STAGES], *increment[FL_MAX_STAGES], *correction[FL_MAX_STAGES];
  double *applied[FL_MAX_STAGES]; /* the correction before */
} implicit_stepper;

/* out = u + sum row_j z_j */
static void advance(const implicit_stepper *self, const double *u, const double *row, double *out) {
  fl_term terms[FL_MAX_STAGES];
  for (int j = 0; j < self->tableau->stages; j++)
    terms[j] = (fl_term){.array = self->increment[j], .factor = row[j]};
  fl_combine(self->base.op, (fl_combination){out, u, self->tableau->stages, terms, false});
}

/* correction_i = dt k(u_i) - z_i. Returns its squared norm. */
static double find_residual(implicit_stepper *self, fl_step *step) {
  double norm = 0;
  step->tally = (fl_tally){0};
  for (int i = 0; i < self->tableau->stages; i++) {
    fl_stage stage = {.input = self->value[i],
                      .increment = self->correction[i],
                      .keeps_blending = true,
                      .t = step->t + fl_tableau_node(self->tableau, i) * step->dt,
                      .dt = step->dt,
                      .weight = self->tableau->b[i]};
    fl_sweep(self->base.op, &stage, NULL, &step->tally);
    fl_add(self->base.op, self->correction[i], -1, self->increment[i]);
    norm += fl_inner_product(self->base.op, self->correction[i], self->correction[i]);
    step->rhs_evaluations++;
  }
  return norm;
}

/* z += factor applied */
static void move(implicit_stepper *self, const double *u, double factor) {
  for (int i = 0; i < self->tableau->stages; i++)
    fl_add(self->base.op, self->increment[i], factor, self->applied[i]);
  for (int i = 0; i < self->tableau->stages; i++) advance(self, u, self->tableau->a[i], self->value[i]);
}

/* Halves the latest correction until the residual falls below `before`, and returns the residual. */
static double back_off(implicit_stepper *self, const double *u, double before, fl_step *step) {
  double residual = before;
  for (int halving = 1; halving <= MOST_HALVINGS && !(residual < before); halving++) {
    move(self, u, -ldexp(1, -halving));
    residual = find_residual(self, step);
  }
  return residual;
}

/* Applies the solved correction, and returns its size, relative to the state's and the increments'. */
static double correct(implicit_stepper *self, const double *u, double energy) {
  const fl_operator *op = self->base.op;
  double size = 0, scale = energy + DBL_MIN;
  for (int i = 0; i < self->tableau->stages; i++) {
    double *solved = self->correction[i];
    self->correction[i] = self->applied[i];
    self->applied[i] = solved;
    size += fl_inner_product(op, solved, solved);
  }
  move(self, u, 1);
  for (int i = 0; i < self->tableau->stages; i++)
    scale += fl_inner_product(op, self->increment[i], self->increment[i]);
  return sqrt(size / scale);
}

static fl_step_status give_up(const fl_step *step, const char *cause) {
  fl_fail(step->error, "%s", cause);
  return FL_STEP_FAILED;
}

static fl_step_status solve(implicit_stepper *self, const double *u, fl_step *step) {
  double energy = fl_inner_product(self->base.op, u, u), previous = NAN, residual = INFINITY;
  bool stale = !self->linear || self->factored_dt != step->dt;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    if (fl_sweep_interrupted(self->base.op)) return FL_STEP_INTERRUPTED;
    double before = residual;
    residual = find_residual(self, step);
    if (!self->linear && previous > FAR_FROM_ROOT && !(residual < before)) {
      residual = back_off(self, u, before, step);
      stale = true;
    }
    if (fl_operator_halted(self->base.op)) return FL_STEP_FAILED;
    if (stale) {
      fl_factoring outcome = fl_newton_matrix_factor(self->matrix, self->value, step->t, step->dt);
      self->factored_dt = outcome == FL_FACTORED ? step->dt : 0;
      if (outcome == FL_FACTORING_INTERRUPTED) return FL_STEP_INTERRUPTED;
      if (outcome == FL_SINGULAR) return give_up(step, "Newton's method met a singular matrix");
    }
    if (!fl_newton_matrix_solve(self->matrix, self->correction)) return FL_STEP_INTERRUPTED;
    double size = correct(self, u, energy), contraction = size / previous;
    if (!isfinite(size)) return give_up(step, "Newton's method diverged");
    bool next_is_round_off = contraction < 0.5 && size * contraction < 0.02 * DBL_EPSILON;
    bool stalled = (stale || self->linear) && contraction >= 0.5 && size < ROUND_OFF_FLOOR;
    if (size < DBL_EPSILON || next_is_round_off || stalled) return FL_STEP_DONE;
    stale = !self->linear && contraction > SLOW_CONTRACTION;
    previous = size;
  }
  return give_up(step, "Newton's method did not converge");
}

/* The subcell limiter's alpha jumps, which Newton's method cannot follow. So it is held during a solve: taken
 * from the start of the step, then raised to what the stage values ask for, until they ask no more. */
static fl_step_status solve_blended(implicit_stepper *self, const double *u, fl_step *step) {
  fl_indicate(self->base.op, u, false);
  for (int round = 1;; round++) {
    fl_step_status status = solve(self, u, step);
    if (status != FL_STEP_DONE || round == MOST_BLENDINGS) return status;
    double rise = 0;
    for (int i = 0; i < self->tableau->stages; i++)
      rise = fmax(rise, fl_indicate(self->base.op, self->value[i], true));
    if (rise < NOTABLE_RISE) return status;
  }
}

/* From the increments that were found, so that the budget describes the step that is taken. */
static void account(const implicit_stepper *self, fl_tally *tally) {
  const fl_operator *op = self->base.op;
  tally->space = -tally->stabilization - tally->source; /* their shares, from the last residual */
  for (int i = 0; i < self->tableau->stages; i++) {
    const double *z = self->increment[i];
    tally->space += 2 * self->tableau->b[i] * fl_inner_product(op, self->value[i], z);
    for (int j = 0; j <= i; j++)
      tally->time += fl_tableau_cross(self->tableau, i, j) * fl_inner_product(op, z, self->increment[j]);
  }
}

static fl_step_status take(fl_stepper *stepper, double **u, fl_step *step) {
  implicit_stepper *self = (implicit_stepper *)stepper;
  size_t bytes = stepper->op->scheme.grid.length * sizeof(double);
  for (int i = 0; i < self->tableau->stages; i++) {
    memset(self->increment[i], 0, bytes);
    memcpy(self->value[i], *u, bytes);
  }
  bool blended = stepper->op->problem->limiter.type == FL_SUBCELL;
  fl_step_status status = (blended ? solve_blended : solve)(self, *u, step);
  if (status != FL_STEP_DONE) return status;
  account(self, &step->tally);
  advance(self, *u, self->tableau->b, *u);
  fl_stabilize(stepper->stabilizer, *u, *u, step->dt, &step->tally);
  fl_limit(stepper->stabilizer, *u, NULL, &step->tally);
  return FL_STEP_DONE;
}

fl_stepper *fl_implicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena) {
  const fl_operator *op = stabilizer->op;
  implicit_stepper *self = fl_allocate(arena, 1, sizeof *self);
  if (!self) return NULL;
  self->base = (fl_stepper){.take = take, .op = op, .stabilizer = stabilizer};
  self->tableau = &op->problem->time.method;
  self->linear = fl_jacobian_is_constant(op);
  self->matrix = fl_newton_matrix_new(op, arena);
  for (int i = 0; i < self->tableau->stages; i++) {
    self->value[i] = fl_operator_array(op, arena);
    self->increment[i] = fl_operator_array(op, arena);
    self->correction[i] = fl_operator_array(op, arena);
    self->applied[i] = self->linear ? self->correction[i] : fl_operator_array(op, arena);
  }
  return &self->base;
}
