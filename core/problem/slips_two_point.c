/* A two-point flux F must be consistent, F(u, u) = f(u), and symmetric. With the entropy's gradient w, it
 * conserves the entropy if (Tadmor, 1987)
 *
 *   w_r . (F - f_r) - w_l . (F - f_l) + [q] = 0
 *
 * Nobody types the entropy flux q, so its change is the integral of w . A du along the line between the
 * states. Each sampled state is paired with the one halfway to the next, which keeps that line clear of the
 * singularities at a density or a pressure of 0 however strong the data's jumps are. */
#include "core/element/quadrature.h"
#include "core/problem/slips.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FLUX_TOLERANCE 1e-9
#define ENTROPY_TOLERANCE 1e-12 /* tight, since a wrong mean only shows at third order in the jump */
#define QUADRATURE_SAFETY 1e3

/* A line has the points of two rules. Their difference bounds the error, which is large across a kink. */
enum { LOBATTO_POINTS = 9, GAUSS_POINTS = 10, LINE_POINTS = LOBATTO_POINTS + GAUSS_POINTS };
enum { LEFT_END = 0, RIGHT_END = LOBATTO_POINTS - 1, MOST_POINTS = LINE_POINTS * FL_MOST_SAMPLED_STATES };

typedef struct {
  const fl_slip_search *search;
  size_t count;
  /* [variable][pair] without gaps: the left states, the right ones, and the left ones again. */
  double states[3 * FL_MAX_VARIABLES * FL_MOST_SAMPLED_STATES];
  const double *left, *right;
  fl_points lines; /* [pair][point] */
  double u[FL_MAX_VARIABLES * MOST_POINTS], x[FL_MAX_AXES * MOST_POINTS], weight[LINE_POINTS];
  double gradient[FL_MAX_VARIABLES][MOST_POINTS];
} state_pairs;

typedef struct {
  double excess; /* the defect over its margin */
  size_t pair;
  int axis, variable;
  double got, wanted;
} finding;

static void keep_worse(finding *worst, finding found, double margin) {
  found.excess = fabs(found.got - found.wanted) / (margin + FL_UNDERFLOW_MARGIN);
  if (found.excess > worst->excess) *worst = found;
}

static void evaluate_between(const state_pairs *pairs, const fl_expression *flux, const double *states,
                             double *values) {
  fl_points points = pairs->search->points;
  points.u = states;
  fl_expression_evaluate(flux, &points, values);
}

/* The size of the terms that a flux is made of. */
static double flux_size(const fl_slip_search *search, int axis, int variable, size_t state) {
  const double *u = search->points.u + state;
  size_t count = search->points.count;
  double size = fabs(search->speed[axis][state] * u[(size_t)variable * count]);
  for (int k = 0; k < search->variables; k++)
    size += fabs(search->jacobian[axis][variable][k][state] * u[(size_t)k * count]);
  return size;
}

static bool check_consistency(fl_slip_search *search, state_pairs *pairs) {
  const fl_problem *problem = search->problem;
  size_t length = (size_t)search->variables * pairs->count;
  memcpy(pairs->states, search->points.u, length * sizeof(double));
  memcpy(pairs->states + length, search->points.u, length * sizeof(double));
  finding worst = {0};
  for (int axis = 0; axis < problem->axes; axis++) {
    for (int k = 0; k < search->variables; k++) {
      fl_sampled got, wanted;
      evaluate_between(pairs, problem->equation.two_point_flux[axis][k], pairs->states, got);
      fl_expression_evaluate(problem->equation.flux[axis][k], &search->points, wanted);
      for (size_t s = 0; s < pairs->count; s++) {
        finding found = {INFINITY, s, axis, k, got[s], wanted[s]};
        if (isfinite(wanted[s]) && !isfinite(got[s])) worst = found;
        keep_worse(&worst, found, FLUX_TOLERANCE * (fabs(wanted[s]) + flux_size(search, axis, k, s)));
      }
    }
  }
  if (worst.excess <= 1) return true;
  fl_fail(
      fl_new_slip(search),
      "the two-point flux of %.32s%s is not consistent: between equal states it is %.10g, but the flux is "
      "%.10g at %s",
      fl_variable_name(problem, worst.variable), fl_along_axis(problem, worst.axis),
      isnan(worst.got) ? NAN : worst.got, worst.wanted, fl_describe_sample(search, worst.pair).text);
  return false;
}

static void pair_states(state_pairs *pairs) {
  const double *u = pairs->search->points.u;
  size_t count = pairs->count, length = (size_t)pairs->search->variables * count;
  for (size_t row = 0; row < length; row += count) {
    for (size_t s = 0; s < count; s++) {
      pairs->states[row + s] = pairs->states[2 * length + row + s] = u[row + s];
      pairs->states[length + row + s] = (u[row + s] + u[row + (s + 1) % count]) / 2;
    }
  }
  pairs->left = pairs->states;
  pairs->right = pairs->states + length;
}

static fl_state_text describe(const state_pairs *pairs, const double *states, size_t pair) {
  return fl_describe_state(pairs->search->problem, states, pairs->count, pair, 110);
}

