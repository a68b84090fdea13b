/* A run's numbers. Each series is a table that grows at its end, and is kept in chunks of rows. Databases
 * hold these numbers and this layout. */
#ifndef RESULT_SERIES_H
#define RESULT_SERIES_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  SERIES_HISTORY,        /* its columns are fl_column */
  SERIES_STATE,          /* values at the nodes; a column per variable */
  SERIES_SNAPSHOTS,      /* the same, snapshot after snapshot */
  SERIES_SNAPSHOT_TIMES, /* one column */
  SERIES_COUNT
} series_id;

typedef struct {
  series_id series;
  unsigned columns; /* a bit for each that is present */
  size_t first, count;
  double values[]; /* [present column][row] */
} chunk;

/* Room for `count` rows, or NULL. */
chunk *chunk_new(series_id series, unsigned columns, size_t first, size_t count);
size_t chunk_bytes(const chunk *rows); /* of its values */

/* A column's place among those present. */
static inline size_t column_place(unsigned columns, int column) {
  return (size_t)__builtin_popcount(columns & ((1U << column) - 1));
}

/* Where a run's series are read from. */
typedef struct source {
  size_t length[SERIES_COUNT];
  unsigned history_columns;
  bool (*read)(const struct source *self, series_id series, int column, size_t first, size_t count,
               double *out);
} source;

/* A source in memory. */
typedef struct {
  source source;
  chunk **chunks[SERIES_COUNT];
  size_t count[SERIES_COUNT];
} recording;

void recording_init(recording *kept);
/* Takes the chunk, which continues its series. */
bool recording_add(recording *kept, chunk *rows);
void recording_free(recording *kept);

#endif
