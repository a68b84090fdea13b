/* The Euler equations of an ideal gas: u = (rho, rho v, E). */
#include "core/equations/point.h"

enum { MOST_VARIABLES = 4 };

#define HAS_BOTTOM 0
#define HAS_WALL_FLUX 1
#define VOLUME_FLUXES(X) X(FL_EC) X(FL_CHANDRASHEKAR) X(FL_SHIMA) X(FL_KENNEDY_GRUBER) X(FL_CENTRAL)
#define FACE_FLUXES(X) VOLUME_FLUXES(X) X(FL_LLF) X(FL_LLF_NAIVE) X(FL_HLL) X(FL_HLLE) X(FL_HLLC)
#define ENERGY (MOMENTUM + k.axes)

INLINE double inverse_constant(double gamma) {
  return 1 / (gamma - 1);
}

/* The two logarithms serve both the entropy and the logarithmic means. */
typedef struct {
  vec u[MOST_VARIABLES], v[FL_MAX_AXES], half_v[FL_MAX_AXES], p, inverse_rho;
  vec beta, log_rho, log_beta; /* beta = rho / p */
} point;

#define FIELDS_OF_EC(X) X(u[0]) X(p) X(beta) X(log_rho) X(log_beta) EACH_AXIS (a) X(half_v[a])

/* 2 rho e, for the internal energy per volume e = p / (gamma - 1). */
INLINE vec twice_rho_e(constants k, const vec *u) {
  vec sum = rounded((u[0] + u[0]) * u[ENERGY]);
  EACH_AXIS (a) sum -= rounded(u[MOMENTUM + a] * u[MOMENTUM + a]);
  return sum;
}

INLINE void complete(constants k, point *at, vec bottom, bool entropic) {
  (void)bottom;
  at->inverse_rho = 1 / at->u[0];
  EACH_AXIS (a) at->v[a] = at->u[MOMENTUM + a] * at->inverse_rho;
  EACH_AXIS (a) at->half_v[a] = 0.5 * at->v[a];
  /* With rho p, the logarithms need not wait for the division. */
  const vec rho_p = 0.5 * (k.constant - 1) * twice_rho_e(k, at->u);
  at->p = rho_p * at->inverse_rho;
  if (!entropic) return;
  const logarithms of = find_logarithms(at->u[0], rho_p);
  at->beta = at->u[0] * of.ratio;
  at->log_rho = of.log_a;
  at->log_beta = 2 * of.log_a - of.log_b;
}

INLINE void flux(constants k, const point *at, vec *f) {
  f[0] = at->u[NORMAL];
  EACH_AXIS (a) f[MOMENTUM + a] = at->u[NORMAL] * at->v[a];
  f[NORMAL] += at->p;
  f[ENERGY] = (at->u[ENERGY] + at->p) * at->v[k.axis];
}

INLINE vec sound_speed(constants k, const point *at) {
  return root(k.constant * at->p * at->inverse_rho);
}

/* -rho s / (gamma - 1), with s = log p - gamma log rho. */
INLINE vec entropy(constants k, const point *at, vec *gradient) {
  vec per_mass = at->log_rho + k.inverse * at->log_beta;
  gradient[0] = per_mass + k.constant * k.inverse;
  EACH_AXIS (a) {
    gradient[MOMENTUM + a] = at->beta * at->v[a];
    gradient[0] -= gradient[MOMENTUM + a] * at->half_v[a];
  }
  gradient[ENERGY] = -at->beta;
  return at->u[0] * per_mass;
}

#define KEPT_FOR_GAIN inverse_rho

/* With the relative changes a of rho and b of rho p, the entropy per mass grows by
 * (1 + 2 / (gamma - 1)) log(1 + a) - log(1 + b) / (gamma - 1). Each logarithm's series is cut off where it
 * leaves out less than 2e-17: after two terms on a fine mesh, and else after four. */
