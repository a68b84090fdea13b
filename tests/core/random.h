/* Seeded random problems, with every combination of options that has a meaning. */
#ifndef TESTS_CORE_RANDOM_H
#define TESTS_CORE_RANDOM_H

#include "tests/core/support.h"

typedef struct {
  uint64_t state;
} dice;

/* 0 to count - 1 */
int roll(dice *source, int count);
double between(dice *source, double low, double high);

/* A dozen or two stable steps on a periodic, uniform mesh. */
fl_problem random_problem(dice *source, size_t elements, int degree, bool may_be_implicit);
/* Each by chance: a typed flux, a source, boundaries, a graded mesh and a limiter. */
void add_random_features(dice *source, fl_problem *problem);

#endif
