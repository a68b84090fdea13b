/* Any text is either refused with a message, or an expression that gives the same in a batch as point by
 * point. That holds for a scalar, and for a system in the plane with one state or two. */
#include "core/fluxlab.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 4, VALUES = 4 /* two variables, on two sides */ };

static void check(const char *text, const fl_scope *scope) {
  static const double x[FL_MAX_AXES * POINTS] = {-1.5, 0, 0.25, 1e300, 3, -0.5, 0, 1};
  static const double u[VALUES * POINTS] = {2, -0.0, 1e-300, -3, 1,  0.5, 7, 0,
                                            2, 1,    1e-300, 4,  -1, 0.5, 2, 9};
  fl_error error = {""};
  fl_expression *expression = fl_expression_parse(text, scope, &error);
  if (!expression && !error.message[0]) abort();
  if (!expression) return;
  if (fl_expression_variables(expression) & ~scope->variables) abort();

  double together[POINTS];
  fl_expression_evaluate(expression, &(fl_points){.count = POINTS, .u = u, .x = x, .t = 0.5}, together);
  for (int i = 0; i < POINTS; i++) {
    double state[VALUES], position[FL_MAX_AXES] = {x[i], x[POINTS + i]}, alone = 0;
    for (int k = 0; k < VALUES; k++) state[k] = u[k * POINTS + i];
    fl_expression_evaluate(expression, &(fl_points){.count = 1, .u = state, .x = position, .t = 0.5}, &alone);
    if (alone != together[i] && !(isnan(alone) && isnan(together[i]))) abort();
  }
  fl_expression_free(expression);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = strndup((const char *)data, size);
  fl_scope scope = {.variables = FL_USES_X | FL_USES_T | FL_USES_U,
                    .parameters = &(fl_parameter){"k", 3},
                    .parameter_count = 1};
  check(text, &scope);

  scope.variables |= FL_USES_Y;
  scope.state_names = (const char *const[]){"rho", "m", NULL};
  fl_error error;
  fl_expression *velocity = fl_expression_parse("m/rho + y", &scope, &error);
  scope.definitions = &(fl_definition){"v", velocity};
  scope.definition_count = 1;
  check(text, &scope);
  scope.two_states = true;
  check(text, &scope);
  fl_expression_free(velocity);
  free(text);
  return 0;
}
