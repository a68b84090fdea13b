/* Keeps a run's series without a database. The first megabytes stay in memory, and the rest goes to a
 * nameless file in TMPDIR, so that snapshots do not compete with the solver for memory. */
#ifndef RESULT_RECORDING_H
#define RESULT_RECORDING_H

#include "server/result/series.h"

#include <sys/types.h>

typedef struct {
  chunk *rows;  /* without its values if those are in the file */
  off_t offset; /* of the values in the file, or -1 */
} recorded_chunk;

typedef struct {
  source source;
  recorded_chunk *chunks[SERIES_COUNT];
  size_t count[SERIES_COUNT];
  size_t bytes_in_memory;
  int file; /* -1 until it is needed */
  off_t file_length;
} recording;

void recording_init(recording *kept);
/* Takes the chunk, which continues its series. */
bool recording_add(recording *kept, chunk *rows);
void recording_free(recording *kept);

#endif
