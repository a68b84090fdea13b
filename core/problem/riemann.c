/* Recognises a Riemann problem: two constant states, and nothing else that would start a wave. */
#include "core/problem/riemann.h"
#include "core/expression/program.h"
#include "core/mesh/mesh.h"

#include <float.h>

enum { DENSITY, MOMENTUM, ENERGY, MOST_VARIABLES };
enum { EVEN_SAMPLES = 8 * FL_POINT_BATCH, BOUNDARY_SAMPLES = 16 };

#define SAME_STATE 1e-12 /* relative */
#define NEEDS "\"riemann\" needs "

typedef struct {
  double u[MOST_VARIABLES];
} conserved_state;

typedef struct {
  const fl_problem *problem;
  int variables;
  conserved_state state[FL_SIDES], tolerance[FL_SIDES];
  double end[FL_SIDES]; /* where these are taken */
  fl_interval jump;     /* from the last point with the left state to the first with the right one */
} two_states;

static conserved_state evaluate(const two_states *data, const fl_expressions formulas,
                                const fl_points *point) {
  conserved_state state = {0};
  for (int k = 0; k < data->variables; k++) fl_expression_evaluate(formulas[k], point, &state.u[k]);
  return state;
}

static conserved_state initial_state(const two_states *data, double x) {
  const fl_problem *problem = data->problem;
  return evaluate(data, problem->initial, &(fl_points){.count = 1, .x = &x, .t = problem->time.start});
}

static bool is_state_of(const two_states *data, fl_side side, conserved_state state) {
  for (int k = 0; k < data->variables; k++)
    if (!(fabs(state.u[k] - data->state[side].u[k]) <= data->tolerance[side].u[k])) return false;
  return true;
}

static bool has_source(const fl_problem *problem) {
  for (int k = 0; k < fl_problem_variables(problem); k++) {
    const fl_expression *source = problem->source[k];
    if (source && (fl_expression_variables(source) || fl_value_at(source, NULL, NULL, 0) != 0)) return true;
  }
  return false;
}

static bool take_end_state(two_states *data, fl_riemann *riemann, fl_side side, fl_error *error) {
  const fl_axis *axis = data->problem->axis;
  data->end[side] = fl_element_end(axis, side == FL_LEFT ? 0 : axis->elements - 1, side, FL_CLEARLY_INSIDE);
  data->state[side] = initial_state(data, data->end[side]);
  const double *u = data->state[side].u;
  double velocity = u[MOMENTUM] / u[DENSITY];
  double pressure = riemann->is_water ? data->problem->equation.constant[0] * u[DENSITY] * u[DENSITY] / 2
                                      : (riemann->gamma - 1) * (u[ENERGY] - u[MOMENTUM] * velocity / 2);
  double speed = fabs(velocity) + sqrt(riemann->gamma * pressure / u[DENSITY]);
  riemann->wave[side].initial = (fl_fluid_state){u[DENSITY], velocity, pressure};
  data->tolerance[side] =
      (conserved_state){{SAME_STATE * u[DENSITY], SAME_STATE * u[DENSITY] * speed, SAME_STATE * u[ENERGY]}};
  if (u[DENSITY] > 0 && pressure > 0 && isfinite(speed)) return true;
  return fl_fail(error, NEEDS "finite states with a positive %s, and that at x = %.15g is not one",
                 riemann->is_water ? "depth" : "density and pressure", fl_axis_end(axis, side));
}

/* The point furthest from one end that has its state, by bisection. */
static double extent_of(const two_states *data, fl_side side) {
  double inside = data->end[side], outside = data->end[fl_other_side(side)];
  for (;;) {
    double middle = (inside + outside) / 2;
    if (middle == inside || middle == outside) return inside;
    if (is_state_of(data, side, initial_state(data, middle)))
      inside = middle;
    else
      outside = middle;
  }
}

static bool fail_at_third_state(double x, fl_error *error) {
  return fl_fail(error,
                 NEEDS
                 "initial data that is two constant states with one jump between them, but the state at "
                 "x = %.6g is not that at the end of the domain on its side",
                 x);
}

static bool check_flat(const two_states *data, const fl_points *points, fl_error *error) {
  const fl_expression *bottom = data->problem->equation.bottom;
  if (!bottom) return true;
  double at_left = fl_value_at(bottom, NULL, data->end, points->t), height[FL_POINT_BATCH];
  fl_expression_evaluate(bottom, points, height);
  double tolerance = data->tolerance[FL_LEFT].u[DENSITY] + 4 * DBL_EPSILON * fabs(at_left);
  for (size_t i = 0; i < points->count; i++)
    if (!(fabs(height[i] - at_left) <= tolerance))
      return fl_fail(error, NEEDS "a flat bottom, but it is at %.15g on the left and at %.15g at x = %.6g",
                     at_left, height[i], points->x[i]);
  return true;
}

/* Up to FL_POINT_BATCH points. */
static bool check_points(const two_states *data, size_t count, const double *x, fl_error *error) {
  fl_points points = {.count = count, .x = x, .t = data->problem->time.start};
  double u[MOST_VARIABLES][FL_POINT_BATCH] = {0};
  if (!check_flat(data, &points, error)) return false;
  for (int k = 0; k < data->variables; k++) fl_expression_evaluate(data->problem->initial[k], &points, u[k]);
  for (size_t i = 0; i < count; i++) {
    conserved_state state = {{u[DENSITY][i], u[MOMENTUM][i], u[ENERGY][i]}};
    if ((x[i] <= data->jump.low && !is_state_of(data, FL_LEFT, state)) ||
        (x[i] >= data->jump.high && !is_state_of(data, FL_RIGHT, state)))
      return fail_at_third_state(x[i], error);
  }
  return true;
}

