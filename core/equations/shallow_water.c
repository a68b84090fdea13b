/* The shallow water equations over a bottom b: u = (h, h v). The bottom enters only through the numerical
 * fluxes, whose pressure therefore differs between the two sides. */
#include "core/equations/point.h"

enum { MOST_VARIABLES = 3 };

#define HAS_BOTTOM 1
#define HAS_WALL_FLUX 0
#define VOLUME_FLUXES(X) X(FL_EC) X(FL_FJORDHOLM) X(FL_CENTRAL)
#define FACE_FLUXES(X) VOLUME_FLUXES(X) X(FL_LLF) X(FL_LLF_NAIVE) X(FL_HLL)

INLINE double inverse_constant(double gravity) {
  return 1 / gravity;
}

typedef struct {
  vec u[MOST_VARIABLES], v[FL_MAX_AXES], bottom;
} point;

/* A depth that is not positive gives no velocity, which ends the run. */
INLINE void complete(constants k, point *at, vec bottom, bool entropic) {
  (void)entropic;
  vec inverse = choose(at->u[0] > 0, 1 / at->u[0], splat(NAN));
  EACH_AXIS (a) at->v[a] = at->u[MOMENTUM + a] * inverse;
  at->bottom = bottom;
}

INLINE void flux(constants k, const point *at, vec *f) {
  f[0] = at->u[NORMAL];
  EACH_AXIS (a) f[MOMENTUM + a] = at->u[NORMAL] * at->v[a];
  f[NORMAL] += 0.5 * k.constant * at->u[0] * at->u[0];
}

INLINE vec sound_speed(constants k, const point *at) {
  return root(k.constant * at->u[0]);
}

/* The total energy plus g b^2 / 2. Over a deep bottom, that part would drown a wave in round-off. */
INLINE vec entropy(constants k, const point *at, vec *gradient) {
  vec level = at->u[0] + at->bottom, kinetic = 0.5 * dot_product(k, at->v, at->v);
  gradient[0] = k.constant * level - kinetic;
  EACH_AXIS (a) gradient[MOMENTUM + a] = at->v[a];
  return at->u[0] * kinetic + 0.5 * k.constant * level * level;
}

#include "core/equations/standard_fluxes.h"

/* Wintermeyer, Winters, Gassner and Kopriva (2017), or Fjordholm, Mishra and Tadmor (2011). */
INLINE vec two_point_flux(constants k, fl_flux kind, const point *l, const point *r, vec *f) {
  const bool ec = kind == FL_EC;
  vec depth = mean(l->u[0], r->u[0]), step = 0.5 * k.constant * (r->bottom - l->bottom);
  f[0] = ec ? mean(l->u[NORMAL], r->u[NORMAL]) : depth * mean(l->v[k.axis], r->v[k.axis]);
  EACH_AXIS (a) f[MOMENTUM + a] = f[0] * mean(l->v[a], r->v[a]);
  vec shared =
      f[NORMAL] + 0.5 * k.constant * (ec ? l->u[0] * r->u[0] : mean(l->u[0] * l->u[0], r->u[0] * r->u[0]));
  f[NORMAL] = shared + (ec ? l->u[0] : depth) * step;
  return shared - (ec ? r->u[0] : depth) * step;
}

/* The water that stands above the higher of two bottoms, at its own velocity. */
INLINE void cut_off(constants k, const point *at, vec bottom, point *above) {
  above->u[0] = larger(splat(0), at->u[0] - (bottom - at->bottom));
  EACH_AXIS (a) {
    above->v[a] = at->v[a];
    above->u[MOMENTUM + a] = above->u[0] * at->v[a];
  }
}

/* The other fluxes use the hydrostatic reconstruction of Audusse, Bouchut, Bristeau, Klein and Perthame
 * (2004). */
INLINE vec numerical_flux(constants k, fl_flux kind, const point *l, const point *r, vec *f) {
  if (kind == FL_EC || kind == FL_FJORDHOLM) return two_point_flux(k, kind, l, r, f);
  vec bottom = larger(l->bottom, r->bottom);
  point left, right;
  cut_off(k, l, bottom, &left);
  cut_off(k, r, bottom, &right);
  standard_flux(k, kind, &left, &right, f);
  vec shared = f[NORMAL];
  f[NORMAL] = shared + 0.5 * k.constant * (l->u[0] - left.u[0]) * (l->u[0] + left.u[0]);
  return shared + 0.5 * k.constant * (r->u[0] - right.u[0]) * (r->u[0] + right.u[0]);
}

#include "core/equations/loops.h"

DEFINE_SYSTEM(shallow_water, "-gravity*bottom^2/2", COMMON_FIELDS,
              .constant = {"gravity", .usual = 9.81, .above = 0}, .positive = {"h"},
              .variables = {
                  {{"h", "h_v"}, {{"v", "h_v/h", 1, "h*v"}, {"level", "h + bottom", 0, "level - bottom"}}},
                  {{"h", "h_vx", "h_vy"},
                   {{"vx", "h_vx/h", 1, "h*vx"},
                    {"vy", "h_vy/h", 2, "h*vy"},
                    {"level", "h + bottom", 0, "level - bottom"}}}});
