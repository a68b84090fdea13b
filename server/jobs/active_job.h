/* A job that has not ended, in memory. The job table's lock guards it. */
#ifndef JOBS_ACTIVE_JOB_H
#define JOBS_ACTIVE_JOB_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Whoever has unfinished jobs, or had some since the server started. */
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
  bool recovered;        /* from the database, when the server started */
  struct executor *executor;

  /* Output is stored only if it is of the present attempt. A new one begins when some could not be stored. */
  unsigned attempt;
  atomic_bool cancelled;
  bool outgrew_storage; /* it was cancelled because its output can never fit, and will count as failed */
  bool over_quota;      /* if it waits for room, then for its owner's quota and not for the disk */
  double progress, seconds_left;

  struct active_job *next_in_bucket;
  void *executor_data; /* the executor's own; freed with the active job */
} active_job;

#endif
