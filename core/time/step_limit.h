#ifndef FL_STEP_LIMIT_H
#define FL_STEP_LIMIT_H

#include "core/fluxlab.h"

/* The step beyond which the method lets waves of this crossing rate grow quickly. It is infinite for an
 * implicit method, and may be if `dt` is clearly below it. */
double fl_stable_step(const fl_problem *problem, double crossing_rate, double dt);

#endif
