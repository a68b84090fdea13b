/* What the steppers derive from a Butcher tableau. */
#ifndef FL_TABLEAU_H
#define FL_TABLEAU_H

#include "core/fluxlab.h"

/* Row i of A, and b for i = stages. */
static inline const double *fl_tableau_row(const fl_tableau *tableau, int i) {
  return i < tableau->stages ? tableau->a[i] : tableau->b;
}

/* A step's excess is the sum over j <= i of this times <z_i, z_j>, with the increments z = dt k. */
double fl_tableau_cross(const fl_tableau *tableau, int i, int j);

/* The Shu-Osher form: u_i = u + sum share[i][j] (E_j - u), where E_j is the Euler step of dt / r from u_j,
 * and row `stages` is the result. True if these are convex combinations. */
typedef double fl_shares[FL_MAX_STAGES + 1][FL_MAX_STAGES];
bool fl_tableau_shares(const fl_tableau *tableau, double r, fl_shares share);

/* A bound on |result| / |start| of an explicit step, from one on dt |k(u)| / |u|. */
double fl_tableau_growth(const fl_tableau *tableau, double step_norm);

#endif
