/* The matrix of Newton's method for an implicit tableau: block (i, j) is delta_ij I - dt a_ij k'(u_i). */
#ifndef FL_NEWTON_MATRIX_H
#define FL_NEWTON_MATRIX_H

#include "core/operator/operator.h"

typedef struct fl_newton_matrix fl_newton_matrix;

fl_newton_matrix *fl_newton_matrix_new(fl_operator *op, fl_arena *arena);
double fl_newton_matrix_bytes(const fl_problem *problem);
/* Whether it depends on nothing but dt. */
bool fl_newton_matrix_is_constant(const fl_newton_matrix *matrix);

/* At the stage values u_i of a step of dt from t. False if it is singular, or the operator has halted. */
bool fl_newton_matrix_factor(fl_newton_matrix *matrix, double *const *values, double t, double dt);
/* Replaces the right-hand side, one array per stage, by the solution. False if the operator has halted. */
bool fl_newton_matrix_solve(const fl_newton_matrix *matrix, double *const *arrays);

#endif
