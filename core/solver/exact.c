/* The exact solution: given, or derived along characteristics. */
#include "core/equations/equation.h"
#include "core/space/mesh.h"

#include <float.h>
#include <math.h>

enum { BATCH = 128, FEWEST_SAMPLES = 4096, MOST_ITERATIONS = 200 };

/* The periodic continuation of the initial data at x - shift, where shift = u t or a t. */
static void carried_values(const fl_exact *exact, size_t count, const double *x, const double *speeds,
                           double *u) {
  const fl_problem *problem = exact->problem;
  double length = problem->right - problem->left, feet[BATCH];
  double uniform_shift = speeds ? 0 : fmod(problem->equation.speed * exact->t, length);
  for (size_t i = 0; i < count; i++) {
    double foot = x[i] - (speeds ? speeds[i] * exact->t : uniform_shift);
    if (foot < problem->left || foot > problem->right)
      foot -= length * floor((foot - problem->left) / length);
    feet[i] = foot;
  }
  fl_initial_values(problem->data, count, feet, u);
}

static double initial_value(const fl_problem *problem, double x) {
  double u = 0;
  fl_initial_values(problem->data, 1, &x, &u);
  return u;
}

/* The steepest descent of the initial data within [a, b], found by halving. A jump makes it huge. */
static double steepest_descent(const fl_problem *problem, double a, double b) {
  double at_a = initial_value(problem, a), at_b = initial_value(problem, b);
  double narrowest = 1e-7 * (problem->right - problem->left);
  while (b - a > narrowest) {
    double middle = (a + b) / 2, at_middle = initial_value(problem, middle);
    if (middle == a || middle == b) break;
    bool in_left_half = at_a - at_middle > at_middle - at_b;
    *(in_left_half ? &b : &a) = middle;
    *(in_left_half ? &at_b : &at_a) = at_middle;
  }
  return (at_a - at_b) / (b - a);
}

/* Such a jump is a shock from the start, however small it is. */
static bool table_jumps_down(const fl_problem *problem) {
  const double *x = problem->data->table.x, *u = problem->data->table.u;
  for (size_t i = 1; i < problem->data->table.count; i++)
    if (x[i] == x[i - 1] && u[i] < u[i - 1] && x[i] > problem->left && x[i] < problem->right) return true;
  return false;
}

/* Characteristics first cross at t = 1 / max(-u0'). Also finds the data's range. */
static bool before_the_shock(fl_exact *exact) {
  const fl_problem *problem = exact->problem;
  size_t samples = (fl_problem_unknowns(problem) + FEWEST_SAMPLES) / BATCH * BATCH;
  double spacing = (problem->right - problem->left) / (double)samples;
  double at_left = initial_value(problem, nextafter(problem->left, INFINITY)), previous = at_left;
  double last_inside = nextafter(problem->right, -INFINITY);
  double largest_drop = -INFINITY, drop_end = 0, low = at_left, high = at_left;
  for (size_t first = 1; first <= samples; first += BATCH) {
    double x[BATCH], u[BATCH];
    for (size_t i = 0; i < BATCH; i++) {
      x[i] = problem->left + (double)(first + i) * spacing;
      if (x[i] > last_inside) x[i] = last_inside;
    }
    fl_initial_values(problem->data, BATCH, x, u);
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
  double descent = steepest_descent(problem, fmax(drop_end - spacing, problem->left), drop_end);
  return !drops_at_the_seam && !table_jumps_down(problem) && descent * exact->t < 1;
}

/* Before the shock, g(u) = u - u0(x - u t) increases: the secant method, kept inside a shrinking bracket. */
static void solve_characteristics(const fl_exact *exact, size_t count, const double *x, double *u) {
  double low[BATCH], high[BATCH], last_u[BATCH] = {0}, last_g[BATCH] = {0}, carried[BATCH];
  double tolerance = 2 * DBL_EPSILON * fmax(fabs(exact->low), fabs(exact->high));
  for (size_t i = 0; i < count; i++) {
    low[i] = exact->low, high[i] = exact->high;
    u[i] = (low[i] + high[i]) / 2;
  }
  bool settled = false;
  for (int iteration = 0; iteration < MOST_ITERATIONS && !settled; iteration++) {
    carried_values(exact, count, x, u, carried);
    settled = true;
    for (size_t i = 0; i < count; i++) {
      double g = u[i] - carried[i];
      *(g < 0 ? &low[i] : &high[i]) = u[i];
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

bool fl_exact_init(fl_exact *exact, const fl_problem *problem, int variable, double t) {
  *exact = (fl_exact){.problem = problem, .data = &problem->data[variable], .t = t};
  if (exact->data->exact) return true;
  fl_derivation derivation = problem->equation.type->derivation;
  if (derivation == FL_NOT_DERIVED || fl_has_source(problem) || !fl_is_periodic(problem)) return false;
  return derivation == FL_BY_TRANSLATION || before_the_shock(exact);
}

void fl_exact_evaluate(const fl_exact *exact, size_t count, const double *x, double *u) {
  const fl_problem *problem = exact->problem;
  if (exact->data->exact) {
    fl_expression_evaluate(exact->data->exact, &(fl_points){.count = count, .x = x, .t = exact->t}, u);
    return;
  }
  for (size_t first = 0; first < count; first += BATCH) {
    size_t batch = count - first < BATCH ? count - first : BATCH;
    if (problem->equation.type->derivation == FL_BY_TRANSLATION)
      carried_values(exact, batch, x + first, NULL, u + first);
    else
      solve_characteristics(exact, batch, x + first, u + first);
  }
}
