#include "core/equations/turns.h"

#include <float.h>

enum { BATCH = 257, CUTS = 8, MOST_ROUNDS = 28, MOST_SAMPLES = 2049 };

/* A change of the value by less than this share of it is round-off. */
#define NOISE 1e-13

void fl_sample_curve(const fl_curve *curve, size_t count, const double *u, double *values) {
  double x[FL_MAX_AXES * BATCH];
  for (size_t first = 0; first < count; first += BATCH) {
    size_t batch = count - first < BATCH ? count - first : BATCH;
    for (size_t i = 0; curve->expression->variables & FL_USES_POSITION && i < batch; i++) {
      x[i] = curve->x[0];
      x[batch + i] = curve->x[1];
    }
    fl_expression_evaluate(curve->expression, &(fl_points){batch, u + first, x, curve->t}, values + first);
  }
}

fl_search fl_search_around(fl_interval data, double margin, int samples) {
  double size = fl_largest_magnitude(data) > 0 ? fl_largest_magnitude(data) : 1;
  double scale = fl_width(data) > 1e-9 * size ? fl_width(data) / 2 : size / 2;
  return (fl_search){fl_is_empty(data) ? 0 : fl_midpoint(data), scale, scale + margin * size, samples};
}

/* The samples around the center at which the curve is finite. */
typedef struct {
  int first, last, count;
  double u[MOST_SAMPLES], value[MOST_SAMPLES];
} samples;

static void take_samples(const fl_curve *curve, const fl_search *search, samples *s) {
  const int half = (search->samples < MOST_SAMPLES ? search->samples : MOST_SAMPLES) / 2;
  double growth = exp(asinh(search->reach / search->scale) / half), power = 1;
  for (int k = 0; k <= half; k++) {
    double offset = search->scale * (power - 1 / power) / 2;
    s->u[half - k] = search->center - offset;
    s->u[half + k] = search->center + offset;
    power *= growth;
  }
  s->count = 2 * half + 1;
  // NOLINTBEGIN(clang-analyzer-core.CallAndMessage): the samples fill `value`
  fl_sample_curve(curve, (size_t)s->count, s->u, s->value);
  /* The center itself may be the domain's open end, as 0 is for u log u. */
  s->first = s->last = isfinite(s->value[half]) ? half : half + 1;
  if (!isfinite(s->value[s->first])) s->first = s->last = half - 1;
  while (s->first > 0 && isfinite(s->value[s->first - 1])) s->first--;
  while (s->last + 1 < s->count && isfinite(s->value[s->last + 1])) s->last++;
  // NOLINTEND(clang-analyzer-core.CallAndMessage)
}

static double last_finite(const fl_curve *curve, double inside, double outside) {
  if ((inside < 0) != (outside < 0) || outside == 0) {
    /* Halving would take a thousand steps to get to 0, which is the usual end. */
    double beyond = copysign(DBL_MIN, outside - inside);
    if (!isfinite(fl_curve_at(curve, beyond)) && isfinite(fl_curve_at(curve, -beyond)))
      return isfinite(fl_curve_at(curve, 0)) ? 0 : -beyond;
  }
  for (int halving = 0; halving < 100; halving++) {
    double middle = inside / 2 + outside / 2;
    if (middle == inside || middle == outside) break;
    if (isfinite(fl_curve_at(curve, middle)))
      inside = middle;
    else
      outside = middle;
  }
  return inside;
}

static fl_interval domain_of(const fl_curve *curve, const samples *s) {
  if (!isfinite(s->value[s->first])) return fl_empty_interval();
  return (fl_interval){s->first > 0 ? last_finite(curve, s->u[s->first], s->u[s->first - 1]) : -INFINITY,
                       s->last + 1 < s->count ? last_finite(curve, s->u[s->last], s->u[s->last + 1])
                                              : INFINITY};
}

fl_interval fl_find_domain(const fl_curve *curve, const fl_search *search) {
  samples s;
  take_samples(curve, search, &s);
  return domain_of(curve, &s);
}

/* Narrows [a, b] down to the maximum of sign * value, and appends that. */
static void add_turn(const fl_curve *curve, int sign, fl_interval around, double at, double value,
                     fl_turns *turns) {
  for (int round = 0; round < MOST_ROUNDS; round++) {
    double u[CUTS + 1], values[CUTS + 1], spacing = fl_width(around) / CUTS;
    for (int k = 0; k <= CUTS; k++) u[k] = around.low + k * spacing;
    fl_sample_curve(curve, CUTS + 1, u, values);
    for (int k = 0; k <= CUTS; k++) {
      if (!(sign * values[k] > sign * value)) continue;
      at = u[k];
      value = values[k];
    }
    around = fl_intersection(around, (fl_interval){at - spacing, at + spacing});
    if (spacing <= DBL_EPSILON * fabs(at)) break;
  }
  turns->u[turns->count] = at;
  turns->value[turns->count++] = value;
}

