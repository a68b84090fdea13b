/* A scalar flux f(u, x, y, t) as the user typed it. */
#include "core/equations/physics.h"

/* Two quadratures that agree to this share of f leave only round-off in the better one. */
#define AGREEMENT 1e-13

static void volume(const physics *self, const states *at, rows out) {
  run_program(self->model->volume, at, (rows){0}, out, self->scratch);
}

static void speeds(const physics *self, const states *at, rows out) {
  run_program(self->model->speeds, at, (rows){0}, out, self->scratch);
}

/* The rows of `spare` for the mean of f. */
enum { BETWEEN, AT_POINT, AT_LEFT, AT_RIGHT, EARLIER_MEAN };

static void evaluate_flux(const physics *self, int axis, states at, vec *u, vec *f) {
  at.u.first = u;
  run_program(self->model->along[axis].flux, &at, (rows){0}, (rows){f, 0}, self->scratch);
}

static void integrate(const physics *self, int axis, const fl_rule *rule, const states *left,
                      const states *right, vec *mean) {
  const vec *l = left->u.first, *r = right->u.first;
  vec *u = row(self->spare, BETWEEN), *f = row(self->spare, AT_POINT);
  const int ends = rule->node[0] == -1;
  const size_t count = left->count;
  for (size_t i = 0; i < count; i++)
    mean[i] = ends ? rule->weight[0] / 2 * (row(self->spare, AT_LEFT)[i] + row(self->spare, AT_RIGHT)[i])
                   : splat(0);
  for (int q = ends; q < rule->count - ends; q++) {
    const double share = (1 + rule->node[q]) / 2, weight = rule->weight[q] / 2;
    for (size_t i = 0; i < count; i++) u[i] = l[i] + share * (r[i] - l[i]);
    evaluate_flux(self, axis, *left, u, f);
    for (size_t i = 0; i < count; i++) mean[i] += weight * f[i];
  }
}

/* The mean of f between the states. Close states need few points, so rules of rising order are tried until
 * two agree. The first ones include the ends, so that no kink can hide beside them. */
static void mean_flux(const physics *self, int axis, const states *left, const states *right, rows flux) {
  const fl_rule *rules = self->model->mean_rules[axis];
  vec *mean = flux.first, *earlier = row(self->spare, EARLIER_MEAN);
  const bool is_exact = rules[1].count == 0;
  if (!is_exact) {
    evaluate_flux(self, axis, *left, left->u.first, row(self->spare, AT_LEFT));
    evaluate_flux(self, axis, *left, right->u.first, row(self->spare, AT_RIGHT));
  }
  integrate(self, axis, &rules[0], left, right, mean);
  for (int k = 1; !is_exact && k < FL_MEAN_RULES; k++) {
    copy_vectors(earlier, mean, left->count);
    integrate(self, axis, &rules[k], left, right, mean);
    mask differs = {0};
    for (size_t i = 0; i < left->count; i++)
      differs |= magnitude(mean[i] - earlier[i]) > AGREEMENT * magnitude(mean[i]);
    if (!any(differs)) return;
  }
}

/* f, f' and perhaps f'' on both sides of a batch of faces. */
typedef struct {
  const physics *physics;
  int axis;
  const states *left, *right;
  rows at_left, at_right;
} faces;

typedef struct {
  vec low, high;
} range;

static __attribute__((noinline)) range search_lanes(const faces *at, fl_derivative g, size_t i, mask lanes,
                                                    range found) {
  const fl_model *model = at->physics->model;
  for (int lane = 0; lane < FL_LANES; lane++) {
    if (!lanes[lane]) continue;
    double x[FL_MAX_AXES] = {0};
    for (int axis = 0; axis < model->axes && model->position_fields[axis] >= 0; axis++)
      x[axis] = row(at->left->fields, model->position_fields[axis])[i][lane];
    fl_interval exact = fl_flux_range(&model->scalar[at->axis], g, at->left->u.first[i][lane],
                                      at->right->u.first[i][lane], x, model->t);
    found.low[lane] = exact.low;
    found.high[lane] = exact.high;
  }
  return found;
}

/* The range of g, which is f or f', between the states. Where the turns of g are not listed, a search is
 * needed only if g' changes sign or the states lie far apart. */
