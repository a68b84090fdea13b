#include "core/operator/diagnosis.h"

#include "core/equations/variables.h"
#include "core/operator/nodal/engine.h"
#include "core/problem/data.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_QUOTE = 160, MOST_POINTS = FL_MAX_NODES + FL_MAX_AXES * FL_SIDES * FL_MAX_MODES };

#define BLOWN_UP 1e60

typedef struct {
  const fl_operator *op;
  fl_expression *positive[FL_MAX_POSITIVE_VARIABLES];
  fl_cause cause;
  fl_error *report;
  bool blown_up;
  /* An element's points: those of the volume, then the faces' as [axis][side][line]. */
  fl_points points;
  size_t volume_points;
  double u[FL_MAX_VARIABLES * MOST_POINTS], x[FL_MAX_AXES * MOST_POINTS], values[MOST_POINTS];
} inquiry;

static void place_points(inquiry *q, size_t element, const fl_rule *volume) {
  const fl_problem *problem = q->op->problem;
  const size_t along = (size_t)volume->count, lines = (size_t)q->op->nodal->grid.lines;
  for (int axis = 0; axis < problem->axes; axis++) {
    const size_t index = fl_element_along(problem, axis, element);
    double nodes[FL_MAX_POINTS], *x = q->x + (size_t)axis * q->points.count;
    fl_axis_points(&problem->axis[axis], volume, FL_ONE_ULP_INSIDE, index, nodes);
    for (size_t i = 0; i < q->volume_points; i++) *x++ = nodes[axis == 0 ? i % along : i / along];
    for (int normal = 0; normal < problem->axes; normal++)
      for (int side = 0; side < FL_SIDES; side++)
        for (size_t line = 0; line < lines; line++)
          *x++ = normal == axis ? fl_element_end(&problem->axis[axis], index, side, FL_ONE_ULP_INSIDE)
                                : nodes[line];
  }
}

static double weighted_sum(int count, const double *weights, const double *values, int step) {
  double change = 0;
  for (int i = 1; i < count; i++) change += weights[i] * (values[i * step] - values[0]);
  return values[0] + change;
}

static void gather_variable(inquiry *q, size_t element, int variable) {
  const fl_nodal *nodal = q->op->nodal;
  const fl_nodal_grid *grid = &nodal->grid;
  double nodes[FL_MAX_NODES], *first = q->u + (size_t)variable * q->points.count, *u = first;
  fl_get_values(q->op, q->op->halt.undefined, fl_layout_slot(&q->op->layout, element), variable, nodes);
  for (size_t i = 0; i < q->volume_points; i++)
    *u++ = nodal->finer
               ? weighted_sum(grid->nodes, nodal->finer->interpolation + i * (size_t)grid->nodes, nodes, 1)
               : nodes[i];
  for (int axis = 0; axis < grid->axes; axis++)
    for (int side = 0; side < FL_SIDES; side++)
      for (int line = 0; line < grid->lines; line++)
        *u++ = weighted_sum(grid->nodes, grid->matrices.trace[side],
                            nodes + line * (axis == 0 ? grid->nodes : 1), axis == 0 ? 1 : grid->nodes);
  for (const double *value = first; value < u; value++) q->blown_up |= !(fabs(*value) < BLOWN_UP);
  if (q->op->model.equation->is_system) return;
  /* The kernels forgive round-off at the edge of the domain. */
  const double slack = fl_domain_slack(nodal->domain, q->op->model.scalar->data);
  for (double *value = first; value < u; value++) {
    if (*value < nodal->domain.low && *value >= nodal->domain.low - slack) *value = nodal->domain.low;
    if (*value > nodal->domain.high && *value <= nodal->domain.high + slack) *value = nodal->domain.high;
  }
}

static void copy_point(const inquiry *q, size_t i, double *u, double *x) {
  for (int v = 0; v < q->op->model.variables; v++) u[v] = q->u[(size_t)v * q->points.count + i];
  for (int axis = 0; axis < q->op->problem->axes; axis++) x[axis] = q->x[(size_t)axis * q->points.count + i];
}

/* Whether the expression has a value at the same place and time for the initial state, or for some plain
 * ones. */
static bool depends_on_state(const inquiry *q, const fl_expression *expression, const double *x) {
  const fl_problem *problem = q->op->problem;
  const double others[] = {NAN, 1, 0.5, -1, 1e-3, 1e3};
  for (size_t k = 0; expression->variables & FL_USES_U && k < FL_COUNT(others); k++) {
    double u[FL_MAX_VARIABLES];
    for (int v = 0; v < q->op->model.variables; v++)
      u[v] = k == 0 ? fl_value_at(problem->initial[v], NULL, x, problem->time.start) : others[k];
    if (isfinite(fl_value_at(expression, u, x, q->points.t))) return true;
  }
  return false;
}