static bool check_symmetry(fl_slip_search *search, const state_pairs *pairs) {
  const fl_problem *problem = search->problem;
  finding worst = {0};
  for (int axis = 0; axis < problem->axes; axis++) {
    for (int k = 0; k < search->variables; k++) {
      fl_sampled forward, backward;
      evaluate_between(pairs, problem->equation.two_point_flux[axis][k], pairs->left, forward);
      evaluate_between(pairs, problem->equation.two_point_flux[axis][k], pairs->right, backward);
      for (size_t s = 0; s < pairs->count; s++) {
        double size = flux_size(search, axis, k, s) + flux_size(search, axis, k, (s + 1) % pairs->count);
        keep_worse(&worst, (finding){0, s, axis, k, forward[s], backward[s]},
                   FLUX_TOLERANCE * (fabs(forward[s]) + size));
      }
    }
  }
  if (worst.excess <= 1) return true;
  fl_fail(fl_new_slip(search),
          "the two-point flux of %.32s%s is not symmetric: it turns from %.10g into %.10g when the states "
          "(%s) and "
          "(%s) change sides",
          fl_variable_name(problem, worst.variable), fl_along_axis(problem, worst.axis), worst.got,
          worst.wanted, describe(pairs, pairs->left, worst.pair).text,
          describe(pairs, pairs->right, worst.pair).text);
  return false;
}

static void draw_lines(state_pairs *pairs) {
  const fl_slip_search *search = pairs->search;
  const fl_rule lobatto = fl_make_rule(FL_LOBATTO, LOBATTO_POINTS),
                gauss = fl_make_rule(FL_GAUSS, GAUSS_POINTS);
  for (int q = 0; q < LINE_POINTS; q++) {
    const fl_rule *rule = q < LOBATTO_POINTS ? &lobatto : &gauss;
    int index = q < LOBATTO_POINTS ? q : q - LOBATTO_POINTS;
    double share = (1 + rule->node[index]) / 2;
    pairs->weight[q] = rule->weight[index] / 2;
    for (size_t i = 0; i < (size_t)search->variables * pairs->count; i++)
      pairs->u[i * LINE_POINTS + (size_t)q] = (1 - share) * pairs->left[i] + share * pairs->right[i];
    for (size_t i = 0; i < (size_t)search->problem->axes * pairs->count; i++)
      pairs->x[i * LINE_POINTS + (size_t)q] = search->points.x[i];
  }
  pairs->lines = (fl_points){pairs->count * LINE_POINTS, pairs->u, pairs->x, search->points.t};
  for (int k = 0; k < search->variables; k++)
    fl_evaluate_derivative(search->problem->equation.entropy, k, &pairs->lines, pairs->gradient[k]);
}

typedef struct {
  double at_ends, by_lobatto, by_gauss; /* the terms in F, and [q] by either rule */
  double size;
} entropy_balance;

static void add_variable(const state_pairs *pairs, int axis, int variable, entropy_balance *balances) {
  const fl_slip_search *search = pairs->search;
  const fl_expression *flux = search->problem->equation.flux[axis][variable];
  double values[MOST_POINTS];
  fl_sampled between;
  evaluate_between(pairs, search->problem->equation.two_point_flux[axis][variable], pairs->left, between);
  fl_expression_evaluate(flux, &pairs->lines, values);
  for (size_t s = 0; s < pairs->count; s++) {
    const double *w = pairs->gradient[variable] + s * LINE_POINTS, *f = values + s * LINE_POINTS;
    balances[s].at_ends +=
        w[RIGHT_END] * (between[s] - f[RIGHT_END]) - w[LEFT_END] * (between[s] - f[LEFT_END]);
    balances[s].size += (fabs(w[LEFT_END]) + fabs(w[RIGHT_END])) *
                        (fabs(f[LEFT_END]) + fabs(f[RIGHT_END]) + flux_size(search, axis, variable, s));
  }
  for (int by = 0; by < search->variables; by++) {
    fl_evaluate_derivative(flux, by, &pairs->lines, values);
    for (size_t i = 0; i < pairs->lines.count; i++) {
      size_t s = i / LINE_POINTS, q = i % LINE_POINTS, entry = (size_t)by * pairs->count + s;
      double jump = pairs->right[entry] - pairs->left[entry];
      double term = pairs->weight[q] * pairs->gradient[variable][i] * values[i] * jump;
      if (q < LOBATTO_POINTS)
        balances[s].by_lobatto += term;
      else
        balances[s].by_gauss += term;
      balances[s].size += fabs(term);
    }
  }
}

static void check_conservation(fl_slip_search *search, state_pairs *pairs) {
  const fl_problem *problem = search->problem;
  finding worst = {0};
  draw_lines(pairs);
  for (int axis = 0; axis < problem->axes; axis++) {
    entropy_balance balances[FL_MOST_SAMPLED_STATES] = {0};
    for (int k = 0; k < search->variables; k++) add_variable(pairs, axis, k, balances);
    for (size_t s = 0; s < pairs->count; s++) {
      const entropy_balance *sum = &balances[s];
      keep_worse(&worst, (finding){.pair = s, .axis = axis, .got = sum->at_ends + sum->by_gauss},
                 ENTROPY_TOLERANCE * sum->size + QUADRATURE_SAFETY * fabs(sum->by_gauss - sum->by_lobatto));
    }
  }
  if (worst.excess > 1)
    fl_fail(fl_new_slip(search),
            "the two-point flux%s does not conserve the entropy: it changes it at the rate %.6g between the "
            "states "
            "(%s) and (%s)",
            fl_along_axis(problem, worst.axis), worst.got, describe(pairs, pairs->left, worst.pair).text,
            describe(pairs, pairs->right, worst.pair).text);
}

/* A flux that fails one check would fail those after it for the same reason. */
void fl_check_two_point_flux(fl_slip_search *search, bool entropy_belongs) {
  state_pairs *pairs = calloc(1, sizeof *pairs);
  if (!pairs) return;
  pairs->search = search;
  pairs->count = search->points.count;
  if (check_consistency(search, pairs)) {
    pair_states(pairs);
    if (check_symmetry(search, pairs) && entropy_belongs) check_conservation(search, pairs);
  }
  free(pairs);
}
