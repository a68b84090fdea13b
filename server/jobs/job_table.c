#include "server/jobs/job_table.h"

#include "server/base/clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void job_table_init(job_table *jobs) {
  memset(jobs, 0, sizeof *jobs);
  pthread_mutex_init(&jobs->lock, NULL);
  condition_init(&jobs->job_ended);
}

void job_table_free(job_table *jobs) {
  for (size_t i = 0; i < JOB_TABLE_BUCKETS; i++) {
    for (active_job *job = jobs->buckets[i], *next = NULL; job; job = next) {
      next = job->next_in_bucket;
      active_job_free(job);
    }
  }
  for (account *owner = jobs->accounts, *next = NULL; owner; owner = next) {
    next = owner->next;
    free(owner->name);
    free(owner);
  }
  pthread_mutex_destroy(&jobs->lock);
  pthread_cond_destroy(&jobs->job_ended);
}

active_job *active_job_new(executor *runner) {
  active_job *job = calloc(1, sizeof *job);
  if (!job) return NULL;
  job->executor = runner;
  job->seconds_left = NAN;
  job->executor_data = calloc(1, runner->data_size);
  if (job->executor_data) return job;
  free(job);
  return NULL;
}

void active_job_free(active_job *job) {
  if (job) free(job->executor_data);
  free(job);
}

account *job_table_account(job_table *jobs, const char *name) {
  for (account *owner = jobs->accounts; owner; owner = owner->next)
    if (name && owner->name ? strcmp(name, owner->name) == 0 : name == owner->name) return owner;
  account *owner = calloc(1, sizeof *owner);
  if (owner && name) owner->name = strdup(name);
  if (!owner || (name && !owner->name)) {
    free(owner);
    return NULL;
  }
  owner->next = jobs->accounts;
  return jobs->accounts = owner;
}

void job_table_add(job_table *jobs, active_job *job) {
  active_job **bucket = &jobs->buckets[job->id % JOB_TABLE_BUCKETS];
  job->next_in_bucket = *bucket;
  *bucket = job;
  job->owner->unfinished++;
  job->executor->add(job->executor, job);
}

active_job *job_table_find(const job_table *jobs, int64_t id) {
  active_job *job = jobs->buckets[id % JOB_TABLE_BUCKETS];
  while (job && job->id != id) job = job->next_in_bucket;
  return job;
}

void job_table_remove(job_table *jobs, active_job *job) {
  active_job **link = &jobs->buckets[job->id % JOB_TABLE_BUCKETS];
  while (*link != job) link = &(*link)->next_in_bucket;
  *link = job->next_in_bucket;
  job->owner->unfinished--;
  active_job_free(job);
}
