/* The matrix of Newton's method for an implicit tableau: block (i, j) is delta_ij I - dt a_ij k'(u_i). */
#ifndef FL_NEWTON_MATRIX_H
#define FL_NEWTON_MATRIX_H

#include "core/space/operator.h"

typedef struct fl_newton_matrix fl_newton_matrix;

typedef enum { FL_FACTORED, FL_SINGULAR, FL_FACTORING_INTERRUPTED } fl_factoring;

fl_newton_matrix *fl_newton_matrix_new(const fl_operator *op, fl_arena *arena);
double fl_newton_matrix_bytes(const fl_problem *problem);

/* At the stage values u_i of a step of dt from t. */
fl_factoring fl_newton_matrix_factor(fl_newton_matrix *matrix, double *const *values, double t, double dt);
/* Replaces the right-hand side, one array per stage, by the solution. False if it was interrupted. */
bool fl_newton_matrix_solve(const fl_newton_matrix *matrix, double *const *arrays);

#endif
