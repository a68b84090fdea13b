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
  bool first_start; /* a start that counts against the job until its next checkpoint */
  chunk *rows;      /* owned, as are the next two */
  checkpoint *saved;
  ending ending; /* with a start, just its provenance; with a checkpoint, its progress */
} job_update;

/* Applies a list in one transaction. `relieves` lets it use the space that is set aside for deleting. */
store_status store_update_jobs(store *db, const job_update *first, bool uses_reserve);
/* After a restart, nothing is running. */
store_status store_requeue_jobs(store *db);

#endif
