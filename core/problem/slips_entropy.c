/* An entropy's Hessian H must have no negative eigenvalue. The entropy belongs to a flux with the Jacobian A,
 * which is to say that it has an entropy flux, if H A is symmetric. */
#include "core/expression/program.h"
#include "core/problem/slips.h"

#include <math.h>
#include <stdlib.h>

#define TOLERANCE 1e-6

typedef struct {
  fl_sampled hessian[FL_MAX_VARIABLES][FL_MAX_VARIABLES];
  fl_sampled scale[FL_MAX_VARIABLES]; /* H_ij has the size of scale_i scale_j */
  bool is_constant[FL_MAX_VARIABLES];
} curvature;

/* A variable that is uniform and has neither flux nor source, as the normal magnetic field in one dimension,
 * is a mere parameter. The entropy need not suit changes of it. */
static bool stays_constant(const fl_slip_search *search, int variable) {
  const fl_problem *problem = search->problem;
  const double *u = search->points.u + (size_t)variable * search->points.count;
  for (int axis = 0; axis < problem->axes; axis++)
    if (fl_expression_variables(problem->equation.flux[axis][variable])) return false;
  for (size_t state = 1; state < search->points.count; state++)
    if (u[state] != u[0]) return false;
  return !problem->source[variable];
}

static void differentiate_twice(const fl_slip_search *search, const fl_expression *entropy, curvature *out) {
  const fl_points *points = &search->points;
  fl_sampled value, slope, size = {0};
  fl_expression_evaluate(entropy, points, value);
  for (int i = 0; i < search->variables; i++) {
    fl_error ignored;
    fl_expression *gradient = fl_differentiate(entropy, i, &ignored);
    for (int j = 0; j < search->variables; j++)
      fl_evaluate_derivative(gradient, j, points, out->hessian[i][j]);
    if (gradient) fl_expression_evaluate(gradient, points, slope);
    for (size_t s = 0; gradient && s < points->count; s++)
      size[s] += fabs(slope[s] * points->u[(size_t)i * points->count + s]);
    fl_expression_free(gradient);
  }
  /* Where the entropy is linear in a variable, H_ii may be mere round-off, which must not set the scale. */
  for (int i = 0; i < search->variables; i++) {
    for (size_t s = 0; s < points->count; s++) {
      double u = points->u[(size_t)i * points->count + s];
      double least = u == 0 ? 0 : sqrt(TOLERANCE * (fabs(value[s]) + size[s])) / fabs(u);
      out->scale[i][s] = sqrt(fabs(out->hessian[i][i][s])) + least;
    }
  }
}

static void take_sum_of_squares(const fl_slip_search *search, curvature *out) {
  for (int i = 0; i < search->variables; i++) {
    for (size_t s = 0; s < search->points.count; s++) {
      out->hessian[i][i][s] = 2;
      out->scale[i][s] = M_SQRT2;
    }
  }
}

/* Of H with its rows and columns divided by their scales, which keeps the signs of the eigenvalues. */
static double least_eigenvalue(int n, const curvature *entropy, size_t state) {
  fl_state_matrix scaled;
  double real[FL_MAX_VARIABLES], imaginary[FL_MAX_VARIABLES], least = 0;
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) {
      double entry = entropy->hessian[i][j][state],
             scale = entropy->scale[i][state] * entropy->scale[j][state];
      bool counts = entry != 0 && !entropy->is_constant[i] && !entropy->is_constant[j];
      /* An entry above its scale rules convexity out, however far above it is. */
      scaled[i * n + j] = counts ? entry / (fabs(entry) > 2 * scale ? fabs(entry) / 2 : scale) : 0;
    }
  }
  if (!fl_eigenvalues(n, scaled, real, imaginary)) return 0;
  for (int i = 0; i < n; i++) least = fmin(least, real[i]);
  return least;
}

static void check_convexity(fl_slip_search *search, const curvature *entropy) {
  double lowest = 0;
  size_t worst = 0;
  for (size_t state = 0; state < search->points.count; state++) {
    double eigenvalue = least_eigenvalue(search->variables, entropy, state);
    if (eigenvalue < lowest) {
      lowest = eigenvalue;
      worst = state;
    }
  }
  if (lowest < -TOLERANCE)
    fl_fail(fl_new_slip(search),
            "the entropy is not convex (a physical entropy needs a minus sign): its Hessian has a negative "
            "eigenvalue at %s",
            fl_describe_sample(search, worst).text);
}

typedef struct {
  double share; /* of the terms' size */
  size_t state;
  int axis, i, j;
} asymmetry;

static asymmetry asymmetry_at(const fl_slip_search *search, const curvature *entropy, asymmetry at) {
  double difference = 0, size = FL_UNDERFLOW_MARGIN;
  for (int k = 0; k < search->variables; k++) {
    double upper = entropy->hessian[at.i][k][at.state] * search->jacobian[at.axis][k][at.j][at.state];
    double lower = entropy->hessian[at.j][k][at.state] * search->jacobian[at.axis][k][at.i][at.state];
    difference += upper - lower;
    size += fabs(upper) + fabs(lower);
  }
  /* The terms themselves may be the round-off of a 0. */
  size += 1e-3 * entropy->scale[at.i][at.state] * entropy->scale[at.j][at.state] *
          fabs(search->speed[at.axis][at.state]);
  at.share = fabs(difference) / size;
  return at;
}

static bool check_symmetry(fl_slip_search *search, const curvature *entropy) {
  const fl_problem *problem = search->problem;
  asymmetry worst = {0};
  for (int axis = 0; axis < problem->axes; axis++) {
    for (int j = 0; j < search->variables; j++) {
      for (int i = 0; i < j; i++) {
        if (entropy->is_constant[i] || entropy->is_constant[j]) continue;
        for (size_t state = 0; state < search->points.count; state++) {
          asymmetry found = asymmetry_at(search, entropy, (asymmetry){0, state, axis, i, j});
          if (found.share > worst.share) worst = found;
        }
      }
    }
  }
  if (worst.share <= TOLERANCE) return true;
  bool given = problem->equation.entropy;
  fl_fail(
      fl_new_slip(search),
      "%s does not belong to the flux%s, so %s: its Hessian times the flux's Jacobian is not symmetric in "
      "%.32s and %.32s at %s",
      given ? "the entropy" : "the default entropy, the sum of squares,", fl_along_axis(problem, worst.axis),
      given ? "even smooth solutions change it" : "the stabiliser needs an entropy that does",
      fl_variable_name(problem, worst.i), fl_variable_name(problem, worst.j),
      fl_describe_sample(search, worst.state).text);
  return false;
}

static bool is_steered_by_entropy(const fl_stabilization *stabilization) {
  if (stabilization->type == FL_FILTER || stabilization->type == FL_VISCOSITY)
    return stabilization->strength != FL_FIXED;
  return stabilization->type != FL_UNSTABILIZED;
}

bool fl_check_entropy(fl_slip_search *search) {
  const fl_expression *given = search->problem->equation.entropy;
  if (!given && !is_steered_by_entropy(&search->problem->stabilization)) return false;
  curvature *entropy = calloc(1, sizeof *entropy);
  if (!entropy) return false;
  for (int k = 0; k < search->variables; k++) entropy->is_constant[k] = stays_constant(search, k);
  if (given) {
    differentiate_twice(search, given, entropy);
    check_convexity(search, entropy);
  } else {
    take_sum_of_squares(search, entropy);
  }
  bool belongs = check_symmetry(search, entropy);
  free(entropy);
  return given && belongs;
}
