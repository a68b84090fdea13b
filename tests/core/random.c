#include "tests/core/random.h"

#include "tests/core/systems.h"

#include <string.h>

/* Knuth's linear congruential generator; its high bits are the good ones. */
double between(dice *source, double low, double high) {
  source->state = source->state * 6364136223846793005U + 1442695040888963407U;
  return low + (high - low) * (double)(source->state >> 11) * 0x1p-53;
}

int roll(dice *source, int count) {
  return (int)between(source, 0, count);
}

fl_flux random_flux(dice *source, unsigned fluxes) {
  for (;;) {
    fl_flux flux = roll(source, FL_FLUX_KINDS);
    if (fluxes & 1U << flux) return flux;
  }
}

/* Stays within `amplitude` of `mean`. The formula `delay` is taken from the long wave's phase. */
static const char *random_profile(dice *source, const fl_problem *mesh, double mean, double amplitude,
                                  const char *delay) {
  const char *sum = "0";
  for (int a = 0; a < mesh->axes; a++) {
    const fl_axis *axis = &mesh->axis[a];
    const char *x = a ? "y" : "x";
    double length = axis->right - axis->left, phase = between(source, 0, 6), jump = roll(source, 2) * 0.25;
    double ripple = between(source, 0.01, 0.15);
    double wavenumber = between(source, 1, 2 + mesh->space.degree) * (double)axis->elements / length;
    sum = formatted("%s + 0.6*sin(2*pi*%s/%.17g + %g - %s) + %g*(%s > %.17g) + %g*sin(%g*%s + %g)", sum, x,
                    length, phase, delay, jump, x, axis->left + length / M_E, ripple, wavenumber, x, phase);
  }
  return formatted("%g + %g*(%s)", mean, amplitude / mesh->axes, sum);
}

/* It moves with t, so that it can serve on a boundary too. */
static const char *random_wave(dice *source, const fl_problem *mesh, double mean, double amplitude) {
  return random_profile(source, mesh, mean, amplitude, "3*t");
}

/* A third of the flows are supersonic, or nearly so. */
static const char *random_velocities(dice *source, const fl_problem *mesh, double sound) {
  const char *state = "";
  for (int axis = 0; axis < mesh->axes; axis++) {
    double mean = sound * (roll(source, 3) ? between(source, -0.5, 0.5) : roll(source, 2) ? 1.5 : -1.5);
    const char *name = mesh->axes == 1 ? "v" : axis ? "vy" : "vx";
    state = formatted("%s; %s = %s", state, name, random_wave(source, mesh, mean, 0.3 * sound));
  }
  return state;
}

static fl_problem random_euler(dice *source, const fl_problem *mesh, recipe wanted) {
  const char *rho = random_wave(source, mesh, 1, 0.35), *p = random_wave(source, mesh, 1, 0.35);
  const char *state = formatted("rho = %s; p = %s%s", rho, p, random_velocities(source, mesh, 1.2));
  fl_problem problem = euler(state, wanted.columns, wanted.rows, wanted.degree);
  problem.equation.constant[0] = between(source, 1.2, 1.7);
  parse_state(&problem, state, problem.initial);
  return problem;
}

static fl_problem random_water(dice *source, const fl_problem *mesh, recipe wanted) {
  const char *bottom = roll(source, 2) ? random_profile(source, mesh, 0, 0.15, "0") : NULL;
  const char *level = random_wave(source, mesh, 1, 0.3);
  const char *state = formatted("level = %s%s", level, random_velocities(source, mesh, 1.2));
  fl_problem problem = water(state, bottom, wanted.columns, wanted.rows, wanted.degree);
  problem.equation.constant[0] = between(source, 1, 2);
  return problem;
}

