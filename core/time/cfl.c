#include "core/time/cfl.h"

enum { MOST_HALVINGS = 60, RATE_SAMPLES = 17 };

/* A step stands unless its result asks for one this many times shorter. */
#define TOLERATED_EXCESS 3
/* The source holds the state in balance if it would settle within this share of the state's size. */
#define BALANCED 1e-3

fl_cfl_rule fl_cfl_rule_of(const fl_model *model) {
  const fl_problem *problem = model->problem;
  fl_cfl_rule rule = {model, fl_resolution_of(problem), fl_is_forced(problem),
                      .is_explicit = fl_tableau_is_explicit(&problem->time.method)};
  for (int axis = 0; axis < problem->axes; axis++)
    rule.narrowest[axis] = fl_axis_narrowest(&problem->axis[axis]);
  fl_domain_places(problem, rule.places);
  return rule;
}

/* The range of the state at each place, once the boundary values have come in and the source has acted for
 * `elapsed`. */
static void widen_by_forcing(const fl_cfl_rule *rule, fl_interval range, double t, double elapsed,
                             fl_interval *ranges) {
  const fl_problem *problem = rule->model->problem;
  range = fl_with_boundary_values(problem, range, t);
  for (int i = 0; i < FL_PLACES; i++) ranges[i] = range;
  for (int upper = 0; problem->source[0] && elapsed > 0 && upper < 2; upper++) {
    double u[FL_PLACES], gain[FL_PLACES];
    for (int i = 0; i < FL_PLACES; i++) u[i] = upper ? range.high : range.low;
    fl_expression_evaluate(problem->source[0], &(fl_points){FL_PLACES, u, rule->places, t}, gain);
    for (int i = 0; i < FL_PLACES; i++)
      if (upper ? gain[i] > 0 : gain[i] < 0) ranges[i] = fl_including(ranges[i], u[i] + elapsed * gain[i]);
  }
}

static double largest_speed(const fl_cfl_rule *rule, int axis, const fl_interval *ranges, double t) {
  const fl_scalar_flux *flux = &rule->model->scalar[axis];
  const bool varies = flux->uses & FL_USES_POSITION;
  fl_interval all = ranges[0];
  for (int i = 1; i < FL_PLACES; i++) all = fl_hull(all, ranges[i]);
  double speed = 0;
  for (int i = 0; i < (varies ? FL_PLACES : 1); i++) {
    const fl_interval states = fl_intersection(varies ? ranges[i] : all, flux->domain);
    const double x[] = {rule->places[i], rule->places[FL_PLACES + i]};
    speed =
        fmax(speed, fl_largest_magnitude(fl_flux_range(flux, FL_FLUX_SLOPE, states.low, states.high, x, t)));
  }
  return isfinite(speed) ? speed : 0;
}

static bool nodes_show_all(const fl_cfl_rule *rule) {
  const fl_model *model = rule->model;
  for (int axis = 0; !model->equation->is_system && axis < model->axes; axis++)
    if (model->scalar[axis].uses & FL_USES_T || model->scalar[axis].degree > (rule->is_forced ? 1 : 2))
      return false;
  return true;
}

double fl_hidden_rate(const fl_cfl_rule *rule, const fl_waves *waves, double t, double dt) {
  /* Uneven, so that periodic data does not vanish at all of them. */
  static const double moments[] = {0, 0.382, 0.707, 1};
  if (nodes_show_all(rule)) return 0;
  double fastest = 0, highest_rate = 0;
  for (size_t i = 0; i < (rule->is_forced && dt > 0 ? FL_COUNT(moments) : 1); i++) {
    fl_interval ranges[FL_PLACES];
    double rate = 0;
    widen_by_forcing(rule, waves->range, t + moments[i] * dt, moments[i] * dt, ranges);
    for (int axis = 0; axis < rule->model->axes; axis++) {
      double speed = largest_speed(rule, axis, ranges, t + moments[i] * dt);
      fastest = fmax(fastest, speed);
      rate += speed / rule->narrowest[axis];
    }
    highest_rate = fmax(highest_rate, rate);
  }
  return fastest > 2 * waves->speed ? highest_rate : 0;
}

static double courant_of(const fl_cfl_rule *rule) {
  return rule->model->problem->time.cfl / (rule->model->problem->space.degree + 1);
}

