/* Closed intervals of numbers, and ranges of indices. */
#ifndef FL_INTERVAL_H
#define FL_INTERVAL_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double low, high;
} fl_interval;

/* Indices from `first` up to, and without, `end`. */
typedef struct {
  size_t first, end;
} fl_span;

static inline fl_interval fl_empty_interval(void) {
  return (fl_interval){INFINITY, -INFINITY};
}

static inline bool fl_is_empty(fl_interval a) {
  return !(a.low <= a.high);
}

static inline bool fl_contains(fl_interval a, double value) {
  return a.low <= value && value <= a.high;
}

/* The smallest interval that holds both. A NaN is passed over. */
static inline fl_interval fl_hull(fl_interval a, fl_interval b) {
  return (fl_interval){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

static inline fl_interval fl_including(fl_interval a, double value) {
  return fl_hull(a, (fl_interval){value, value});
}

static inline fl_interval fl_intersection(fl_interval a, fl_interval b) {
  return (fl_interval){fmax(a.low, b.low), fmin(a.high, b.high)};
}

/* Both are 0 for an empty interval. */
static inline double fl_width(fl_interval a) {
  return a.low < a.high ? a.high - a.low : 0;
}

static inline double fl_largest_magnitude(fl_interval a) {
  return fl_is_empty(a) ? 0 : fmax(fabs(a.low), fabs(a.high));
}

static inline double fl_midpoint(fl_interval a) {
  return a.low / 2 + a.high / 2;
}

#endif
