#include "core/time/signal.h"

#include <stdlib.h>
#include <string.h>

enum { AMPLITUDE_TIMES = 8 };

#define NEGLIGIBLE_SHARE 1e-4 /* of the amplitude, for a jump */

static fl_box during(const fl_signal *signal, fl_interval window) {
  fl_box box = signal->box;
  box.along[FL_TIME_AXIS] = window;
  return box;
}

static bool is_function(const fl_node *node, const char *name) {
  return node->op == OP_FUNCTION && strcmp(node->function->name, name) == 0;
}

/* Whether the node has a jump or a kink at some t that does not depend on the state. */
static bool is_switch(const fl_node *node) {
  if (!(node->uses & FL_USES_T) || node->uses & FL_USES_U) return false;
  return node->op == OP_LESS || node->op == OP_LESS_EQUAL || node->op == OP_MIN || node->op == OP_MAX ||
         node->op == OP_MOD || is_function(node, "abs") || is_function(node, "sign") ||
         is_function(node, "floor");
}

static bool moves_in_space(const fl_signal *signal, const fl_node *node) {
  return (node->uses & FL_USES_X && fl_width(signal->box.along[0]) > 0) ||
         (node->uses & FL_USES_Y && fl_width(signal->box.along[1]) > 0);
}

/* With the bounds of the nodes in `work`. */
static bool is_undecided(const fl_signal *signal, int index) {
  const fl_node *node = &signal->value->nodes[index];
  const fl_interval own = signal->work[index], a = signal->work[node->operand[0]];
  if (is_function(node, "abs")) return a.low < 0 && a.high > 0;
  if (node->op != OP_MIN && node->op != OP_MAX && node->op != OP_MOD) return own.low != own.high;
  const fl_interval b = signal->work[node->operand[1]];
  if (node->op == OP_MOD)
    return floor(fmin(a.low / b.low, a.low / b.high)) != floor(fmax(a.high / b.low, a.high / b.high));
  return a.low < b.high && b.low < a.high;
}

static bool has_undecided_switch(const fl_signal *signal, fl_interval window, bool moving) {
  const fl_box box = during(signal, window);
  fl_enclose(signal->value, &box, signal->work);
  for (int i = 0; i < signal->value->count; i++) {
    const fl_node *node = &signal->value->nodes[i];
    if (is_switch(node) && moves_in_space(signal, node) == moving && is_undecided(signal, i)) return true;
  }
  return false;
}

bool fl_signal_may_switch(const fl_signal *signal, fl_interval window) {
  return has_undecided_switch(signal, window, false);
}

bool fl_signal_has_front(const fl_signal *signal, fl_interval window) {
  return has_undecided_switch(signal, window, true);
}

/* The largest |d node / d by| over the whole run. */
static double largest_derivative(const fl_signal *signal, int index, int by) {
  const fl_node *node = &signal->value->nodes[index];
  fl_error error;
  fl_expression *argument = fl_expression_new();
  int parts[3] = {0};
  for (int k = 0; argument && k < fl_operand_count(node->op); k++) {
    fl_expression *operand = fl_extract(signal->value, node->operand[k], &error);
    parts[k] = operand ? fl_emit_expression(argument, operand, NULL) : -1;
    fl_expression_free(operand);
  }
  int level = argument && fl_operand_count(node->op) == 2
                  ? fl_emit_formula(argument, node->op == OP_MOD ? "a/b" : "a - b", parts)
                  : parts[0];
  fl_expression *slope =
      argument ? fl_finish(argument, fl_emit_derivative(argument, level, by), &error) : NULL;
  fl_interval *work = slope ? calloc((size_t)slope->count, sizeof *work) : NULL;
  double largest = work ? fl_largest_distance(slope, 0, &signal->box, work).attained : NAN;
  free(work);
  fl_expression_free(slope);
  return largest;
}

/* How many elements a switch that moves in space crosses per unit of time, judged by the largest slopes of
 * its argument. A sine counts with a quarter of its frequency, so that even one of small amplitude cannot
 * alias. */
