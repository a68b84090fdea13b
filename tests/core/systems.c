#include "tests/core/systems.h"

#include "core/equations/equation.h"

static void describe_acoustics(fl_physics *physics) {
  physics->degree = 1;
}

static void acoustic_flux(const fl_physics *physics, fl_derivative derivative, const fl_points *points,
                          double *out) {
  (void)physics;
  for (size_t i = 0, n = points->count; i < n; i++) {
    if (derivative == FL_FLUX_VALUE)
      out[i] = points->u[n + i], out[n + i] = points->u[i];
    else
      out[i] = out[3 * n + i] = 0, out[n + i] = out[2 * n + i] = 1;
  }
}

static void acoustic_numerical_flux(const fl_physics *physics, fl_flux kind, const fl_faces *faces,
                                    double *out) {
  (void)physics;
  const double *l = faces->left, *r = faces->right;
  double dissipation = kind == FL_CENTRAL || kind == FL_EC ? 0 : 1;
  for (size_t i = 0, n = faces->count; i < 2 * n; i++) {
    size_t other = (i + n) % (2 * n);
    out[i] = (l[other] + r[other] - dissipation * (r[i] - l[i])) / 2;
  }
}

static void sound_speed(const fl_physics *physics, const fl_points *points, double *out) {
  (void)physics;
  for (size_t i = 0; i < points->count; i++) out[i] = 1;
}

const fl_equation acoustics = {.variables = 2,
                               .describe = describe_acoustics,
                               .flux = acoustic_flux,
                               .numerical_flux = acoustic_numerical_flux,
                               .wave_speed = sound_speed};

typedef struct {
  double h, v;
} water;

static water water_at(const double *states, size_t count, size_t i) {
  return (water){states[i], states[count + i] / states[i]};
}

static double momentum_flux(water w) {
  return w.h * w.v * w.v + w.h * w.h / 2;
}

static double fastest_wave(water w) {
  return fabs(w.v) + sqrt(w.h);
}

static void describe_water(fl_physics *physics) {
  physics->degree = FL_NO_POLYNOMIAL;
}

static void water_flux(const fl_physics *physics, fl_derivative derivative, const fl_points *points,
                       double *out) {
  (void)physics;
  for (size_t i = 0, n = points->count; i < n; i++) {
    water w = water_at(points->u, n, i);
    if (derivative == FL_FLUX_VALUE)
      out[i] = w.h * w.v, out[n + i] = momentum_flux(w);
    else
      out[i] = 0, out[n + i] = 1, out[2 * n + i] = w.h - w.v * w.v, out[3 * n + i] = 2 * w.v;
  }
}

/* ec conserves the water's own energy; every other kind is llf. */
static void water_numerical_flux(const fl_physics *physics, fl_flux kind, const fl_faces *faces,
                                 double *out) {
  (void)physics;
  for (size_t i = 0, n = faces->count; i < n; i++) {
    water l = water_at(faces->left, n, i), r = water_at(faces->right, n, i);
    if (kind == FL_EC) {
      out[i] = (l.h + r.h) * (l.v + r.v) / 4;
      out[n + i] = out[i] * (l.v + r.v) / 2 + (l.h * l.h + r.h * r.h) / 4;
    } else {
      double speed = fmax(fastest_wave(l), fastest_wave(r));
      out[i] = (l.h * l.v + r.h * r.v - speed * (r.h - l.h)) / 2;
      out[n + i] = (momentum_flux(l) + momentum_flux(r) - speed * (r.h * r.v - l.h * l.v)) / 2;
    }
  }
}

static void water_speed(const fl_physics *physics, const fl_points *points, double *out) {
  (void)physics;
  for (size_t i = 0; i < points->count; i++) out[i] = fastest_wave(water_at(points->u, points->count, i));
}

const fl_equation shallow_water = {.variables = 2,
                                   .describe = describe_water,
                                   .flux = water_flux,
                                   .numerical_flux = water_numerical_flux,
                                   .wave_speed = water_speed};

void use_shallow_water(fl_problem *problem) {
  fl_data *depth = &problem->data[0], *discharge = &problem->data[1];
  problem->equation.type = &shallow_water;
  problem->equation.flux = NULL;
  if (problem->space.basis != FL_LOBATTO) problem->space.form = FL_DIVERGENCE;
  problem->limiter.min += 3, problem->limiter.max += 3;
  *discharge = *depth;
  depth->initial = expression("3 + sin(3*x)/2");
  if (depth->source) depth->source = expression("3 - u + t");
  for (int side = 0; side < FL_SIDES; side++)
    if (depth->boundary[side]) depth->boundary[side] = expression("3 + t");
}
