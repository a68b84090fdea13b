/* A function of x that joins given points linearly. */
#include "core/expression/program.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  fl_lookup lookup;
  size_t count;
  double x[]; /* the values follow the positions */
} table;

/* On a jump itself, the value to its right counts. A jump at an end of the table has only its inner side. */
static double look_up(const table *self, double x) {
  const double *at = self->x, *u = at + self->count;
  size_t low = 0, high = self->count - 1;
  if (high - low > 1 && at[low] == at[low + 1]) low++;
  if (high - low > 1 && at[high] == at[high - 1]) high--;
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    if (at[middle] <= x)
      low = middle;
    else
      high = middle;
  }
  return x >= at[high] ? u[high] : u[low] + (x - at[low]) / (at[high] - at[low]) * (u[high] - u[low]);
}

static void evaluate(const fl_lookup *lookup, size_t count, const double *x, const double *y,
                     double *values) {
  (void)y;
  for (size_t i = 0; i < count; i++) values[i] = look_up((const table *)lookup, x[i]);
}

fl_expression *fl_expression_from_table(size_t count, const double *x, const double *values,
                                        fl_error *error) {
  table *self = malloc(sizeof *self + 2 * count * sizeof *x);
  if (!self) {
    fl_fail(error, "there is not enough memory for the table");
    return NULL;
  }
  self->lookup.evaluate = evaluate;
  self->lookup.range = fl_empty_interval();
  for (size_t i = 0; i < count; i++) self->lookup.range = fl_including(self->lookup.range, values[i]);
  self->count = count;
  memcpy(self->x, x, count * sizeof *x);
  memcpy(self->x + count, values, count * sizeof *x);
  return fl_expression_from_lookup(&self->lookup, FL_USES_X, error);
}

bool fl_expression_has_falling_jump(const fl_expression *expression, double left, double right) {
  for (const fl_node *node = expression->nodes; node < expression->nodes + expression->count; node++) {
    if (!node->lookup || node->lookup->evaluate != evaluate) continue;
    const table *self = (const table *)node->lookup;
    const double *x = self->x, *u = x + self->count;
    for (size_t i = 1; i < self->count; i++)
      if (x[i] == x[i - 1] && u[i] < u[i - 1] && x[i] > left && x[i] < right) return true;
  }
  return false;
}
