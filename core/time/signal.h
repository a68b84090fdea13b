/* One expression that depends on t, and how it changes over a window of time; for forcing.c. */
#ifndef FL_SIGNAL_H
#define FL_SIGNAL_H

#include "core/expression/enclose.h"

typedef struct {
  fl_box box; /* where it acts, over the whole run */
  const fl_expression *value;
  fl_expression *slope, *curvature; /* by t */
  double front_rate, sine_rate;     /* what its moving switches and its sines ask for */
  fl_interval *work;
  double sampled_amplitude, amplitude; /* half its range in t; the second is NaN until it is needed */
} fl_signal;

/* False without memory; it must be freed either way. `cell` is the narrowest element's width along each axis.
 * A change counts against no less than `least_amplitude`. */
bool fl_signal_init(fl_signal *signal, const fl_expression *expression, const fl_box *box, const double *cell,
                    double least_amplitude);
void fl_signal_free(fl_signal *signal);

/* The rate at which it changes, against its amplitude: for a sine, the angular frequency. The rough one is
 * quick, and never below the other. */
double fl_signal_rough_rate(const fl_signal *signal, fl_interval window);
double fl_signal_rate(fl_signal *signal, fl_interval window);
double fl_signal_largest_slope(const fl_signal *signal, fl_interval window);
/* Whether it may have a jump or a kink at the same time everywhere. */
bool fl_signal_may_switch(const fl_signal *signal, fl_interval window);
/* Whether it has one within these close times that a step of dt would notice. */
bool fl_signal_switch_matters(const fl_signal *signal, fl_interval across, double dt);
/* Whether it may have one that moves in space. */
bool fl_signal_has_front(const fl_signal *signal, fl_interval window);

#endif
