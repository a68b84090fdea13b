/* The physics. An equation, scalar or a system, is one file that fills in fl_equation, and its name in
 * fluxlab.h. The solver asks what the flux is like, never which equation it has. Every function works on a
 * batch of points, with states and fluxes as [variable][point]. */
#ifndef FL_EQUATION_H
#define FL_EQUATION_H

#include "core/space/quadrature.h"

/* Interfaces between the states `left` and `right`. x may be NULL if the flux does not use it. */
typedef struct {
  size_t count;
  const double *left, *right, *x;
  double t;
} fl_faces;

typedef enum { FL_FLUX_VALUE, FL_FLUX_SLOPE, FL_FLUX_CURVATURE } fl_derivative;
typedef enum {
  FL_NO_KERNEL,
  FL_ADVECTION_KERNEL,
  FL_BURGERS_KERNEL,
  FL_NODAL_BURGERS_KERNEL,
  FL_KERNEL_KINDS
} fl_kernel_kind;
typedef enum { FL_NOT_DERIVED, FL_BY_TRANSLATION, FL_BY_CHARACTERISTICS } fl_derivation;

/* An equation with one problem's parameters. */
typedef struct {
  const fl_equation *equation;
  const fl_problem *problem;
  int degree; /* of f as a polynomial in u; or FL_NO_POLYNOMIAL */
  bool uses_x, uses_t;
  /* The split form of a scalar is w (f)_x + (1 - w) f' u_x with this w. With 0 it is flux differencing. */
  double split_weight;
  double size;       /* a typical |u|, above 0, for fl_flux_range where f is not quadratic */
  fl_rule mean_rule; /* for an ec flux without a closed form */
} fl_physics;

struct fl_equation {
  int variables;
  /* Sets those fields after `problem` that are not 0. */
  void (*describe)(fl_physics *physics);
  /* f, or its derivative by u as [variable of f][variable of u][point]. Only a scalar is asked for its
   * second. */
  void (*flux)(const fl_physics *physics, fl_derivative derivative, const fl_points *points, double *out);
  /* Every kind must give f(u) between equal states: outflow boundaries rely on it. */
  void (*numerical_flux)(const fl_physics *physics, fl_flux kind, const fl_faces *faces, double *out);
  /* The speed of the fastest wave, up to its sign. A scalar needs none: it is f'. */
  void (*wave_speed)(const fl_physics *physics, const fl_points *points, double *out);
  fl_kernel_kind kernel;       /* a specialised kernel that may stand in for the general path */
  fl_kernel_kind nodal_kernel; /* one for the split form on nodal coefficients */
  fl_derivation derivation;    /* of the exact solution, on a periodic domain without a source */
};

static inline fl_physics fl_physics_of(const fl_problem *problem) {
  fl_physics physics = {.equation = problem->equation.type, .problem = problem};
  physics.equation->describe(&physics);
  return physics;
}

static inline void fl_flux_at(const fl_physics *physics, fl_derivative derivative, const fl_points *points,
                              double *out) {
  physics->equation->flux(physics, derivative, points, out);
}

static inline void fl_flux_between(const fl_physics *physics, fl_flux kind, const fl_faces *faces,
                                   double *out) {
  physics->equation->numerical_flux(physics, kind, faces, out);
}

static inline void fl_wave_speed_at(const fl_physics *physics, const fl_points *points, double *out) {
  if (physics->equation->wave_speed)
    physics->equation->wave_speed(physics, points, out);
  else
    fl_flux_at(physics, FL_FLUX_SLOPE, points, out);
}

/* The points as a typed expression of one variable sees them. */
static inline fl_points fl_points_of(const fl_points *points, int variable) {
  return (fl_points){points->count, points->u + (size_t)variable * points->count, points->x, points->t};
}

enum { FL_FACE_BATCH = 256 };

/* The least and the largest value of a scalar's f or f' between the states of up to FL_FACE_BATCH faces. */
void fl_flux_range(const fl_physics *physics, fl_derivative g, const fl_faces *faces, double *low,
                   double *high);

#endif
