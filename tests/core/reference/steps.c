/* One Runge-Kutta step with its budget: from the Butcher tableau, or as Euler substeps. */
#include "tests/core/reference/scheme.h"
#include "tests/core/support.h"

#include <stdlib.h>
#include <string.h>

static region only(size_t element) {
  return (region){element, element + 1};
}

static double stage_time(const fl_tableau *method, int stage, double t, double dt) {
  double node = 0;
  for (int j = 0; j < method->stages; j++) node += method->a[stage][j];
  return t + node * dt;
}

/* Adds weight <w(u), k> to the budget, each part of k to its column, and returns the whole. */
static double book_slope(const scheme *s, const vector *u, slope k, double weight, double *budget) {
  double total = weight * entropy_rate(s, whole_domain(s), u, k.total);
  double source = weight * entropy_rate(s, whole_domain(s), u, k.source);
  double viscous = weight * entropy_rate(s, whole_domain(s), u, k.viscous);
  budget[FL_BUDGET_SPACE] += total - source - viscous;
  budget[FL_BUDGET_SOURCE] += source;
  budget[FL_BUDGET_STABILIZATION] += viscous;
  return total;
}

/* What an Euler step of dt adds to each element beyond dt <w(u), k>. */
static void euler_excess(const scheme *s, const vector *u, const vector *k, double dt, double *excess) {
  vector *next = new_field(s, u);
  add_to(s, next, dt, k);
  for (size_t e = 0; e < s->elements; e++) {
    if (s->law == &scalar_physics)
      excess[e] = dt * dt * inner_product(s, only(e), k, k);
    else
      excess[e] = total_entropy(s, only(e), next) - total_entropy(s, only(e), u) -
                  dt * entropy_rate(s, only(e), u, k);
  }
  free(next);
}

/* The stabiliser and then the limiter. To mimic implicit Euler, both act a second time. */
static void correct(const scheme *s, const vector *u, vector *next, double *excess, double t, double dt,
                    double weight, double *budget) {
  budget[FL_BUDGET_STABILIZATION] += weight * stabilize(s, u, next, excess, dt);
  budget[FL_BUDGET_LIMITER] += weight * limit(s, next);
  if (!s->problem->stabilization.mimic_implicit) return;
  slope k = new_slope(s, next, t + dt);
  euler_excess(s, next, k.total, -dt, excess);
  free_slope(k);
  budget[FL_BUDGET_STABILIZATION] += weight * stabilize(s, next, next, excess, dt);
  budget[FL_BUDGET_LIMITER] += weight * limit(s, next);
}

typedef struct {
  vector *unlimited, *value;
  slope k;
} stage;

static void free_stage(stage *old) {
  free(old->unlimited);
  free(old->value);
  free_slope(old->k);
}

/* One sweep solves an explicit method. An implicit one takes fixed-point iteration, and so needs small steps.
 */
static void solve_stages(const scheme *s, const vector *u, double t, double dt, stage *stages) {
  const fl_tableau *method = &s->problem->time.method;
  bool is_implicit = false;
  for (int i = 0; i < method->stages; i++) is_implicit = is_implicit || method->a[i][i] != 0;
  for (int sweep = 0; sweep < 200; sweep++) {
    double change = sweep == 0 ? INFINITY : 0;
    for (int i = 0; i < method->stages; i++) {
      stage fresh = {.unlimited = new_field(s, u)};
      for (int j = 0; j < method->stages; j++)
        if (stages[j].value) add_to(s, fresh.unlimited, dt * method->a[i][j], stages[j].k.total);
      fresh.value = new_field(s, fresh.unlimited);
      if (s->problem->limiter.bounds) limit(s, fresh.value);
      fresh.k = new_slope(s, fresh.value, stage_time(method, i, t, dt));
      for (size_t node = 0; stages[i].value && node < s->nodes; node++)
        change = fmax(change, fabs(fresh.value[node].q[0] - stages[i].value[node].q[0]));
      free_stage(&stages[i]);
      stages[i] = fresh;
    }
    if (!is_implicit || change < 1e-14) return;
  }
  ck_abort_msg("the reference's stages do not converge");
}

