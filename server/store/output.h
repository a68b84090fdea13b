/* Reads what a job has written. */
#ifndef STORE_OUTPUT_H
#define STORE_OUTPUT_H

#include "server/result/checkpoint.h"
#include "server/store/store.h"

/* Reads a job's series, at the lengths that they had when it was opened. It holds no transaction between
 * reads, so a slow client blocks nothing. If the job is deleted, further reads fail. */
typedef struct {
  source source;
  store *db;
  int64_t job;
} stored_source;

store_status store_open_source(store *db, int64_t job, stored_source *opened);
/* Sets `*saved` to a new copy of the job's checkpoint, or to NULL if the job has none. */
store_status store_load_checkpoint(store *db, int64_t job, checkpoint **saved);

#endif
