#include "server/result/series.h"

#include <stdlib.h>
#include <string.h>

size_t chunk_bytes(const chunk *rows) {
  return (size_t)__builtin_popcount(rows->columns) * rows->count * sizeof(double);
}

chunk *chunk_new(series_id series, unsigned columns, size_t first, size_t count) {
  chunk head = {.series = series, .columns = columns, .first = first, .count = count};
  chunk *rows = malloc(sizeof head + chunk_bytes(&head));
  if (rows) *rows = head;
  return rows;
}

static const chunk *find_chunk(const recording *kept, series_id series, size_t row) {
  size_t low = 0, high = kept->count[series];
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    *(kept->chunks[series][middle]->first <= row ? &low : &high) = middle;
  }
  return kept->chunks[series][low];
}

static bool read_recording(const source *self, series_id series, int column, size_t first, size_t count,
                           double *out) {
  if (first + count > self->length[series]) return false;
  while (count > 0) {
    const chunk *rows = find_chunk((const recording *)self, series, first);
    size_t skipped = first - rows->first,
           taken = rows->count - skipped < count ? rows->count - skipped : count;
    memcpy(out, rows->values + column_place(rows->columns, column) * rows->count + skipped,
           taken * sizeof *out);
    out += taken, first += taken, count -= taken;
  }
  return true;
}

void recording_init(recording *kept) {
  *kept = (recording){.source.read = read_recording};
}

bool recording_add(recording *kept, chunk *rows) {
  series_id series = rows->series;
  chunk **chunks = reallocarray(kept->chunks[series], kept->count[series] + 1, sizeof(chunk *));
  if (!chunks) {
    free(rows);
    return false;
  }
  kept->chunks[series] = chunks;
  chunks[kept->count[series]++] = rows;
  kept->source.length[series] += rows->count;
  if (series == SERIES_HISTORY) kept->source.history_columns = rows->columns;
  return true;
}

void recording_free(recording *kept) {
  for (int series = 0; series < SERIES_COUNT; series++) {
    for (size_t i = 0; i < kept->count[series]; i++) free(kept->chunks[series][i]);
    free(kept->chunks[series]);
  }
  recording_init(kept);
}
