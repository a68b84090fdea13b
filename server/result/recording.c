#include "server/result/recording.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_BYTES_IN_MEMORY = 8 << 20 };

static const recorded_chunk *find_chunk(const recording *kept, series_id series, size_t row) {
  size_t low = 0, high = kept->count[series];
  while (high - low > 1) {
    size_t middle = (low + high) / 2;
    if (kept->chunks[series][middle].rows->first <= row)
      low = middle;
    else
      high = middle;
  }
  return &kept->chunks[series][low];
}

static bool read_recording(const source *self, series_id series, int column, size_t first, size_t count,
                           double *out) {
  const recording *kept = (const recording *)self;
  if (first + count > self->length[series]) return false;
  while (count > 0) {
    const recorded_chunk *found = find_chunk(kept, series, first);
    size_t skipped = first - found->rows->first, taken = smaller(found->rows->count - skipped, count);
    size_t place = (size_t)column * found->rows->count + skipped, bytes = taken * sizeof *out;
    if (found->offset < 0)
      memcpy(out, found->rows->values + place, bytes);
    else if (pread(kept->file, out, bytes, found->offset + (off_t)(place * sizeof *out)) != (ssize_t)bytes)
      return false;
    out += taken, first += taken, count -= taken;
  }
  return true;
}

void recording_init(recording *kept) {
  *kept = (recording){.source.read = read_recording, .file = -1};
}

static bool write_to_file(recording *kept, const chunk *rows) {
  if (kept->file < 0) {
    const char *folder = getenv("TMPDIR");
    kept->file = open(folder && *folder ? folder : "/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  }
  return kept->file >= 0 &&
         pwrite(kept->file, rows->values, chunk_bytes(rows), kept->file_length) == (ssize_t)chunk_bytes(rows);
}

/* A chunk for which the disk has no room stays in memory. */
static recorded_chunk place_chunk(recording *kept, chunk *rows) {
  size_t bytes = chunk_bytes(rows);
  chunk *head = kept->bytes_in_memory + bytes > MOST_BYTES_IN_MEMORY ? malloc(sizeof *head) : NULL;
  if (!head || !write_to_file(kept, rows)) {
    free(head);
    kept->bytes_in_memory += bytes;
    return (recorded_chunk){rows, -1};
  }
  recorded_chunk placed = {head, kept->file_length};
  *head = *rows;
  kept->file_length += (off_t)bytes;
  free(rows);
  return placed;
}

bool recording_add(recording *kept, chunk *rows) {
  series_id series = rows->series;
  recorded_chunk *chunks = reallocarray(kept->chunks[series], kept->count[series] + 1, sizeof *chunks);
  if (!chunks) {
    free(rows);
    return false;
  }
  kept->chunks[series] = chunks;
  kept->source.length[series] += rows->count;
  chunks[kept->count[series]++] = place_chunk(kept, rows);
  return true;
}

void recording_free(recording *kept) {
  for (int series = 0; series < SERIES_COUNT; series++) {
    for (size_t i = 0; i < kept->count[series]; i++) free(kept->chunks[series][i].rows);
    free(kept->chunks[series]);
  }
  if (kept->file >= 0) close(kept->file);
  recording_init(kept);
}
