/* The modal filter: c_n <- c_n exp(-sigma lambda_n^s). Its moments are the modes' energies e_n. */
#include "core/kernels/decay.h"
#include "core/kernels/modal/stabilizer.h"

/* High orders spread lambda_n^s over 24 decades, which Newton's method climbs one mode at a time. */
enum { MOST_ITERATIONS = 1000 };

INLINE int moment_count(int modes) {
  return modes;
}

INLINE void find_moments(int modes, const fl_stabilizer_params *params, const vec *before, const vec *after,
                         vec *energy) {
  (void)params, (void)before;
  EACH_MODE (n, 0) energy[n] = after[n] * after[n];
}

/* Solves sum e_n (1 - exp(-2 sigma lambda_n^s)) = excess. The left side is concave, so Newton's method rises
 * from the estimate to the root. */
static __attribute__((noinline)) strength refine(int modes, const fl_stabilizer_params *params,
                                                 const vec *energy, vec excess, strength found) {
  vec available = splat(0);
  for (int n = 1; n < modes; n++) available += energy[n];
  found.no_root = excess >= available;
  mask active = (excess > 0) & ~found.no_root;
  for (int iteration = 0; iteration < MOST_ITERATIONS && any(active); iteration++) {
    vec missing = excess, slope = splat(0), sigma = keep(active, found.sigma);
    for (int n = 1; n < modes; n++) {
      double rate = 2 * params->eigenvalue[n];
      vec lost = energy[n] * decay(rate * sigma);
      missing += lost;
      slope += rate * (energy[n] + lost);
    }
    vec step = keep(active & (slope > 0), missing / slope);
    found.sigma += step;
    active &= step > 1e-9 * found.sigma; /* the error left is about the step's square */
  }
  return found;
}

INLINE strength find_strength(int modes, const fl_stabilizer_params *params, const vec *energy, vec excess) {
  parts sum = {splat(0), splat(0)};
  EVERY_OTHER_MODE (n, 1) sum.odd += params->eigenvalue[n] * energy[n];
  EVERY_OTHER_MODE (n, 2) sum.even += params->eigenvalue[n] * energy[n];
  vec sensitivity = sum.even + sum.odd;
  strength estimate = {.sigma = 0.5 * excess / sensitivity, .constant = sensitivity == 0};
  if (params->options.strength != FL_EXACT) return estimate;
  vec in_memory[FL_MAX_MODES];
  EACH_MODE (n, 0) in_memory[n] = energy[n];
  return refine(modes, params, in_memory, excess, estimate);
}

static __attribute__((noinline)) vec damp_mode_by_mode(int modes, const fl_stabilizer_params *params,
                                                       vec sigma, vec *c) {
  vec change = splat(0);
  for (int n = 1; n < modes; n++) change += add_to_mode(&c[n], c[n] * decay(params->eigenvalue[n] * sigma));
  return change;
}

/* For s = 1, lambda_n - lambda_(n-1) = 2n: each factor is the one before times q^n, q = exp(-2 sigma). */
INLINE bool damps_by_recurrence(const fl_stabilizer_params *params) {
  return params->options.order == 1 && params->options.strength != FL_EXACT;
}

INLINE vec prepare(const fl_stabilizer_params *params, vec sigma) {
  return damps_by_recurrence(params) ? 1 + decay(sigma + sigma) : sigma;
}

INLINE vec damp(int modes, const fl_stabilizer_params *params, vec q_or_sigma, const vec *before, vec *c) {
  (void)before;
  if (!damps_by_recurrence(params)) return damp_mode_by_mode(modes, params, q_or_sigma, c);
  vec q = q_or_sigma, power = q, factor = q;
  parts change = {splat(0), splat(0)};
  EACH_MODE (n, 1) {
    vec old = c[n];
    c[n] = factor * old;
    change = (parts){change.odd, change.even + (c[n] - old) * (c[n] + old)}; /* two chains in turn */
    power *= q;
    factor *= power;
  }
  return change.even + change.odd;
}

#include "core/kernels/modal/stabilizer_loops.h"

void ISA_NAME(fl_install_filter)(fl_modal_kernels *kernels, int modes) {
  kernels->stabilizer[FL_FILTER] = SELECT(stabilizer_kernels, modes);
}