INLINE bool slight_gain(constants k, const vec *u, vec inverse_rho, const vec *gradient, vec *entropy) {
  const double of_a = 1 + 2 * k.inverse, of_b = -k.inverse;
  const vec minus_rho_p = 0.5 * (1 - k.constant) * twice_rho_e(k, u);
  const vec a = u[0] * inverse_rho - 1, b = minus_rho_p * (gradient[ENERGY] * inverse_rho * inverse_rho) - 1;
  const vec size = larger_magnitude(a, b);
  vec rest_of_a = splat(-0.5 * of_a), rest_of_b = splat(-0.5 * of_b);
  if (any_above(size, 0x1p-18)) {
    rest_of_a *= 1 + a * (-2.0 / 3 + 0.5 * a);
    rest_of_b *= 1 + b * (-2.0 / 3 + 0.5 * b);
    if (any_above(size, 0x1p-11)) return false;
  }
  *entropy = a * *entropy + u[0] * (a * (of_a + a * rest_of_a) + b * (of_b + b * rest_of_b));
  return true;
}

#include "core/equations/standard_fluxes.h"

/* Each is (m, m {v} + P n, e). They are Ranocha's (2018), Chandrashekar's (2013), that of Shima, Kuya, Tamaki
 * and Kawai (2021), and Kennedy and Gruber's (2008). */
INLINE void two_point_flux(constants k, fl_flux kind, const point *l, const point *r, vec *f) {
  vec speed = l->half_v[k.axis] + r->half_v[k.axis], pressure = mean(l->p, r->p),
      mass = mean(l->u[0], r->u[0]) * speed;
  vec half_kinetic = dot_product(k, l->half_v, r->half_v),
      work = l->p * r->half_v[k.axis] + r->p * l->half_v[k.axis];
  if (kind == FL_SHIMA) {
    f[ENERGY] = k.inverse * pressure * speed + (mass + mass) * half_kinetic + work;
  } else if (kind == FL_KENNEDY_GRUBER) {
    f[ENERGY] = mass * mean(l->u[ENERGY] * l->inverse_rho, r->u[ENERGY] * r->inverse_rho) + pressure * speed;
  } else {
    fraction rho = logarithmic_mean(l->u[0], r->u[0], r->log_rho - l->log_rho);
    fraction beta = logarithmic_mean(l->beta, r->beta, r->log_beta - l->log_beta);
    vec shared = rho.numerator * speed / (rho.denominator * beta.numerator);
    mass = shared * beta.numerator;
    if (kind == FL_CHANDRASHEKAR) pressure = (l->u[0] + r->u[0]) / (l->beta + r->beta);
    f[ENERGY] = (kind == FL_EC ? work : pressure * speed) +
                shared * (k.inverse * beta.denominator + beta.numerator * (half_kinetic + half_kinetic));
  }
  f[0] = mass;
  EACH_AXIS (a) f[MOMENTUM + a] = mass * (l->half_v[a] + r->half_v[a]);
  f[NORMAL] += pressure;
}

typedef struct {
  vec slowest, fastest;
} signal_speeds;

/* Einfeldt's estimates, from Roe's averages and each side's sound speed times `factor`. */
INLINE signal_speeds estimate_speeds(constants k, double factor, const point *l, const point *r) {
  vec from_left = 1 / (1 + root(r->u[0] * l->inverse_rho)), from_right = 1 - from_left, v[FL_MAX_AXES];
  EACH_AXIS (a) v[a] = from_left * l->v[a] + from_right * r->v[a];
  vec enthalpy = from_left * (l->u[ENERGY] + l->p) * l->inverse_rho +
                 from_right * (r->u[ENERGY] + r->p) * r->inverse_rho;
  vec c = root((k.constant - 1) * (enthalpy - 0.5 * dot_product(k, v, v)));
  return (signal_speeds){smaller(v[k.axis] - c, l->v[k.axis] - factor * sound_speed(k, l)),
                         larger(v[k.axis] + c, r->v[k.axis] + factor * sound_speed(k, r))};
}

