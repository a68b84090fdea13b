/* The running system, as the routes see it: the database, the executors and what joins them. */
#ifndef JOBS_SERVICE_H
#define JOBS_SERVICE_H

#include "server/jobs/pool.h"
#include "server/jobs/slurm/slurm.h"
#include "server/store/submit.h"

enum { POOL, CLUSTER, MOST_EXECUTORS };

typedef struct {
  pool_options pool;
  slurm_options slurm;
  int max_queued; /* unfinished jobs per owner */
} service_options;

typedef struct {
  executor_context shared;
  service_options options;
  executor *executors[MOST_EXECUTORS + 1]; /* NULL-terminated */
  pthread_mutex_t submitting; /* held from the check of the limits until the jobs are in the table */
  atomic_bool closing;
  job_table jobs;
  event_feed feed;
} service;

/* Starts the executors, and queues the jobs that the last server left unfinished. */
service *service_start(store *db, const service_options *options, fl_error *error);
/* Wakes every request that is waiting for a job, and refuses new jobs from now on. */
void service_close(service *self);
void service_stop(service *self);

/* The check that reports a job which could never run on this server. */
order_check service_order_check(const service *self);

typedef enum {
  ADMITTED,
  ADMITTED_BEFORE,
  KEY_IN_USE,
  EARLIER_JOB_GONE,
  TOO_MANY_JOBS,
  NO_ROOM,
  CLOSING,
  NOT_STORED
} admission;

/* What service_submit would say to `count` sound jobs, so that a refusal or a repeated request need not wait
 * for their validation. It stores nothing. */
admission service_precheck(service *self, size_t count, const submitter *from, submission_ids *made,
                           fl_error *refusal);
/* Stores and queues the jobs. If they are refused, `refusal` says why. */
admission service_submit(service *self, const submission *work, const submitter *from, submission_ids *made,
                         fl_error *refusal);

/* Jobs `first` to `last`: one job, or a sweep. */
typedef struct {
  int64_t first, last, sweep;
} job_range;

typedef struct {
  double seconds;
  bool (*is_abandoned)(void *context); /* optional; asked about once a second */
  void *context;
} wait_limit;

/* Waits for the jobs to end, and returns whether all of them have. */
bool service_wait(service *self, job_range jobs, const wait_limit *wait);
/* Cancels the jobs, waits a few seconds for them to end, and returns whether they have. */
bool service_cancel(service *self, job_range jobs);
/* Cancels the jobs and then deletes them. STORE_CONFLICT if they did not end in time. */
store_status service_delete(service *self, job_range jobs);

typedef struct {
  double progress, seconds_left;
  buffer waiting; /* the caller frees it */
} live_status;

/* False if the job is not in the job table. */
bool service_live_status(service *self, int64_t id, live_status *status);
pool_load service_load(service *self);

#endif
