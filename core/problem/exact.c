/* The exact solution: given, that of a Riemann problem, or derived along characteristics. */
#include "core/expression/program.h"
#include "core/mesh/mesh.h"
#include "core/problem/riemann.h"

#include <float.h>
#include <math.h>

enum { BATCH = 128, FEWEST_SAMPLES = 4096, MOST_ITERATIONS = 200 };

static double elapsed(const fl_exact *exact) {
  return exact->t - exact->problem->time.start;
}

static void initial_values(const fl_problem *problem, size_t count, const double *x, double *u) {
  fl_expression_evaluate(problem->initial[0], &(fl_points){.count = count, .x = x, .t = problem->time.start},
                         u);
}

static double initial_value(const fl_problem *problem, double x) {
  return fl_value_at(problem->initial[0], NULL, &x, problem->time.start);
}

/* The same point within a periodic axis. */
static double wrapped(const fl_axis *axis, double x) {
  if (x >= axis->left && x <= axis->right) return x;
  double length = fl_axis_length(axis);
  return x - length * floor((x - axis->left) / length);
}

/* u0(x - a t) at `count` points, whose y lie `stride` after their x. */
static void translate(const fl_exact *exact, size_t count, const double *x, size_t stride, double *u) {
  const fl_problem *problem = exact->problem;
  double feet[FL_MAX_AXES * BATCH];
  for (size_t k = 0; k < (size_t)problem->axes; k++) {
    const fl_axis *axis = &problem->axis[k];
    double shift = fmod(problem->equation.constant[k] * elapsed(exact), fl_axis_length(axis));
    for (size_t i = 0; i < count; i++) feet[k * count + i] = wrapped(axis, x[k * stride + i] - shift);
  }
  initial_values(problem, count, feet, u);
}

/* The steepest descent of the initial data within [a, b], found by halving. A jump makes it huge. */
static double steepest_descent(const fl_problem *problem, double a, double b) {
  double at_a = initial_value(problem, a), at_b = initial_value(problem, b);
  double narrowest = 1e-7 * fl_axis_length(problem->axis);
  while (b - a > narrowest) {
    double middle = (a + b) / 2, at_middle = initial_value(problem, middle);
    if (middle == a || middle == b) break;
    if (at_a - at_middle > at_middle - at_b) {
      b = middle;
      at_b = at_middle;
    } else {
      a = middle;
      at_a = at_middle;
    }
  }
  return (at_a - at_b) / (b - a);
}

/* Characteristics first cross after the time 1 / max(-u0'). Also finds the data's range. */
static bool before_the_shock(fl_exact *exact) {
  const fl_problem *problem = exact->problem;
  const fl_axis *axis = problem->axis;
  if (fl_expression_has_falling_jump(problem->initial[0], axis->left, axis->right)) return false;
  size_t samples = (fl_problem_nodes(problem) + FEWEST_SAMPLES) / BATCH * BATCH;
  double spacing = fl_axis_length(axis) / (double)samples;
  double at_left = initial_value(problem, nextafter(axis->left, INFINITY)), previous = at_left;
  double last_inside = nextafter(axis->right, -INFINITY);
  double largest_drop = -INFINITY, drop_end = 0, low = at_left, high = at_left;
  for (size_t first = 1; first <= samples; first += BATCH) {
    double x[BATCH], u[BATCH];
    for (size_t i = 0; i < BATCH; i++) {
      x[i] = axis->left + (double)(first + i) * spacing;
      if (x[i] > last_inside) x[i] = last_inside;
    }
    initial_values(problem, BATCH, x, u);
    for (size_t i = 0; i < BATCH; i++) {
      if (!isfinite(u[i] - previous)) return false;
      if (previous - u[i] > largest_drop) largest_drop = previous - u[i], drop_end = x[i];
      if (u[i] < low) low = u[i];
      if (u[i] > high) high = u[i];
      previous = u[i];
    }
  }
  exact->low = low - (high - low) / 8;
  exact->high = high + (high - low) / 8;
  bool drops_at_the_seam = previous - at_left > 1e-7 * (high - low);
  double descent = steepest_descent(problem, fmax(drop_end - spacing, axis->left), drop_end);
  return !drops_at_the_seam && descent * elapsed(exact) < 1;
}

