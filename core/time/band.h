/* LU decomposition of a narrow band matrix, with partial pivoting. LAPACK's cannot be interrupted, and is
 * slower on so few diagonals. */
#ifndef FL_BAND_H
#define FL_BAND_H

#include <stdbool.h>
#include <stddef.h>

/* Column c holds the rows from c - 2 reach to c + reach; the first `reach` of them are room for pivoting. */
typedef struct {
  size_t order;
  int reach; /* diagonals on either side of the main one */
  double *entries;
  int *pivots; /* how far below the diagonal each column's lay */
} fl_band;

static inline size_t fl_band_rows(int reach) {
  return 3 * (size_t)reach + 1;
}

static inline double *fl_band_entry(const fl_band *band, size_t row, size_t column) {
  return &band->entries[column * fl_band_rows(band->reach) + 2 * (size_t)band->reach + row - column];
}

/* Each works on the columns from `first` up to `end`. Calls go through the matrix in order,
 * those of fl_band_solve_upper from the last column to the first. */
bool fl_band_factor(const fl_band *band, size_t first, size_t end); /* false if it is singular */
void fl_band_solve_lower(const fl_band *band, size_t first, size_t end, double *x);
void fl_band_solve_upper(const fl_band *band, size_t first, size_t end, double *x);

#endif