static fl_problem random_typed_system(dice *source, const fl_problem *mesh, recipe wanted) {
  const system_text systems[] = {acoustics, isothermal_gas, typed_euler,
                                 chain_of(roll(source, 2) ? FL_MAX_VARIABLES : 1 + roll(source, 7))};
  const system_text *system = &systems[roll(source, FL_COUNT(systems))];
  const char *state = NULL;
  char *names = formatted("%s", system->variables);
  for (const char *name; (name = strsep(&names, ";"));) {
    const char *wave = random_wave(source, mesh, !state ? 1 : strstr(name, "total") ? 3 : 0.2, 0.35);
    state = state ? formatted("%s; %s = %s", state, name, wave) : formatted("%s = %s", name, wave);
  }
  return typed_system(system, state, wanted.columns, wanted.rows, wanted.degree);
}

static fl_problem random_scalar(dice *source, const fl_problem *mesh, recipe wanted) {
  const char *initial = random_wave(source, mesh, between(source, -1, 1), 1);
  fl_problem problem = wanted.law == ADVECTION ? advection(initial, wanted.columns, wanted.degree)
                       : wanted.law == BURGERS ? burgers(initial, wanted.columns, wanted.degree)
                                               : scalar("u", initial, wanted.columns, wanted.degree);
  if (wanted.rows > 0) use_plane(&problem, wanted.rows);
  for (int a = 0; a < mesh->axes; a++) {
    double speed = between(source, 0.3, 2), length = mesh->axis[a].right - mesh->axis[a].left;
    problem.equation.constant[a] = roll(source, 2) ? speed : -speed;
    const char *factor = formatted("(1 + sin(2*pi*%s/%.17g + t)/2)", a ? "y" : "x", length);
    const char *fluxes[] = {"u*(1 - u)/2",
                            "exp(u/2) - u/2",
                            "sqrt(1 + u^2)",
                            "1 - u",
                            "u^3/30 + u^2/3",
                            formatted("%s*u", factor),
                            formatted("%s*u^2/3", factor)};
    if (wanted.law == TYPED_SCALAR)
      problem.equation.flux[a][0] = expression(fluxes[roll(source, FL_COUNT(fluxes))]);
  }
  return problem;
}

static void choose_space(dice *source, fl_problem *problem) {
  const fl_equation *type = problem->equation.type;
  bool lacks_pairs = type->is_system && type->is_typed && !problem->equation.two_point_flux[0][0];
  problem->space.basis = roll(source, type->is_system || problem->axes == 2 ? FL_LEGENDRE : BASES);
  problem->space.form = roll(source, 2) ? FL_SPLIT : FL_DIVERGENCE;
  if (problem->equation.bottom || (type->is_system && problem->space.form == FL_SPLIT)) {
    problem->space.basis = FL_LOBATTO;
    problem->space.form = FL_SPLIT;
  }
  if (lacks_pairs || (type->is_typed && problem->space.basis != FL_LOBATTO))
    problem->space.form = FL_DIVERGENCE;
  problem->space.flux = random_flux(source, lacks_pairs ? type->fluxes & ~(1U << FL_EC) : type->fluxes);
  if (type->is_system) problem->space.volume_flux = random_flux(source, type->volume_fluxes);
}

static void choose_method(dice *source, bool may_be_implicit, fl_tableau *method) {
  int count = 0;
  while (fl_method_name(count)) count++;
  do fl_method_tableau(roll(source, 3) ? roll(source, count) : roll(source, 2) * roll(source, 4), method);
  while (!may_be_implicit && !fl_tableau_is_explicit(method));
}