static void blame(inquiry *q, const char *role, const fl_expression *expression, const char *text,
                  const double *u, const double *x) {
  const fl_problem *problem = q->op->problem;
  char state[160] = "";
  q->cause = depends_on_state(q, expression, x) ? FL_OUTSIDE_DOMAIN : FL_UNDEFINED_DATA;
  for (int v = 0;
       expression->variables & FL_USES_U && v < q->op->model.variables && strlen(state) < sizeof state / 2;
       v++)
    snprintf(state + strlen(state), sizeof state - strlen(state), "%s%s = %.9g", v == 0 ? ", where " : ", ",
             fl_variable_name(problem, v), u[v]);
  if (!text) text = "(a table)";
  size_t length = strnlen(text, LONGEST_QUOTE);
  while (((unsigned char)text[length] & 0xc0) == 0x80) length--; /* not within a character */
  fl_fail(q->report, "%s \"%.*s%s\" is not finite at %s, t = %.9g%s", role, (int)length, text,
          text[length] ? "..." : "",
          fl_position_text(problem->axes, &(fl_points){.count = 1, .x = x}, 0, 9).text, q->points.t, state);
}

/* At the first `count` points. `quoted` is what the user typed. */
static void check(inquiry *q, const char *role, const fl_expression *expression, const fl_expression *quoted,
                  size_t count) {
  if (!expression || q->cause != FL_NO_CAUSE) return;
  fl_expression_evaluate(expression, &q->points, q->values);
  for (size_t i = 0; i < count && q->cause == FL_NO_CAUSE; i++) {
    double u[FL_MAX_VARIABLES] = {0}, x[FL_MAX_AXES];
    if (isfinite(q->values[i])) continue;
    copy_point(q, i, u, x);
    blame(q, role, expression, quoted->text, u, x);
  }
}

static void check_positive(inquiry *q, const char *prefix, fl_cause cause, const fl_points *points) {
  const fl_equation *equation = q->op->model.equation;
  for (int k = 0; equation->positive[k] && q->positive[k] && q->cause == FL_NO_CAUSE; k++) {
    fl_expression_evaluate(q->positive[k], points, q->values);
    for (size_t i = 0; i < points->count && q->cause == FL_NO_CAUSE; i++) {
      if (!(q->values[i] <= 0)) continue;
      q->cause = cause;
      fl_fail(q->report, "%s %s is not positive at %s, t = %.6g: it is %.6g", prefix, equation->positive[k],
              fl_position_text(q->op->problem->axes, points, i, 6).text, points->t, q->values[i]);
    }
  }
}

static void check_boundary(inquiry *q, int axis, fl_side side) {
  static const char *const roles[FL_MAX_AXES][FL_SIDES] = {
      {"The left boundary value", "The right boundary value"},
      {"The bottom boundary value", "The top boundary value"}};
  const fl_axis *along = &q->op->problem->axis[axis];
  const size_t lines = (size_t)q->op->nodal->grid.lines,
               first = q->volume_points + (size_t)(FL_SIDES * axis + (int)side) * lines;
  for (size_t i = first; i < first + lines && q->cause == FL_NO_CAUSE; i++) {
    double inner[FL_MAX_VARIABLES] = {0}, outer[FL_MAX_VARIABLES] = {0}, x[FL_MAX_AXES];
    copy_point(q, i, inner, x);
    x[axis] = fl_axis_end(along, side);
    for (int v = 0; v < q->op->model.variables && q->cause == FL_NO_CAUSE; v++) {
      const fl_expression *value = along->boundary[side].value[v];
      if (!isfinite(outer[v] = fl_value_at(value, inner, x, q->points.t)))
        blame(q, roles[axis][side], value, value->text, inner, x);
    }
    check_positive(q, roles[axis][side], FL_UNDEFINED_DATA, &(fl_points){1, outer, x, q->points.t});
    for (int v = 0; v < q->op->model.variables && q->cause == FL_NO_CAUSE; v++) {
      const fl_expression *flux = q->op->problem->equation.flux[axis][v];
      if (!flux || isfinite(fl_value_at(flux, outer, x, q->points.t))) continue;
      blame(q, "The flux", flux, flux->text, outer, x);
      q->cause = FL_UNDEFINED_DATA; /* no step or limiter changes a boundary's value */
    }
  }
}

