#include "core/expression/enclose.h"

static const fl_interval whole_line = {-INFINITY, INFINITY};

static fl_interval point(double value) {
  return (fl_interval){value, value};
}

static fl_interval truth(bool may_fail, bool may_hold) {
  return (fl_interval){!may_fail, may_hold};
}

static bool may_be_nonzero(fl_interval a) {
  return a.low != 0 || a.high != 0;
}

/* 0 times infinity, a NaN, is passed over. */
static fl_interval product(fl_interval a, fl_interval b) {
  if (!may_be_nonzero(a) || !may_be_nonzero(b)) return point(0);
  fl_interval hull = fl_contains(a, 0) || fl_contains(b, 0) ? point(0) : fl_empty_interval();
  hull = fl_including(fl_including(hull, a.low * b.low), a.low * b.high);
  return fl_including(fl_including(hull, a.high * b.low), a.high * b.high);
}

static fl_interval inverse(fl_interval a) {
  if (a.low < 0 && a.high > 0) return whole_line;
  return (fl_interval){a.high == 0 ? -INFINITY : 1 / a.high, a.low == 0 ? INFINITY : 1 / a.low};
}

/* Whether the interval holds offset + k period for some whole k. */
static bool holds_phase(fl_interval a, double offset, double period) {
  return !(a.high - a.low < period) || floor((a.high - offset) / period) >= ceil((a.low - offset) / period);
}

/* Apart from the periodic ones, each function is monotonic between these arguments. */
static fl_interval function_of(double (*apply)(double), fl_interval a) {
  static const double turns[] = {-1, 0, 1, 1.4616321449683623};
  if ((apply == tan && holds_phase(a, M_PI_2, M_PI)) || (apply == tgamma && a.low <= 0)) return whole_line;
  fl_interval hull = fl_including(fl_including(fl_empty_interval(), apply(a.low)), apply(a.high));
  if (apply == sin || apply == cos) {
    const double peak = apply == sin ? M_PI_2 : 0;
    return (fl_interval){holds_phase(a, peak + M_PI, 2 * M_PI) ? -1 : hull.low,
                         holds_phase(a, peak, 2 * M_PI) ? 1 : hull.high};
  }
  for (size_t k = 0; k < FL_COUNT(turns); k++)
    if (fl_contains(a, turns[k])) hull = fl_including(hull, apply(turns[k]));
  return hull;
}

static fl_interval power(fl_interval base, fl_interval exponent) {
  const double bases[] = {base.low, base.high, 0, -0.0, 1};
  fl_interval hull = fl_empty_interval();
  for (size_t k = 0; k < FL_COUNT(bases); k++)
    if (fl_contains(base, bases[k]))
      hull = fl_including(fl_including(hull, pow(bases[k], exponent.low)), pow(bases[k], exponent.high));
  return hull;
}

static fl_interval difference(fl_interval a, fl_interval b) {
  return (fl_interval){a.low - b.high, a.high - b.low};
}

static fl_interval remainder_of(fl_interval a, fl_interval b) {
  fl_interval periods = function_of(floor, product(a, inverse(b))), all = fl_including(b, 0);
  return periods.low == periods.high && isfinite(periods.low) ? difference(a, product(b, periods)) : all;
}

static fl_interval bounds_of(const fl_node *node, const fl_box *box, const fl_interval *known) {
  const int operands = fl_operand_count(node->op);
  const fl_interval a = operands > 0 ? known[node->operand[0]] : whole_line,
                    b = operands > 1 ? known[node->operand[1]] : a;
  const bool same = a.low == a.high && b.low == b.high && a.low == b.low,
             overlap = a.low <= b.high && b.low <= a.high;
  switch (node->op) {
  case OP_CONSTANT: return point(node->constant);
  case OP_X: return box->along[0];
  case OP_Y: return box->along[1];
  case OP_T: return box->along[FL_TIME_AXIS];
  case OP_U: return box->state[node->variable];
  case OP_NEGATE: return (fl_interval){-a.high, -a.low};
  case OP_NOT: return truth(may_be_nonzero(a), fl_contains(a, 0));
  case OP_FUNCTION: return function_of(node->function->apply, a);
  case OP_ADD: return (fl_interval){a.low + b.low, a.high + b.high};
  case OP_SUBTRACT: return difference(a, b);
  case OP_MULTIPLY:
  case OP_CHAIN:
    return node->operand[0] == node->operand[1] ? fl_intersection(product(a, a), (fl_interval){0, INFINITY})
                                                : product(a, b);
  case OP_DIVIDE: return product(a, inverse(b));
  case OP_POWER: return power(a, b);
  case OP_MOD: return remainder_of(a, b);
  case OP_MIN: return (fl_interval){fmin(a.low, b.low), fmin(a.high, b.high)};
  case OP_MAX: return (fl_interval){fmax(a.low, b.low), fmax(a.high, b.high)};
  case OP_LESS: return truth(a.high >= b.low, a.low < b.high);
  case OP_LESS_EQUAL: return truth(a.high > b.low, a.low <= b.high);
  case OP_EQUAL: return truth(!same, overlap);
  case OP_NOT_EQUAL: return truth(overlap, !same);
  case OP_AND: return truth(fl_contains(a, 0) || fl_contains(b, 0), may_be_nonzero(a) && may_be_nonzero(b));
  case OP_OR: return truth(fl_contains(a, 0) && fl_contains(b, 0), may_be_nonzero(a) || may_be_nonzero(b));
  case OP_LOOKUP: return node->lookup->range;
  case OP_IF:
    if (!may_be_nonzero(a)) return known[node->operand[2]];
    return fl_contains(a, 0) ? fl_hull(b, known[node->operand[2]]) : b;
  default: return fl_hull(a, b); /* a mean */
  }
}

