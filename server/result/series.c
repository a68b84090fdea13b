#include "server/result/series.h"

#include <stdlib.h>

enum { COUNTED_COLUMNS = 1 << 16 };

int field_columns(const fl_problem *problem) {
  return fl_problem_variables(problem) + (problem->limiter.subcell ? 1 : 0);
}

size_t chunk_bytes(const chunk *rows) {
  return rows->columns * rows->count * sizeof(double);
}

chunk *chunk_new(series_id series, size_t columns, size_t first, size_t count) {
  chunk head = {.series = series, .columns = columns, .first = first, .count = count};
  chunk *rows = malloc(sizeof head + chunk_bytes(&head));
  if (rows) *rows = head;
  return rows;
}

uint32_t encode_columns(size_t columns) {
  return COUNTED_COLUMNS + (uint32_t)columns;
}

size_t decode_columns(uint32_t code) {
  return code >= COUNTED_COLUMNS ? code - COUNTED_COLUMNS : (size_t)__builtin_popcount(code);
}