static void check_element(inquiry *q, size_t element) {
  const fl_problem *problem = q->op->problem;
  const size_t all = q->points.count;
  check_positive(q, "The variable", FL_LOST_POSITIVITY, &q->points);
  for (int v = 0; v < q->op->model.variables; v++) {
    for (int axis = 0; axis < problem->axes; axis++)
      check(q, "The flux", problem->equation.flux[axis][v], problem->equation.flux[axis][v], all);
    check(q, "The source", problem->source[v], problem->source[v], q->volume_points);
  }
  check(q, "The entropy", problem->equation.entropy, problem->equation.entropy, q->volume_points);
  for (int axis = 0; axis < problem->axes; axis++) {
    const size_t index = fl_element_along(problem, axis, element);
    const fl_boundary *ends = problem->axis[axis].boundary;
    check(q, "The wave speed", problem->equation.speed[axis], problem->equation.speed[axis], all);
    if (index == 0 && ends[FL_LEFT].type == FL_DIRICHLET) check_boundary(q, axis, FL_LEFT);
    if (index + 1 == problem->axis[axis].elements && ends[FL_RIGHT].type == FL_DIRICHLET)
      check_boundary(q, axis, FL_RIGHT);
  }
}

/* At the values that a Dirichlet boundary gives to the element's face. */
static void check_boundary_slope(inquiry *q, int axis, fl_side side) {
  const fl_axis *along = &q->op->problem->axis[axis];
  const fl_expression *slope = q->op->model.scalar[axis].f[FL_FLUX_SLOPE];
  const size_t lines = (size_t)q->op->nodal->grid.lines,
               first = q->volume_points + (size_t)(FL_SIDES * axis + (int)side) * lines;
  if (!slope || along->boundary[side].type != FL_DIRICHLET) return;
  for (size_t i = first; i < first + lines && q->cause == FL_NO_CAUSE; i++) {
    double inner[FL_MAX_VARIABLES], x[FL_MAX_AXES];
    copy_point(q, i, inner, x);
    x[axis] = fl_axis_end(along, side);
    const double outer[FL_MAX_VARIABLES] = {
        fl_value_at(along->boundary[side].value[0], inner, x, q->points.t)};
    if (!isfinite(fl_value_at(slope, outer, x, q->points.t)))
      blame(q, "The wave speed of the flux", slope, q->op->problem->equation.flux[axis][0]->text, outer, x);
  }
}

/* Only if the flux has a value everywhere. */
static void check_slopes(inquiry *q, size_t element) {
  for (int axis = 0; axis < q->op->problem->axes; axis++) {
    const size_t index = fl_element_along(q->op->problem, axis, element);
    check(q, "The wave speed of the flux", q->op->model.scalar[axis].f[FL_FLUX_SLOPE],
          q->op->problem->equation.flux[axis][0], q->points.count);
    if (index == 0) check_boundary_slope(q, axis, FL_LEFT);
    if (index + 1 == q->op->problem->axis[axis].elements) check_boundary_slope(q, axis, FL_RIGHT);
  }
  if (q->cause == FL_OUTSIDE_DOMAIN) q->cause = FL_INFINITE_SPEED;
}

static void examine_elements(inquiry *q, fl_operator *op, void (*examine)(inquiry *, size_t)) {
  const fl_rule *volume = op->nodal->finer ? &op->nodal->finer->rule : &op->element.nodes.rule;
  q->volume_points = (size_t)volume->count * (size_t)op->nodal->grid.lines;
  q->points = (fl_points){q->volume_points + (size_t)(op->problem->axes * FL_SIDES * op->nodal->grid.lines),
                          q->u, q->x, op->halt.t};
  for (size_t element = 0;
       element < fl_problem_elements(op->problem) && q->cause == FL_NO_CAUSE && !q->blown_up; element++) {
    if (element % 4096 == 4095 && fl_operator_interrupted(op)) return;
    place_points(q, element, volume);
    for (int v = 0; v < op->model.variables; v++) gather_variable(q, element, v);
    if (!q->blown_up) examine(q, element);
  }
}

fl_cause fl_diagnose(fl_operator *op, fl_error *report) {
  const fl_equation *equation = op->model.equation;
  inquiry *q = calloc(1, sizeof *q);
  if (!q) return FL_NO_CAUSE;
  q->op = op;
  q->report = report;
  for (int k = 0; equation->positive[k]; k++)
    q->positive[k] = fl_equation_formula(op->problem, equation->positive[k], 0, report);
  examine_elements(q, op, check_element);
  if (equation->is_typed && !equation->is_system) examine_elements(q, op, check_slopes);
  if (q->cause == FL_NO_CAUSE && !q->blown_up && equation->is_typed) {
    q->cause = FL_OUTSIDE_DOMAIN;
    fl_fail(report, "%s is not finite at t = %.9g, for a state between those of two neighbouring points",
            equation->is_system ? "The two-point flux or the entropy's gradient" : "The flux", op->halt.t);
  }
  const fl_cause cause = q->cause;
  for (int k = 0; k < FL_MAX_POSITIVE_VARIABLES; k++) fl_expression_free(q->positive[k]);
  free(q);
  return cause;
}