double fl_step_by_nodes(const fl_cfl_rule *rule, const fl_waves *waves) {
  return courant_of(rule) / waves->crossing_rate;
}

/* While the source keeps a scalar in balance there is nothing to resolve, and a step need only be stable. A
 * balance from which the state runs away does not count. */
static double follow_source(const fl_cfl_rule *rule, const fl_waves *waves, double dt) {
  const double rate = waves->source_rate;
  if (!(rate * dt > rule->resolution.tolerated)) return dt;
  const double size =
      fmax(fl_largest_magnitude(waves->range), BALANCED * fl_largest_magnitude(rule->model->scalar->data));
  if (rule->model->equation->is_system || waves->source_size > BALANCED * rate * size ||
      waves->source_growth * dt > rule->resolution.tolerated)
    return rule->resolution.wanted / rate;
  return rule->is_explicit && rate * dt > 1.5 ? 1 / rate : dt;
}

/* The nodes set the step, unless they hide waves more than twice as fast: Buckley-Leverett's jump from 1 to 0
 * has speed 0 at every node, and so has a fluid at rest before its inflow. */
double fl_cfl_step(const fl_cfl_rule *rule, const fl_waves *waves, double t, double longest) {
  const double courant = courant_of(rule), by_nodes = fl_step_by_nodes(rule, waves);
  const double bound = by_nodes < longest ? by_nodes : longest;
  /* A step that a switch or the end cuts short follows the source as closely as the steps before it. */
  const fl_problem *problem = rule->model->problem;
  const double uncut = fmin(by_nodes, problem->time.max_dt > 0 ? problem->time.max_dt
                                                               : problem->time.end - problem->time.start);
  double dt = fmin(bound, follow_source(rule, waves, fmax(bound, uncut))),
         rate = fl_hidden_rate(rule, waves, t, dt);
  if (rate * dt <= courant) return dt < bound ? dt : by_nodes;
  for (int halving = 0; halving < MOST_HALVINGS && courant / rate < dt / 2; halving++) {
    dt /= 2;
    rate = fl_hidden_rate(rule, waves, t, dt);
  }
  return fmin(dt, courant / rate);
}

double fl_sampled_source_rate(const fl_cfl_rule *rule, fl_interval states, double t) {
  const fl_expression *source = rule->model->problem->source[0];
  const double spacing = fl_width(states) / (RATE_SAMPLES - 1);
  double u[RATE_SAMPLES], values[RATE_SAMPLES], rate = 0;
  for (int k = 0; k < RATE_SAMPLES; k++) u[k] = states.low + k * spacing;
  for (int i = 0; i < (source->variables & FL_USES_POSITION ? FL_PLACES : 1); i++) {
    fl_sample_curve(&(fl_curve){source, {rule->places[i], rule->places[FL_PLACES + i]}, t}, RATE_SAMPLES, u,
                    values);
    for (int k = 1; k < RATE_SAMPLES; k++)
      if (isfinite(values[k] - values[k - 1])) rate = fmax(rate, fabs(values[k] - values[k - 1]) / spacing);
  }
  return rate;
}

double fl_cfl_verdict(const fl_cfl_rule *rule, const fl_waves *before, const fl_waves *after, double t,
                      double dt) {
  const fl_expression *source = rule->model->problem->source[0];
  fl_waves met = *after;
  met.range = fl_hull(before->range, after->range);
  met.source_size = fmax(before->source_size, after->source_size);
  /* A state that has moved far may have passed faster waves, or a steeper source, on its way. */
  if (!rule->model->equation->is_system &&
      fl_width(met.range) > 1.25 * fl_width(before->range) + 1e-9 * fl_largest_magnitude(met.range)) {
    met.crossing_rate = fmax(met.crossing_rate, fl_hidden_rate(rule, &met, t, 0));
    if (source && source->degree > 1)
      met.source_rate = fmax(met.source_rate, fl_sampled_source_rate(rule, met.range, t));
  }
  const double for_waves = fl_step_by_nodes(rule, &met), eased = dt / TOLERATED_EXCESS;
  if (for_waves >= eased && follow_source(rule, &met, eased) >= eased) return dt;
  /* A step that was far too long leaves a state that says little. */
  return fmax(fmin(for_waves, follow_source(rule, &met, dt)), dt / 16);
}
