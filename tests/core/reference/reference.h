/* A second implementation of the method, which the solver is tested against. It is slow and follows the
 * formulas of docs/method.md line by line, with dense matrices on the values at the nodes. All that it takes
 * from the solver is fl_expression_evaluate and the quadrature rules.
 *
 * It knows only smooth typed formulas, since it differentiates them numerically. It leaves out the guards
 * that shorten a cfl step, error-controlled steps, and three special rules: those for a flux that jumps in x,
 * for subcells with a flux that is not convex, and for an adaptive stabiliser with a source. */
#ifndef TESTS_CORE_REFERENCE_H
#define TESTS_CORE_REFERENCE_H

#include "core/fluxlab.h"

typedef struct {
  double *u;          /* variable after variable */
  fl_row first, last; /* the step, the time, the energy and the budget */
  double totals[FL_MAX_VARIABLES];
  fl_norms errors[FL_MAX_VARIABLES]; /* if the problem gives its exact solution */
} reference_result;

reference_result run_reference(const fl_problem *problem);

#endif
