/* What may make a scalar's result wrong although its run succeeds. */
#include "core/problem/data.h"
#include "core/solver/forecast.h"

enum { JUMP_SAMPLES = 256 };

static bool waves_enter_at(const fl_model *model, int axis, fl_side side) {
  const fl_problem *problem = model->problem;
  const fl_axis *along = &problem->axis[axis];
  double x[FL_MAX_AXES * FL_PLACES], u[FL_PLACES], speed[FL_PLACES];
  const fl_points points = {FL_PLACES, u, x, problem->time.start};
  if (along->boundary[side].type != FL_OUTFLOW) return false;
  fl_domain_places(problem, x);
  for (int i = 0; i < FL_PLACES; i++)
    x[axis * FL_PLACES + i] =
        fl_element_end(along, side == FL_LEFT ? 0 : along->elements - 1, side, FL_ONE_ULP_INSIDE);
  fl_expression_evaluate(problem->initial[0], &points, u);
  fl_expression_evaluate(model->scalar[axis].f[FL_FLUX_SLOPE], &points, speed);
  /* Round-off does not count, such as that of sin(pi x) at x = 1. */
  const fl_scalar_flux *flux = &model->scalar[axis];
  const double inside[] = {problem->axis[0].left + 0.382 * fl_axis_length(problem->axis),
                           x[FL_PLACES + FL_PLACES / 2]};
  const double typical = fl_largest_magnitude(
      fl_flux_range(flux, FL_FLUX_SLOPE, flux->data.low, flux->data.high, inside, points.t));
  for (int i = 0; i < FL_PLACES; i++)
    if ((side == FL_LEFT ? speed[i] : -speed[i]) > (isfinite(typical) ? 1e-6 * typical : 0)) return true;
  return false;
}

/* Finite volumes of first order with a monotone flux find the right shocks, and so do elements that blend
 * them in. */
static bool finds_right_shocks(const fl_problem *problem) {
  const bool is_monotone = problem->space.flux == FL_LLF || problem->space.flux == FL_GODUNOV;
  return is_monotone &&
         (problem->space.degree == 0 || (problem->limiter.subcell && problem->limiter.alpha_max >= 0.5));
}

static bool has_switch_in_space(const fl_expression *flux) {
  for (const fl_node *node = flux->nodes; node < flux->nodes + flux->count; node++) {
    const bool switches = node->op == OP_LESS || node->op == OP_LESS_EQUAL || node->op == OP_MOD ||
                          (node->op == OP_FUNCTION && !node->function->slope);
    if (switches && node->uses & FL_USES_POSITION && !(node->uses & FL_USES_U)) return true;
  }
  return false;
}

/* Halves an interval towards its larger change, and returns the change that is left. */
static double narrow_down(fl_curve *curve, int axis, double u, fl_interval *between) {
  double ends[FL_SIDES];
  for (int side = 0; side < FL_SIDES; side++) {
    curve->x[axis] = side == FL_LEFT ? between->low : between->high;
    ends[side] = fl_curve_at(curve, u);
  }
  for (int halving = 0; halving < 45; halving++) {
    curve->x[axis] = fl_midpoint(*between);
    const double value = fl_curve_at(curve, u);
    const bool in_left_half = fabs(value - ends[FL_LEFT]) > fabs(ends[FL_RIGHT] - value);
    *between = in_left_half ? (fl_interval){between->low, curve->x[axis]}
                            : (fl_interval){curve->x[axis], between->high};
    ends[in_left_half ? FL_RIGHT : FL_LEFT] = value;
  }
  return fabs(ends[FL_RIGHT] - ends[FL_LEFT]);
}

/* Along one line through the domain, at the start. */
static void look_for_jump(const fl_model *model, int axis, fl_doubts *doubts) {
  const fl_problem *problem = model->problem;
  const fl_axis *along = &problem->axis[axis], *across = &problem->axis[problem->axes - 1 - axis];
  const fl_scalar_flux *flux = &model->scalar[axis];
  const double u =
      fl_width(flux->data) > 0 || flux->data.low != 0 ? flux->data.low + 0.382 * fl_width(flux->data) : 0.382;
  const double spacing = fl_axis_length(along) / JUMP_SAMPLES;
  fl_curve curve = {flux->f[FL_FLUX_VALUE], .t = problem->time.start};
  curve.x[1 - axis] = across->left + 0.47 * fl_axis_length(across);
  double values[JUMP_SAMPLES + 1];
  for (int k = 0; k <= JUMP_SAMPLES; k++) {
    curve.x[axis] = along->left + k * spacing;
    values[k] = fl_curve_at(&curve, u);
  }
  for (int k = 0; k < JUMP_SAMPLES && !doubts->flux_jumps_inside_element; k++) {
    const double change = fabs(values[k + 1] - values[k]),
                 beside = k > 0 ? fabs(values[k] - values[k - 1]) : 0;
    fl_interval between = {along->left + k * spacing, along->left + (k + 1) * spacing};
    if (!(change > 2 * beside) ||
        !(narrow_down(&curve, axis, u, &between) > fmax(change / 2, 1e-6 * fabs(values[k]))))
      continue;
    const size_t element = fl_axis_element_at(along, between.low);
    const double to_edge =
        fmin(between.low - fl_axis_edge(along, element), fl_axis_edge(along, element + 1) - between.low);
    doubts->flux_jumps_inside_element = to_edge > 1e-12 * fmax(fl_axis_length(along), fabs(between.low));
    doubts->jump_position = doubts->flux_jumps_inside_element ? fl_midpoint(between) : 0;
  }
}

void fl_doubt_scalar_flux(const fl_model *model, fl_doubts *doubts) {
  const fl_problem *problem = model->problem;
  for (int axis = 0; axis < problem->axes; axis++) {
    doubts->waves_enter |= waves_enter_at(model, axis, FL_LEFT) || waves_enter_at(model, axis, FL_RIGHT);
    doubts->not_convex |=
        !finds_right_shocks(problem) && fl_flux_has_inflection(&model->scalar[axis], problem);
    if (problem->space.degree > 0 && has_switch_in_space(model->scalar[axis].f[FL_FLUX_VALUE]))
      look_for_jump(model, axis, doubts);
  }
}
