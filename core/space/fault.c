#include "core/space/fault.h"

#include "core/expression/program.h"
#include "core/space/general.h"
#include "core/space/mesh.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_QUOTE = 200, MOST_POINTS = FL_MAX_POINTS + 2 * FL_SIDES };

#define BLOWN_UP 1e30

static void report(const fl_operator *op, const char *role, const fl_expression *typed, double x, double t,
                   const char *state) {
  if (fl_operator_failed(op)) return;
  size_t length = strnlen(typed->text, LONGEST_QUOTE);
  while (((unsigned char)typed->text[length] & 0xc0) == 0x80) length--; /* not within a character */
  fl_fail(op->fault, "%s \"%.*s%s\" is not finite at x = %.9g, t = %.9g%s", role, (int)length, typed->text,
          typed->text[length] ? "..." : "", fabs(x) < 1e-300 ? 0 : x, t, state);
}

static void check(const fl_operator *op, const char *role, const fl_expression *typed, int derivative,
                  const fl_points *points) {
  if (!typed) return;
  double values[MOST_POINTS];
  fl_expression_evaluate(fl_derivative_of(typed, derivative), points, values);
  for (size_t i = 0; i < points->count; i++) {
    if (isfinite(values[i])) continue;
    char state[40];
    snprintf(state, sizeof state, ", where u = %.9g", points->u[i]);
    report(op, role, typed, points->x[i], points->t, state);
  }
}

static bool blown_up(const fl_points *points) {
  for (size_t i = 0; i < points->count; i++)
    if (!(fabs(points->u[i]) < BLOWN_UP)) return true;
  return false;
}

void fl_blame_speed(const fl_operator *op, double u, double x, double t) {
  fl_points point = {1, &u, &x, t};
  if (blown_up(&point)) return;
  check(op, "The flux", op->problem->equation.flux, 0, &point);
  check(op, "The wave speed of the flux", op->problem->equation.flux, 1, &point);
}

/* A variable's values inside an element, then at its ends and just beyond them. */
static fl_points gather(const fl_operator *op, const double *c, size_t element, const double *outer,
                        double *u, double *x) {
  const fl_table *volume = &op->scheme.volume;
  fl_element_evaluate(&op->element, volume, c, u);
  fl_mesh_inner_points(op->problem, &volume->rule, element, 1, x);
  size_t count = (size_t)volume->rule.count;
  for (int side = 0; side < FL_SIDES; side++, count += 2) {
    u[count] = fl_element_trace(&op->element, c, 1, side);
    u[count + 1] = outer[side * op->scheme.grid.variables];
    x[count] = x[count + 1] = fl_interface_position(op->problem, element + (size_t)side);
  }
  return (fl_points){.count = count, .u = u, .x = x};
}

void fl_blame_element(const fl_operator *op, const double *array, size_t element, const double *outer,
                      double t) {
  if (fl_operator_failed(op)) return;
  const fl_grid *grid = &op->scheme.grid;
  const fl_expression *flux = op->problem->equation.flux;
  double c[FL_MAX_COEFFICIENTS], u[MOST_POINTS], x[MOST_POINTS];
  fl_grid_get(grid, array, element, c);
  for (int variable = 0; variable < grid->variables; variable++) {
    fl_points all = gather(op, c + variable * grid->modes, element, outer + variable, u, x);
    fl_points inside = {(size_t)op->scheme.volume.rule.count, u, x, t};
    all.t = t;
    if (blown_up(&all)) return;
    check(op, "The flux", flux, 0, &all);
    check(op, "The source", op->problem->data[variable].source, 0, &inside);
    check(op, "The wave speed of the flux", flux, 1, &all);
    if (flux) report(op, "The flux", flux, x[inside.count / 2], t, ", for a u between two of those nearby");
  }
}

void fl_blame_boundary(const fl_operator *op, int variable, fl_side side, double t) {
  const fl_problem *problem = op->problem;
  report(op, side == FL_LEFT ? "The left boundary value" : "The right boundary value",
         problem->data[variable].boundary[side], fl_domain_end(problem, side), t, "");
}
