/* Two systems, written as the product's would be. They show that the solver needs nothing else. */
#ifndef TESTS_CORE_SYSTEMS_H
#define TESTS_CORE_SYSTEMS_H

#include "tests/core/support.h"

/* (p, v) with the flux (v, p) */
extern const fl_equation acoustics;
/* (h, hv) with the flux (hv, h v^2 + h^2 / 2) */
extern const fl_equation shallow_water;

/* Turns a problem into one of shallow water, with a depth of 3 or so, and a source and an inflow if it has
 * any. */
void use_shallow_water(fl_problem *problem);

#endif
