/* What a job writes between its submission and its end. */
#ifndef STORE_UPDATES_H
#define STORE_UPDATES_H

#include "server/result/checkpoint.h"
#include "server/result/ending.h"
#include "server/store/store.h"

typedef enum {
  UPDATE_START, /* the job is running; its output is cut back to its checkpoint */
  UPDATE_RESET, /* its checkpoint and its output are dropped */
  UPDATE_CHUNK,
  UPDATE_CHECKPOINT,
  UPDATE_END
} update_kind;

typedef struct job_update {
  struct job_update *next;
  update_kind kind;
  int64_t job;
  unsigned attempt;
  double time;
  bool first_start; /* the job's first start under this server, which adds to its crash count */
  chunk *rows;      /* owned, as are the next two */
  checkpoint *saved;
  /* A start uses only its provenance, and a checkpoint only its progress. */
  ending ending;
} job_update;

/* Applies a list of updates in one transaction. With `uses_reserve`, it may use the disk space that is set
 * aside for deleting. */
store_status store_update_jobs(store *db, const job_update *first, bool uses_reserve);
/* Marks all running jobs as queued, for a server that has just started. */
store_status store_requeue_jobs(store *db);

#endif
