/* The equations at one point. */
#ifndef TESTS_CORE_REFERENCE_PHYSICS_H
#define TESTS_CORE_REFERENCE_PHYSICS_H

#include "core/fluxlab.h"

/* One entry per conserved variable, and zeros after them. */
typedef struct {
  double q[FL_MAX_VARIABLES];
} vector;

typedef struct {
  vector u;
  double x[FL_MAX_AXES], t, bottom;
} point;

/* The slowest and the fastest wave move at velocity - sound and velocity + sound. */
typedef struct {
  double velocity, sound;
} waves;

/* Two states that meet across an axis. Over a bottom the flux differs by the side that uses it. */
typedef struct {
  point left, right;
  int axis;
  fl_side user;
} face;

typedef struct {
  vector (*flux)(const fl_problem *problem, const point *at, int axis);
  waves (*waves)(const fl_problem *problem, const point *at, int axis);
  vector (*numerical_flux)(const fl_problem *problem, fl_flux kind, const face *between);
  double (*entropy)(const fl_problem *problem, const point *at);
  vector (*entropy_gradient)(const fl_problem *problem, const point *at);
} physics;

extern const physics scalar_physics, euler_physics, water_physics, typed_physics;

const physics *physics_of(const fl_problem *problem);
int count_variables(const fl_problem *problem);

/* a u + b v */
vector combine(double a, vector u, double b, vector v);
double dot(vector u, vector v);
double logarithmic_mean(double a, double b);

double evaluate(const fl_expression *formula, const point *at);
/* An entry that is NULL gives 0. */
vector evaluate_list(const fl_expressions formulas, const point *at);
/* With respect to one variable, to about 1e-13. */
double differentiate(const fl_expression *formula, const point *at, int variable);

/* central, llf, llf_naive and hll, which need only the flux and the waves. */
vector general_flux(const fl_problem *problem, fl_flux kind, const face *between);
vector hll_flux(const fl_problem *problem, const face *between, double slowest, double quickest);

double euler_pressure(const fl_problem *problem, vector u);
vector euler_wall_flux(const fl_problem *problem, const point *inner, int axis, double outward);

#endif