static bool find_jump(two_states *data, fl_error *error) {
  const fl_axis *axis = data->problem->axis;
  if (is_state_of(data, FL_LEFT, data->state[FL_RIGHT]))
    data->jump.low = data->jump.high = (axis->left + axis->right) / 2;
  else
    data->jump = (fl_interval){extent_of(data, FL_LEFT), extent_of(data, FL_RIGHT)};

  for (size_t first = 0; first < EVEN_SAMPLES; first += FL_POINT_BATCH) {
    double x[FL_POINT_BATCH];
    for (size_t i = 0; i < FL_POINT_BATCH; i++)
      x[i] = axis->left + ((double)(first + i) + 0.5) / EVEN_SAMPLES * fl_axis_length(axis);
    if (!check_points(data, FL_POINT_BATCH, x, error)) return false;
  }
  /* A formula such as sign(x) has a third value on the jump itself, which does not count. */
  double round_off = 16 * DBL_EPSILON * fmax(fabs(axis->left), fabs(axis->right));
  return fabs(data->jump.high - data->jump.low) <= round_off ||
         fail_at_third_state(fl_midpoint(data->jump), error);
}

static double arrival_time(const fl_riemann *riemann, const fl_problem *problem, fl_side side) {
  double speed = fl_riemann_spread(riemann, side);
  if (speed == 0) return INFINITY;
  return problem->time.start + fabs(fl_axis_end(problem->axis, side) - riemann->position) / speed;
}

/* A boundary must leave its state alone until a wave arrives there. */
static bool check_boundary(const two_states *data, fl_side side, double arrival, fl_error *error) {
  const fl_problem *problem = data->problem;
  const fl_boundary *boundary = &problem->axis->boundary[side];
  const char *name = side == FL_LEFT ? "left" : "right";
  const double *u = data->state[side].u;
  if (boundary->type == FL_PERIODIC && !is_state_of(data, side, data->state[fl_other_side(side)]))
    return fl_fail(error, NEEDS "one jump, but periodic ends make a second where they meet; give the domain "
                                "\"outflow\" boundaries");
  if (boundary->type == FL_WALL && fabs(u[MOMENTUM]) > data->tolerance[side].u[MOMENTUM])
    return fl_fail(error,
                   NEEDS "the state at a wall to be at rest, but it moves at the %s one, which starts a "
                         "second wave; make that boundary \"outflow\"",
                   name);
  if (boundary->type != FL_DIRICHLET || !boundary->value[0]) return true;
  double duration = fmax(0, fmin(arrival, problem->time.end) - problem->time.start);
  for (int i = 0; i < BOUNDARY_SAMPLES; i++) {
    fl_points point = {1, u, &data->end[side], problem->time.start + duration * i / BOUNDARY_SAMPLES};
    if (!is_state_of(data, side, evaluate(data, boundary->value, &point)))
      return fl_fail(error,
                     NEEDS "the %s boundary's value to be the initial state there, but it differs at "
                           "t = %.6g, which starts a second wave",
                     name, point.t);
  }
  return true;
}

static bool recognise(two_states *data, fl_riemann *riemann, const fl_problem *problem, fl_error *error) {
  bool is_water = problem->equation.type == fl_equation_named("shallow_water");
  *data = (two_states){.problem = problem, .variables = is_water ? 2 : 3};
  *riemann = (fl_riemann){.is_water = is_water, .gamma = is_water ? 2 : problem->equation.constant[0]};
  if (!is_water && problem->equation.type != fl_equation_named("euler"))
    return fl_fail(error, NEEDS "the equation \"euler\" or \"shallow_water\"; give the solution as formulas");
  if (problem->axes != 1) return fl_fail(error, NEEDS "a domain in one dimension");
  if (has_source(problem)) return fl_fail(error, NEEDS "an equation without a source");
  if (!take_end_state(data, riemann, FL_LEFT, error) || !take_end_state(data, riemann, FL_RIGHT, error) ||
      !find_jump(data, error))
    return false;
  riemann->position = data->jump.high;
  fl_riemann_solve(riemann);
  return check_boundary(data, FL_LEFT, arrival_time(riemann, problem, FL_LEFT), error) &&
         check_boundary(data, FL_RIGHT, arrival_time(riemann, problem, FL_RIGHT), error);
}

bool fl_riemann_init(fl_riemann *riemann, const fl_problem *problem, fl_error *error) {
  two_states data;
  return recognise(&data, riemann, problem, error);
}

bool fl_riemann_check(const fl_problem *problem, fl_error *error) {
  two_states data;
  fl_riemann riemann;
  if (!recognise(&data, &riemann, problem, error)) return false;
  fl_rule rule = fl_make_rule(problem->space.basis, problem->space.degree + 1);
  fl_point_walk walk;
  fl_start_walk(&walk, problem, &rule, FL_CLEARLY_INSIDE, 0, fl_problem_elements(problem));
  while (fl_next_points(&walk))
    if (!check_points(&data, walk.count, walk.x, error)) return false;
  return true;
}

double fl_riemann_boundary_time(const fl_problem *problem) {
  fl_riemann riemann;
  fl_error ignored;
  if (!problem->exact_is_riemann || !fl_riemann_init(&riemann, problem, &ignored)) return INFINITY;
  return fmin(arrival_time(&riemann, problem, FL_LEFT), arrival_time(&riemann, problem, FL_RIGHT));
}