fl_interval fl_enclose(const fl_expression *expression, const fl_box *box, fl_interval *work) {
  for (int i = 0; i < expression->count; i++) {
    fl_interval bounds = bounds_of(&expression->nodes[i], box, work);
    work[i] = bounds.low > bounds.high ? whole_line
                                       : (fl_interval){isnan(bounds.low) ? -INFINITY : bounds.low,
                                                       isnan(bounds.high) ? INFINITY : bounds.high};
  }
  return work[expression->count - 1];
}

/* ---- Branch and bound ---- */

enum { MOST_PARTS = 160, MOST_HALVINGS_IN_SPACE = 14, MOST_HALVINGS_IN_TIME = 40 };

#define CLOSE_ENOUGH 1.25

typedef struct {
  fl_box box;
  int halvings[FL_BOX_AXES];
  double bound, sample;
} part;

typedef struct {
  const fl_expression *expression;
  double origin;
  fl_interval *work;
  fl_maximum found;
} search;

static double distance_over(const search *s, const fl_box *box) {
  return fl_largest_magnitude(difference(fl_enclose(s->expression, box, s->work), point(s->origin)));
}

/* The sample lies off the middle, where symmetric data would often vanish. */
static void examine(search *s, part *at) {
  fl_box place = at->box;
  for (int axis = 0; axis < FL_BOX_AXES; axis++)
    place.along[axis] = point(place.along[axis].low + 0.447 * fl_width(place.along[axis]));
  double value = distance_over(s, &place);
  if (isfinite(value) && value > s->found.attained) {
    s->found.attained = value;
    s->found.place = place;
  }
  at->sample = isfinite(value) ? value : 0;
  at->bound = distance_over(s, &at->box);
}

/* The one that has been halved least; -1 if none may be. */
static int axis_to_halve(const fl_expression *expression, const part *at) {
  static const unsigned bits[FL_BOX_AXES] = {FL_USES_X, FL_USES_Y, FL_USES_T};
  int best = -1;
  for (int axis = FL_TIME_AXIS; axis >= 0; axis--) {
    bool may = expression->variables & bits[axis] && fl_width(at->box.along[axis]) > 0 &&
               at->halvings[axis] < (axis == FL_TIME_AXIS ? MOST_HALVINGS_IN_TIME : MOST_HALVINGS_IN_SPACE);
    if (may && (best < 0 || at->halvings[axis] < at->halvings[best])) best = axis;
  }
  return best;
}

/* Along a switch the bounds may stay wide however small the parts get. So every third turn goes to the part
 * with the best sample, among those that may hold a better value. */
static part *part_to_halve(search *s, part *parts, int count) {
  part *top = parts, *best = NULL;
  for (part *at = parts; at < parts + count; at++) {
    if (at->bound >= top->bound) top = at;
    if (at->bound > CLOSE_ENOUGH * s->found.attained && (!best || at->sample > best->sample)) best = at;
  }
  s->found.bound = fmax(top->bound, s->found.attained);
  return !best || count % 3 == 0 ? best : top;
}

fl_maximum fl_largest_distance(const fl_expression *expression, double origin, const fl_box *box,
                               fl_interval *work) {
  search s = {expression, origin, work, {.place = *box}};
  part parts[MOST_PARTS];
  parts[0] = (part){.box = *box};
  examine(&s, parts);
  for (int count = 1;;) {
    part *chosen = part_to_halve(&s, parts, count);
    if (!chosen || count == MOST_PARTS) return s.found;
    int axis = axis_to_halve(expression, chosen);
    if (axis < 0) {
      chosen->bound = 0; /* its sample stands for it */
      continue;
    }
    chosen->halvings[axis]++;
    part *half = &parts[count++];
    *half = *chosen;
    chosen->box.along[axis].high = half->box.along[axis].low = fl_midpoint(half->box.along[axis]);
    examine(&s, chosen);
    examine(&s, half);
  }
}
