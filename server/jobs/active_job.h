/* What the server keeps in memory of a job that has not ended. The job table's lock guards it. */
#ifndef JOBS_ACTIVE_JOB_H
#define JOBS_ACTIVE_JOB_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An owner who has unfinished jobs, or has had some since the server started. */
typedef struct account {
  struct account *next;
  char *name; /* NULL on an open server */
  size_t unfinished;
} account;

typedef struct active_job {
  int64_t id, sweep;
  account *owner;
  double seconds, bytes; /* estimates */
  int crash_count;       /* times that the server died between its start and its next checkpoint */
  bool recovered;        /* it was read from the database when the server started */
  struct executor *executor;

  /* When some of the job's output cannot be stored, this number goes up and the job goes back to its
   * checkpoint. Output that carries an older number is discarded. */
  unsigned attempt;
  atomic_bool cancelled;
  bool outgrew_storage; /* it was cancelled because its output can never fit, and will count as failed */
  bool over_quota;      /* if it waits for room, then for its owner's quota and not for the disk */
  double progress, seconds_left;

  struct active_job *next_in_bucket;
  void *executor_data; /* the executor's own; freed with the active job */
} active_job;

#endif