static double element_excess(const scheme *s, region over, const stage *stages, const vector *u,
                             const vector *next, double dt) {
  const fl_tableau *method = &s->problem->time.method;
  double excess = 0;
  if (s->law == &scalar_physics) {
    for (int i = 0; i < method->stages; i++)
      for (int j = 0; j < method->stages; j++)
        excess += dt * dt * method->b[i] * (method->b[j] - 2 * method->a[i][j]) *
                  inner_product(s, over, stages[i].k.total, stages[j].k.total);
    return excess;
  }
  excess = total_entropy(s, over, next) - total_entropy(s, over, u);
  for (int i = 0; i < method->stages; i++)
    excess -= dt * method->b[i] * entropy_rate(s, over, stages[i].value, stages[i].k.total);
  return excess;
}

/* The root near 1 of S(u + gamma d) - S(u) = gamma space, by Newton's method. */
static double relaxation_factor(const scheme *s, const vector *u, const vector *d, double space,
                                double excess) {
  region all = whole_domain(s);
  if (inner_product(s, all, d, d) == 0) return 1;
  if (s->law == &scalar_physics) return 1 - excess / inner_product(s, all, d, d);
  if (fabs(excess) <= entropy_noise(s, all, u)) return 1;
  double gamma = 1;
  for (int iteration = 0; iteration < 6; iteration++) {
    vector *relaxed = new_field(s, u);
    add_to(s, relaxed, gamma, d);
    gamma -= (total_entropy(s, all, relaxed) - total_entropy(s, all, u) - gamma * space) /
             (entropy_rate(s, all, relaxed, d) - space);
    free(relaxed);
  }
  return gamma;
}

/* Stabilises a whole step, given the budget's shares so far. Returns the factor by which relaxation has
 * stretched it. */
static double finish_step(const scheme *s, const vector *u, const vector *d, const stage *stages, double t,
                          double dt, vector *next, double *excess, double *budget) {
  double space = 0, gamma = 1;
  for (int column = 0; column < FL_QUANTITIES; column++) space += budget[column];
  if (s->problem->limiter.positivity) budget[FL_BUDGET_TIME] = -budget[FL_BUDGET_LIMITER];
  for (size_t e = 0; e < s->elements; e++) {
    excess[e] = element_excess(s, only(e), stages, u, next, dt);
    budget[FL_BUDGET_TIME] += excess[e];
  }
  if (s->problem->stabilization.type == FL_RELAXATION) {
    gamma = relaxation_factor(s, u, d, space, budget[FL_BUDGET_TIME]);
    add_to(s, next, gamma - 1, d);
    if (gamma != 1) budget[FL_BUDGET_STABILIZATION] = -budget[FL_BUDGET_TIME];
    for (int column = 0; column < FL_QUANTITIES; column++) budget[column] *= gamma;
  }
  if (s->problem->limiter.positivity && s->problem->stabilization.type == FL_UNSTABILIZED) return gamma;
  correct(s, u, next, excess, t, dt, 1, budget);
  return gamma;
}

static void butcher_stages(const scheme *s, const vector *u, double t, double dt, stage *stages, vector *d,
                           double *budget) {
  const fl_tableau *method = &s->problem->time.method;
  solve_stages(s, u, t, dt, stages);
  for (int i = 0; i < method->stages; i++) {
    double weight = dt * method->b[i];
    add_to(s, d, weight, stages[i].k.total);
    double limited = book_slope(s, stages[i].value, stages[i].k, weight, budget);
    budget[FL_BUDGET_LIMITER] +=
        weight * entropy_rate(s, whole_domain(s), stages[i].unlimited, stages[i].k.total) - limited;
  }
}

