/* The search for a stabiliser's strength on the nodal engine, in each lane at once. A stabiliser is a curve
 * u(sigma) that starts at the step's result and keeps its mean. Its strength is the sigma at which the curve
 * has lost the excess.
 *
 * The entropy along these curves is convex, or nearly so. Newton's method from 0 then rises to the first
 * root, and if the curve stops falling before that, there is none. A bracket guards against the rest. */
#ifndef FL_STRENGTH_H
#define FL_STRENGTH_H

#include "core/base/vector.h"
#include "core/kernels/stage.h"

#include <float.h>

/* High orders spread lambda_n^s over 24 decades, which Newton's method climbs one mode at a time. */
enum { MOST_ITERATIONS = 1000 };

/* All amounts are per volume for an element, and sums for the whole domain. */
typedef struct {
  vec excess;
  vec round_off;       /* of a system's entropy; 0 for a scalar, whose excess is no difference */
  vec change, fall;    /* of the entropy at `sigma`: from 0, and the rate at which it falls there */
  vec sigma, estimate; /* the second is Newton's first step */
  vec low, high;
  mask searching, no_root;
} strength;

/* Newton's first step from 0. It is all that the adaptive filter takes. */
INLINE vec first_step(vec excess, vec round_off, vec fall) {
  return keep((excess > round_off) & (fall > 0), smaller(excess / fall, splat(FL_LARGEST_SIGMA)));
}

INLINE bool seeks_root(const fl_stabilization *options) {
  return options->type != FL_FILTER || options->strength != FL_ADAPTIVE;
}

/* Needs the first two fields, and `fall` at 0. */
INLINE void start_search(const fl_stabilization *options, strength *s) {
  mask wanted = s->excess > s->round_off, falls = s->fall > 0;
  s->sigma = s->estimate = first_step(s->excess, s->round_off, s->fall);
  s->low = splat(0);
  s->high = splat(INFINITY);
  s->no_root = wanted & ~falls;
  s->searching = seeks_root(options) ? wanted & falls : (mask){0};
}

INLINE vec fallback(const fl_stabilization *options, const strength *s) {
  return options->type == FL_FILTER ? s->estimate : splat(options->type == FL_PROJECTION && options->flatten);
}

/* Takes `change` and `fall` at `sigma`. Returns whether sigma has moved in some lane. */
INLINE bool improve(const fl_stabilization *options, strength *s) {
  vec missing = s->excess + s->change, step = missing / s->fall;
  mask falls = s->fall > 0, short_of_it = (missing > 0) & falls;
  mask found = (magnitude(missing) <= 0.25 * s->round_off + 4 * DBL_EPSILON * s->excess) |
               (falls & (magnitude(step) <= 1e-12 * s->sigma));
  mask moves = s->searching & ~found;
  mask hopeless = moves & ~short_of_it & ~(missing < 0) & (s->high == INFINITY);
  s->low = choose(short_of_it, s->sigma, s->low);
  s->high = choose(short_of_it, s->high, s->sigma);
  vec next = smaller(s->sigma + step, splat(FL_LARGEST_SIGMA));
  hopeless |= moves & (next == FL_LARGEST_SIGMA) & short_of_it & (s->high == INFINITY);
  next = choose(falls & (next > s->low) & (next < s->high), next, 0.5 * (s->low + s->high));
  s->sigma = choose(moves, choose(hopeless, fallback(options, s), next), s->sigma);
  s->no_root |= hopeless;
  s->searching = moves & ~hopeless & (s->high - s->low > 1e-12 * s->low);
  return any(moves);
}

/* `direction_size` is 0 where the curve is a single point. `volume` is 1 for the whole domain. */
INLINE void count_shortfall(const strength *s, vec direction_size, vec negligible, vec volume,
                            fl_shortfall *shortfall) {
  const mask falls_short = s->no_root & (s->excess > negligible), constant = direction_size == 0;
  shortfall->constant += lane_sum(keep(falls_short & constant, splat(1)));
  shortfall->no_root += lane_sum(keep(falls_short & ~constant, splat(1)));
  shortfall->energy += lane_sum(keep(falls_short, volume * s->excess));
}

#endif
