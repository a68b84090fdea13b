/* An executor runs jobs: it is the local pool of workers, or a cluster. It posts each job's output and
 * ending to the recorder, and the active job lives until that ending is stored.
 *
 * All functions but `stop` and `free` are called with the job table's lock held, and must not block. */
#ifndef JOBS_EXECUTOR_H
#define JOBS_EXECUTOR_H

#include "server/base/buffer.h"
#include "server/jobs/active_job.h"

typedef struct executor {
  size_t data_size; /* of each job's executor_data, which starts zeroed */
  void (*add)(struct executor *self, active_job *job);
  /* The job's `cancelled` flag has just been set. */
  void (*cancel)(struct executor *self, active_job *job);
  /* Some of the job's output could not be stored, and its attempt number has gone up. The executor must go
   * back to what is stored, and wait for room. */
  void (*rewind)(struct executor *self, active_job *job);
  /* Jobs were deleted, so those that wait for room should try again. */
  void (*room_made)(struct executor *self);
  /* Writes why the job is not running now, or nothing. */
  void (*explain)(struct executor *self, const active_job *job, buffer *reason);
  /* The id of a job that waits for room in the database, or 0. */
  int64_t (*stalled_job)(struct executor *self);
  /* Ends the executor's threads, and leaves each job in a state from which the next server can continue
   * it. */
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
