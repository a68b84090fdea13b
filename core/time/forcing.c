#include "core/time/forcing.h"

#include "core/mesh/mesh.h"
#include "core/time/signal.h"

#include <stdlib.h>

enum {
  MOST_SIGNALS = FL_MAX_VARIABLES * (1 + FL_MAX_AXES + FL_MAX_AXES * FL_SIDES),
  LEVELS = 36,           /* a window of level k is the run's 2^k-th part */
  STEPS_PER_WINDOW = 16, /* a window with so few is not divided further */
  LONE_SWITCH_STEPS = 100,
  MOST_PROBES = 2000, /* of windows, in a search for a switch */
};

/* Data that can change the solution by only this share of its range is followed less closely. A source gets a
 * tenth of that, since the waves' steps need not resolve it. */
#define SMALL_SHARE 0.1
/* So is a flux that changes by only this share of its size. */
#define SMALL_SHARE_OF_FLUX 0.01

typedef struct {
  bool known;
  double index;
  double rough_rate, rate; /* the second is NaN until it is needed */
} window;

struct fl_forcing {
  fl_interval run, state[FL_MAX_VARIABLES];
  fl_resolution resolution;
  double margin; /* a step stays this far from a switch */
  window windows[LEVELS][2];
  fl_interval without_switch; /* the latest such stretch */
  int count;
  fl_signal signals[];
};

/* An error of about 1e-3 per unit of rate times time, at the usual cfl. Longer steps are tolerated up to an
 * error of a few percent, so that a sound choice of cfl keeps its steps. */
fl_resolution fl_resolution_of(const fl_problem *problem) {
  static const fl_resolution by_order[] = {{0.1, 0.005}, {0.25, 0.06}, {0.45, 0.15}, {0.8, 0.35}};
  const fl_tableau *tableau = &problem->time.method;
  double moments[3] = {0};
  for (int i = 0; i < tableau->stages; i++)
    for (int k = 0; k < 3; k++) moments[k] += tableau->b[i] * pow(fl_tableau_node(tableau, i), k + 1);
  int order = 1; /* as a quadrature, and no more than its stages allow */
  while (order < 4 && fabs(moments[order - 1] * (order + 1) - 1) < 1e-9 &&
         (order < tableau->stages || tableau->a[0][0] != 0))
    order++;
  fl_resolution resolution = by_order[order - 1];
  if (problem->time.cfl > 0) resolution.wanted *= fmin(1, problem->time.cfl / 0.4);
  return resolution;
}

typedef struct {
  const fl_expression *expression;
  int variable;
  int axis, side; /* of a boundary; the axis is -1 for the whole domain */
  double effect;  /* how much of the variable one unit of it can give; 0 for a flux */
} input;

static int add_inputs(input *list, int count, fl_expression *const *expressions, input kind) {
  for (kind.variable = 0; kind.variable < FL_MAX_VARIABLES; kind.variable++) {
    kind.expression = expressions[kind.variable];
    if (kind.expression && kind.expression->variables & FL_USES_T) list[count++] = kind;
  }
  return count;
}

/* 0 without memory. */
static double size_at_start(const fl_expression *expression, fl_box box) {
  fl_interval *work = calloc((size_t)expression->count, sizeof *work);
  box.along[FL_TIME_AXIS].high = box.along[FL_TIME_AXIS].low;
  const double size = work ? fl_largest_distance(expression, 0, &box, work).attained : 0;
  free(work);
  return isfinite(size) ? size : 0;
}

static bool add_signal(fl_forcing *forcing, const fl_problem *problem, input from) {
  fl_box box = {.along[FL_TIME_AXIS] = forcing->run, .state = forcing->state};
  double cell[FL_MAX_AXES] = {0};
  for (int axis = 0; axis < problem->axes; axis++) {
    const fl_axis *along = &problem->axis[axis];
    const double end = fl_axis_end(along, (fl_side)from.side);
    box.along[axis] = axis == from.axis ? (fl_interval){end, end} : (fl_interval){along->left, along->right};
    cell[axis] = axis == from.axis ? 0 : fl_axis_narrowest(along);
  }
  const double small = from.effect > 0 ? SMALL_SHARE * fl_width(forcing->state[from.variable]) / from.effect
                                       : SMALL_SHARE_OF_FLUX * size_at_start(from.expression, box);
  return fl_signal_init(&forcing->signals[forcing->count++], from.expression, &box, cell, small);
}

