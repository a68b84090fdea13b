/* The range of g, which is f or f', between two states. Its extremes lie at the ends or where g' changes
 * sign. Samples bracket those places, and cutting each bracket again and again finds them, kinks included. */
#include "core/equations/equation.h"

#include <float.h>
#include <math.h>

/* Samples lie 1/32 of the states' size apart, which counts as at least the data's and at most 1. */
enum { PIECES_PER_SIZE = 32, MOST_PIECES = 256, CUTS = 8, MOST_ROUNDS = 18 };

typedef struct {
  const fl_physics *physics;
  fl_derivative g;
  double x, t;
  double low, high;
} search;

/* These two pass a NaN on, so that a flux without a value is noticed. */
static double lower(double a, double b) {
  return a < b || isnan(a) ? a : b;
}

static double higher(double a, double b) {
  return a > b || isnan(a) ? a : b;
}

/* Evaluates at the pieces' ends, which it leaves in u. */
static void sample(const search *s, fl_derivative derivative, double a, double b, int pieces, double *u,
                   double *out) {
  double x[MOST_PIECES + 1], spacing = (b - a) / pieces;
  for (int k = 0; k <= pieces; k++) {
    u[k] = k < pieces ? a + k * spacing : b;
    x[k] = s->x;
  }
  fl_flux_at(s->physics, derivative, &(fl_points){(size_t)pieces + 1, u, x, s->t}, out);
}

static void include_samples(search *s, double a, double b, int pieces) {
  double u[MOST_PIECES + 1], g[MOST_PIECES + 1];
  sample(s, s->g, a, b, pieces, u, g);
  for (int k = 0; k <= pieces; k++) {
    s->low = lower(s->low, g[k]);
    s->high = higher(s->high, g[k]);
  }
}

static bool turns(double slope, double next_slope) {
  return (slope > 0) != (next_slope > 0) || (slope < 0) != (next_slope < 0);
}

static void include_turn(search *s, double a, double b) {
  double resolution = 2 * DBL_EPSILON * fmax(fabs(a), fabs(b));
  for (int round = 0; round < MOST_ROUNDS && fabs(b - a) > resolution; round++) {
    double u[CUTS + 1], slope[CUTS + 1];
    sample(s, s->g + 1, a, b, CUTS, u, slope);
    int k = 0;
    while (k < CUTS - 1 && !turns(slope[k], slope[k + 1])) k++;
    a = u[k], b = u[k + 1];
  }
  include_samples(s, a, b, 1);
}

static void include_interior(search *s, double a, double b, int pieces) {
  double u[MOST_PIECES + 1], slope[MOST_PIECES + 1];
  if (pieces > 1) include_samples(s, a, b, pieces);
  sample(s, s->g + 1, a, b, pieces, u, slope);
  for (int k = 0; k < pieces; k++)
    if (turns(slope[k], slope[k + 1])) include_turn(s, u[k], u[k + 1]);
}

static int count_pieces(const fl_physics *physics, double a, double b) {
  double size = lower(higher(higher(fabs(a), fabs(b)), physics->size), 1);
  double pieces = PIECES_PER_SIZE * fabs(b - a) / size;
  return pieces < MOST_PIECES ? (int)pieces + 1 : MOST_PIECES;
}

void fl_flux_range(const fl_physics *physics, fl_derivative g, const fl_faces *faces, double *low,
                   double *high) {
  fl_points left = {faces->count, faces->left, faces->x, faces->t}, right = left;
  double at_left[FL_FACE_BATCH], at_right[FL_FACE_BATCH];
  right.u = faces->right;
  fl_flux_at(physics, g, &left, at_left);
  fl_flux_at(physics, g, &right, at_right);
  for (size_t i = 0; i < faces->count; i++) {
    low[i] = lower(at_left[i], at_right[i]);
    high[i] = higher(at_left[i], at_right[i]);
  }
  int degree = physics->degree - (int)g;
  if (degree <= 1) return;

  fl_flux_at(physics, g + 1, &left, at_left);
  fl_flux_at(physics, g + 1, &right, at_right);
  for (size_t i = 0; i < faces->count; i++) {
    double a = faces->left[i], b = faces->right[i];
    int pieces = degree == 2 ? 1 : count_pieces(physics, a, b);
    if (!isfinite(b - a) || (pieces == 1 && !turns(at_left[i], at_right[i]))) continue;
    search s = {physics, g, faces->x ? faces->x[i] : 0, faces->t, low[i], high[i]};
    include_interior(&s, a, b, pieces);
    low[i] = s.low, high[i] = s.high;
  }
}
