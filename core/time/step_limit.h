#ifndef FL_STEP_LIMIT_H
#define FL_STEP_LIMIT_H

#include "core/fluxlab.h"

/* The step at which the explicit method lets some Fourier mode of advection grow quickly, where the largest
 * |f'| / width is `crossing_rate`. Infinite if no step does, or the method is implicit. */
double fl_step_limit(const fl_problem *problem, double crossing_rate);

#endif
