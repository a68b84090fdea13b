/* The kernels of a scalar flux of degree 2 or less: advection, Burgers' equation, traffic and their kin. */
#include "core/equations/quadratic.h"

void scalar_entropy(const physics *self, const states *at, rows out) {
  (void)self;
  for (size_t i = 0; i < at->count; i++) {
    vec u = at->u.first[i];
    row(out, ENTROPY_ROW)[i] = u * u;
    row(out, FIRST_GRADIENT_ROW)[i] = u + u;
  }
}

static void volume(const physics *self, const states *at, rows out) {
  const vec *u = at->u.first;
  for (int axis = 0; axis < self->model->axes; axis++) {
    const fl_quadratic f = self->model->quadratic[axis];
    vec *flux = row(out, axis);
#pragma GCC unroll 2
    for (size_t i = 0, count = at->count; i < count; i++) flux[i] = quadratic_value(f, u[i]);
  }
}

static void speeds(const physics *self, const states *at, rows out) {
  for (int axis = 0; axis < self->model->axes; axis++) {
    const fl_quadratic f = self->model->quadratic[axis];
    for (size_t i = 0; i < at->count; i++) row(out, axis)[i] = quadratic_slope(f, at->u.first[i]);
  }
}

/* With the sign of c2 taken out, f is convex. The upwind state is then the one with the larger f, once each
 * has been moved to the vertex if its wave runs away from the face. */
INLINE vec godunov(fl_quadratic f, vec left, vec right) {
  if (f.c2 == 0) return quadratic_value(f, f.c1 >= 0 ? left : right);
  vec vertex = splat(f.center - f.c1 / (2 * f.c2));
  if (f.c2 > 0)
    return larger_or_nan(quadratic_value(f, larger(vertex, left)),
                         quadratic_value(f, smaller(vertex, right)));
  return -larger_or_nan(-quadratic_value(f, smaller(vertex, left)),
                        -quadratic_value(f, larger(vertex, right)));
}

INLINE vec numerical_flux(fl_flux kind, fl_quadratic f, vec left, vec right) {
  if (kind == FL_GODUNOV) return godunov(f, left, right);
  vec at_left = quadratic_value(f, left), at_right = quadratic_value(f, right);
  vec central = 0.5 * (at_left + at_right), jump = right - left;
  if (kind == FL_CENTRAL) return central;
  if (kind == FL_EC) return central - f.c2 / 6 * jump * jump;
  vec left_speed = quadratic_slope(f, left), right_speed = quadratic_slope(f, right);
  if (kind == FL_LLF) return central - 0.5 * larger(magnitude(left_speed), magnitude(right_speed)) * jump;
  hll_weights hll = weigh_hll(smaller(left_speed, right_speed), larger(left_speed, right_speed));
  return hll.from_left * at_left + hll.from_right * at_right + hll.by_jump * jump;
}

#define EACH_FACE(kind)                                                                                      \
  for (size_t i = 0; i < count; i++) flux.first[i] = numerical_flux(kind, f, l[i], r[i]);                    \
  break

static void face_flux(const physics *self, int axis, const states *left, const states *right, rows flux) {
  const fl_quadratic f = self->model->quadratic[axis];
  const vec *l = left->u.first, *r = right->u.first;
  const size_t count = left->count;
  switch (self->model->problem->space.flux) {
  case FL_LLF: EACH_FACE(FL_LLF);
  case FL_CENTRAL: EACH_FACE(FL_CENTRAL);
  case FL_EC: EACH_FACE(FL_EC);
  case FL_HLL: EACH_FACE(FL_HLL);
  default: EACH_FACE(FL_GODUNOV);
  }
}

static void outward_speed(const physics *self, int axis, fl_side side, const states *inner, rows out) {
  for (size_t i = 0; i < inner->count; i++) {
    vec speed = quadratic_slope(self->model->quadratic[axis], inner->u.first[i]);
    out.first[i] = side == FL_LEFT ? -speed : speed;
  }
}

const physics_kernels quadratic_kernels = {.entropy = scalar_entropy,
                                           .volume = volume,
                                           .speeds = speeds,
                                           .face_flux = face_flux,
                                           .outward_speed = outward_speed};
