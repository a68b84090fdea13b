/* Reads what a job has written. */
#ifndef STORE_OUTPUT_H
#define STORE_OUTPUT_H

#include "server/result/checkpoint.h"
#include "server/store/store.h"

/* A job's series, as long as they are now. It holds no transaction between reads, so a slow client blocks
 * nothing; if the job is deleted, reads fail. */
typedef struct {
  source source;
  store *db;
  int64_t job;
} stored_source;

store_status store_open_source(store *db, int64_t job, stored_source *opened);
/* A new checkpoint, or NULL if the job has none. */
store_status store_load_checkpoint(store *db, int64_t job, checkpoint **saved);

#endif
