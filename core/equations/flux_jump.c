#include "core/equations/flux_jump.h"

enum { SAMPLES = 257, MOST_HALVINGS = 70 };

/* The search reaches far beyond the data: light traffic says nothing of a road's capacity. */
#define MARGIN 1000

static bool sides_differ(const fl_scalar_flux *flux, const fl_flux_jump *jump) {
  const double center = fl_midpoint(flux->data), typical = flux->size;
  double u[] = {flux->data.low, flux->data.high, center + 0.37 * typical, center - 0.21 * typical, center};
  double f[FL_SIDES][FL_COUNT(u)], size = 0, difference = 0;
  for (int side = 0; side < FL_SIDES; side++) fl_sample_curve(&jump->side[side], FL_COUNT(u), u, f[side]);
  for (size_t k = 0; k < FL_COUNT(u); k++) {
    size = fmax(size, fabs(f[FL_LEFT][k]));
    difference = fmax(difference, fabs(f[FL_LEFT][k] - f[FL_RIGHT][k]));
  }
  /* A flux that vanishes at the interface, such as sin(x) u, differs there by round-off in x. That does no
   * harm: next to nothing passes either way. */
  return difference > 1e-9 * size;
}

void fl_prepare_flux_jump(const fl_scalar_flux *flux, fl_flux_jump *jump, double t) {
  jump->side[FL_LEFT].t = jump->side[FL_RIGHT].t = t;
  jump->is_active = sides_differ(flux, jump);
  fl_search search = fl_search_around(flux->data, MARGIN, SAMPLES);
  for (int side = 0; jump->is_active && side < FL_SIDES; side++)
    fl_find_turns(&jump->side[side], &search, &jump->turns[side]);
}

static double godunov(const fl_flux_jump *jump, fl_side side, double left, double right) {
  fl_interval range = fl_range_by_turns(&jump->side[side], &jump->turns[side], left, right);
  return left <= right ? range.low : range.high;
}

/* 1 if each side's flux rises and then falls, and -1 for the opposite. One part may be missing, but not so
 * that waves run towards the interface from both sides or away on both. Else 0. */
static int common_shape(const fl_turns *turns) {
  const fl_turns *left = &turns[FL_LEFT], *right = &turns[FL_RIGHT];
  if (left->count > 1 || right->count > 1) return 0;
  if (left->count != right->count) return left->count ? left->trend : right->trend;
  if (left->trend * right->trend < 0) return 0;
  return left->count ? left->trend : 1;
}

/* For shape 1: the most that the left side can send (its demand), or that the right side can take (its
 * supply). Shape -1 is the mirror image. */
static double capacity(const fl_flux_jump *jump, fl_side side, int shape, double u) {
  const fl_turns *turns = &jump->turns[side];
  const int towards_interface = side == FL_LEFT ? 1 : -1;
  if (turns->count == 0 && turns->trend * towards_interface < 0) return shape * (double)INFINITY;
  bool past_the_turn = turns->count == 1 && shape * towards_interface * (u - turns->u[0]) > 0;
  return past_the_turn ? turns->value[0] : fl_curve_at(&jump->side[side], u);
}

/* The limit of vanishing viscosity: a state in between makes both sides' Godunov fluxes equal. The left one
 * falls with that state, and the right one rises. */
static double balance(const fl_scalar_flux *flux, const fl_flux_jump *jump, double left, double right) {
  double reach = MARGIN * flux->size;
  fl_interval between =
      fl_intersection(flux->domain, (fl_interval){fmin(left, right) - reach, fmax(left, right) + reach});
  double sent = NAN, taken = NAN;
  for (int halving = 0; halving < MOST_HALVINGS; halving++) {
    double state = fl_midpoint(between), sent_before = sent, taken_before = taken;
    sent = godunov(jump, FL_LEFT, left, state);
    taken = godunov(jump, FL_RIGHT, state, right);
    if (sent == taken || !isfinite(sent - taken)) break;
    /* A side whose flux no longer depends on the state has the exact value. */
    if (halving + 1 == MOST_HALVINGS && (sent == sent_before) != (taken == taken_before))
      return sent == sent_before ? sent : taken;
    if (sent > taken)
      between.low = state;
    else
      between.high = state;
  }
  return (sent + taken) / 2;
}

double fl_jump_flux(const fl_scalar_flux *flux, const fl_flux_jump *jump, double left, double right) {
  int shape = common_shape(jump->turns);
  if (shape == 0) return balance(flux, jump, left, right);
  double demand = capacity(jump, FL_LEFT, shape, left), supply = capacity(jump, FL_RIGHT, shape, right);
  return shape * demand < shape * supply || isnan(demand) ? demand : supply;
}