/* Shu and Osher's form: stage i is (1 - sum_j share_ij) u + sum_j share_ij e(u_j), with the Euler substep
 * e(v) = v + dt k(v) / r, and the result is one stage more. With K the tableau, share = r K (I + r K)^-1. */
static bool find_shares(const fl_tableau *method, int r, double share[][FL_MAX_STAGES]) {
  for (int i = 0; i <= method->stages; i++) {
    const double *row = i < method->stages ? method->a[i] : method->b;
    double sum = 0;
    for (int j = i - 1; j >= 0; j--) {
      share[i][j] = r * row[j];
      for (int m = j + 1; m < i; m++) share[i][j] -= r * share[i][m] * method->a[m][j];
      if (share[i][j] < -1e-12) return false;
      sum += share[i][j];
    }
    if (sum > 1 + 1e-12) return false;
  }
  return true;
}

static void shu_osher_stages(const scheme *s, const vector *u, double t, double dt, stage *stages, vector *d,
                             double *excess, double *budget) {
  const fl_tableau *method = &s->problem->time.method;
  double share[FL_MAX_STAGES + 1][FL_MAX_STAGES];
  int r = method->stages;
  while (!find_shares(method, r, share)) r--;
  expect(r > 0, "the method has no Shu-Osher form");
  vector *changes[FL_MAX_STAGES]; /* e(u_j) - u */
  for (int i = 0; i < method->stages; i++) {
    double time = stage_time(method, i, t, dt), weight = r * method->b[i];
    vector *value = stages[i].value = new_field(s, u);
    for (int j = 0; j < i; j++) add_to(s, value, share[i][j], changes[j]);
    slope k = stages[i].k = new_slope(s, value, time);
    book_slope(s, value, k, dt * method->b[i], budget);
    vector *substep = changes[i] = new_field(s, value);
    add_to(s, substep, dt / r, k.total);
    if (s->problem->stabilization.every_stage) {
      euler_excess(s, value, k.total, dt / r, excess);
      correct(s, value, substep, excess, time, dt / r, weight, budget);
    } else {
      budget[FL_BUDGET_LIMITER] += weight * limit(s, substep);
    }
    add_to(s, substep, -1, u);
    add_to(s, d, share[method->stages][i], substep);
  }
  for (int i = 0; i < method->stages; i++) free(changes[i]);
}

void take_step(const scheme *s, vector *u, double dt, bool is_last, fl_row *row) {
  vector *d = new_field(s, NULL), *next = new_field(s, u);
  double *excess = calloc(s->elements, sizeof *excess), budget[FL_QUANTITIES] = {0};
  double t = row->value[FL_TIME], gamma = 1;
  expect(excess, "out of memory");
  stage stages[FL_MAX_STAGES] = {0};
  bool every_stage = s->problem->stabilization.every_stage;
  if (every_stage || s->problem->limiter.positivity)
    shu_osher_stages(s, u, t, dt, stages, d, excess, budget);
  else
    butcher_stages(s, u, t, dt, stages, d, budget);
  add_to(s, next, 1, d);
  if (every_stage) {
    double remainder = total_entropy(s, whole_domain(s), next) - total_entropy(s, whole_domain(s), u);
    for (int column = 0; column < FL_QUANTITIES; column++) remainder -= budget[column];
    budget[FL_BUDGET_TIME] = remainder;
  } else {
    gamma = finish_step(s, u, d, stages, t, dt, next, excess, budget);
  }
  memcpy(u, next, s->nodes * sizeof *u);
  for (int column = 0; column < FL_QUANTITIES; column++) row->value[column] += budget[column];
  row->value[FL_STEP]++;
  row->value[FL_TIME] = is_last ? s->problem->time.end : t + gamma * dt;
  for (int i = 0; i < FL_MAX_STAGES; i++) free_stage(&stages[i]);
  free(excess);
  free(next);
  free(d);
}
