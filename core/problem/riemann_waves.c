/* The waves of a Riemann problem, after Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics,
 * chapter
 * 4. Water is a gas with gamma = 2 that keeps its entropy, so only its shocks need formulas of their own.
 *
 * Where the two sides part faster than they can expand, a vacuum or a dry bed opens. It is given a pressure
 * that vanishes beside theirs but is not 0, and the velocity x / t, so that every variable has a value there.
 */
#include "core/problem/riemann.h"

#include <math.h>

#define VACUUM_PRESSURE 1e-200 /* as a share of the lower initial one */
#define WEAKEST_WAVE 1e-10     /* a smaller relative change of the density is round-off */

static double outward(fl_side side) {
  return side == FL_LEFT ? -1 : 1;
}

static double sound_speed(const fl_riemann *riemann, const fl_fluid_state *state) {
  return sqrt(riemann->gamma * state->pressure / state->density);
}

/* These three describe a wave that multiplies the pressure by `ratio`. It is a shock if that is above 1. */
static double shock_mach_number(const fl_riemann *riemann, double ratio) {
  double gamma = riemann->gamma;
  if (riemann->is_water) return sqrt((ratio + sqrt(ratio)) / 2);
  return sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma));
}

static double density_ratio(const fl_riemann *riemann, double ratio) {
  double gamma = riemann->gamma;
  if (ratio <= 1 || riemann->is_water) return pow(ratio, 1 / gamma);
  return ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1);
}

/* The velocity that it adds in its own direction. */
static double velocity_gain(const fl_riemann *riemann, const fl_fluid_state *ahead, double ratio) {
  double gamma = riemann->gamma, c = sound_speed(riemann, ahead);
  if (ratio > 1) return c * (ratio - 1) / (gamma * shock_mach_number(riemann, ratio));
  return 2 * c / (gamma - 1) * expm1((gamma - 1) / (2 * gamma) * log(ratio));
}

/* The right star velocity less the left one. It rises with the star pressure, and is 0 at the true one. */
static double parting_speed(const fl_riemann *riemann, double pressure) {
  const fl_fluid_state *left = &riemann->wave[FL_LEFT].initial, *right = &riemann->wave[FL_RIGHT].initial;
  return right->velocity - left->velocity + velocity_gain(riemann, left, pressure / left->pressure) +
         velocity_gain(riemann, right, pressure / right->pressure);
}

/* Bisects the logarithm down to the last bit, which needs no first guess at any strength. */
static double star_pressure(const fl_riemann *riemann, double low, double high) {
  while (parting_speed(riemann, high) < 0) high *= 16;
  for (;;) {
    double middle = high > 2 * low && low > 0 ? sqrt(low) * sqrt(high) : (low + high) / 2;
    if (!(low < middle && middle < high)) return high;
    if (parting_speed(riemann, middle) < 0)
      low = middle;
    else
      high = middle;
  }
}

static void find_wave(fl_riemann *riemann, fl_side side, double pressure) {
  fl_riemann_wave *wave = &riemann->wave[side];
  const fl_fluid_state *ahead = &wave->initial;
  double ratio = pressure / ahead->pressure, c = outward(side) * sound_speed(riemann, ahead);
  double gain = outward(side) * velocity_gain(riemann, ahead, ratio);
  wave->star =
      (fl_fluid_state){ahead->density * density_ratio(riemann, ratio), ahead->velocity + gain, pressure};
  if (ratio > 1) {
    wave->head_speed = wave->tail_speed = ahead->velocity + c * shock_mach_number(riemann, ratio);
  } else {
    wave->head_speed = ahead->velocity + c;
    wave->tail_speed = wave->head_speed + (riemann->gamma + 1) / 2 * gain;
  }
}

void fl_riemann_solve(fl_riemann *riemann) {
  fl_riemann_wave *left = &riemann->wave[FL_LEFT], *right = &riemann->wave[FL_RIGHT];
  double lower = fmin(left->initial.pressure, right->initial.pressure), pressure = VACUUM_PRESSURE * lower;
  bool has_vacuum = parting_speed(riemann, pressure) >= 0;
  if (!has_vacuum) pressure = star_pressure(riemann, pressure, lower);
  find_wave(riemann, FL_LEFT, pressure);
  find_wave(riemann, FL_RIGHT, pressure);
  if (has_vacuum) return;
  /* They differ by round-off, which is less on the side with the lower speed of sound. */
  if (sound_speed(riemann, &left->initial) < sound_speed(riemann, &right->initial))
    right->star.velocity = left->star.velocity;
  else
    left->star.velocity = right->star.velocity;
}

static bool differ(const fl_fluid_state *a, const fl_fluid_state *b) {
  return fabs(a->density - b->density) > WEAKEST_WAVE * fmax(a->density, b->density);
}

double fl_riemann_spread(const fl_riemann *riemann, fl_side side) {
  const fl_riemann_wave *near = &riemann->wave[side];
  const fl_riemann_wave *far = &riemann->wave[side == FL_LEFT ? FL_RIGHT : FL_LEFT];
  double speed = 0;
  if (differ(&near->initial, &near->star))
    speed = near->head_speed;
  else if (differ(&near->star, &far->star))
    speed = near->star.velocity;
  else if (differ(&far->star, &far->initial))
    speed = far->tail_speed;
  return fmax(0, outward(side) * speed);
}

/* Within a rarefaction, v + c or v - c is x / t, and the Riemann invariant that crosses it is constant. */
static fl_fluid_state state_in_fan(const fl_riemann *riemann, fl_side side, double speed) {
  const fl_riemann_wave *wave = &riemann->wave[side];
  const fl_fluid_state *ahead = &wave->initial;
  double gamma = riemann->gamma, gain = 2 / (gamma + 1) * (speed - wave->head_speed);
  double c_change = fmax(-1, (gamma - 1) / 2 * outward(side) * gain / sound_speed(riemann, ahead));
  double thinning = exp(2 / (gamma - 1) * log1p(c_change));
  return (fl_fluid_state){fmax(ahead->density * thinning, wave->star.density), ahead->velocity + gain,
                          fmax(ahead->pressure * pow(thinning, gamma), wave->star.pressure)};
}

/* At x / t = speed. */
static fl_fluid_state state_at(const fl_riemann *riemann, double speed) {
  double left = riemann->wave[FL_LEFT].star.velocity, right = riemann->wave[FL_RIGHT].star.velocity;
  fl_side side = speed < (left + right) / 2 ? FL_LEFT : FL_RIGHT;
  const fl_riemann_wave *wave = &riemann->wave[side];
  if (outward(side) * (speed - wave->head_speed) >= 0) return wave->initial;
  if (outward(side) * (speed - wave->tail_speed) > 0) return state_in_fan(riemann, side, speed);
  return (fl_fluid_state){wave->star.density, fmin(fmax(speed, left), right), wave->star.pressure};
}

void fl_riemann_evaluate(const fl_riemann *riemann, double elapsed, int variable, size_t count,
                         const double *x, double *u) {
  for (size_t i = 0; i < count; i++) {
    double distance = x[i] - riemann->position;
    fl_fluid_state state = elapsed > 0 ? state_at(riemann, distance / elapsed)
                                       : riemann->wave[distance < 0 ? FL_LEFT : FL_RIGHT].initial;
    double momentum = state.density * state.velocity;
    double conserved[] = {state.density, momentum,
                          state.pressure / (riemann->gamma - 1) + momentum * state.velocity / 2};
    u[i] = conserved[variable];
  }
}
