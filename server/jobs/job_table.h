/* The jobs that have not ended, by id. Its lock also guards the executors' queues. */
#ifndef JOBS_JOB_TABLE_H
#define JOBS_JOB_TABLE_H

#include "server/jobs/executor.h"

#include <pthread.h>

enum { JOB_TABLE_BUCKETS = 1 << 15 };

typedef struct {
  pthread_mutex_t lock;
  pthread_cond_t job_ended;
  account *accounts;
  active_job *buckets[JOB_TABLE_BUCKETS];
} job_table;

void job_table_init(job_table *jobs);
void job_table_free(job_table *jobs);

/* A new job that is not in the table yet. NULL without memory. */
active_job *active_job_new(executor *runner);
void active_job_free(active_job *job);

/* The following functions need the table's lock. */

/* The owner's account, which is made on first use. NULL without memory. */
account *job_table_account(job_table *jobs, const char *name);
/* Adds the job, and hands it to its executor. */
void job_table_add(job_table *jobs, active_job *job);
active_job *job_table_find(const job_table *jobs, int64_t id);
/* Removes the job and frees it. */
void job_table_remove(job_table *jobs, active_job *job);

#endif
