/* Frees what a problem points to. */
#include "core/fluxlab.h"

#include <stdlib.h>
#include <string.h>

static void free_all(fl_expressions expressions) {
  for (int v = 0; v < FL_MAX_VARIABLES; v++) fl_expression_free(expressions[v]);
}

void fl_problem_release(fl_problem *problem) {
  for (int axis = 0; axis < FL_MAX_AXES; axis++) {
    free_all(problem->equation.flux[axis]);
    free_all(problem->equation.two_point_flux[axis]);
    fl_expression_free(problem->equation.speed[axis]);
    free(problem->axis[axis].edges);
    for (int side = 0; side < FL_SIDES; side++) free_all(problem->axis[axis].boundary[side].value);
  }
  for (int v = 0; v < FL_MAX_VARIABLES; v++) free(problem->equation.names[v]);
  fl_expression_free(problem->equation.bottom);
  fl_expression_free(problem->equation.entropy);
  fl_expression_free(problem->limiter.indicator);
  free_all(problem->initial);
  free_all(problem->source);
  free_all(problem->exact);
  free(problem->output.snapshot_times);
  memset(problem, 0, sizeof *problem);
}