static bool find_node_rates(fl_signal *signal, const double *cell) {
  for (int i = 0; i < signal->value->count; i++) {
    const fl_node *node = &signal->value->nodes[i];
    const bool is_sine = (is_function(node, "sin") || is_function(node, "cos")) &&
                         (node->uses & (FL_USES_T | FL_USES_U)) == FL_USES_T;
    if (!is_sine && !(is_switch(node) && moves_in_space(signal, node))) continue;
    double in_time = largest_derivative(signal, i, FL_BY_T), per_element = 4;
    if (!is_sine)
      per_element =
          largest_derivative(signal, i, FL_BY_X) * cell[0] + largest_derivative(signal, i, FL_BY_Y) * cell[1];
    if (isnan(in_time + per_element)) return false;
    /* One that has no slope in space, such as t > floor(x), gets a thousand steps in the run. */
    double rate = per_element > 0 ? in_time / per_element : 200 / fl_width(signal->box.along[FL_TIME_AXIS]);
    if (is_sine)
      signal->sine_rate = fmax(signal->sine_rate, rate);
    else
      signal->front_rate = fmax(signal->front_rate, rate);
  }
  return true;
}

static fl_interval value_at(const fl_signal *signal, fl_box place, double t) {
  place.along[FL_TIME_AXIS] = (fl_interval){t, t};
  return fl_enclose(signal->value, &place, signal->work);
}

/* Half of what the bounds at one position move by over a few times. */
static double sample_amplitude(const fl_signal *signal, const fl_box *place, fl_interval lows,
                               fl_interval highs) {
  const fl_interval run = signal->box.along[FL_TIME_AXIS];
  for (int i = 0; i < AMPLITUDE_TIMES; i++) {
    fl_interval value = value_at(signal, *place, run.low + fmod(0.618034 * i, 1) * fl_width(run));
    if (!isfinite(value.low + value.high)) continue;
    lows = fl_including(lows, value.low);
    highs = fl_including(highs, value.high);
  }
  return fmax(fl_width(lows), fl_width(highs)) / 2;
}

/* At the position where it changes fastest, with a search for what lies between the samples. */
static double find_amplitude(const fl_signal *signal) {
  fl_box place = fl_largest_distance(signal->slope, 0, &signal->box, signal->work).place;
  const fl_interval start = value_at(signal, place, signal->box.along[FL_TIME_AXIS].low);
  fl_interval lows = fl_empty_interval(), highs = lows, steepest = place.along[FL_TIME_AXIS];
  place.along[FL_TIME_AXIS] = signal->box.along[FL_TIME_AXIS];
  fl_maximum farthest = fl_largest_distance(
      signal->value, isfinite(fl_midpoint(start)) ? fl_midpoint(start) : 0, &place, signal->work);
  const double times[] = {steepest.low, farthest.place.along[FL_TIME_AXIS].low};
  for (size_t k = 0; k < FL_COUNT(times); k++) {
    fl_interval value = value_at(signal, place, times[k]);
    if (!isfinite(value.low + value.high)) continue;
    lows = fl_including(lows, value.low);
    highs = fl_including(highs, value.high);
  }
  return fmax(signal->sampled_amplitude, sample_amplitude(signal, &place, lows, highs));
}

bool fl_signal_init(fl_signal *signal, const fl_expression *expression, const fl_box *box, const double *cell,
                    double least_amplitude) {
  fl_error error;
  *signal = (fl_signal){.box = *box,
                        .value = expression,
                        .slope = fl_differentiate(expression, FL_BY_T, &error),
                        .amplitude = NAN};
  signal->curvature = fl_differentiate(signal->slope, FL_BY_T, &error);
  if (!signal->curvature) return false;
  signal->work =
      calloc((size_t)expression->count + (size_t)signal->slope->count + (size_t)signal->curvature->count,
             sizeof *signal->work);
  if (!signal->work) return false;
  fl_box place = *box;
  for (int axis = 0; axis < FL_MAX_AXES; axis++)
    place.along[axis].low = place.along[axis].high =
        box->along[axis].low + 0.382 * fl_width(box->along[axis]);
  signal->sampled_amplitude =
      fmax(least_amplitude, sample_amplitude(signal, &place, fl_empty_interval(), fl_empty_interval()));
  return find_node_rates(signal, cell);
}

