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

/* Entries that agree to this share are the same. */
#define FL_TABLEAU_ROUND_OFF 1e-14

/* The factor f for which row i + 1, less f times row i, has the fewest entries before the i-th. */
double fl_tableau_reuse(const fl_tableau *tableau, int i);
/* Whether it has Williamson's form with two registers: q = kept_i q + z_i, and u += factor_i q. */
bool fl_tableau_two_registers(const fl_tableau *tableau, double *kept, double *factor);

/* A bound on |result| / |start| of an explicit step, from one on dt |k(u)| / |u|. */
double fl_tableau_growth(const fl_tableau *tableau, double step_norm);

#endif
