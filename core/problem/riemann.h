/* The exact solution of a Riemann problem, for an ideal gas or for water over a flat bottom. */
#ifndef FL_RIEMANN_H
#define FL_RIEMANN_H

#include "core/fluxlab.h"

/* Finds the two states and their jump in the initial data, and solves. Fails with the reason if the problem
 * is no Riemann problem. It looks at a bounded number of points. */
bool fl_riemann_init(fl_riemann *riemann, const fl_problem *problem, fl_error *error);
/* The same verdict, after a look at every node as well. */
bool fl_riemann_check(const fl_problem *problem, fl_error *error);
/* The time t at which a wave first reaches a boundary. INFINITY if none does, or without exact_is_riemann. */
double fl_riemann_boundary_time(const fl_problem *problem);

/* Fills in the star states and the speeds, from the rest. */
void fl_riemann_solve(fl_riemann *riemann);
/* How fast the disturbed region spreads to one side, as a positive speed; 0 if it does not. */
double fl_riemann_spread(const fl_riemann *riemann, fl_side side);
/* One conserved variable, at the time `elapsed` after the start. */
void fl_riemann_evaluate(const fl_riemann *riemann, double elapsed, int variable, size_t count,
                         const double *x, double *u);

#endif
