/* What runs jobs: the local pool, or a cluster. An executor posts a job's output and its ending to the
 * recorder; the active job lives until that ending is stored. All but `stop` are called with the job table's
 * lock held, and do not block. */
#ifndef JOBS_EXECUTOR_H
#define JOBS_EXECUTOR_H

#include "server/base/buffer.h"
#include "server/jobs/active_job.h"

typedef struct executor {
  size_t data_size; /* of its part of an active job, which starts zeroed */
  void (*add)(struct executor *self, active_job *job);
  /* The active job's flag has been set. */
  void (*cancel)(struct executor *self, active_job *job);
  /* Some output could not be stored, and a new attempt has begun: go back to what is stored, and wait for
   * room. */
  void (*rewind)(struct executor *self, active_job *job);
  /* Something was deleted. */
  void (*room_made)(struct executor *self);
  /* Writes why the job is not running now, or nothing. */
  void (*explain)(struct executor *self, const active_job *job, buffer *reason);
  /* A job that waits for room on the disk, or 0. */
  int64_t (*stalled_job)(struct executor *self);
  /* Leaves every job so that the next server can take it up, and ends its threads. */
  void (*stop)(struct executor *self);
  void (*free)(struct executor *self);
} executor;

/* What `explain` writes for a job that waits for room. */
static inline const char *no_room_reason(const active_job *job) {
  return job->over_quota
             ? "Its owner's storage quota has no room for its output. It goes on once some of their "
               "jobs are deleted."
             : "The database has no room for its output. It goes on once jobs are deleted or disk "
               "space is freed.";
}

#endif
