/* A system as the user typed it. */
#include "core/equations/physics.h"

static void entropy(const physics *self, const states *at, rows out) {
  run_program(self->model->entropy, at, (rows){0}, rows_from(out, ENTROPY_ROW), self->scratch);
}

static void volume(const physics *self, const states *at, rows out) {
  run_program(self->model->volume, at, (rows){0}, rows_from(out, ENTROPY_ROW), self->scratch);
}

static void speeds(const physics *self, const states *at, rows out) {
  run_program(self->model->speeds, at, (rows){0}, out, self->scratch);
}

static void two_point_flux(const physics *self, int axis, const states *left, const states *right,
                           rows flux) {
  run_program(self->model->along[axis].two_point_flux, left, right->u, flux, self->scratch);
}

static void face_flux(const physics *self, int axis, const states *left, const states *right, rows flux) {
  const fl_model *model = self->model;
  const fl_flux kind = model->problem->space.flux;
  const fl_program *of_each_side = kind == FL_EC ? model->along[axis].node_values : model->along[axis].face;
  const rows at_left = self->spare, at_right = rows_from(self->spare, of_each_side->outputs);
  const size_t count = left->count;
  run_program(of_each_side, left, (rows){0}, at_left, self->scratch);
  run_program(of_each_side, right, (rows){0}, at_right, self->scratch);
  if (kind == FL_EC) {
    two_point_flux(self, axis, &(states){count, at_left, left->fields}, &(states){.u = at_right}, flux);
    return;
  }
  vec *speed = row(at_left, model->variables);
  for (size_t i = 0; i < count; i++)
    speed[i] = kind == FL_CENTRAL
                   ? splat(0)
                   : larger_or_nan(magnitude(speed[i]), magnitude(row(at_right, model->variables)[i]));
  for (int v = 0; v < model->variables; v++) {
    const vec *l = row(left->u, v), *r = row(right->u, v), *f_left = row(at_left, v),
              *f_right = row(at_right, v);
    vec *out = row(flux, v);
    for (size_t i = 0; i < count; i++) out[i] = 0.5 * (f_left[i] + f_right[i] - speed[i] * (r[i] - l[i]));
  }
}

typedef vec square_matrix[FL_MAX_VARIABLES * FL_MAX_VARIABLES + 1];

/* Real eigenvalues are all positive if their elementary symmetric polynomials are. Faddeev and LeVerrier's
 * recursion gives those: e_k = trace(P_k) / k, with P_1 = A and P_(k+1) = A (e_k I - P_k). */
static mask has_positive_eigenvalues(int size, const vec *a) {
  square_matrix p, factor;
  mask positive = ~(mask){0};
  copy_vectors(p, a, (size_t)size * (size_t)size);
  for (int k = 1;; k++) {
    vec trace = splat(0);
    for (int i = 0; i < size; i++) trace += p[i * size + i];
    positive &= trace > 0;
    if (k == size || !any(positive)) return positive;
    for (int i = 0; i < size * size; i++) factor[i] = i % (size + 1) == 0 ? trace / (double)k - p[i] : -p[i];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        vec sum = splat(0);
        for (int m = 0; m < size; m++) sum += a[i * size + m] * factor[m * size + j];
        p[i * size + j] = sum;
      }
    }
  }
}

/* Only its sign has a meaning. */
static void outward_speed(const physics *self, int axis, fl_side side, const states *inner, rows out) {
  const int size = self->model->variables;
  for (size_t i = 0; i < inner->count; i++) {
    square_matrix jacobian;
    run_program(self->model->along[axis].jacobian,
                &(states){1, shifted(inner->u, i), shifted(inner->fields, i)}, (rows){0}, (rows){jacobian, 1},
                self->scratch);
    vec scale = (side == FL_LEFT ? -1 : 1) / magnitude(jacobian[size * size]);
    for (int k = 0; k < size * size; k++) jacobian[k] *= scale;
    out.first[i] = choose(has_positive_eigenvalues(size, jacobian), splat(1), splat(-1));
  }
}

#define KERNELS                                                                                              \
  { entropy, volume, speeds, face_flux, outward_speed, .two_point_flux = two_point_flux }

DEFINE_SYSTEM(system, NULL, .is_typed = true,
              .fluxes = FL_FLUX_BIT(FL_LLF) | FL_FLUX_BIT(FL_CENTRAL) | FL_FLUX_BIT(FL_EC),
              .volume_fluxes = FL_FLUX_BIT(FL_EC) | FL_FLUX_BIT(FL_CENTRAL));
