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
  pthread_mutex_t submitting; /* held from the check of the limits until the jobs are in the job table */
  atomic_bool closing;
  job_table jobs;
  event_feed feed;
} service;

/* Takes up the jobs that had not ended. */
service *service_start(store *db, const service_options *options, fl_error *error);
/* Ends all waiting, and takes no more jobs. */
void service_close(service *self);
void service_stop(service *self);

/* Reports a job that could never run here. */
order_check service_order_check(const service *self);

typedef enum { ADMITTED, ADMITTED_BEFORE, KEY_IN_USE, TOO_MANY_JOBS, NO_ROOM, CLOSING, NOT_STORED } admission;

/* What service_submit would say to `count` sound jobs, so that a refusal or a repeated request need not wait
 * for their validation. It stores nothing. */
admission service_precheck(service *self, size_t count, const submitter *from, submission_ids *made,
                           fl_error *refusal);
/* Unless it is admitted, `refusal` says why. */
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

/* Whether all of them have ended. */
bool service_wait(service *self, job_range jobs, const wait_limit *wait);
/* Waits a little for them to end, and tells whether they have. */
bool service_cancel(service *self, job_range jobs);
/* Cancels them first; STORE_CONFLICT if they did not end. */
store_status service_delete(service *self, job_range jobs);

typedef struct {
  double progress, seconds_left;
  buffer waiting; /* the caller frees it */
} live_status;

/* False if the job is not in the job table. */
bool service_live_status(service *self, int64_t id, live_status *status);
pool_load service_load(service *self);

#endif