/* Toro, Spruce and Speares (1994): f + S (u* - u) on the side from which the contact comes. */
INLINE void hllc_flux(constants k, const point *l, const point *r, vec *f) {
  signal_speeds s = estimate_speeds(k, 1, l, r);
  vec left_mass = l->u[0] * (s.slowest - l->v[k.axis]), right_mass = r->u[0] * (s.fastest - r->v[k.axis]);
  vec contact =
      (r->p - l->p + left_mass * l->v[k.axis] - right_mass * r->v[k.axis]) / (left_mass - right_mass);
  mask is_left = (s.slowest >= 0) | ((contact >= 0) & (s.fastest > 0));
  point own;
  own.p = choose(is_left, l->p, r->p);
  own.inverse_rho = choose(is_left, l->inverse_rho, r->inverse_rho);
  EACH_VARIABLE (v) own.u[v] = choose(is_left, l->u[v], r->u[v]);
  EACH_AXIS (a) own.v[a] = choose(is_left, l->v[a], r->v[a]);
  vec speed = choose(is_left, s.slowest, s.fastest), mass = choose(is_left, left_mass, right_mass);
  vec star[MOST_VARIABLES];
  star[0] = mass / (speed - contact);
  EACH_AXIS (a) star[MOMENTUM + a] = star[0] * (a == k.axis ? contact : own.v[a]);
  star[ENERGY] =
      star[0] * (own.u[ENERGY] * own.inverse_rho + (contact - own.v[k.axis]) * (contact + own.p / mass));
  flux(k, &own, f);
  mask supersonic = (s.slowest >= 0) | (s.fastest <= 0);
  EACH_VARIABLE (v) f[v] += keep(~supersonic, speed * (star[v] - own.u[v]));
}

INLINE vec numerical_flux(constants k, fl_flux kind, const point *l, const point *r, vec *f) {
  if (kind == FL_HLLC) {
    hllc_flux(k, l, r, f);
  } else if (kind == FL_HLLE) {
    signal_speeds s = estimate_speeds(k, sqrt((k.constant - 1) / (2 * k.constant)), l, r);
    combine_fluxes(k, weigh_hll(s.slowest, s.fastest), l, r, f);
  } else if (kind == FL_EC || kind == FL_CHANDRASHEKAR || kind == FL_SHIMA || kind == FL_KENNEDY_GRUBER) {
    two_point_flux(k, kind, l, r, f);
  } else {
    standard_flux(k, kind, l, r, f);
  }
  return f[NORMAL];
}

/* The pressure of the exact Riemann solution against the mirror image: behind a shock if the gas runs into
 * the wall, and else behind a rarefaction. */
INLINE void wall_flux(constants k, double outward, const point *at, vec *f) {
  vec speed = outward * at->v[k.axis], c = sound_speed(k, at), kappa = (k.constant + 1) / 4 * speed;
  vec shocked = at->p + at->u[0] * speed * (kappa + root(kappa * kappa + c * c));
  vec base = larger(splat(0), 1 + (k.constant - 1) / 2 * smaller(splat(0), speed) / c);
  EACH_VARIABLE (v) f[v] = splat(0);
  f[NORMAL] = choose(speed > 0, shocked, at->p * VECTOR(pow)(base, splat(2 * k.constant * k.inverse)));
}

#include "core/equations/loops.h"

DEFINE_SYSTEM(euler, NULL, COMMON_FIELDS, .constant = {"gamma", .usual = 1.4, .above = 1},
              .positive = {"rho", "p"}, .indicator = "rho*p",
              .variables = {
                  {{"rho", "rho_v", "rho_e"},
                   {{"v", "rho_v/rho", 1, "rho*v"},
                    {"p", "(gamma - 1)*(rho_e - rho_v^2/rho/2)", 2, "p/(gamma - 1) + rho_v^2/rho/2"}}},
                  {{"rho", "rho_vx", "rho_vy", "rho_e"},
                   {{"vx", "rho_vx/rho", 1, "rho*vx"},
                    {"vy", "rho_vy/rho", 2, "rho*vy"},
                    {"p", "(gamma - 1)*(rho_e - (rho_vx^2 + rho_vy^2)/rho/2)", 3,
                     "p/(gamma - 1) + (rho_vx^2 + rho_vy^2)/rho/2"}}}});
