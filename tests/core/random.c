#include "tests/core/random.h"

#include <stdio.h>

/* Knuth's linear congruential generator; its high bits are the good ones. */
double between(dice *source, double low, double high) {
  source->state = source->state * 6364136223846793005U + 1442695040888963407U;
  return low + (high - low) * (double)(source->state >> 11) * 0x1p-53;
}

int roll(dice *source, int count) {
  return (int)between(source, 0, count);
}

static void choose_method(dice *source, bool may_be_implicit, fl_tableau *method) {
  int count = 0;
  while (fl_method_name(count)) count++;
  do fl_method_tableau(roll(source, 4) ? roll(source, count) : 0, method);
  while (!may_be_implicit && !fl_tableau_is_explicit(method));
}

static fl_stabilization choose_stabilization(dice *source, const fl_tableau *method, int degree) {
  bool explicit = fl_tableau_is_explicit(method), euler = explicit && method->stages == 1;
  fl_stabilization chosen = {.type = roll(source, explicit ? 4 + !euler : 3), .order = 1 + roll(source, 3)};
  if (chosen.type == FL_UNSTABILIZED || chosen.type == FL_RELAXATION) return chosen;
  if (chosen.type != FL_PROJECTION && (!explicit || roll(source, 3) == 0)) {
    chosen.strength = FL_FIXED;
    chosen.fixed_strength = between(source, 0, 2) / pow(degree * (degree + 1) + 1, chosen.order);
  } else {
    chosen.strength = chosen.type == FL_FILTER && roll(source, 2) ? FL_EXACT : FL_ADAPTIVE;
    /* Where sigma lambda^s passes 2, adaptive viscosity amplifies the last modes' round-off. */
    if (chosen.type == FL_VISCOSITY && degree > 15) chosen.order = 1;
    chosen.global = roll(source, 3) == 0;
    chosen.mimic_implicit = euler && roll(source, 3) == 0;
    chosen.flatten = chosen.type == FL_PROJECTION && roll(source, 2);
  }
  bool acts_after_steps = chosen.type != FL_VISCOSITY || chosen.strength != FL_FIXED;
  chosen.every_stage = acts_after_steps && fl_tableau_ssp_coefficient(method) > 0 && roll(source, 2);
  return chosen;
}

static void choose_steps(dice *source, fl_problem *problem) {
  double width = (problem->right - problem->left) / (double)problem->space.elements;
  double modes = problem->space.degree + 1, dt = fmin(0.1 * width / (modes * modes), 0.05);
  int steps = 10 + roll(source, 15);
  use_steps(problem, dt * (steps - 0.4), 0);
  switch (roll(source, 3)) {
  case 0: problem->time.steps = steps; break;
  case 1: problem->time.dt = dt; break;
  default: problem->time.cfl = dt * modes / width;
  }
}

fl_problem random_problem(dice *source, size_t elements, int degree, bool may_be_implicit) {
  double left = between(source, -3, 1), length = between(source, 0.5, 4);
  double mean = between(source, -1, 1), phase = between(source, 0, 6), jump = roll(source, 2) * 0.3;
  char initial[200];
  snprintf(initial, sizeof initial, "%g + 0.6*sin(2*pi*x/%.17g + %g) + %g*(x > %g)", mean, length, phase,
           jump, left + 0.37 * length);
  bool linear = roll(source, 2);
  fl_problem problem = (linear ? advection : burgers)(initial, elements, degree);
  problem.left = left;
  problem.right = left + length;
  problem.equation.speed = between(source, 0.3, 2) * (roll(source, 2) ? 1 : -1);
  problem.space.basis = roll(source, BASES);
  problem.space.flux = linear ? roll(source, 5) : FL_LLF + roll(source, 4);
  problem.space.form = roll(source, 2);
  choose_method(source, may_be_implicit, &problem.time.method);
  problem.stabilization = choose_stabilization(source, &problem.time.method, degree);
  choose_steps(source, &problem);
  problem.output.samples = roll(source, 8);
  return problem;
}

void add_random_features(dice *source, fl_problem *problem) {
  /* Not all are 0 at u = 0, or even defined there, which the padding must not notice. */
  static const char *const fluxes[] = {"u*(1 - u)/2",          "u^3/6", "cos(u)",
                                       "(1 + sin(x + t)/2)*u", "1 - u", "x*u^2/8",
                                       "u^3/(u^2 + u^4/4)",    "abs(u)"};
  static const char *const sources[] = {"-u", "sin(x - t)", "1 - u^3*cos(t)/2"};
  if (roll(source, 2)) {
    problem->equation.type = &fl_scalar;
    problem->equation.flux = expression(fluxes[roll(source, FL_COUNT(fluxes))]);
    if (problem->space.flux == FL_UPWIND) problem->space.flux = FL_LLF;
    if (problem->space.basis != FL_LOBATTO) problem->space.form = FL_DIVERGENCE;
  }
  if (roll(source, 3) == 0) problem->data->source = expression(sources[roll(source, FL_COUNT(sources))]);
  int ends = roll(source, 8);
  if (ends < 4) use_boundaries(problem, ends % 2 ? "0.5 + sin(3*t)" : NULL, ends / 2 ? "0.2*x + t" : NULL);
  if (roll(source, 3) == 0) use_graded_mesh(problem);
  if (roll(source, 2)) {
    problem->limiter.type = problem->space.basis == FL_LOBATTO && roll(source, 4) ? FL_SUBCELL : FL_BOUNDS;
    problem->limiter.alpha_max = between(source, 0.2, 1);
    problem->limiter.min = between(source, -1.5, 0);
    problem->limiter.max = between(source, 0.2, 1.5);
  }
}
