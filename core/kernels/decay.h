/* The filter's exponential. It is inlined, since a call would cost more than its short series. */
#ifndef FL_DECAY_H
#define FL_DECAY_H

#include "core/base/vector.h"

/* exp(x) - 1 for x <= 0, to about an ulp: x = k ln 2 + r, and Taylor's series in |r| <= ln 2 / 2. */
INLINE vec exp_minus_one(vec x) {
  const double rounder = 0x1.8p52, ln2_high = 0x1.62e42fefa38p-1, ln2_low = 0x1.ef35793c7673p-45;
  x = larger(x, splat(-700));
  vec with_k = x * M_LOG2E + rounder, k = with_k - rounder;
  vec r = x - k * ln2_high - k * ln2_low, r2 = r * r, r4 = r2 * r2;
  vec low = 1.0 / 2 + r * (1.0 / 6) + r2 * (1.0 / 24 + r * (1.0 / 120));
  vec middle = 1.0 / 720 + r * (1.0 / 5040) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  vec high = 1.0 / 3628800 + r * (1.0 / 39916800) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  vec series = r + r2 * (low + r4 * (middle + r4 * high));
  vec power = (vec)((((mask)with_k + 1023) & 0x7ff) << 52); /* 2^k; k is in the low bits */
  return power * series + (power - 1);
}

/* exp(-x) - 1 for x >= 0. A stabiliser's exponents are mostly so small that a short series is as exact. */
INLINE vec decay(vec x) {
  vec x2 = x * x, low = 1.0 / 2 - x * (1.0 / 6);
  if (__builtin_expect(!any_above(x, 0x1p-11), 1)) return x2 * (low + x2 * (1.0 / 24)) - x;
  if (any_above(x, 0x1p-5)) return exp_minus_one(-x);
  vec middle = 1.0 / 24 - x * (1.0 / 120), high = 1.0 / 720 - x * (1.0 / 5040) + x2 * (1.0 / 40320);
  return x2 * (low + x2 * (middle + x2 * high)) - x;
}

#endif
