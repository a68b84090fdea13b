/* The local extremes of a function of u, and where it has a value at all. */
#ifndef FL_TURNS_H
#define FL_TURNS_H

#include "core/expression/program.h"

enum { FL_MAX_TURNS = 16 };

/* An expression at a fixed position and time. */
typedef struct {
  const fl_expression *expression;
  double x[FL_MAX_AXES], t;
} fl_curve;

void fl_sample_curve(const fl_curve *curve, size_t count, const double *u, double *values);

static inline double fl_curve_at(const fl_curve *curve, double u) {
  return fl_value_at(curve->expression, &u, curve->x, curve->t);
}

/* Where to look: at `samples` values of u within `reach` of `center`. They lie evenly within `scale` of it,
 * and ever further apart beyond that. */
typedef struct {
  double center, scale, reach;
  int samples;
} fl_search;

/* A search that covers the data's range and `margin` times its size on either side. */
fl_search fl_search_around(fl_interval data, double margin, int samples);

/* The values around the center for which the curve is finite. An end beyond the search is infinite. */
fl_interval fl_find_domain(const fl_curve *curve, const fl_search *search);

typedef struct {
  fl_interval covered; /* the list holds all turns in here; empty if there are too many */
  int trend; /* at the low end: 1 if the curve rises, -1 if it falls, 0 if it is constant throughout */
  int count;
  double u[FL_MAX_TURNS], value[FL_MAX_TURNS]; /* maxima and minima alternate */
} fl_turns;

/* It compares values, so it finds kinks and plateaus too. */
void fl_find_turns(const fl_curve *curve, const fl_search *search, fl_turns *turns);
/* The curve's range between a and b, which the turns must cover. Both ends are NaN if a value is. */
fl_interval fl_range_by_turns(const fl_curve *curve, const fl_turns *turns, double a, double b);
/* The same without a list of turns, by a search for the places where `slope` changes sign. `size` is a
 * typical |u|, above 0. */
fl_interval fl_range_by_search(const fl_curve *curve, const fl_expression *slope, double size, double a,
                               double b);

#endif