/* Before the shock, g(u) = u - u0(x - u t) increases: the secant method, kept inside a shrinking bracket. */
static void solve_characteristics(const fl_exact *exact, size_t count, const double *x, double *u) {
  double low[BATCH], high[BATCH], last_u[BATCH] = {0}, last_g[BATCH] = {0}, feet[BATCH], carried[BATCH];
  double tolerance = 2 * DBL_EPSILON * fmax(fabs(exact->low), fabs(exact->high));
  for (size_t i = 0; i < count; i++) {
    low[i] = exact->low, high[i] = exact->high;
    u[i] = (low[i] + high[i]) / 2;
  }
  bool settled = false;
  for (int iteration = 0; iteration < MOST_ITERATIONS && !settled; iteration++) {
    for (size_t i = 0; i < count; i++) feet[i] = wrapped(exact->problem->axis, x[i] - u[i] * elapsed(exact));
    initial_values(exact->problem, count, feet, carried);
    settled = true;
    for (size_t i = 0; i < count; i++) {
      double g = u[i] - carried[i];
      if (g < 0)
        low[i] = u[i];
      else
        high[i] = u[i];
      if (fabs(g) <= tolerance || high[i] - low[i] <= tolerance) continue;
      double next = iteration == 0 ? carried[i] : u[i] - g * (u[i] - last_u[i]) / (g - last_g[i]);
      bool trusted = next > low[i] && next < high[i] && (iteration < 16 || iteration % 2);
      last_u[i] = u[i], last_g[i] = g;
      u[i] = trusted ? next : (low[i] + high[i]) / 2;
      if (trusted && iteration > 0 && fabs(next - last_u[i]) <= tolerance) low[i] = high[i] = next;
      settled = false;
    }
  }
}

bool fl_exact_init(fl_exact *exact, const fl_problem *problem, double t) {
  *exact = (fl_exact){.problem = problem, .t = t};
  fl_error ignored;
  if (problem->exact_is_riemann) return fl_riemann_init(&exact->riemann, problem, &ignored);
  if (problem->exact[0]) return true;
  if (problem->source[0] || !fl_is_periodic(problem)) return false;
  if (problem->equation.type == &fl_advection) return true;
  return problem->equation.type == &fl_burgers && problem->axes == 1 && before_the_shock(exact);
}

void fl_exact_evaluate(const fl_exact *exact, int variable, size_t count, const double *x, double *u) {
  const fl_problem *problem = exact->problem;
  if (problem->exact_is_riemann) {
    fl_riemann_evaluate(&exact->riemann, elapsed(exact), variable, count, x, u);
    return;
  }
  if (problem->exact[0]) {
    fl_expression_evaluate(problem->exact[variable], &(fl_points){.count = count, .x = x, .t = exact->t}, u);
    return;
  }
  for (size_t first = 0; first < count; first += BATCH) {
    size_t batch = count - first < BATCH ? count - first : BATCH;
    if (problem->equation.type == &fl_advection)
      translate(exact, batch, x + first, count, u + first);
    else
      solve_characteristics(exact, batch, x + first, u + first);
  }
}

static bool check_finite(const fl_problem *problem, int variable, const fl_points *points, fl_error *error) {
  double u[FL_POINT_BATCH];
  bool named = problem->equation.type->is_system;
  fl_expression_evaluate(problem->exact[variable], points, u);
  for (size_t i = 0; i < points->count; i++)
    if (!isfinite(u[i]))
      return fl_fail(error, "%s%sis not finite at %s, t = %.15g, where the errors are measured",
                     named ? fl_variable_name(problem, variable) : "", named ? " " : "",
                     fl_position_text(problem->axes, points, i, 15).text, points->t);
  return true;
}

bool fl_problem_check_exact(const fl_problem *problem, fl_error *error) {
  if (problem->exact_is_riemann) return fl_riemann_check(problem, error);
  if (!problem->exact[0]) return true;
  fl_rule rule = fl_make_rule(problem->space.basis, 2 * problem->space.degree + 1);
  fl_point_walk walk;
  fl_start_walk(&walk, problem, &rule, FL_ON_THE_EDGE, 0, fl_problem_elements(problem));
  while (fl_next_points(&walk)) {
    fl_points points = {.count = walk.count, .x = walk.x, .t = problem->time.end};
    for (int variable = 0; variable < fl_problem_variables(problem); variable++)
      if (!check_finite(problem, variable, &points, error)) return false;
  }
  return true;
}