bool fl_forcing_new(fl_forcing **forcing, const fl_problem *problem, const fl_interval *state) {
  input inputs[MOST_SIGNALS];
  int count = add_inputs(inputs, 0, problem->source,
                         (input){.axis = -1, .effect = 10 * (problem->time.end - problem->time.start)});
  for (int axis = 0; axis < problem->axes; axis++) {
    count = add_inputs(inputs, count, problem->equation.flux[axis], (input){.axis = -1, .effect = 0});
    for (int side = 0; side < FL_SIDES; side++)
      count = add_inputs(inputs, count, problem->axis[axis].boundary[side].value,
                         (input){.axis = axis, .side = side, .effect = 1});
  }
  fl_forcing *made = *forcing =
      count ? calloc(1, sizeof *made + (size_t)count * sizeof *made->signals) : NULL;
  if (!made) return count == 0;
  made->run = (fl_interval){problem->time.start, problem->time.end};
  made->resolution = fl_resolution_of(problem);
  made->margin = 1e-12 * fmax(fl_width(made->run), fl_largest_magnitude(made->run));
  made->without_switch = fl_empty_interval();
  /* A state at rest would hide a term such as u sin(t). */
  for (int v = 0; v < fl_problem_variables(problem); v++)
    made->state[v] = fl_largest_magnitude(state[v]) > 0 ? state[v] : (fl_interval){1, 1};
  bool complete = true;
  for (int k = 0; k < count && complete; k++) complete = add_signal(made, problem, inputs[k]);
  return complete;
}

void fl_forcing_free(fl_forcing *forcing) {
  for (int k = 0; forcing && k < forcing->count; k++) fl_signal_free(&forcing->signals[k]);
  free(forcing);
}

/* ---- Smooth change ---- */

static fl_interval window_times(const fl_forcing *forcing, int level, double index) {
  const double length = ldexp(fl_width(forcing->run), -level);
  return (fl_interval){forcing->run.low + index * length, forcing->run.low + (index + 1) * length};
}

/* The window's rate, or any bound on it that is at most `harmless`. */
static double window_rate(fl_forcing *forcing, int level, double index, double harmless) {
  window *at = &forcing->windows[level][(int64_t)index % 2];
  if (!at->known || at->index != index) {
    *at = (window){true, index, 0, NAN};
    for (int k = 0; k < forcing->count; k++)
      at->rough_rate = fmax(at->rough_rate,
                            fl_signal_rough_rate(&forcing->signals[k], window_times(forcing, level, index)));
  }
  if (at->rough_rate <= harmless) return at->rough_rate;
  if (!isnan(at->rate)) return at->rate;
  at->rate = 0;
  for (int k = 0; k < forcing->count; k++)
    at->rate = fmax(at->rate, fl_signal_rate(&forcing->signals[k], window_times(forcing, level, index)));
  return at->rate;
}

/* Goes through the windows that the step touches. Each is as large as it can be while its rate is harmless,
 * and else a few steps long. */
static double follow_smooth_change(fl_forcing *forcing, double t, double dt) {
  const fl_resolution resolution = forcing->resolution;
  const double span = fl_width(forcing->run);
  for (double done = fmax(0, (t - forcing->run.low) / span);
       done < 1 && forcing->run.low + done * span < t + dt;) {
    for (int level = 0;; level++) {
      const double index = floor(ldexp(done, level)),
                   rate = window_rate(forcing, level, index, resolution.tolerated / dt);
      const bool harmless = rate <= resolution.tolerated / dt;
      const double wanted = fmax(resolution.wanted / rate, ldexp(span, -LEVELS));
      if (!harmless && level + 1 < LEVELS && ldexp(span, -level) > STEPS_PER_WINDOW * wanted) continue;
      if (!harmless) dt = fmin(dt, fmax(wanted, window_times(forcing, level, index).low - t));
      done = ldexp(index + 1, -level);
      break;
    }
  }
  return dt;
}

/* ---- Switches ---- */

static bool may_switch(const fl_forcing *forcing, fl_interval times) {
  for (int k = 0; k < forcing->count; k++)
    if (fl_signal_may_switch(&forcing->signals[k], times)) return true;
  return false;
}

/* Windows are halves of halves of the run, so a switch is found at the same time from wherever the search
 * starts. If the bounds decide too little, it gives up. */
