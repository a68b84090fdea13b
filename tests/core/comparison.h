/* Holds the solver against the reference. */
#ifndef TESTS_CORE_COMPARISON_H
#define TESTS_CORE_COMPARISON_H

#include "core/fluxlab.h"

/* Bit k is set if a plan takes the fl_fast_path k. */
unsigned paths_of(fl_name plan);

/* Runs the problem under every instruction set, by every plan that forbidding fast paths can lead to. Fails
 * the test if the state, the budget, the totals or the errors differ from the reference's. Returns the fast
 * paths that were taken. */
unsigned compare_with_reference(const fl_problem *problem);

#endif
