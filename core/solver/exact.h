/* The exact solution at one time: given, or derived from the initial data along characteristics. */
#ifndef FL_EXACT_H
#define FL_EXACT_H

#include "core/fluxlab.h"

typedef struct {
  const fl_problem *problem;
  double t;
  double low, high; /* bounds on a derived Burgers solution */
} fl_exact;

/* False if it is not known at t. */
bool fl_exact_init(fl_exact *exact, const fl_problem *problem, double t);
void fl_exact_evaluate(const fl_exact *exact, size_t count, const double *x, double *u);

#endif
