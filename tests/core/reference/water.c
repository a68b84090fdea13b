/* The shallow water equations, with u = (h, h v). In one dimension the second momentum is 0. */
#include "tests/core/reference/physics.h"

#include <math.h>

static double velocity(const point *at, int axis) {
  return at->u.q[1 + axis] / at->u.q[0];
}

static double speed_squared(const point *at) {
  return pow(velocity(at, 0), 2) + pow(velocity(at, 1), 2);
}

static vector water_flux(const fl_problem *problem, const point *at, int axis) {
  double h = at->u.q[0], mass = at->u.q[1 + axis];
  vector flux = {{mass, mass * velocity(at, 0), mass * velocity(at, 1)}};
  flux.q[1 + axis] += problem->equation.constant[0] * h * h / 2;
  return flux;
}

static waves water_waves(const fl_problem *problem, const point *at, int axis) {
  return (waves){velocity(at, axis), sqrt(problem->equation.constant[0] * at->u.q[0])};
}

static vector two_point_flux(double g, fl_flux kind, const point *own, const point *other, int n) {
  double v[] = {(velocity(own, 0) + velocity(other, 0)) / 2, (velocity(own, 1) + velocity(other, 1)) / 2};
  double h_o = own->u.q[0], h_a = other->u.q[0], h = (h_o + h_a) / 2, rise = other->bottom - own->bottom;
  double mass = kind == FL_EC ? (own->u.q[1 + n] + other->u.q[1 + n]) / 2 : h * v[n];
  vector flux = {{mass, mass * v[0], mass * v[1]}};
  flux.q[1 + n] += kind == FL_EC ? g * h_o * h_a / 2 + g * h_o * rise / 2
                                 : g * (h_o * h_o + h_a * h_a) / 4 + g * h * rise / 2;
  return flux;
}

/* Audusse's reconstruction: the water that stands above the higher bottom, at its own velocity. */
static point above(point at, double bottom) {
  double h = fmax(0, at.u.q[0] + at.bottom - bottom);
  at.u = (vector){{h, h * velocity(&at, 0), h * velocity(&at, 1)}};
  return at;
}

static vector water_numerical_flux(const fl_problem *problem, fl_flux kind, const face *between) {
  const point *own = between->user == FL_LEFT ? &between->left : &between->right;
  const point *other = between->user == FL_LEFT ? &between->right : &between->left;
  double g = problem->equation.constant[0], bottom = fmax(own->bottom, other->bottom);
  if (kind == FL_EC || kind == FL_FJORDHOLM) return two_point_flux(g, kind, own, other, between->axis);
  face raised = {above(between->left, bottom), above(between->right, bottom), between->axis, between->user};
  vector flux = general_flux(problem, kind, &raised);
  flux.q[1 + between->axis] += g * (pow(own->u.q[0], 2) - pow(above(*own, bottom).u.q[0], 2)) / 2;
  return flux;
}

static double water_entropy(const fl_problem *problem, const point *at) {
  double g = problem->equation.constant[0], h = at->u.q[0];
  return h * speed_squared(at) / 2 + g * h * h / 2 + g * h * at->bottom;
}

static vector water_entropy_gradient(const fl_problem *problem, const point *at) {
  double level = at->u.q[0] + at->bottom;
  return (vector){
      {problem->equation.constant[0] * level - speed_squared(at) / 2, velocity(at, 0), velocity(at, 1)}};
}

const physics water_physics = {water_flux, water_waves, water_numerical_flux, water_entropy,
                               water_entropy_gradient};