void fl_signal_free(fl_signal *signal) {
  fl_expression_free(signal->slope);
  fl_expression_free(signal->curvature);
  free(signal->work);
}

static double rate_from(const fl_signal *signal, fl_interval window, double slope, double curvature,
                        double amplitude) {
  double rate =
      slope > 0 ? fmax(signal->sine_rate, fmax(slope / (2 * amplitude), sqrt(curvature / amplitude))) : 0;
  return signal->front_rate > rate && fl_signal_has_front(signal, window) ? signal->front_rate : rate;
}

double fl_signal_rough_rate(const fl_signal *signal, fl_interval window) {
  const fl_box box = during(signal, window);
  double slope = fl_largest_magnitude(fl_enclose(signal->slope, &box, signal->work));
  return rate_from(signal, window, slope,
                   fl_largest_magnitude(fl_enclose(signal->curvature, &box, signal->work)),
                   signal->sampled_amplitude);
}

/* A bound that the search could not bring near any value is most likely an artefact, as beside 1/r at r = 0.
 */
static double likely_maximum(const fl_signal *signal, const fl_expression *expression, fl_interval window) {
  const fl_box box = during(signal, window);
  fl_maximum found = fl_largest_distance(expression, 0, &box, signal->work);
  return fmin(found.bound, 1.5 * found.attained);
}

double fl_signal_largest_slope(const fl_signal *signal, fl_interval window) {
  return likely_maximum(signal, signal->slope, window);
}

double fl_signal_rate(fl_signal *signal, fl_interval window) {
  if (isnan(signal->amplitude)) signal->amplitude = find_amplitude(signal);
  double slope = signal->amplitude > 0 ? fl_signal_largest_slope(signal, window) : 0;
  return rate_from(signal, window, slope, slope > 0 ? likely_maximum(signal, signal->curvature, window) : 0,
                   signal->amplitude);
}

/* The expression at one time less that at another. */
static fl_expression *change_between(const fl_expression *expression, fl_interval times) {
  fl_error error;
  fl_expression *change = fl_expression_new();
  int *new_index = calloc((size_t)expression->count, sizeof *new_index), ends[] = {-1, -1};
  for (int side = 0; change && new_index && side < FL_SIDES; side++) {
    for (int i = 0; i < expression->count; i++) {
      const fl_node *node = &expression->nodes[i];
      ends[side] = new_index[i] = node->op == OP_T
                                      ? fl_emit_constant(change, side == FL_LEFT ? times.low : times.high)
                                      : fl_emit(change, fl_renumbered(*node, new_index));
    }
  }
  free(new_index);
  return fl_finish(change, change ? fl_emit_binary(change, OP_SUBTRACT, ends[FL_RIGHT], ends[FL_LEFT]) : -1,
                   &error);
}

/* Infinite without memory. */
static double largest_change(const fl_signal *signal, const fl_expression *expression, fl_interval times) {
  fl_expression *change = change_between(expression, times);
  fl_interval *work = change ? calloc((size_t)change->count, sizeof *work) : NULL;
  double largest = work ? fl_largest_distance(change, 0, &signal->box, work).attained : INFINITY;
  free(work);
  fl_expression_free(change);
  return largest;
}

bool fl_signal_switch_matters(const fl_signal *signal, fl_interval across, double dt) {
  if (!fl_signal_may_switch(signal, across)) return false;
  const double negligible = NEGLIGIBLE_SHARE * signal->sampled_amplitude;
  /* The state at hand may be far from any that the data shows. */
  return signal->value->variables & FL_USES_U ||
         !(largest_change(signal, signal->value, across) <= negligible) ||
         !(dt * largest_change(signal, signal->slope, across) <= negligible);
}