INLINE range range_between(const faces *at, fl_derivative g, size_t i) {
  const fl_scalar_flux *flux = &at->physics->model->scalar[at->axis];
  const fl_turns *turns = &flux->turns[g];
  vec l = at->left->u.first[i], r = at->right->u.first[i], low = smaller(l, r), high = larger(l, r);
  vec at_left = row(at->at_left, g)[i], at_right = row(at->at_right, g)[i];
  range found = {smaller(at_left, at_right), larger_or_nan(at_left, at_right)};
  for (int k = 0; k < turns->count; k++) {
    mask inside = (low < turns->u[k]) & (high >= turns->u[k]);
    found.low = choose(inside, smaller(splat(turns->value[k]), found.low), found.low);
    found.high = choose(inside, larger(splat(turns->value[k]), found.high), found.high);
  }
  mask unknown = (low < turns->covered.low) | (high > turns->covered.high);
  if (__builtin_expect(!any(unknown), 1)) return found;
  if (g == FL_FLUX_VALUE || fl_is_empty(turns->covered)) {
    fl_derivative next = g == FL_FLUX_VALUE ? FL_FLUX_SLOPE : FL_FLUX_CURVATURE;
    vec size = smaller(larger(larger(-low, high), splat(flux->size)), splat(1));
    unknown &= (row(at->at_left, next)[i] * row(at->at_right, next)[i] <= 0) | (32 * (high - low) >= size);
  }
  unknown &= high - low > 1e-14 * larger(-low, high);
  return any(unknown) ? search_lanes(at, g, i, unknown, found) : found;
}

static void llf_flux(const faces *at, vec *flux) {
  for (size_t i = 0; i < at->left->count; i++) {
    range slope = range_between(at, FL_FLUX_SLOPE, i);
    vec jump = at->right->u.first[i] - at->left->u.first[i];
    flux[i] = 0.5 * (at->at_left.first[i] + at->at_right.first[i] - larger(-slope.low, slope.high) * jump);
  }
}

/* Osher's form: the least f between the states where they rise, and the largest where they fall. */
static void godunov_flux(const faces *at, vec *flux) {
  for (size_t i = 0; i < at->left->count; i++) {
    range f = range_between(at, FL_FLUX_VALUE, i);
    flux[i] = choose((at->left->u.first[i] <= at->right->u.first[i]) & is_finite(f.high), f.low, f.high);
  }
}

/* The same for a flux of degree 2 whose coefficients vary. Its one turn is where the straight line f' is 0.
 */
static void parabola_godunov_flux(const faces *at, vec *flux) {
  for (size_t i = 0; i < at->left->count; i++) {
    vec l = at->left->u.first[i], r = at->right->u.first[i], at_left = at->at_left.first[i],
        at_right = at->at_right.first[i];
    vec left_slope = row(at->at_left, FL_FLUX_SLOPE)[i], right_slope = row(at->at_right, FL_FLUX_SLOPE)[i];
    vec at_turn = at_left + 0.5 * left_slope * (r - l) * (left_slope / (left_slope - right_slope));
    vec at_ends = choose(l <= r, -larger_or_nan(-at_left, -at_right), larger_or_nan(at_left, at_right));
    flux[i] = choose((left_slope < 0) & (right_slope > 0), at_turn, at_ends);
  }
}

static void hll_flux(const faces *at, vec *flux) {
  for (size_t i = 0; i < at->left->count; i++) {
    vec left_speed = row(at->at_left, FL_FLUX_SLOPE)[i], right_speed = row(at->at_right, FL_FLUX_SLOPE)[i];
    hll_weights hll = weigh_hll(smaller(left_speed, right_speed), larger_or_nan(left_speed, right_speed));
    flux[i] = hll.from_left * at->at_left.first[i] + hll.from_right * at->at_right.first[i] +
              hll.by_jump * (at->right->u.first[i] - at->left->u.first[i]);
  }
}

static void face_flux(const physics *self, int axis, const states *left, const states *right, rows flux) {
  const fl_model *model = self->model;
  const fl_flux kind = model->problem->space.flux;
  if (kind == FL_EC) {
    mean_flux(self, axis, left, right, flux);
    return;
  }
  const fl_program *program = kind == FL_CENTRAL ? model->along[axis].flux : model->along[axis].face;
  faces at = {self, axis, left, right, self->spare, rows_from(self->spare, FL_FLUX_DERIVATIVES)};
  run_program(program, left, (rows){0}, at.at_left, self->scratch);
  run_program(program, right, (rows){0}, at.at_right, self->scratch);
  if (kind == FL_CENTRAL)
    for (size_t i = 0; i < left->count; i++)
      flux.first[i] = 0.5 * (at.at_left.first[i] + at.at_right.first[i]);
  else if (kind == FL_LLF)
    llf_flux(&at, flux.first);
  else if (kind == FL_HLL)
    hll_flux(&at, flux.first);
  else if (model->scalar[axis].degree == 2)
    parabola_godunov_flux(&at, flux.first);
  else
    godunov_flux(&at, flux.first);
}

static void outward_speed(const physics *self, int axis, fl_side side, const states *inner, rows out) {
  speeds(self, inner, self->spare);
  const vec *speed = row(self->spare, axis);
  for (size_t i = 0; i < inner->count; i++) out.first[i] = side == FL_LEFT ? -speed[i] : speed[i];
}

const physics_kernels typed_scalar_kernels = {.entropy = scalar_entropy,
                                              .volume = volume,
                                              .speeds = speeds,
                                              .face_flux = face_flux,
                                              .outward_speed = outward_speed,
                                              .two_point_flux = mean_flux};

DEFINE_SCALAR(scalar, NULL, .is_typed = true, .fluxes = FL_SCALAR_FLUXES);
