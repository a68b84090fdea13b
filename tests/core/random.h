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
/* One of the fl_flux bits of a mask. */
fl_flux random_flux(dice *source, unsigned fluxes);

typedef enum { ADVECTION, BURGERS, TYPED_SCALAR, EULER, WATER, TYPED_SYSTEM, LAWS } law;

typedef struct {
  law law;
  size_t columns, rows; /* 0 rows in one dimension */
  int degree;
  int steps; /* about this many; 0 for a dozen or two */
  bool may_be_implicit;
} recipe;

/* Stable steps on a periodic, even mesh. The data has a long wave, ripples as short as the elements, and by
 * chance a jump. A typed scalar's flux is smooth and convex. */
fl_problem random_problem(dice *source, recipe wanted);
/* Advection or Burgers' equation in one dimension. */
fl_problem random_paper_problem(dice *source, size_t elements, int degree, bool may_be_implicit);
/* A small problem of any equation, in one or two dimensions, and by chance with all that follows. */
fl_problem any_problem(dice *source);

/* Each by chance: a source, boundaries, a graded mesh and limiters. */
void add_random_features(dice *source, fl_problem *problem);
/* Gives a typed scalar a flux that may have a kink, turn, or be undefined at 0. */
void use_awkward_flux(dice *source, fl_problem *problem);
/* Lets a random embedded pair choose the steps. */
void use_random_tolerance(dice *source, fl_problem *problem);

#endif
