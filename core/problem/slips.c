#include "core/problem/slips.h"
#include "core/base/lapack.h"
#include "core/expression/program.h"
#include "core/mesh/mesh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

fl_error *fl_new_slip(fl_slip_search *search) {
  if (search->slip_count < FL_MAX_SLIPS) search->slip_count++;
  return &search->slips[search->slip_count - 1];
}

void fl_evaluate_derivative(const fl_expression *formula, int by, const fl_points *points, double *values) {
  fl_error ignored;
  fl_expression *derivative = fl_differentiate(formula, by, &ignored);
  if (derivative)
    fl_expression_evaluate(derivative, points, values);
  else
    for (size_t i = 0; i < points->count; i++) values[i] = NAN;
  fl_expression_free(derivative);
}

bool fl_eigenvalues(int n, const fl_state_matrix matrix, double *real, double *imaginary) {
  fl_state_matrix copy;
  double work[8 * FL_MAX_VARIABLES];
  int one = 1, work_length = FL_COUNT(work), info = 0;
  for (int i = 0; i < n * n; i++) {
    if (!isfinite(matrix[i])) return false;
    copy[i] = matrix[i];
  }
  dgeev_("N", "N", &n, copy, &n, real, imaginary, NULL, &one, NULL, &one, work, &work_length, &info, 1, 1);
  return info == 0;
}

fl_state_text fl_describe_state(const fl_problem *problem, const double *u, size_t count, size_t i,
                                size_t room) {
  fl_state_text state = {""};
  for (int k = 0; k < fl_problem_variables(problem); k++) {
    size_t used = strlen(state.text);
    if (used > room) {
      snprintf(state.text + used, sizeof state.text - used, ", ...");
      break;
    }
    snprintf(state.text + used, sizeof state.text - used, "%s%.32s = %.6g", k ? ", " : "",
             fl_variable_name(problem, k), u[(size_t)k * count + i] + 0.0);
  }
  return state;
}

fl_state_text fl_describe_sample(const fl_slip_search *search, size_t state) {
  const fl_points *points = &search->points;
  fl_state_text sample;
  snprintf(sample.text, sizeof sample.text, "%s, where %s",
           fl_position_text(search->problem->axes, points, state, 6).text,
           fl_describe_state(search->problem, points->u, points->count, state, 150).text);
  return sample;
}

const char *fl_along_axis(const fl_problem *problem, int axis) {
  if (problem->axes == 1) return "";
  return axis == 0 ? " along x" : " along y";
}

static bool uses_position(const fl_expression *formula) {
  return formula && fl_expression_variables(formula) & FL_USES_POSITION;
}

static bool varies_in_space(const fl_problem *problem) {
  bool varies = uses_position(problem->equation.entropy);
  for (int axis = 0; axis < problem->axes; axis++) {
    varies |= uses_position(problem->equation.speed[axis]);
    for (int k = 0; k < fl_problem_variables(problem); k++)
      varies |= uses_position(problem->equation.flux[axis][k]) ||
                uses_position(problem->equation.two_point_flux[axis][k]);
  }
  return varies;
}

static void run_checks(fl_slip_search *search) {
  const fl_problem *problem = search->problem;
  search->points = (fl_points){search->sample.count, search->sample.u, search->sample.x, problem->time.start};
  for (int axis = 0; axis < problem->axes; axis++) {
    fl_expression_evaluate(problem->equation.speed[axis], &search->points, search->speed[axis]);
    for (int i = 0; i < search->variables; i++)
      for (int j = 0; j < search->variables; j++)
        fl_evaluate_derivative(problem->equation.flux[axis][i], j, &search->points,
                               search->jacobian[axis][i][j]);
  }
  fl_check_wave_speeds(search);
  bool entropy_belongs = fl_check_entropy(search);
  if (problem->equation.two_point_flux[0][0]) fl_check_two_point_flux(search, entropy_belongs);
}

int fl_problem_slips(const fl_problem *problem, fl_error slips[FL_MAX_SLIPS]) {
  if (!problem->equation.type->is_typed || !problem->equation.type->is_system) return 0;
  fl_slip_search *search = calloc(1, sizeof *search);
  if (!search) return 0;
  search->problem = problem;
  search->variables = fl_problem_variables(problem);
  search->slips = slips;
  if (fl_sample_states(problem, varies_in_space(problem), &search->sample) && search->sample.count > 0)
    run_checks(search);
  int count = search->slip_count;
  free(search);
  return count;
}
