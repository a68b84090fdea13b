/* A scalar's flux along one axis, and what is worth knowing about it in advance. */
#ifndef FL_SCALAR_FLUX_H
#define FL_SCALAR_FLUX_H

#include "core/equations/turns.h"

typedef enum { FL_FLUX_VALUE, FL_FLUX_SLOPE, FL_FLUX_CURVATURE, FL_FLUX_DERIVATIVES } fl_derivative;

typedef struct {
  fl_expression *f[FL_FLUX_DERIVATIVES]; /* by u */
  int degree;                            /* as a polynomial in u */
  unsigned uses;
  fl_interval data; /* the range of the initial and boundary values */
  double size;      /* a typical |u|, above 0 */
  fl_interval domain;
  fl_turns turns[FL_FLUX_CURVATURE]; /* of f and f'; they cover nothing unless f depends on u alone */
} fl_scalar_flux;

/* Leaves the turns unknown. False without memory; it must be freed either way. */
bool fl_scalar_flux_init(fl_scalar_flux *flux, const fl_problem *problem, int axis, fl_interval data);
void fl_scalar_flux_find_turns(fl_scalar_flux *flux);
void fl_scalar_flux_free(fl_scalar_flux *flux);

/* The range of f or f' between two states, at the position x. Both ends are NaN if a value is. */
fl_interval fl_flux_range(const fl_scalar_flux *flux, fl_derivative g, double a, double b, const double *x,
                          double t);
/* Whether f' turns within the range of the data, at any of a few positions and times. */
bool fl_flux_has_inflection(const fl_scalar_flux *flux, const fl_problem *problem);

/* A scalar's flux or source often has no value beyond some u, as u^1.5 has none below 0. This finds where it
 * has one, around the data. */
fl_interval fl_domain_of(const fl_expression *expression, const fl_problem *problem, fl_interval data);
/* How far outside its domain a state may be by round-off. */
double fl_domain_slack(fl_interval domain, fl_interval data);
/* A copy that takes a state outside the domain for the nearest one inside. It does so within round-off, and
 * at any distance if the limiter's bounds lie inside or Newton's method is at work. */
fl_expression *fl_kept_in_domain(const fl_expression *expression, fl_interval domain,
                                 const fl_problem *problem, fl_interval data);

#endif
