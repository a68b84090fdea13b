/* The physics. An equation is one file that fills in this table, and one line in registry.c. Every function
 * works on a batch of points. */
#ifndef FL_EQUATION_H
#define FL_EQUATION_H

#include "core/fluxlab.h"

/* Interfaces between the states `left` and `right`. */
typedef struct {
  size_t count;
  const double *left, *right, *x;
  double t;
} fl_faces;

typedef enum { FL_FLUX_VALUE, FL_FLUX_SLOPE, FL_FLUX_CURVATURE } fl_derivative;
typedef enum { FL_NO_KERNEL, FL_ADVECTION_KERNEL, FL_BURGERS_KERNEL, FL_KERNEL_KINDS } fl_kernel_kind;

typedef struct {
  /* f, or its first or second derivative by u */
  void (*flux)(const fl_problem *problem, fl_derivative derivative, const fl_points *points, double *out);
  void (*numerical_flux)(const fl_problem *problem, const fl_faces *faces, double *out);
  int flux_degree; /* as a polynomial in u */
  /* The split form is w (f)_x + (1 - w) f' u_x with this w. */
  double split_weight;
  fl_kernel_kind kernel; /* a specialised kernel that may stand in for the general path */
} fl_equation;

const fl_equation *fl_equation_of(const fl_problem *problem);

#endif