static fl_stabilization choose_stabilization(dice *source, const fl_tableau *method, int degree) {
  bool explicit = fl_tableau_is_explicit(method), forward_euler = explicit && method->stages == 1;
  fl_stabilization chosen = {.type = roll(source, explicit ? 4 + !forward_euler : 3)};
  chosen.order = 1 + roll(source, 3);
  if (chosen.type == FL_UNSTABILIZED || chosen.type == FL_RELAXATION) return chosen;
  if (chosen.type != FL_PROJECTION && (!explicit || roll(source, 3) == 0)) {
    chosen.strength = FL_FIXED;
    chosen.fixed_strength = between(source, 0, 2) / pow(degree * (degree + 1) + 1, chosen.order);
  } else {
    chosen.strength = chosen.type == FL_FILTER && roll(source, 2) ? FL_EXACT : FL_ADAPTIVE;
    /* Where sigma lambda^s passes 2, adaptive viscosity amplifies the last modes' round-off. */
    if (chosen.type == FL_VISCOSITY && degree > 15) chosen.order = 1;
    chosen.global = roll(source, 3) == 0;
    chosen.mimic_implicit = forward_euler && roll(source, 3) == 0;
    chosen.flatten = chosen.type == FL_PROJECTION && roll(source, 2);
  }
  bool acts_after_steps = chosen.type != FL_VISCOSITY || chosen.strength != FL_FIXED;
  chosen.every_stage = acts_after_steps && fl_tableau_ssp_coefficient(method) > 0 && roll(source, 2);
  return chosen;
}

static void choose_steps(dice *source, fl_problem *problem, int steps) {
  double rate = 0, modes = problem->space.degree + 1;
  for (const fl_axis *axis = problem->axis; axis < problem->axis + problem->axes; axis++)
    rate += (double)axis->elements / (axis->right - axis->left);
  double speed = problem->equation.type->is_system ? 2 : 1,
         dt = fmin(0.1 / (rate * modes * modes), 0.05) / speed;
  if (steps == 0) steps = 10 + roll(source, 15);
  problem->time.start = roll(source, 4) ? 0 : 0.25;
  use_steps(problem, problem->time.start + dt * (steps - 0.4), 0);
  switch (roll(source, 3)) {
  case 0: problem->time.steps = steps; break;
  case 1: problem->time.dt = dt; break;
  default: problem->time.cfl = dt * modes * rate * speed;
  }
}

fl_problem random_problem(dice *source, recipe wanted) {
  fl_problem mesh = {.axes = wanted.rows > 0 ? 2 : 1, .space.degree = wanted.degree};
  for (int a = 0; a < mesh.axes; a++) {
    double left = between(source, -3, 1);
    mesh.axis[a] = (fl_axis){.left = left, .right = left + between(source, 0.5, 4)};
    mesh.axis[a].elements = a ? wanted.rows : wanted.columns;
  }
  fl_problem problem = wanted.law == EULER          ? random_euler(source, &mesh, wanted)
                       : wanted.law == WATER        ? random_water(source, &mesh, wanted)
                       : wanted.law == TYPED_SYSTEM ? random_typed_system(source, &mesh, wanted)
                                                    : random_scalar(source, &mesh, wanted);
  memcpy(problem.axis, mesh.axis, sizeof mesh.axis);
  choose_space(source, &problem);
  bool has_implicit_methods = !problem.equation.type->is_system && problem.axes == 1;
  choose_method(source, wanted.may_be_implicit && has_implicit_methods, &problem.time.method);
  problem.stabilization = choose_stabilization(source, &problem.time.method, wanted.degree);
  choose_steps(source, &problem, wanted.steps);
  problem.output.samples = roll(source, 8);
  return problem;
}

fl_problem random_paper_problem(dice *source, size_t elements, int degree, bool may_be_implicit) {
  law equation = roll(source, 2) ? ADVECTION : BURGERS;
  return random_problem(source,
                        (recipe){equation, elements, .degree = degree, .may_be_implicit = may_be_implicit});
}

fl_problem any_problem(dice *source) {
  recipe wanted = {.law = roll(source, LAWS), .may_be_implicit = true};
  wanted.rows = roll(source, 3) ? 0 : 1 + roll(source, 5);
  wanted.columns = 1 + roll(source, wanted.rows ? 7 : 24);
  wanted.degree = roll(source, wanted.rows ? 5 : 10);
  fl_problem problem = random_problem(source, wanted);
  if (wanted.law == TYPED_SCALAR && roll(source, 2)) use_awkward_flux(source, &problem);
  if (roll(source, 3)) add_random_features(source, &problem);
  if (roll(source, 5) == 0) use_random_tolerance(source, &problem);
  return problem;
}
