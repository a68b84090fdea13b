/* A run's numbers. Each series is a table that grows at its end, and is kept in chunks of rows. Databases and
 * journals hold these numbers and this layout. */
#ifndef RESULT_SERIES_H
#define RESULT_SERIES_H

#include "core/fluxlab.h"

typedef enum {
  SERIES_HISTORY, /* with the columns of fl_history_columns */
  /* A row per node, and a column per conserved variable. With the subcell limiter, a last column has the
   * blending factor of the node's element. */
  SERIES_STATE,
  SERIES_SNAPSHOTS,      /* the same, snapshot after snapshot */
  SERIES_SNAPSHOT_TIMES, /* one column */
  SERIES_INITIAL,        /* a copy of the SERIES_STATE of the job that this one continues */
  SERIES_COUNT
} series_id;

/* The number of columns in a state or a snapshot. */
int field_columns(const fl_problem *problem);

typedef struct {
  series_id series;
  size_t columns;
  size_t first, count; /* rows */
  double values[];     /* [column][row] */
} chunk;

/* Room for `count` rows, or NULL. */
chunk *chunk_new(series_id series, size_t columns, size_t first, size_t count);
size_t chunk_bytes(const chunk *rows); /* of its values */

/* A chunk's number of columns as databases and journals hold it: 65536 plus that number. Version 1.0 wrote a
 * code below 65536, with one bit for each column. */
uint32_t encode_columns(size_t columns);
size_t decode_columns(uint32_t code);

/* Where a run's series are read from. A column that a chunk lacks reads as NaN. */
typedef struct source {
  size_t length[SERIES_COUNT];
  bool (*read)(const struct source *self, series_id series, int column, size_t first, size_t count,
               double *out);
} source;

static inline size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

#endif
