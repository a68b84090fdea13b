#include "tests/core/support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct allocation {
  struct allocation *previous;
  fl_expression *expression;
  max_align_t memory[];
} allocation;

static allocation *newest;

void *scratch(size_t count, size_t size) {
  allocation *fresh = calloc(1, sizeof *fresh + count * size);
  expect(fresh, "out of memory");
  fresh->previous = newest;
  newest = fresh;
  return fresh->memory;
}

char *formatted(const char *format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  char *text = scratch(size, 1);
  vsnprintf(text, size, format, again);
  va_end(again);
  va_end(arguments);
  return text;
}

fl_expression *kept(fl_expression *made, const fl_error *error) {
  expect(made, "%s", error->message);
  scratch(0, 0);
  newest->expression = made;
  return made;
}

void free_scratch(void) {
  while (newest) {
    allocation *previous = newest->previous;
    if (newest->expression) fl_expression_free(newest->expression);
    free(newest);
    newest = previous;
  }
}

double distance(const double *a, const double *b, size_t count) {
  double largest = 0;
  for (size_t i = 0; i < count; i++) {
    if (isnan(a[i] - b[i])) return INFINITY;
    largest = fmax(largest, fabs(a[i] - b[i]));
  }
  return largest;
}

double largest_magnitude(const double *values, size_t count) {
  double largest = 0;
  for (size_t i = 0; i < count; i++) largest = fmax(largest, fabs(values[i]));
  return largest;
}

bool same_bits(const double *a, const double *b, size_t count) {
  return memcmp(a, b, count * sizeof *a) == 0;
}
