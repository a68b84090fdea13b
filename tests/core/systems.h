/* Typed systems. Each has both axes' variables, so it serves in one dimension and in two. */
#ifndef TESTS_CORE_SYSTEMS_H
#define TESTS_CORE_SYSTEMS_H

#include "tests/core/problems.h"

/* p, v and w, with the default entropy. */
extern const system_text acoustics;
/* rho, mx and my, with the sound speed 1. */
extern const system_text isothermal_gas;
/* rho, mx, my and total, with gamma = 1.4 and Ranocha's two-point flux. */
extern const system_text typed_euler;

/* q1 to qN. Each one's flux is the sum of its neighbours and a small square. There is no two-point flux. */
system_text chain_of(int variables);

#endif
