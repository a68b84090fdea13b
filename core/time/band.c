#include "core/time/band.h"

#include <math.h>

static int at_most(size_t count, int most) {
  return count < (size_t)most ? (int)count : most;
}

static void swap(double *a, double *b) {
  double kept = *a;
  *a = *b;
  *b = kept;
}

/* Leaves the multipliers below the diagonal, and the pivot's reciprocal on it. */
static bool eliminate(const fl_band *band, size_t column) {
  double *own = fl_band_entry(band, column, column);
  size_t remaining = band->order - 1 - column;
  int below = at_most(remaining, band->reach), pivot = 0;
  for (int i = 1; i <= below; i++)
    if (fabs(own[i]) > fabs(own[pivot])) pivot = i;
  if (own[pivot] == 0) return false;
  band->pivots[column] = pivot;
  swap(own, own + pivot);
  own[0] = 1 / own[0];
  for (int i = 1; i <= below; i++) own[i] *= own[0];
  for (int j = 1; j <= at_most(remaining, 2 * band->reach); j++) {
    double *other = fl_band_entry(band, column, column + (size_t)j);
    swap(other, other + pivot);
    for (int i = 1; other[0] != 0 && i <= below; i++) other[i] -= own[i] * other[0];
  }
  return true;
}

bool fl_band_factor(const fl_band *band, size_t first, size_t end) {
  for (size_t column = first; column < end; column++)
    if (!eliminate(band, column)) return false;
  return true;
}

void fl_band_solve_lower(const fl_band *band, size_t first, size_t end, double *x) {
  for (size_t column = first; column < end; column++) {
    const double *own = fl_band_entry(band, column, column);
    swap(x + column, x + column + band->pivots[column]);
    for (int i = 1; i <= at_most(band->order - 1 - column, band->reach); i++)
      x[column + (size_t)i] -= own[i] * x[column];
  }
}

void fl_band_solve_upper(const fl_band *band, size_t first, size_t end, double *x) {
  for (size_t column = end; column-- > first;) {
    const double *own = fl_band_entry(band, column, column);
    x[column] *= own[0];
    for (int i = 1; i <= at_most(column, 2 * band->reach); i++) x[column - (size_t)i] -= own[-i] * x[column];
  }
}
