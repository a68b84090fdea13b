/* The Euler equations, with u = (rho, rho v, E). */
#include "tests/core/reference/physics.h"

#include <math.h>

typedef struct {
  double rho, v[FL_MAX_AXES], speed_squared, energy, p, c;
} gas;

static gas gas_of(const fl_problem *problem, vector u) {
  double gamma = problem->equation.constant[0];
  gas state = {.rho = u.q[0], .energy = u.q[1 + problem->axes]};
  for (int a = 0; a < problem->axes; a++) {
    state.v[a] = u.q[1 + a] / state.rho;
    state.speed_squared += state.v[a] * state.v[a];
  }
  state.p = (gamma - 1) * (state.energy - state.rho * state.speed_squared / 2);
  state.c = sqrt(gamma * state.p / state.rho);
  return state;
}

double euler_pressure(const fl_problem *problem, vector u) {
  return gas_of(problem, u).p;
}

/* (mass, mass v + pressure n, energy) */
static vector assemble(const fl_problem *problem, int axis, double mass, const double *v, double pressure,
                       double energy) {
  vector flux = {{mass}};
  for (int a = 0; a < problem->axes; a++) flux.q[1 + a] = mass * v[a];
  flux.q[1 + axis] += pressure;
  flux.q[1 + problem->axes] = energy;
  return flux;
}

static vector euler_flux(const fl_problem *problem, const point *at, int axis) {
  gas g = gas_of(problem, at->u);
  return assemble(problem, axis, g.rho * g.v[axis], g.v, g.p, (g.energy + g.p) * g.v[axis]);
}

static waves euler_waves(const fl_problem *problem, const point *at, int axis) {
  gas g = gas_of(problem, at->u);
  return (waves){g.v[axis], g.c};
}

static vector two_point_flux(const fl_problem *problem, fl_flux kind, const face *between) {
  gas l = gas_of(problem, between->left.u), r = gas_of(problem, between->right.u);
  int n = between->axis;
  double gamma = problem->equation.constant[0], v[] = {(l.v[0] + r.v[0]) / 2, (l.v[1] + r.v[1]) / 2};
  double kinetic = (l.v[0] * r.v[0] + l.v[1] * r.v[1]) / 2, work = (l.p * r.v[n] + r.p * l.v[n]) / 2;
  double internal = 1 / ((gamma - 1) * logarithmic_mean(l.rho / l.p, r.rho / r.p)), p = (l.p + r.p) / 2;
  bool conserves_entropy = kind == FL_EC || kind == FL_CHANDRASHEKAR;
  double mass = (conserves_entropy ? logarithmic_mean(l.rho, r.rho) : (l.rho + r.rho) / 2) * v[n];
  switch (kind) {
  case FL_EC: return assemble(problem, n, mass, v, p, mass * (kinetic + internal) + work);
  case FL_CHANDRASHEKAR:
    p = (l.rho + r.rho) / (l.rho / l.p + r.rho / r.p);
    return assemble(problem, n, mass, v, p, mass * (kinetic + internal) + p * v[n]);
  case FL_SHIMA: return assemble(problem, n, mass, v, p, p * v[n] / (gamma - 1) + mass * kinetic + work);
  default:
    return assemble(problem, n, mass, v, p, mass * (l.energy / l.rho + r.energy / r.rho) / 2 + p * v[n]);
  }
}

/* Einfeldt's bounds on the wave speeds, from Roe's averages. */
static void bound_speeds(const fl_problem *problem, const face *between, double beta,
                         double speed[FL_SIDES]) {
  gas l = gas_of(problem, between->left.u), r = gas_of(problem, between->right.u);
  double share = sqrt(l.rho) / (sqrt(l.rho) + sqrt(r.rho)), v[FL_MAX_AXES];
  for (int a = 0; a < FL_MAX_AXES; a++) v[a] = share * l.v[a] + (1 - share) * r.v[a];
  double enthalpy = share * (l.energy + l.p) / l.rho + (1 - share) * (r.energy + r.p) / r.rho;
  double c = sqrt((problem->equation.constant[0] - 1) * (enthalpy - (v[0] * v[0] + v[1] * v[1]) / 2));
  int n = between->axis;
  speed[FL_LEFT] = fmin(v[n] - c, l.v[n] - beta * l.c);
  speed[FL_RIGHT] = fmax(v[n] + c, r.v[n] + beta * r.c);
}