void fl_find_turns(const fl_curve *curve, const fl_search *search, fl_turns *turns) {
  samples s;
  take_samples(curve, search, &s);
  fl_interval domain = domain_of(curve, &s);
  /* Beyond the domain there is nothing to find. */
  *turns = (fl_turns){.covered = {isfinite(domain.low) ? -INFINITY : s.u[0],
                                  isfinite(domain.high) ? INFINITY : s.u[s.count - 1]}};
  if (fl_is_empty(domain)) turns->covered = domain;
  double typical = fabs(s.value[(s.first + s.last) / 2]);
  for (int k = s.first + 1, best = s.first, trend = 0; k <= s.last; k++) {
    double change = s.value[k] - s.value[best];
    if (trend * change > 0) best = k;
    if (trend * change > 0 || fabs(change) <= NOISE * (typical + fabs(s.value[best]))) continue;
    if (trend != 0 && turns->count == FL_MAX_TURNS) {
      turns->covered = fl_empty_interval();
      return;
    }
    if (trend != 0)
      add_turn(curve, trend, (fl_interval){s.u[best - 1], s.u[best + 1]}, s.u[best], s.value[best], turns);
    trend = change > 0 ? 1 : -1;
    if (turns->trend == 0) turns->trend = trend;
    best = k;
  }
}

static fl_interval including_all(fl_interval range, int count, const double *values) {
  for (int k = 0; k < count && !isnan(range.low); k++)
    range = isnan(values[k]) ? (fl_interval){NAN, NAN} : fl_including(range, values[k]);
  return range;
}

fl_interval fl_range_by_turns(const fl_curve *curve, const fl_turns *turns, double a, double b) {
  double ends[2];
  fl_sample_curve(curve, 2, (double[]){a, b}, ends);
  fl_interval range = including_all(fl_empty_interval(), 2, ends);
  for (int k = 0; k < turns->count; k++)
    if ((a < turns->u[k]) != (b < turns->u[k])) range = including_all(range, 1, &turns->value[k]);
  return range;
}

static bool changes_sign(double slope, double next) {
  return (slope > 0) != (next > 0) || (slope < 0) != (next < 0);
}

static void sample_evenly(const fl_curve *curve, double a, double b, int pieces, double *u, double *values) {
  for (int k = 0; k <= pieces; k++) u[k] = k < pieces ? a + k * ((b - a) / pieces) : b;
  fl_sample_curve(curve, (size_t)pieces + 1, u, values);
}

static fl_interval including_turn(fl_interval range, const fl_curve *curve, const fl_curve *slope, double a,
                                  double b) {
  double u[CUTS + 1], values[CUTS + 1], resolution = 2 * DBL_EPSILON * fmax(fabs(a), fabs(b));
  for (int round = 0; round < 18 && fabs(b - a) > resolution; round++) {
    sample_evenly(slope, a, b, CUTS, u, values);
    int k = 0;
    while (k < CUTS - 1 && !changes_sign(values[k], values[k + 1])) k++;
    a = u[k];
    b = u[k + 1];
  }
  sample_evenly(curve, a, b, 1, u, values);
  return including_all(range, 2, values);
}

/* Samples lie 1/32 of the states' size apart, which counts as at least the data's and at most 1. */
fl_interval fl_range_by_search(const fl_curve *curve, const fl_expression *slope, double size, double a,
                               double b) {
  double u[BATCH] = {0}, values[BATCH],
         wanted = 32 * fabs(b - a) / fmin(fmax(fmax(fabs(a), fabs(b)), size), 1);
  int pieces = wanted < BATCH - 1 ? (int)wanted + 1 : BATCH - 1;
  if (slope->degree <= 1 || !isfinite(b - a)) pieces = 1;
  sample_evenly(curve, a, b, pieces, u, values);
  fl_interval range = including_all(fl_empty_interval(), pieces + 1, values);
  if (slope->degree == 0 || !isfinite(b - a)) return range;
  fl_curve slope_curve = *curve;
  slope_curve.expression = slope;
  fl_sample_curve(&slope_curve, (size_t)pieces + 1, u, values);
  for (int k = 0; k < pieces; k++)
    if (changes_sign(values[k], values[k + 1]))
      range = including_turn(range, curve, &slope_curve, u[k], u[k + 1]);
  return range;
}