static double search_for_switch(const fl_forcing *forcing, fl_interval within, fl_interval window_at_hand,
                                int *probes) {
  if (window_at_hand.high < within.low || window_at_hand.low > within.high || --*probes < 0 ||
      !may_switch(forcing, window_at_hand))
    return INFINITY;
  const double middle = fl_midpoint(window_at_hand);
  if (fl_width(window_at_hand) <= forcing->margin / 8) return fl_contains(within, middle) ? middle : INFINITY;
  double found = search_for_switch(forcing, within, (fl_interval){window_at_hand.low, middle}, probes);
  return isfinite(found)
             ? found
             : search_for_switch(forcing, within, (fl_interval){middle, window_at_hand.high}, probes);
}

/* The first one within these times; infinite if there is none. */
static double find_switch(const fl_forcing *forcing, double from, double to) {
  int probes = MOST_PROBES;
  return search_for_switch(forcing, (fl_interval){from, to}, forcing->run, &probes);
}

static double next_switch(fl_forcing *forcing, double t) {
  if (!(forcing->without_switch.low <= t && t <= forcing->without_switch.high))
    forcing->without_switch = (fl_interval){t, find_switch(forcing, t, forcing->run.high)};
  return forcing->without_switch.high;
}

/* A switch that is many steps away from all others, and from the run's ends, costs no more than a fraction of
 * one step's effect. One on an end of the run is that end. */
static bool is_lone(const fl_forcing *forcing, double at, double dt) {
  const double reach = LONE_SWITCH_STEPS * dt, near = 2 * forcing->margin;
  const double after_start = at - forcing->run.low, before_end = forcing->run.high - at;
  return (after_start > reach || after_start <= near) && (before_end > reach || before_end <= near) &&
         isinf(find_switch(forcing, at - reach, at - near)) &&
         isinf(find_switch(forcing, at + near, at + reach));
}

static bool matters(const fl_forcing *forcing, double at, double dt) {
  for (int k = 0; k < forcing->count; k++)
    if (fl_signal_switch_matters(&forcing->signals[k],
                                 (fl_interval){at - forcing->margin, at + forcing->margin}, dt))
      return true;
  return false;
}

double fl_forcing_step(fl_forcing *forcing, double t, double dt) {
  dt = follow_smooth_change(forcing, t, dt);
  double at = next_switch(forcing, t - forcing->margin / 2);
  while (at - t <= dt + forcing->margin && !matters(forcing, at, dt))
    at = find_switch(forcing, at + forcing->margin, t + dt + forcing->margin);
  const double ahead = at - t;
  if (ahead > dt + forcing->margin || is_lone(forcing, at, dt)) return dt;
  return ahead > 2 * forcing->margin ? fmin(dt, ahead - forcing->margin) : ahead + forcing->margin;
}

double fl_forcing_unresolved(fl_forcing *forcing, double dt) {
  enum { MOST_SWITCHES = 16, STEPS_BETWEEN_SWITCHES = 4 };
  const double far_too_long = 2, rate = window_rate(forcing, 0, 0, far_too_long / dt);
  double needed = INFINITY, before = forcing->run.low, near = 2 * forcing->margin;
  /* A rate that is high only for an instant, as that of sqrt(t), does no harm. */
  for (int k = 0; rate * dt > far_too_long && k < forcing->count; k++) {
    fl_signal *signal = &forcing->signals[k];
    double own = fl_signal_rate(signal, (fl_interval){forcing->run.low + dt / 16, forcing->run.high});
    if (own * dt > far_too_long) needed = fmin(needed, forcing->resolution.wanted / own);
  }
  for (int k = 0; k < MOST_SWITCHES && isfinite(before); k++) {
    double at = find_switch(forcing, before + near, forcing->run.high - near);
    while (isfinite(at) && !matters(forcing, at, dt) && ++k < MOST_SWITCHES)
      at = find_switch(forcing, at + near, forcing->run.high - near);
    double gap = isfinite(at) || before == forcing->run.low ? at - before : forcing->run.high - before;
    if (gap * (1 + 1e-9) < STEPS_BETWEEN_SWITCHES * dt) needed = fmin(needed, gap / 20);
    before = at;
  }
  return isfinite(needed) ? needed : 0;
}

bool fl_forcing_has_settled(fl_forcing *forcing, double t, double rate) {
  if (next_switch(forcing, t) < forcing->run.high - forcing->margin) return false;
  const fl_interval rest = {t, forcing->run.high};
  for (int k = 0; k < forcing->count; k++)
    if (fl_signal_largest_slope(&forcing->signals[k], rest) > rate ||
        fl_signal_has_front(&forcing->signals[k], rest))
      return false;
  return true;
}