static vector hllc_flux(const fl_problem *problem, const face *between) {
  int n = between->axis;
  double speed[FL_SIDES];
  bound_speeds(problem, between, 1, speed);
  if (speed[FL_LEFT] >= 0) return euler_flux(problem, &between->left, n);
  if (speed[FL_RIGHT] <= 0) return euler_flux(problem, &between->right, n);
  gas l = gas_of(problem, between->left.u), r = gas_of(problem, between->right.u);
  double m_l = l.rho * (speed[FL_LEFT] - l.v[n]), m_r = r.rho * (speed[FL_RIGHT] - r.v[n]);
  double contact = (r.p - l.p + m_l * l.v[n] - m_r * r.v[n]) / (m_l - m_r);

  const point *at = contact >= 0 ? &between->left : &between->right;
  gas g = gas_of(problem, at->u);
  double s = speed[contact >= 0 ? FL_LEFT : FL_RIGHT], m = g.rho * (s - g.v[n]), rho = m / (s - contact);
  double energy = g.energy / g.rho + (contact - g.v[n]) * (contact + g.p / m);
  g.v[n] = contact;
  vector star = assemble(problem, n, rho, g.v, 0, rho * energy);
  return combine(1, euler_flux(problem, at, n), s, combine(1, star, -1, at->u));
}

static vector euler_numerical_flux(const fl_problem *problem, fl_flux kind, const face *between) {
  double gamma = problem->equation.constant[0], speed[FL_SIDES];
  switch (kind) {
  case FL_EC:
  case FL_CHANDRASHEKAR:
  case FL_SHIMA:
  case FL_KENNEDY_GRUBER: return two_point_flux(problem, kind, between);
  case FL_HLLC: return hllc_flux(problem, between);
  case FL_HLLE:
    bound_speeds(problem, between, sqrt((gamma - 1) / (2 * gamma)), speed);
    return hll_flux(problem, between, speed[FL_LEFT], speed[FL_RIGHT]);
  default: return general_flux(problem, kind, between);
  }
}

vector euler_wall_flux(const fl_problem *problem, const point *inner, int axis, double outward) {
  gas g = gas_of(problem, inner->u);
  double gamma = problem->equation.constant[0], a = outward * g.v[axis], kappa = (gamma + 1) * a / 4;
  double pressure = a > 0 ? g.p + g.rho * a * (kappa + sqrt(kappa * kappa + g.c * g.c))
                          : g.p * pow(fmax(0, 1 + (gamma - 1) * a / (2 * g.c)), 2 * gamma / (gamma - 1));
  return assemble(problem, axis, 0, g.v, pressure, 0);
}

static double euler_entropy(const fl_problem *problem, const point *at) {
  gas g = gas_of(problem, at->u);
  double gamma = problem->equation.constant[0];
  return -g.rho * (log(g.p) - gamma * log(g.rho)) / (gamma - 1);
}

static vector euler_entropy_gradient(const fl_problem *problem, const point *at) {
  gas g = gas_of(problem, at->u);
  double gamma = problem->equation.constant[0], s = log(g.p) - gamma * log(g.rho);
  vector w = {{(gamma - s) / (gamma - 1) - g.rho * g.speed_squared / (2 * g.p)}};
  for (int a = 0; a < problem->axes; a++) w.q[1 + a] = g.rho * g.v[a] / g.p;
  w.q[1 + problem->axes] = -g.rho / g.p;
  return w;
}

const physics euler_physics = {euler_flux, euler_waves, euler_numerical_flux, euler_entropy,
                               euler_entropy_gradient};
