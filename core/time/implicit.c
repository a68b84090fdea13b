/* Any implicit tableau: Newton's method on the increments z_i = dt k(u + sum a_ij z_j), from z = 0. Nothing
 * that affects the result is carried from step to step, so a restored run repeats the same bits. */
#include "core/operator/nodal/engine.h"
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

/* correction_i = dt k(u_i) - z_i. Returns its squared norm; NaN if the operator has halted. */
static double find_residual(implicit_stepper *self, fl_step *step) {
  fl_operator *op = self->base.op;
  double norm = 0;
  op->halt.undefined = NULL; /* that was of the iterate before */
  step->budget = (fl_step_budget){0};
  for (int i = 0; i < self->tableau->stages; i++) {
    fl_stage stage = {.input = self->value[i],
                      .increment = self->correction[i],
                      .keeps_blending = true,
                      .t = step->t + fl_tableau_node(self->tableau, i) * step->dt,
                      .dt = step->dt,
                      .weight = self->tableau->b[i]};
    fl_run_stage(op, &stage, NULL, &step->budget);
    fl_add(op, self->correction[i], -1, self->increment[i]);
    norm += fl_inner_product(op, self->correction[i], self->correction[i]);
    step->rhs_evaluations++;
  }
  return fl_operator_halted(op) ? NAN : norm;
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
  fl_operator *op = self->base.op;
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

static bool give_up(fl_step *step, const char *cause) {
  step->failure = cause;
  return false;
}

static bool solve(implicit_stepper *self, const double *u, fl_step *step) {
  fl_operator *op = self->base.op;
  double energy = fl_inner_product(op, u, u), previous = NAN, residual = INFINITY;
  bool stale = !self->linear || self->factored_dt != step->dt;
  for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    if (fl_stage_interrupted(op)) return false;
    double before = residual;
    residual = find_residual(self, step);
    if (!self->linear && previous > FAR_FROM_ROOT && !(residual < before)) {
      residual = back_off(self, u, before, step);
      stale = true;
    }
    if (fl_operator_halted(op)) return give_up(step, "Newton's method diverged");
    if (stale) {
      bool factored = fl_newton_matrix_factor(self->matrix, self->value, step->t, step->dt);
      self->factored_dt = factored ? step->dt : 0;
      if (!factored) return give_up(step, "Newton's method met a singular matrix");
    }
    if (!fl_newton_matrix_solve(self->matrix, self->correction)) return false;
    double size = correct(self, u, energy), contraction = size / previous;
    if (!isfinite(size)) return give_up(step, "Newton's method diverged");
    bool next_is_round_off = contraction < 0.5 && size * contraction < 0.02 * DBL_EPSILON;
    bool stalled = (stale || self->linear) && contraction >= 0.5 && size < ROUND_OFF_FLOOR;
    if (size < DBL_EPSILON || next_is_round_off || stalled) return true;
    stale = !self->linear && contraction > SLOW_CONTRACTION;
    previous = size;
  }
  return give_up(step, "Newton's method did not converge");
}

/* The subcell limiter's alpha jumps, which Newton's method cannot follow. So it is held during a solve: taken
 * from the start of the step, then raised to what the stage values ask for, until they ask no more. */
static bool solve_blended(implicit_stepper *self, const double *u, fl_step *step) {
  fl_operator *op = self->base.op;
  fl_operator_set_time(op, step->t);
  op->engine->indicate(op, u, false);
  for (int round = 1;; round++) {
    if (!solve(self, u, step)) return false;
    double rise = 0;
    for (int i = 0; round < MOST_BLENDINGS && i < self->tableau->stages; i++)
      rise = fmax(rise, op->engine->indicate(op, self->value[i], true));
    if (rise < NOTABLE_RISE) return true;
  }
}

/* From the increments that were found, so that the budget describes the step that is taken. */
static void account(const implicit_stepper *self, fl_step_budget *budget) {
  fl_operator *op = self->base.op;
  budget->time = 0;
  budget->space = -budget->stabilization - budget->source; /* their shares, from the last residual */
  for (int i = 0; i < self->tableau->stages; i++) {
    const double *z = self->increment[i];
    budget->space += 2 * self->tableau->b[i] * fl_inner_product(op, self->value[i], z);
    for (int j = 0; j <= i; j++)
      budget->time += fl_tableau_cross(self->tableau, i, j) * fl_inner_product(op, z, self->increment[j]);
  }
}

/* Newton's iterates may leave the domain of the flux or the source, which then see the nearest value inside.
 * The result may not, and is put back if it has left by round-off. */
static void check_domain(fl_operator *op, double *u, double t) {
  const fl_interval domain = op->nodal->domain;
  if (op->problem->limiter.bounds || (isinf(domain.low) && isinf(domain.high))) return;
  fl_measures measures;
  op->engine->measure(op, u, &measures);
  const double slack = fl_domain_slack(domain, fl_hull(op->model.scalar->data, measures.range[0]));
  const double beyond = fmax(domain.low - measures.range->low, measures.range->high - domain.high);
  if (beyond > 1e3 * slack) op->halt = (fl_halt){.undefined = u, .t = t};
  for (size_t i = 0; beyond > 0 && beyond <= slack && i < op->length; i++)
    u[i] = fmin(fmax(u[i], domain.low), domain.high);
}

static bool take(fl_stepper *stepper, double **u, fl_step *step) {
  implicit_stepper *self = (implicit_stepper *)stepper;
  fl_operator *op = stepper->op;
  self->value[0] = stepper->spare;
  for (int i = 0; i < self->tableau->stages; i++) {
    memset(self->increment[i], 0, op->length * sizeof(double));
    memcpy(self->value[i], *u, op->length * sizeof(double));
  }
  if (!(op->problem->limiter.subcell ? solve_blended : solve)(self, *u, step)) return false;
  account(self, &step->budget);
  advance(self, *u, self->tableau->b, stepper->spare);
  fl_stabilize(stepper->stabilizer, *u, stepper->spare, step->dt, &step->budget);
  fl_limit(stepper->stabilizer, stepper->spare, NULL, &step->budget);
  check_domain(op, stepper->spare, step->t + step->dt);
  if (fl_operator_halted(op)) return false;
  fl_swap_arrays(u, &stepper->spare);
  return true;
}

fl_stepper *fl_implicit_stepper(const fl_stabilizer *stabilizer, fl_arena *arena) {
  fl_operator *op = stabilizer->op;
  implicit_stepper *self = fl_allocate(arena, 1, sizeof *self);
  if (!self) return NULL;
  self->base = (fl_stepper){.take = take, .op = op, .stabilizer = stabilizer};
  self->tableau = &op->problem->time.method;
  self->matrix = fl_newton_matrix_new(op, arena);
  self->linear = self->matrix && fl_newton_matrix_is_constant(self->matrix);
  for (int i = 0; i < self->tableau->stages; i++) {
    self->value[i] = fl_operator_array(op, arena);
    self->increment[i] = fl_operator_array(op, arena);
    self->correction[i] = fl_operator_array(op, arena);
    self->applied[i] = self->linear ? self->correction[i] : fl_operator_array(op, arena);
  }
  self->base.spare = self->value[0];
  return &self->base;
}
