/* The time loop, and the measures of its result. */
#include "tests/core/reference/reference.h"

#include "tests/core/reference/scheme.h"
#include "tests/core/support.h"

#include <stdlib.h>

static double cfl_step(const scheme *s, const vector *u, double t) {
  double highest_rate = 0;
  for (size_t element = 0; element < s->elements; element++) {
    double rate = 0;
    for (int axis = 0; axis < s->problem->axes; axis++) {
      double speed = 0;
      for (int i = 0; i < s->per_element; i++) {
        point at = point_at(s, u, element * (size_t)s->per_element + (size_t)i, t);
        waves moving = s->law->waves(s->problem, &at, axis);
        speed = fmax(speed, fabs(moving.velocity) + moving.sound);
      }
      rate += speed / element_width(s, element, axis);
    }
    highest_rate = fmax(highest_rate, rate);
  }
  return s->problem->time.cfl / (s->n * highest_rate);
}

static void advance_to_end(const scheme *s, vector *u, fl_row *row) {
  const fl_problem *problem = s->problem;
  double end = problem->time.end, ulp = nextafter(end, INFINITY) - end;
  bool counts_steps = problem->time.steps > 0 && problem->stabilization.type != FL_RELAXATION;
  for (bool is_last = false; !is_last;) {
    double t = row->value[FL_TIME], dt = problem->time.dt;
    if (problem->time.steps > 0) dt = (end - problem->time.start) / (double)problem->time.steps;
    if (problem->time.cfl > 0) dt = cfl_step(s, u, t);
    expect(dt > 0, "%s: the reference has diverged", describe(problem));
    is_last =
        counts_steps ? row->value[FL_STEP] + 1 == (double)problem->time.steps : t + dt + 100 * ulp >= end;
    take_step(s, u, is_last && !counts_steps ? end - t : dt, is_last, row);
  }
}

/* The polynomial minus the exact solution at point q of a rule. Also gives the point's share of the domain.
 */
static vector error_at(const scheme *s, const vector *u, size_t element, const fl_rule *rule, int q,
                       double *share) {
  const fl_problem *problem = s->problem;
  point at = {.t = problem->time.end};
  double basis[FL_MAX_AXES][FL_MAX_MODES] = {{1}, {1}};
  *share = 1;
  for (int axis = 0; axis < problem->axes; axis++, q /= rule->count) {
    double xi = rule->node[q % rule->count], length = problem->axis[axis].right - problem->axis[axis].left;
    at.x[axis] = position_in(s, element, axis, xi);
    *share *= rule->weight[q % rule->count] * element_width(s, element, axis) / 2 / length;
    for (int i = 0; i < s->n; i++) basis[axis][i] = lagrange(&s->rule, i, xi);
  }
  for (int i = 0; i < s->per_element; i++)
    at.u = combine(1, at.u, basis[0][i % s->n] * basis[1][i / s->n],
                   u[element * (size_t)s->per_element + (size_t)i]);
  return combine(1, at.u, -1, evaluate_list(problem->exact, &at));
}

static void measure_errors(const scheme *s, const vector *u, fl_norms *errors) {
  fl_rule rule = fl_make_rule(s->problem->space.basis, 2 * s->n - 1);
  int points = s->problem->axes == 2 ? rule.count * rule.count : rule.count;
  for (size_t element = 0; element < s->elements; element++) {
    for (int q = 0; q < points; q++) {
      double share = 0;
      vector error = error_at(s, u, element, &rule, q, &share);
      for (int v = 0; v < FL_MAX_VARIABLES; v++) {
        errors[v].l1 += share * fabs(error.q[v]);
        errors[v].l2 += share * error.q[v] * error.q[v];
        errors[v].linf = fmax(errors[v].linf, fabs(error.q[v]));
      }
    }
  }
  for (int v = 0; v < FL_MAX_VARIABLES; v++) errors[v].l2 = sqrt(errors[v].l2);
}

reference_result run_reference(const fl_problem *problem) {
  scheme *s = new_scheme(problem);
  vector *u = new_field(s, NULL);
  for (size_t node = 0; node < s->nodes; node++) {
    point at = point_at(s, u, node, problem->time.start);
    u[node] = evaluate_list(problem->initial, &at);
  }
  set_floors(s, u);
  limit(s, u);
  reference_result outcome = {.first.value[FL_TIME] = problem->time.start};
  outcome.first.value[FL_ENERGY] = total_entropy(s, whole_domain(s), u);
  outcome.last = outcome.first;
  advance_to_end(s, u, &outcome.last);
  outcome.last.value[FL_ENERGY] = total_entropy(s, whole_domain(s), u);

  int variables = count_variables(problem);
  outcome.u = scratch((size_t)variables * s->nodes, sizeof(double));
  for (int v = 0; v < variables; v++) {
    for (size_t node = 0; node < s->nodes; node++) {
      outcome.u[(size_t)v * s->nodes + node] = u[node].q[v];
      outcome.totals[v] += s->weights[node] * u[node].q[v];
    }
  }
  if (problem->exact[0]) measure_errors(s, u, outcome.errors);
  free(u);
  return outcome;
}
