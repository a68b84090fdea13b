#include "server/result/thin.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
  uint8_t *bits;
  size_t count, wanted;
} choice;

static bool is_chosen(const choice *rows, size_t row) {
  return rows->bits[row / 8] >> row % 8 & 1;
}

static void choose(choice *rows, size_t row) {
  if (rows->count == rows->wanted || is_chosen(rows, row)) return;
  rows->bits[row / 8] |= (uint8_t)(1U << row % 8);
  rows->count++;
}

static bool choose_extremes(choice *rows, const view *table, int column, size_t stretches) {
  double values[VIEW_BATCH], least = INFINITY, most = -INFINITY;
  size_t stretch = 1, end = table->rows / stretches, at_least = 0, at_most = 0;
  for (size_t row = 0; row < table->rows; row++) {
    size_t left = table->rows - row;
    if (row % VIEW_BATCH == 0 &&
        !view_read(table, column, row, left < VIEW_BATCH ? left : VIEW_BATCH, values))
      return false;
    double value = values[row % VIEW_BATCH];
    if (value < least) least = value, at_least = row;
    if (value > most) most = value, at_most = row;
    if (row + 1 < end) continue;
    choose(rows, at_most);
    choose(rows, at_least);
    least = INFINITY, most = -INFINITY;
    end = (size_t)((long double)table->rows * ++stretch / stretches);
  }
  return true;
}

/* Lists the chosen rows, and of the others every so many. */
static size_t *fill_evenly(const choice *rows, size_t total) {
  size_t *indices = calloc(rows->wanted, sizeof *indices);
  size_t others = total - rows->count, missing = rows->wanted - rows->count, credit = others / 2;
  for (size_t row = 0, count = 0; indices && row < total; row++) {
    if (!is_chosen(rows, row)) {
      credit += missing;
      if (credit < others) continue;
      credit -= others;
    }
    indices[count++] = row;
  }
  return indices;
}

size_t *thin(const view *table, int first_watched, size_t count) {
  choice rows = {.bits = calloc(table->rows / 8 + 1, 1), .wanted = count};
  if (!rows.bits) return NULL;
  choose(&rows, 0);
  choose(&rows, table->rows - 1);
  size_t watched = (size_t)(table->column_count - first_watched),
         stretches = watched ? (count - 2) / (2 * watched) : 0;
  bool read = true;
  for (int column = first_watched; read && column < table->column_count; column++)
    read = choose_extremes(&rows, table, column, stretches ? stretches : 1);
  size_t *indices = read ? fill_evenly(&rows, table->rows) : NULL;
  free(rows.bits);
  return indices;
}
