/* Any text is either refused with a message, or an expression that gives the same in a batch as point by
 * point. */
#include "core/fluxlab.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const double x[] = {-1.5, 0, 0.25, 1e300}, u[] = {2, -0.0, 1e-300, -3};
  char *text = strndup((const char *)data, size);
  fl_scope scope = {FL_USES_X | FL_USES_T | FL_USES_U, &(fl_parameter){"k", 3}, 1};
  fl_error error = {""};
  fl_expression *expression = fl_expression_parse(text, &scope, &error);
  free(text);
  if (!expression) return error.message[0] ? 0 : (abort(), 1);

  double together[FL_COUNT(x)], alone = 0;
  fl_expression_evaluate(expression, &(fl_points){.count = FL_COUNT(x), .u = u, .x = x, .t = 0.5}, together);
  for (size_t i = 0; i < FL_COUNT(x); i++) {
    fl_expression_evaluate(expression, &(fl_points){.count = 1, .u = &u[i], .x = &x[i], .t = 0.5}, &alone);
    if (alone != together[i] && !(isnan(alone) && isnan(together[i]))) abort();
  }
  fl_expression_free(expression);
  return 0;
}
